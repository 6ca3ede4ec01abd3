/* A nominal's geometry before it is prepared, and its stored form.
 *
 * Stored, version 1: a packed B-rep or a packed scan, then three little-endian 32-bit numbers:
 * which of the two, the unit, and the version. */
#pragma once

#include "base/units.h"
#include "geometry/brep/brep.h"
#include "inspect/target.h"
#include "text/buffer.h"
#include "text/span.h"

enum { NOMINAL_MAX_TRIANGLES = 5000000, NOMINAL_MAX_CURVE_POINTS = 2000000 };

/* Owns its B-rep and its scan, of which one is empty. Starts as {0}. */
typedef struct {
    Brep brep;
    Scan scan; /* with triangles, or else with pieces */
    Units units;
    const char *format; /* a literal */
    Warnings warnings;
} NominalSource;

/* Uses the geometry up. */
Status nominal_source_pack(NominalSource *source, Buffer *packed, Error *error);
void nominal_source_free(NominalSource *source);

/* Free the target whatever the status. */
Status nominal_unpack(Bytes packed, const Observer *observer, Target *target, Units *units,
                      Error *error);

/* About the bytes that a prepared nominal holds. */
size_t nominal_memory(const Nominal *nominal);
