/* Which faces hang together, and how much they enclose. */
#pragma once

#include "geometry/brep/tessellation.h"

/* Fills the shells and each face's `shell`. A shell is closed when each of its edges is used as
 * often one way as the other, and a cavity when it is closed, faces inwards and lies in another. */
Status brep_find_shells(Brep *brep, const Observer *observer, Error *error);

typedef struct {
    double area;
    double volume; /* of the closed shells, less their cavities */
} BrepMass;

/* Integrates over the true faces, so a coarse tessellation will do. `face_areas` and
 * `shell_volumes` (negative for a shell that faces inwards) may be NULL. */
BrepMass brep_mass(const Brep *brep, const Tessellation *tessellation, double *face_areas,
                   double *shell_volumes);
