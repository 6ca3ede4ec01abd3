#include "cloud/subsample.h"

void sample_append(Scan *sample, const Scan *scan, size_t index) {
    vec3_store(scan_point(scan, index), sample->coordinates + sample->count * (size_t)scan->dim,
               scan->dim);
    sample->weights[sample->count++] = scan_weight(scan, index);
}

static void append_outermost(Scan *sample, const Scan *scan, const Spread *spread) {
    size_t outermost[6] = {0};
    double reach[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), spread->centroid);
        for (size_t k = 0; k < 6 && scan_weight(scan, i) > 0; k++) {
            const double along = (k % 2 ? -1 : 1) * vec3_dot(offset, spread->axes[k / 2]);
            if (along > reach[k]) {
                reach[k] = along;
                outermost[k] = i;
            }
        }
    }
    for (size_t k = 0; k < 6; k++)
        sample_append(sample, scan, outermost[k]);
}

Scan sample_points(const Scan *scan, size_t limit, const Spread *spread, Scratch *scratch) {
    size_t available = 0;
    for (size_t i = 0; i < scan->count; i++)
        available += scan_weight(scan, i) > 0;
    const size_t wanted = min_size(limit, available);
    Scan sample = {.dim = scan->dim,
                   .coordinates = SCRATCH(scratch, double, 3 * (wanted + 6)),
                   .weights = SCRATCH(scratch, double, wanted + 6)};
    if (!sample.coordinates || !sample.weights)
        return sample;
    /* A random place in each run keeps the sample from falling in step with the scan lines. */
    Random random = random_seeded(1, 0);
    for (size_t run = 0, index = 0, rank = 0; run < wanted; run++) {
        const size_t first = run * available / wanted, next = (run + 1) * available / wanted;
        const size_t chosen = first + random_index(&random, next - first);
        while (scan_weight(scan, index) <= 0 || rank < chosen)
            rank += scan_weight(scan, index++) > 0;
        sample_append(&sample, scan, index);
    }
    if (spread && wanted < available)
        append_outermost(&sample, scan, spread);
    return sample;
}
