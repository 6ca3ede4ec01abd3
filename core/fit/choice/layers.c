#include "fit/choice/layers.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "cloud/subsample.h"

enum { PROBES = 80, NEIGHBOURS = 16, SEARCHED_POINTS = 200000, MOST_MET = 256 };

/* A line is as thick as this many points of one layer. A gap of this share of its radius parts two
 * layers, and three in four lines must agree. */
static const double POINTS_MET = 6, GAP_SHARE = 0.6, AGREEING = 0.75;

static double count_along(const Scan *points, Vec3 origin, Vec3 normal, double radius) {
    double heights[MOST_MET];
    size_t met = 0, layers = 1;
    for (size_t i = 0; i < points->count && met < MOST_MET; i++) {
        const Vec3 offset = vec3_sub(scan_point(points, i), origin);
        const double height = vec3_dot(offset, normal);
        if (vec3_dot(offset, offset) - height * height < radius * radius)
            heights[met++] = height;
    }
    sort_doubles(heights, met);
    for (size_t i = 1; i < met; i++)
        layers += heights[i] - heights[i - 1] > GAP_SHARE * radius;
    return (double)layers;
}

size_t layers_count(const Study *study) {
    const Scan *sample = &study->sample;
    const Scan many = sample_points(study->scan, SEARCHED_POINTS, NULL, study->scratch);
    KdTree tree;
    if (study->scratch->failed || !kdtree_create(&tree, sample->coordinates, sample->count, 3)) {
        study->scratch->failed = true;
        return 1;
    }
    double counts[PROBES];
    for (size_t p = 0; p < PROBES; p++) {
        const Vec3 origin = scan_point(sample, p * sample->count / PROBES);
        Neighbour found[NEIGHBOURS];
        const size_t count = kdtree_nearest(&tree, origin, NEIGHBOURS, found);
        Scatter near = {0};
        for (size_t i = 0; i < count; i++)
            scatter_add(&near, scan_point(sample, found[i].index));
        const double share =
            POINTS_MET / (double)count * (double)sample->count / (double)many.count;
        counts[p] = count_along(&many, origin, scatter_spread(&near).axes[2],
                                sqrt(share * found[count - 1].squared_distance));
    }
    kdtree_free(&tree);
    return (size_t)select_rank(counts, PROBES, (size_t)((1 - AGREEING) * PROBES));
}
