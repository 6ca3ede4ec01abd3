#include "fit/trim/measured_region.h"

#include "base/kdtree.h"
#include "base/order.h"

enum { FEWEST_CELLS = 48, MOST_CELLS = 2000, MOST_NODES = 500000, NODES_A_POINT = 7 };
enum { THINNING = 2 }; /* of a scan denser than the lattice, so many points a cell each way stay */
enum { AROUND = 13 };

/* A ball is large from this many times the usual gap, which is the gap that this share of the
 * points stay below. Random points leave none so large. */
static const double LARGE = 2, USUAL_SHARE = 0.8;
/* Where points are sparser than usual, it must be this many times the radius that holds AROUND of
 * them, but need not exceed the usual limit more than this many times. */
static const double SPARSE = 1.15, MOST_SPARSE = 4;

typedef struct {
    const RegionRequest *request;
    const Observer *observer;
    MeasuredRegion *region;
    size_t columns, node_count;
    double cell; /* a cell's mean side in space */
    Vec3 *nodes, *points;
    Neighbour *nearest; /* by node, among the points */
    double *balls;      /* by node: the radius of a large empty ball there, or 0 */
    uint32_t *centres;  /* the nodes of the balls in `tree` */
    KdTree tree;        /* of the points, then of the balls that border on the region */
} Finder;

static Vec3 judged(const Model *model, Vec3 point) {
    return (Vec3){point.x, point.y, model->type == MODEL_HEIGHT_MAP ? 0 : point.z};
}

static Vec3 point_at(const Model *model, double u, double v) {
    const Surface *surface = &model->surface;
    const double *a = surface->knots[0], *b = surface->knots[1];
    return judged(model, surface_point(surface, a[0] + u * (a[surface->count[0]] - a[0]),
                                       b[0] + v * (b[surface->count[1]] - b[0])));
}

/* Cells are about square in space. */
static void size_lattice(Finder *finder) {
    enum { STEPS = 32 };
    const Model *model = finder->request->model;
    double length[2] = {1e-100, 1e-100};
    for (int line = 0; line < STEPS; line++)
        for (int k = 0; k < STEPS; k++) {
            const double at = (line + 0.5) / STEPS, from = (double)k / STEPS,
                         to = (k + 1.0) / STEPS;
            length[0] += vec3_distance(point_at(model, from, at), point_at(model, to, at)) / STEPS;
            length[1] += vec3_distance(point_at(model, at, from), point_at(model, at, to)) / STEPS;
        }
    const double nodes =
        min_double(NODES_A_POINT * (double)finder->request->scan->count, MOST_NODES);
    size_t *cells = finder->region->cells;
    for (int axis = 0; axis < 2; axis++)
        cells[axis] =
            (size_t)clamp(sqrt(nodes * length[axis] / length[1 - axis]), FEWEST_CELLS, MOST_CELLS);
    finder->cell = max_double(length[0] / (double)cells[0], length[1] / (double)cells[1]);
    finder->columns = cells[1] + 1;
    finder->node_count = (cells[0] + 1) * finder->columns;
}

static void gather_points(Finder *finder, bool *taken) {
    const RegionRequest *request = finder->request;
    const Surface *surface = &request->model->surface;
    MeasuredRegion *region = finder->region;
    for (size_t i = 0; i < request->scan->count; i++) {
        if ((request->outliers && request->outliers[i]) || scan_weight(request->scan, i) == 0)
            continue;
        double foot[2];
        for (size_t axis = 0; axis < 2; axis++) {
            const double *knots = surface->knots[axis];
            const double share = (request->deviations->parameters[2 * i + axis] - knots[0]) /
                                 (knots[surface->count[axis]] - knots[0]);
            foot[axis] = clamp(share, 0, 1) * (double)region->cells[axis];
        }
        bool *own = taken + (size_t)(THINNING * foot[0]) * THINNING * finder->columns +
                    (size_t)(THINNING * foot[1]);
        if (*own && request->scan->count > MOST_NODES)
            continue;
        *own = true;
        /* The foot stands for the point, whose noise would only widen the gaps. */
        finder->points[region->foot_count] = point_at(
            request->model, foot[0] / (double)region->cells[0], foot[1] / (double)region->cells[1]);
        region->feet[2 * region->foot_count] = foot[0];
        region->feet[2 * region->foot_count++ + 1] = foot[1];
    }
}

