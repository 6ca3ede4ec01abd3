#include "fit/trim/contours.h"

/* A border stays this share of an edge away from its nodes, and so from any other border. */
static const double LEAST_SHARE = 0.08;

/* The lattice has a frame of nodes around it, at -1 and cells + 1, that lie outside the region. */
typedef struct {
    long i, j;
} LatticeNode;

/* From a node to its neighbours, anticlockwise. */
static const LatticeNode STEPS[6] = {{1, 0}, {1, 1}, {0, 1}, {-1, 0}, {-1, -1}, {0, -1}};

static LatticeNode step_from(LatticeNode node, int way) {
    return (LatticeNode){node.i + STEPS[way].i, node.j + STEPS[way].j};
}

static size_t index_of(const MeasuredRegion *region, LatticeNode node) {
    return (size_t)node.i * (region->cells[1] + 1) + (size_t)node.j;
}

static double depth_at(const MeasuredRegion *region, LatticeNode node) {
    const bool framing = node.i < 0 || node.j < 0 || (size_t)node.i > region->cells[0] ||
                         (size_t)node.j > region->cells[1];
    return framing ? INFINITY : region->depth[index_of(region, node)];
}

/* Where the border crosses the edge from a node inside; at the node itself if the edge leaves the
 * lattice. */
static Vec3 crossing(const MeasuredRegion *region, LatticeNode node, int way) {
    const double inside = depth_at(region, node), outside = depth_at(region, step_from(node, way));
    const double share =
        isinf(outside) ? 0 : clamp(inside / (inside - outside), LEAST_SHARE, 1 - LEAST_SHARE);
    return (Vec3){(double)node.i + share * (double)STEPS[way].i,
                  (double)node.j + share * (double)STEPS[way].j, 0};
}

/* Follows one border, marking its edges in `passed`, a bit for each way from a node. */
static void follow(const MeasuredRegion *region, LatticeNode node, int way, uint8_t *passed,
                   Contours *contours) {
    const size_t first = contours->starts[contours->count];
    Vec3 *vertices = contours->vertices;
    size_t end = first;
    while (!(passed[index_of(region, node)] >> way & 1)) {
        passed[index_of(region, node)] |= (uint8_t)(1U << way);
        const Vec3 vertex = crossing(region, node, way);
        if (end == first || vec3_distance(vertex, vertices[end - 1]) > 0)
            vertices[end++] = vertex;
        const LatticeNode third = step_from(node, (way + 1) % 6);
        const bool inside = depth_at(region, third) < 0;
        node = inside ? third : node;
        way = (way + (inside ? 5 : 1)) % 6;
    }
    end -= end > first + 1 && vec3_distance(vertices[first], vertices[end - 1]) == 0;
    if (end >= first + 3)
        contours->starts[++contours->count] = end;
}

static bool is_crossed(const MeasuredRegion *region, LatticeNode node, int way) {
    return depth_at(region, node) < 0 && depth_at(region, step_from(node, way)) >= 0;
}

bool contours_trace(const MeasuredRegion *region, Scratch *scratch, Contours *contours) {
    const size_t columns = region->cells[1] + 1, nodes = (region->cells[0] + 1) * columns;
    size_t edges = 0;
    for (size_t n = 0; n < nodes; n++)
        for (int way = 0; way < 6; way++)
            edges +=
                is_crossed(region, (LatticeNode){(long)(n / columns), (long)(n % columns)}, way);
    *contours = (Contours){.vertices = SCRATCH(scratch, Vec3, edges + 1),
                           .starts = SCRATCH(scratch, size_t, edges / 3 + 2)};
    uint8_t *passed = SCRATCH(scratch, uint8_t, nodes);
    if (!contours->vertices || !contours->starts || !passed)
        return false;
    for (size_t n = 0; n < nodes; n++) {
        const LatticeNode node = {(long)(n / columns), (long)(n % columns)};
        for (int way = 0; way < 6; way++)
            if (!(passed[n] >> way & 1) && is_crossed(region, node, way))
                follow(region, node, way, passed, contours);
    }
    return true;
}
