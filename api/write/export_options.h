/* What every writer is told. */
#pragma once

#include "base/units.h"
#include "geometry/model.h"
#include "text/buffer.h"

typedef struct {
    Units units;
    const char *label;      /* the user's UTF-8, or NULL */
    const char *timestamp;  /* RFC 3339 in UTC, for formats with a date in their header */
    double chord_tolerance; /* for meshes and approximated drawings; zero takes a default */
} ExportOptions;
