/* What the user should hear about a trace before it is fitted. */
#pragma once

#include "fit/curve/trace/openings.h"

/* Refuses points that lie in no order along a line, and says whether they are shuffled or a cloud.
 * Warns of points that cover an area in order. */
Status diagnose_trace(const Trace *trace, const FitProblem *problem, Warnings *warnings,
                      Error *error);

/* Warns of long stretches without points, other than straight sides. */
void diagnose_gaps(const Trace *trace, const Openings *straights, Warnings *warnings);
