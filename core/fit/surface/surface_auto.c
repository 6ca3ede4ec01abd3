#include "fit/surface/surface_auto.h"

Status surface_auto_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status surface_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                        Error *error) {
    (void)observer;
    (void)result;
    return surface_auto_check(problem, error);
}
