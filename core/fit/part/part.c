#include "fit/part/part.h"

Status part_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status part_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                Error *error) {
    (void)observer;
    (void)result;
    return part_check(problem, error);
}
