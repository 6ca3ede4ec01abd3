#include "fit/primitive/primitive_distance.h"

void primitive_distances(const Model *model, const Scan *scan, double *parameters,
                         double *distances) {
    (void)model;
    for (size_t i = 0; i < scan->count; i++)
        parameters[i] = distances[i] = NAN;
}
