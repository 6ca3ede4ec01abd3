#include "fit/fixed/fixed.h"

Status fixed_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status fixed_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error) {
    (void)observer;
    (void)result;
    return fixed_check(problem, error);
}
