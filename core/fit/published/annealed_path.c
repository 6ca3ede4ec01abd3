#include "fit/published/annealed_path.h"

Status annealed_path_check(const FitProblem *problem, Error *error) {
    (void)problem;
    return FAIL(error, STATUS_INVALID, "method", "This method is not available yet.");
}

Status annealed_path_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                         Error *error) {
    (void)observer;
    (void)result;
    return annealed_path_check(problem, error);
}
