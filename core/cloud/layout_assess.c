/* Whether a layout is one to one. */
#include "cloud/layout.h"

enum { AROUND = 11 };

static const double *place_of(const Graph *graph, const Layout *layout, size_t node) {
    return layout->uv + 2 * graph->nodes[node].origin;
}

/* From one node to another in the layout, in lengths of space. */
static Vec3 step_between(const Graph *graph, const Layout *layout, size_t from, size_t to) {
    const double *a = place_of(graph, layout, from), *b = place_of(graph, layout, to);
    const double du = layout->gluing.round ? wrapped(b[0] - a[0]) : b[0] - a[0];
    return (Vec3){du * layout->length[0] * gluing_girth(&layout->gluing, (a[1] + b[1]) / 2),
                  (b[1] - a[1]) * layout->length[1], 0};
}

/* Edges point every way, so their mean component along any one is 2 / pi of their length. */
static void measure_sides(const Graph *graph, Layout *layout) {
    layout->length[0] = layout->length[1] = 1;
    double in_space = 0, du = 1e-100, dv = 1e-100;
    for (size_t i = 0; i < graph->count; i++)
        for (size_t k = 0; k < graph->nodes[i].degree; k++) {
            const size_t other = graph->nodes[i].next[k];
            const Vec3 step = step_between(graph, layout, i, other);
            in_space += vec3_distance(graph->points[graph->nodes[i].origin],
                                      graph->points[graph->nodes[other].origin]);
            du += fabs(step.x);
            dv += fabs(step.y);
        }
    layout->length[0] = clamp(2 / PI * in_space / du, 1e-4, 1e4);
    layout->length[1] = clamp(2 / PI * in_space / dv, 1e-4, 1e4);
}

static bool is_torn(const Graph *graph, const Layout *layout, size_t i) {
    for (size_t k = 0; k < graph->nodes[i].degree; k++)
        if (vec3_norm(step_between(graph, layout, i, graph->nodes[i].next[k])) >
            4 * max_double(vec3_norm(graph_edge(graph, i, k)), graph->spacing))
            return true;
    return false;
}

/* Covered: surrounded, in the layout, by nodes more than two edges away. Beside a depth jump such
 * nodes lie to one side only. `near` is workspace, marked with i + 1. */
static bool is_covered(const Graph *graph, const Layout *layout, size_t i, const Neighbour *found,
                       size_t count, size_t *near) {
    const Node *node = graph->nodes + i;
    near[i] = i + 1;
    for (size_t k = 0; k < node->degree; k++) {
        const Node *next = graph->nodes + node->next[k];
        near[node->next[k]] = i + 1;
        for (size_t j = 0; j < next->degree; j++)
            near[next->next[j]] = i + 1;
    }
    double angles[AROUND];
    size_t strangers = 0;
    for (size_t k = 0; k < count; k++)
        if (near[found[k].index] != i + 1) {
            const Vec3 step = step_between(graph, layout, i, found[k].index);
            angles[strangers++] = atan2(step.y, step.x);
        }
    return strangers >= 3 && widest_gap(angles, strangers, NULL) < 1.001 * PI;
}

static Vec3 embed(const Layout *layout, const double *uv) {
    const double across = layout->length[0] * gluing_girth(&layout->gluing, uv[1]);
    const double along = uv[1] * layout->length[1], angle = 2 * PI * uv[0];
    if (!layout->gluing.round)
        return (Vec3){(uv[0] - 0.5) * across, 0, along};
    return (Vec3){across / (2 * PI) * cos(angle), across / (2 * PI) * sin(angle), along};
}

static bool end_fits(const Graph *graph, const Layout *layout, int end) {
    double nearest = 1;
    size_t on_rim = 0;
    for (size_t i = 0; i < graph->count; i++) {
        const double from_end = fabs(place_of(graph, layout, i)[1] - end);
        nearest = min_double(nearest, from_end);
        on_rim += from_end < 0.15 && vec3_norm(graph->nodes[i].out) > 0;
    }
    return layout->gluing.pole[end] ? on_rim < 5 && nearest * layout->length[1] < graph->spacing
                                    : on_rim >= 5;
}

static bool is_misglued(const Graph *graph, const Layout *layout) {
    if (!layout->gluing.round || layout->from_grid)
        return false;
    double *angles = graph->distance;
    size_t count = 0;
    for (size_t i = 0; i < graph->count; i++)
        if (gluing_girth(&layout->gluing, place_of(graph, layout, i)[1]) > 0.5)
            angles[count++] = 2 * PI * place_of(graph, layout, i)[0];
    return widest_gap(angles, count, NULL) / (2 * PI) * layout->length[0] > 1.2 * graph->spacing ||
           !end_fits(graph, layout, 0) || !end_fits(graph, layout, 1);
}

void layout_assess(const Graph *graph, Layout *layout) {
    measure_sides(graph, layout);
    layout->misglued = is_misglued(graph, layout);
    Vec3 *sites = SCRATCH(graph->scratch, Vec3, graph->count);
    size_t *near = SCRATCH(graph->scratch, size_t, graph->count);
    for (size_t i = 0; sites && i < graph->count; i++)
        sites[i] = embed(layout, place_of(graph, layout, i));
    KdTree tree;
    if (!sites || !near || !kdtree_create(&tree, (const double *)sites, graph->count, 3)) {
        graph->scratch->failed = true;
        return;
    }
    layout->overlap = layout->torn = 0;
    for (size_t i = 0; i < graph->count; i++) {
        Neighbour found[AROUND];
        const size_t count = kdtree_nearest(&tree, sites[i], AROUND, found);
        layout->overlap += is_covered(graph, layout, i, found, count, near) / (double)graph->count;
        layout->torn += is_torn(graph, layout, i) / (double)graph->count;
    }
    kdtree_free(&tree);
}
