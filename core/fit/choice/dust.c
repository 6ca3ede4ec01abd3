#include "fit/choice/dust.h"

#include "base/kdtree.h"
#include "base/order.h"

enum { PROBES = 200, NEIGHBOURS = 3 };

/* Dust lies at least this many spacings apart. */
static const double THINNESS = 2.5;

/* The distance to the second nearest other point that a quarter of the points stay within. */
static double close_spacing(const Study *study, const double *coordinates, size_t count) {
    const int dim = study->sample.dim;
    KdTree tree;
    if (!kdtree_create(&tree, coordinates, count, dim)) {
        study->scratch->failed = true;
        return 0;
    }
    const size_t probes = min_size(PROBES, count);
    double spacings[PROBES];
    for (size_t p = 0; p < probes; p++) {
        Neighbour found[NEIGHBOURS];
        kdtree_nearest(&tree, vec3_load(coordinates + p * count / probes * (size_t)dim, dim),
                       NEIGHBOURS, found);
        spacings[p] = sqrt(found[NEIGHBOURS - 1].squared_distance);
    }
    kdtree_free(&tree);
    return select_rank(spacings, probes, probes / 4);
}

bool dust_lies_beyond(const Study *study, const double *distances, double limit) {
    const Scan *sample = &study->sample;
    const size_t dim = (size_t)sample->dim;
    double *far = SCRATCH(study->scratch, double, dim * sample->count);
    size_t count = 0;
    for (size_t i = 0; far && i < sample->count; i++)
        if (distances[i] > limit)
            vec3_store(scan_point(sample, i), far + dim * count++, sample->dim);
    return far && (count < NEIGHBOURS ||
                   close_spacing(study, far, count) >
                       THINNESS * close_spacing(study, sample->coordinates, sample->count));
}
