/* Finds the points that do not belong to a trace, before any model is fitted. */
#pragma once

#include "fit/curve/trace/trace.h"

/* Flags at most `most` points, the farthest first, that lie more than `distance` off the line that
 * their neighbours agree on. `flags` is indexed like the trace and starts cleared. */
Status outliers_find(const Trace *trace, double distance, size_t most, const Observer *observer,
                     bool *flags, Error *error);
