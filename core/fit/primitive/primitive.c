#include "fit/primitive/primitive.h"

Status primitive_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status primitive_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                     Error *error) {
    (void)observer;
    (void)result;
    return primitive_check(problem, error);
}
