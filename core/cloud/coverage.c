#include "cloud/coverage.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "base/random.h"

#include <stdlib.h>

enum { LARGEST_SUBSET = 3000, SMALLEST_SUBSET = 150, PROBES = 200, NEAR = 6, FAR = 4 * NEAR };

/* Four times the neighbours are four times as far along a line, and twice as far on an area. */
static const double AREA_RATIO = 2.6;

/* Judges `count` points drawn from the scan into `subset`. False without memory. */
static bool judge_subset(const Scan *scan, double *subset, size_t count, bool *fills_area) {
    Random random = random_seeded(0, 0);
    for (size_t i = 0; i < count; i++) {
        const size_t first = i * scan->count / count, next = (i + 1) * scan->count / count;
        const Vec3 point = scan_point(scan, first + random_index(&random, next - first));
        vec3_store(point, subset + 3 * i, 3);
    }
    KdTree tree;
    if (!kdtree_create(&tree, subset, count, 3))
        return false;
    double ratios[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        Neighbour found[FAR + 1];
        const size_t got =
            kdtree_nearest(&tree, vec3_load(subset + 3 * (i * count / PROBES), 3), FAR + 1, found);
        ratios[i] = got > FAR && found[NEAR].squared_distance > 0
                        ? sqrt(found[FAR].squared_distance / found[NEAR].squared_distance)
                        : INFINITY;
    }
    *fills_area = select_rank(ratios, PROBES, PROBES / 2) < AREA_RATIO;
    kdtree_free(&tree);
    return true;
}

/* From close up a band of noise is an area, and from afar so is a coil. A true one is at any scale.
 */
bool coverage_is_area(const Scan *scan, bool *fills_area) {
    size_t count = min_size(LARGEST_SUBSET, scan->count);
    double *subset = malloc(3 * count * sizeof *subset);
    bool judged = subset && judge_subset(scan, subset, count, fills_area);
    while (judged && *fills_area && (count /= 2) >= SMALLEST_SUBSET)
        judged = judge_subset(scan, subset, count, fills_area);
    free(subset);
    return judged;
}
