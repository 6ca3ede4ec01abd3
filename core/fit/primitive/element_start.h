/* Guesses for a round shape, from algebraic fits. */
#pragma once

#include "fit/primitive/element.h"

enum { START_SPECIAL_AXES = 9, START_MAX_AXES = START_SPECIAL_AXES + 120 };

/* Completes an element whose kind, origin, scale and axis are set. False if the points seen along
 * that axis give no guess. */
bool element_guess(const Scan *scan, Element *element);

/* Directions that the axis of a cylinder or cone may have: first some that the points suggest,
 * then an even cover of all. */
void element_guess_axes(const Scan *scan, const Spread *spread, Vec3 axes[START_MAX_AXES]);
