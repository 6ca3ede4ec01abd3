#include "fit/surface/size/farthest_points.h"

#include <stdlib.h>

bool farthest_choose(FarthestPoints *farthest, const Scan *scan, const double *distances,
                     double limit) {
    farthest_free(farthest);
    size_t room = 1;
    for (size_t i = 0; i < scan->count; i++)
        room += fabs(distances[i]) > limit;
    farthest->points = (Scan){.dim = 3, .coordinates = malloc(3 * room * sizeof(double))};
    farthest->indices = malloc(room * sizeof *farthest->indices);
    if (!farthest->points.coordinates || !farthest->indices)
        return false;
    for (size_t i = 0; i < scan->count; i++)
        if (fabs(distances[i]) > limit) {
            vec3_store(scan_point(scan, i),
                       farthest->points.coordinates + 3 * farthest->points.count, 3);
            farthest->indices[farthest->points.count++] = i;
        }
    return true;
}

Status farthest_measure(const FarthestPoints *farthest, const Model *model,
                        const Observer *observer, double *distances) {
    Deviations deviations = {0};
    Error error;
    const Status status =
        deviations_measure(model, &farthest->points, observer, &deviations, &error);
    for (size_t i = 0; status == STATUS_OK && i < farthest->points.count; i++)
        distances[farthest->indices[i]] = deviations.distances[i];
    deviations_free(&deviations);
    return status;
}

void farthest_free(FarthestPoints *farthest) {
    scan_free(&farthest->points);
    free(farthest->indices);
    *farthest = (FarthestPoints){0};
}
