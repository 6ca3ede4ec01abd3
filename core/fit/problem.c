#include "fit/problem.h"

#include <stdlib.h>

void fit_result_free(FitResult *result) {
    for (size_t i = 0; i < result->search.front_count; i++)
        model_free(&result->search.front[i].model);
    free(result->search.front);
    free(result->search.runs);
    free(result->search.mean_history);
    free(result->search.history);
    free(result->corners);
    free(result->outliers);
    free(result->faces);
    deviations_free(&result->deviations);
    model_free(&result->model);
    *result = (FitResult){0};
}
