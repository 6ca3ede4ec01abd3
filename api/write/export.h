/* Models as CAD files. */
#pragma once

#include "fit/model.h"
#include "text/buffer.h"

typedef enum { UNITS_MM, UNITS_M, UNITS_UM, UNITS_INCH } Units;

typedef struct {
    Units units;
    const char *label;      /* the user's UTF-8, or NULL */
    const char *timestamp;  /* RFC 3339 in UTC, for formats with a date in their header */
    double chord_tolerance; /* for meshes and approximated drawings; zero takes a default */
} ExportOptions;

/* The media type of "step", "iges", "dxf", "svg", "stl" or "obj"; NULL for any other extension. */
const char *export_media_type(const char *extension);

/* STATUS_INVALID, naming the formats that can, if this one cannot hold the model. */
Status export_model(const Model *model, const char *extension, const ExportOptions *options,
                    Buffer *out, Error *error);
