/* Tells dust from detail. */
#pragma once

#include "fit/choice/study.h"

/* True if the sample's points whose `distances` exceed `limit` lie much more thinly than the rest:
 * a boss or a dent is as dense as the shape around it. */
bool dust_lies_beyond(const Study *study, const double *distances, double limit);

/* A share of outliers that leaves room for the spikes of an ordered trace that are higher than the
 * tolerance; zero if it has none. */
double dust_share_of_trace(const Scan *points, double tolerance);