static void find_nearest_in_row(void *argument, size_t row) {
    const Finder *finder = argument;
    const size_t *cells = finder->region->cells;
    if (observer_stop(finder->observer) == STOP_CANCEL)
        return;
    for (size_t j = 0, node = row * finder->columns; j < finder->columns; j++, node++) {
        finder->nodes[node] = point_at(finder->request->model, (double)row / (double)cells[0],
                                       (double)j / (double)cells[1]);
        kdtree_nearest(&finder->tree, finder->nodes[node], 1, finder->nearest + node);
    }
}

/* A point's gap is the distance to the farthest node that has no nearer point. */
static double usual_gap(const Finder *finder, double *gaps) {
    for (size_t node = 0; node < finder->node_count; node++) {
        const Neighbour *own = finder->nearest + node;
        gaps[own->index] = max_double(gaps[own->index], own->squared_distance);
    }
    size_t count = 1;
    for (size_t i = 1; i < finder->region->foot_count; i++)
        if (gaps[i] > 0)
            gaps[count++] = gaps[i];
    const double quantile = sqrt(select_rank(gaps, count, (size_t)(USUAL_SHARE * (double)count)));
    /* In a narrow scan most points lie on the outline, and their gaps say nothing. */
    const double low = sqrt(select_rank(gaps, count, count / 3));
    return min_double(quantile, 3 * low) + finder->cell / 2;
}

static void find_balls(const Finder *finder, double large) {
    for (size_t node = 0; node < finder->node_count; node++) {
        const double radius = sqrt(finder->nearest[node].squared_distance);
        Neighbour found[AROUND] = {0};
        size_t count = 1;
        if (radius > large && radius < MOST_SPARSE * large)
            count = kdtree_nearest(&finder->tree, finder->points[finder->nearest[node].index],
                                   AROUND, found);
        const double least = max_double(large, SPARSE * sqrt(found[count - 1].squared_distance));
        finder->balls[node] = radius > least ? radius : 0;
    }
}

/* Lists the balls with a neighbouring node that has none, and returns how many. */
static size_t list_borders(const Finder *finder, Vec3 *sites) {
    const size_t columns = finder->columns, last = finder->node_count - 1;
    const double *balls = finder->balls;
    size_t count = 0;
    for (size_t node = 0; node <= last; node++)
        if (balls[node] > 0 && (balls[node - (node % columns > 0)] == 0 ||
                                balls[node + ((node + 1) % columns > 0)] == 0 ||
                                balls[node < columns ? node : node - columns] == 0 ||
                                balls[node + columns > last ? node : node + columns] == 0)) {
            finder->centres[count] = (uint32_t)node;
            sites[count++] = finder->nodes[node];
        }
    return count;
}

static void find_depths_in_row(void *argument, size_t row) {
    enum { BALLS = 3 };
    const Finder *finder = argument;
    if (observer_stop(finder->observer) == STOP_CANCEL)
        return;
    for (size_t node = row * finder->columns; node < (row + 1) * finder->columns; node++) {
        Neighbour found[BALLS];
        double depth = finder->balls[node] > 0 ? finder->balls[node] : -INFINITY;
        for (size_t k =
                 depth > 0 ? 0 : kdtree_nearest(&finder->tree, finder->nodes[node], BALLS, found);
             k-- > 0;)
            depth = max_double(depth, finder->balls[finder->centres[found[k].index]] -
                                          sqrt(found[k].squared_distance));
        finder->region->depth[node] = depth - finder->cell;
    }
}

/* Where the surface is steep, a cell is long, and depths at its corners may hide a point within it.
 * The region is linear on the two triangles of a cell that share the diagonal from its first node.
 */
static void keep_points(const Finder *finder) {
    const MeasuredRegion *region = finder->region;
    for (const double *foot = region->feet; foot < region->feet + 2 * region->foot_count;
         foot += 2) {
        const size_t i = min_size((size_t)foot[0], region->cells[0] - 1);
        const size_t j = min_size((size_t)foot[1], region->cells[1] - 1);
        const double s = foot[0] - (double)i, t = foot[1] - (double)j;
        double *first = region->depth + i * finder->columns + j;
        double *corners[3] = {first, first + (s > t ? finder->columns : 1),
                              first + finder->columns + 1};
        const double shares[3] = {1 - max_double(s, t), fabs(s - t), min_double(s, t)};
        double excess = finder->cell / 2;
        for (int k = 0; k < 3; k++)
            excess += shares[k] * *corners[k];
        for (int k = 0; k < 3 && excess > 0; k++)
            *corners[k] -= excess;
    }
}

