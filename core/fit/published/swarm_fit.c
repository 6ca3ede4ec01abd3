#include "fit/published/swarm_fit.h"

Status swarm_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status swarm_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error) {
    (void)observer;
    (void)result;
    return swarm_check(problem, error);
}
