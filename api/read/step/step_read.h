/* Reads the solids and shells of a STEP file (ISO 10303-21: AP203, AP214, AP242). */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "geometry/brep/brep.h"

/* True when the bytes begin as a STEP file does. */
bool step_is_recognised(const char *bytes, size_t size);

/* Gives every placed body in one B-rep with its shells, in the file's length unit, which is
 * `millimetres` long (0 if the file states none). An entity that a body needs and that cannot be
 * read fails with its number and type; other geometry that is left out is named in a warning.
 * Free the B-rep whatever the status. */
Status step_read(const char *bytes, size_t size, const Observer *observer, Brep *brep,
                 double *millimetres, Warnings *warnings, Error *error);
