/* Tells dust from detail, among the points that lie off a shape. */
#pragma once

#include "fit/choice/study.h"

/* True if the sample's points whose `distances` exceed `limit` lie much more thinly than the rest:
 * a boss or a dent is as dense as the shape around it. */
bool dust_lies_beyond(const Study *study, const double *distances, double limit);