typedef struct {
    const Finder *finder;
    bool *reached;
    uint32_t *waiting;
    size_t count;
} Flood;

static void reach(Flood *flood, size_t i, size_t j) {
    const MeasuredRegion *region = flood->finder->region;
    const size_t node = i * flood->finder->columns + j;
    if (i > region->cells[0] || j > region->cells[1] || flood->reached[node] ||
        region->depth[node] >= 0)
        return;
    flood->reached[node] = true;
    flood->waiting[flood->count++] = (uint32_t)node;
}

/* A sliver that is left between balls, cut off from all points, is no part of the region. */
static bool drop_empty_islands(const Finder *finder, Scratch *scratch) {
    const MeasuredRegion *region = finder->region;
    Flood flood = {finder, SCRATCH(scratch, bool, finder->node_count), finder->centres, 0};
    if (!flood.reached)
        return false;
    for (const double *foot = region->feet; foot < region->feet + 2 * region->foot_count; foot += 2)
        for (size_t corner = 0; corner < 4; corner++)
            reach(&flood, (size_t)foot[0] + corner / 2, (size_t)foot[1] + corner % 2);
    while (flood.count > 0) {
        const size_t node = flood.waiting[--flood.count];
        const size_t i = node / finder->columns, j = node % finder->columns;
        for (size_t way = 1; way < 4; way++) {
            reach(&flood, i + way / 2, j + way % 2);
            reach(&flood, i - way / 2, j - way % 2);
        }
    }
    for (size_t node = 0; node < finder->node_count; node++)
        if (!flood.reached[node] && region->depth[node] < 0)
            region->depth[node] = finder->cell;
    return true;
}

static bool find_depths(Finder *finder, Scratch *scratch) {
    MeasuredRegion *region = finder->region;
    double *gaps = SCRATCH(scratch, double, region->foot_count);
    Vec3 *sites = SCRATCH(scratch, Vec3, finder->node_count);
    if (!gaps || !sites ||
        !kdtree_create(&finder->tree, (const double *)finder->points, region->foot_count, 3))
        return false;
    observer_parallel(finder->observer, region->cells[0] + 1, find_nearest_in_row, finder);
    find_balls(finder, finder->request->coarseness * LARGE * usual_gap(finder, gaps));
    kdtree_free(&finder->tree);
    const size_t count = list_borders(finder, sites);
    for (size_t node = 0; node < finder->node_count; node++)
        region->depth[node] = -finder->cell;
    if (count == 0)
        return true;
    if (!kdtree_create(&finder->tree, (const double *)sites, count, 3))
        return false;
    observer_parallel(finder->observer, region->cells[0] + 1, find_depths_in_row, finder);
    kdtree_free(&finder->tree);
    keep_points(finder);
    return drop_empty_islands(finder, scratch);
}

Status measured_region_find(const RegionRequest *request, const Observer *observer,
                            Scratch *scratch, MeasuredRegion *region, Error *error) {
    *region = (MeasuredRegion){0};
    Finder finder = {.request = request, .observer = observer, .region = region};
    size_lattice(&finder);
    const size_t nodes = finder.node_count, places = nodes * THINNING * THINNING;
    const size_t points = min_size(request->scan->count, max_size(places, MOST_NODES));
    Scratch own = {0};
    region->depth = SCRATCH(scratch, double, nodes);
    region->feet = SCRATCH(scratch, double, 2 * points);
    finder.nodes = SCRATCH(&own, Vec3, nodes);
    finder.points = SCRATCH(&own, Vec3, points);
    finder.nearest = SCRATCH(&own, Neighbour, nodes);
    finder.balls = SCRATCH(&own, double, nodes);
    finder.centres = SCRATCH(&own, uint32_t, nodes);
    bool *taken = SCRATCH(&own, bool, places);
    bool done = !own.failed && !scratch->failed;
    if (done) {
        gather_points(&finder, taken);
        for (size_t node = 0; node < nodes; node++)
            region->depth[node] = -1;
        done = region->foot_count == 0 || find_depths(&finder, &own);
    }
    scratch_free(&own);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return done ? STATUS_OK : FAIL_NO_MEMORY(error);
}
