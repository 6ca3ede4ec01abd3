#include "cloud/coverage.h"

#include "base/order.h"
#include "base/random.h"
#include "cloud/kdtree.h"

#include <stdlib.h>

enum { SUBSET = 3000, PROBES = 200, NEAR = 6, FAR = 4 * NEAR };

/* Four times the neighbours are four times as far along a line, and twice as far on an area. */
static const double AREA_RATIO = 2.6;

bool coverage_is_area(const Scan *scan, bool *fills_area) {
    const size_t count = min_size(SUBSET, scan->count);
    double *subset = malloc(3 * count * sizeof *subset), ratios[PROBES];
    Random random = random_seeded(0, 0);
    for (size_t i = 0; subset && i < count; i++) {
        const size_t first = i * scan->count / count, next = (i + 1) * scan->count / count;
        vec3_store(scan_point(scan, first + random_index(&random, next - first)), subset + 3 * i,
                   3);
    }
    KdTree tree;
    const bool built = subset && kdtree_create(&tree, subset, count, 3);
    for (size_t i = 0; built && i < PROBES; i++) {
        Neighbour found[FAR + 1];
        const size_t got =
            kdtree_nearest(&tree, vec3_load(subset + 3 * (i * count / PROBES), 3), FAR + 1, found);
        ratios[i] = got > FAR && found[NEAR].squared_distance > 0
                        ? sqrt(found[FAR].squared_distance / found[NEAR].squared_distance)
                        : INFINITY;
    }
    if (built) {
        *fills_area = select_rank(ratios, PROBES, PROBES / 2) < AREA_RATIO;
        kdtree_free(&tree);
    }
    free(subset);
    return built;
}
