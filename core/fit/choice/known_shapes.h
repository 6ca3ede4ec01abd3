/* Whether the points are a line, a circle, a plane or another primitive. */
#pragma once

#include "fit/choice/study.h"

/* Fits the allowed primitives from the simplest up, and chooses the first that explains the points.
 * With `insist` it chooses the nearest one, however poor. */
bool known_shapes_choose(const Study *study, bool insist);
