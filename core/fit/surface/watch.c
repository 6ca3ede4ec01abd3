#include "fit/surface/watch.h"

#include <stdlib.h>

bool watch_choose(Watch *watch, const Scan *scan, const double *distances, double limit) {
    watch_free(watch);
    size_t room = 1;
    for (size_t i = 0; i < scan->count; i++)
        room += fabs(distances[i]) > limit;
    watch->points = (Scan){.dim = 3, .coordinates = malloc(3 * room * sizeof(double))};
    watch->indices = malloc(room * sizeof *watch->indices);
    if (!watch->points.coordinates || !watch->indices)
        return false;
    for (size_t i = 0; i < scan->count; i++)
        if (fabs(distances[i]) > limit) {
            vec3_store(scan_point(scan, i), watch->points.coordinates + 3 * watch->points.count, 3);
            watch->indices[watch->points.count++] = i;
        }
    return true;
}

Status watch_measure(const Watch *watch, const Model *model, const Observer *observer,
                     double *distances) {
    Deviations deviations = {0};
    Error error;
    const Status status = deviations_measure(model, &watch->points, observer, &deviations, &error);
    for (size_t i = 0; status == STATUS_OK && i < watch->points.count; i++)
        distances[watch->indices[i]] = deviations.distances[i];
    deviations_free(&deviations);
    return status;
}

void watch_free(Watch *watch) {
    scan_free(&watch->points);
    free(watch->indices);
    *watch = (Watch){0};
}
