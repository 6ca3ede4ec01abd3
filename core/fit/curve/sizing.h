/* Chooses how a trace is fitted: to a tolerance, at a given size, or to its noise. */
#pragma once

#include "fit/curve/trace/trace.h"

/* Sets the result's model, corners and noise, and warns where the points leave the shape open. */
Status sizing_fit(const FitProblem *problem, const Trace *trace, const Observer *observer,
                  FitResult *result, Error *error);

/* Warns of a tolerance that a measured result misses, or keeps only by following noise. */
void sizing_explain(const FitProblem *problem, const Trace *trace, FitResult *result);
