/* Traces of angle and radius, as roundness testers and cam gauges write them. */
#pragma once

#include "read/reader.h"

/* True if the first coordinate goes once round in even steps of degrees. */
bool polar_covers_turn(const Scan *scan);

/* Turns each (angle, radius) of the scan into (x, y). A third coordinate stays. */
Status polar_to_cartesian(Reader *reader);
