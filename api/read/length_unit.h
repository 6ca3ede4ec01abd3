/* Units of length as files spell them, and the scan's conversion to the units of a job. */
#pragma once

#include "read/bytes.h"

typedef struct {
    const char *name;
    double nanometres;
    Units nearest; /* itself, if a job can be in it */
} LengthUnit;

/* "mm", "Microns", "µm" in any encoding, ...; NULL for anything else. */
const LengthUnit *length_unit_find(Bytes word);

/* The unit of that size, or NULL. */
const LengthUnit *length_unit_of_metres(double metres);

/* Brings the coordinates to one unit and names it in the report. `stated` has NULL for a coordinate
 * whose unit the file leaves open. With `keeps_height`, the last coordinate stays in its own. */
void length_units_settle(const LengthUnit *const stated[3], bool keeps_height,
                         const ReadOptions *options, Scan *scan, ReadReport *report);
