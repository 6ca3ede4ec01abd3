/* What a measuring machine reports of a primitive: the associated shape, its form, a verdict. */
#pragma once

#include "fit/problem.h"
#include "inspect/form/feature.h"

/* Refuses options that contradict each other or the points' dimension. */
Status size_form_check(const FitProblem *problem, Error *error);

/* From the least-squares feature of the `kept` points, whose `held` freedoms are as the options
 * ask: fills the result's model, form and verdict. */
Status size_form_evaluate(const FitProblem *problem, const Scan *kept, Feature feature,
                          Freedoms held, const Observer *observer, FitResult *result, Error *error);
