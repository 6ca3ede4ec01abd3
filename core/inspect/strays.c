#include "inspect/strays.h"

#include "base/kdtree.h"
#include "base/order.h"

#include <stdlib.h>

enum { NEIGHBOURS = 9, SPACING_PROBES = 201, POLL_EVERY = 4096 }; /* the point itself is one */

/* A neighbour shares a deviation if its own is within this share of it, */
static const double LIKENESS = 0.5;
/* and it lies within this many usual neighbourhoods. */
static const double NEAR = 3;
/* A deviation that this many neighbours share belongs to the part. A scratch one point wide has
 * two. */
enum { WITNESSES = 2 };

static double usual_reach(const Scan *scan, const KdTree *tree) {
    double reaches[SPACING_PROBES];
    for (size_t k = 0; k < SPACING_PROBES; k++) {
        Neighbour found[NEIGHBOURS];
        const size_t count = kdtree_nearest(
            tree, scan_point(scan, k * scan->count / SPACING_PROBES), NEIGHBOURS, found);
        reaches[k] = found[count - 1].squared_distance;
    }
    return sqrt(select_rank(reaches, SPACING_PROBES, SPACING_PROBES / 2));
}

static bool is_alone(const Placement *placement, const KdTree *tree, double reach, size_t index,
                     double middle) {
    Neighbour found[NEIGHBOURS];
    const size_t count =
        kdtree_nearest(tree, scan_point(placement->scan, index), NEIGHBOURS, found);
    const double own = placement->distances[index];
    int witnesses = 0;
    for (size_t k = 0; k < count; k++)
        witnesses +=
            found[k].index != index && found[k].squared_distance <= reach * reach &&
            fabs(placement->distances[found[k].index] - own) <= LIKENESS * fabs(own - middle);
    return witnesses < WITNESSES;
}

bool placement_flag_strays(Placement *placement, const double limits[2], size_t most) {
    const Scan *scan = placement->scan;
    const double middle = (limits[0] + limits[1]) / 2;
    KdTree tree = {0};
    Ranked *suspects = malloc(scan->count * sizeof *suspects);
    const bool allocated =
        suspects && kdtree_create(&tree, scan->coordinates, scan->count, scan->dim);
    const double reach = allocated ? NEAR * usual_reach(scan, &tree) : 0;
    size_t count = 0;
    for (size_t i = 0; allocated && i < scan->count; i++) {
        const double distance = placement->distances[i];
        placement->flags[i] &= (uint8_t)~POINT_STRAY;
        if ((distance < limits[0] || distance > limits[1]) &&
            is_alone(placement, &tree, reach, i, middle))
            suspects[count++] = (Ranked){-fabs(distance - middle), i};
        if (i % POLL_EVERY == 0 && observer_stop(placement->registration->observer) == STOP_CANCEL)
            break;
    }
    if (allocated)
        sort_ranked(suspects, count);
    for (size_t k = 0; k < min_size(count, most); k++)
        placement->flags[suspects[k].index] |= POINT_STRAY;
    kdtree_free(&tree);
    free(suspects);
    return allocated;
}
