/* What the user should hear about a trace before it is fitted. */
#pragma once

#include "fit/curve/trace/trace.h"

/* Refuses points that lie in no order along a line, and says whether they are shuffled or a cloud.
 * Warns of points that cover an area in order, and of gaps. */
Status diagnose_trace(const Trace *trace, const FitProblem *problem, Warnings *warnings,
                      Error *error);
