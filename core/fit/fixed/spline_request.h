/* What method fixed and the swarms accept, and the sizes that a request leaves them. */
#pragma once

#include "fit/fixed/size_ladder.h"

Status spline_request_check(const FitProblem *problem, Error *error);

/* A function's range of x; [0, 1] for the other kinds. */
void spline_request_domain(const FitProblem *problem, double domain[2]);

/* The least and most sizes of a checked request; they are equal where it names one. An open size
 * has at most `limit` control points a side. */
SizeLadder spline_request_sizes(const FitProblem *problem, size_t limit);

static inline bool is_bezier(const FitOptions *options) {
    return options->kind == KIND_SURFACE && options->basis == BASIS_BEZIER;
}
