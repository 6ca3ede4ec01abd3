/* Values that instruments write where they had no return, found by lying far from all others. */
#pragma once

#include "read/read_options.h"

/* True for a value among `no_data`, which may have passed through single precision. */
bool markers_include(const Markers *markers, double value);

/* Looks at the last coordinate. Warns of what it finds, and notes it in the report's advice. */
void markers_suspect(const Scan *scan, ReadReport *report);
