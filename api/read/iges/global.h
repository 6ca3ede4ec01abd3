/* The unit and the scale in an IGES file's global section. */
#pragma once

#include "read/iges/file.h"

/* Gives the reader its unit, and returns what the file's coordinates are multiplied by to be in it.
 */
double iges_read_units(const IgesFile *file);
