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
/* Specks of dust meet by chance, so what floats must be a surface of its own, as a fixture is. */
enum { FLOATING_WITNESSES = NEIGHBOURS - 2 };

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

typedef struct {
    const Placement *placement;
    KdTree tree;
    double reach; /* of the usual neighbourhood, in the scan's unit */
    const double *limits;
} Surroundings;

static bool is_within(const Surroundings *around, size_t index) {
    const double distance = around->placement->distances[index];
    return distance >= around->limits[0] && distance <= around->limits[1];
}

/* A fault of the part replaces its surface; dust floats well clear of one that was seen whole. */
static bool floats(const Surroundings *around, size_t index) {
    const Placement *placement = around->placement;
    const double height = placement->distances[index] / placement->scale;
    if (fabs(height) <= around->reach)
        return false;
    const Pose *pose = &placement->pose;
    const Vec3 normal = nominal_contact(&placement->registration->target->nominal,
                                        pose_apply(pose, placement_point(placement, index)),
                                        placement->triangles[index])
                            .normal;
    const Vec3 up = pose_turn_back(pose, normal);
    Neighbour found[NEIGHBOURS];
    const size_t count = kdtree_nearest(
        &around->tree, vec3_add_scaled(scan_point(placement->scan, index), -height, up), NEIGHBOURS,
        found);
    size_t sound = 0;
    for (size_t k = 0; k < count; k++)
        sound += is_within(around, found[k].index);
    return 2 * sound > count && found[0].squared_distance <= around->reach * around->reach;
}

static bool is_stray(const Surroundings *around, size_t index, double middle) {
    const Placement *placement = around->placement;
    Neighbour found[NEIGHBOURS];
    const size_t count =
        kdtree_nearest(&around->tree, scan_point(placement->scan, index), NEIGHBOURS, found);
    const double own = placement->distances[index], near = NEAR * around->reach;
    int witnesses = 0;
    for (size_t k = 0; k < count; k++)
        witnesses +=
            found[k].index != index && found[k].squared_distance <= near * near &&
            fabs(placement->distances[found[k].index] - own) <= LIKENESS * fabs(own - middle);
    return witnesses < WITNESSES || (witnesses < FLOATING_WITNESSES && floats(around, index));
}

bool placement_flag_strays(Placement *placement, const double limits[2], size_t most) {
    const Scan *scan = placement->scan;
    const double middle = (limits[0] + limits[1]) / 2;
    Surroundings around = {.placement = placement, .limits = limits};
    Ranked *suspects = malloc(scan->count * sizeof *suspects);
    const bool allocated =
        suspects && kdtree_create(&around.tree, scan->coordinates, scan->count, scan->dim);
    around.reach = allocated ? usual_reach(scan, &around.tree) : 0;
    size_t count = 0;
    for (size_t i = 0; allocated && i < scan->count; i++) {
        const double distance = placement->distances[i];
        placement->flags[i] &= (uint8_t)~POINT_STRAY;
        if (!is_within(&around, i) && is_stray(&around, i, middle))
            suspects[count++] = (Ranked){-fabs(distance - middle), i};
        if (i % POLL_EVERY == 0 && observer_stop(placement->registration->observer) == STOP_CANCEL)
            break;
    }
    if (allocated)
        sort_ranked(suspects, count);
    for (size_t k = 0; k < min_size(count, most); k++)
        placement->flags[suspects[k].index] |= POINT_STRAY;
    kdtree_free(&around.tree);
    free(suspects);
    return allocated;
}
