/* Whether a layout is one to one. */
#include "base/order.h"
#include "cloud/layout.h"
#include "cloud/principal_axes.h"

#include <stdlib.h>

enum { AROUND = 11, SECTORS = 8, MOST_CELLS = 16 };

static const double *place_of(const Graph *graph, const Layout *layout, size_t node) {
    return layout->uv + 2 * graph->nodes[node].origin;
}

/* From one place to another, in lengths of space. */
static Vec3 step_across(const Layout *layout, const double *a, const double *b) {
    const double du = layout->gluing.round ? wrapped(b[0] - a[0]) : b[0] - a[0];
    return (Vec3){du * layout->length[0] * gluing_girth(&layout->gluing, (a[1] + b[1]) / 2),
                  (b[1] - a[1]) * layout->length[1], 0};
}

static Vec3 step_between(const Graph *graph, const Layout *layout, size_t from, size_t to) {
    return step_across(layout, place_of(graph, layout, from), place_of(graph, layout, to));
}

/* Edges point every way, so their mean component along any one is 2 / pi of their length. What a
 * torn edge adds is limited. */
static double side_length(const Graph *graph, const Layout *layout, int axis, double *rates) {
    size_t count = 0;
    for (size_t i = 0; i < graph->count; i++)
        for (size_t k = 0; k < graph->nodes[i].degree; k++) {
            const size_t other = graph->nodes[i].next[k];
            const Vec3 step = step_between(graph, layout, i, other);
            const double length = vec3_distance(graph->points[graph->nodes[i].origin],
                                                graph->points[graph->nodes[other].origin]);
            rates[count++] = fabs(axis ? step.y : step.x) / length;
        }
    if (count == 0)
        return 1;
    const double limit = 3 * select_rank(rates, count, count * 2 / 3);
    double sum = 1e-100;
    for (size_t n = 0; n < count; n++)
        sum += min_double(rates[n], limit);
    return clamp(2 / PI * (double)count / sum, 1e-4, 1e4);
}

void layout_measure_sides(const Graph *graph, Layout *layout) {
    layout->length[0] = layout->length[1] = 1;
    double *rates = SCRATCH(graph->scratch, double, graph->count *GRAPH_MAX_DEGREE);
    for (int axis = 0; rates && axis < 2; axis++)
        layout->length[axis] = side_length(graph, layout, axis, rates);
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

/* An end is open if a rim of some size runs most of the way round it. */
static bool end_fits(const Graph *graph, const Layout *layout, int end) {
    double depth[SECTORS], nearest = 1;
    for (int k = 0; k < SECTORS; k++)
        depth[k] = 1;
    for (size_t i = 0; i < graph->count; i++) {
        const double *uv = place_of(graph, layout, i);
        double *own = depth + (size_t)(uv[0] * SECTORS) % SECTORS;
        *own = min_double(*own, fabs(uv[1] - end));
        nearest = min_double(nearest, *own);
    }
    const double spacing = graph->spacing / layout->length[1];
    Scatter rim = {0};
    unsigned sectors = 0;
    for (size_t i = 0; i < graph->count; i++) {
        const double *uv = place_of(graph, layout, i);
        const size_t sector = (size_t)(uv[0] * SECTORS) % SECTORS;
        if (node_on_rim(graph->nodes + i) && fabs(uv[1] - end) < depth[sector] + spacing) {
            scatter_add(&rim, graph->nodes[i].point);
            sectors |= 1U << sector;
        }
    }
    const bool open = 2 * __builtin_popcount(sectors) > SECTORS &&
                      scatter_spread(&rim).widths[0] > 0.6 * graph->spacing;
    return layout->gluing.pole[end] ? !open && nearest < spacing : open;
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

static double vacant_share(const Graph *graph, const Layout *layout) {
    const size_t side = (size_t)clamp(sqrt((double)graph->point_count / 8), 1, MOST_CELLS);
    bool occupied[MOST_CELLS][MOST_CELLS] = {0};
    size_t count = 0;
    for (const double *uv = layout->uv; uv < layout->uv + 2 * graph->point_count; uv += 2) {
        bool *cell = &occupied[min_size((size_t)(uv[0] * (double)side), side - 1)]
                              [min_size((size_t)(uv[1] * (double)side), side - 1)];
        count += !*cell;
        *cell = true;
    }
    return 1 - (double)count / (double)(side * side);
}

/* A tree of the nodes' places, or of every point's. */
static bool index_places(const Graph *graph, const Layout *layout, bool of_points, KdTree *tree) {
    const size_t count = of_points ? graph->point_count : graph->count;
    Vec3 *sites = malloc(count * sizeof *sites);
    for (size_t i = 0; sites && i < count; i++)
        sites[i] = embed(layout, of_points ? layout->uv + 2 * i : place_of(graph, layout, i));
    const bool built = sites && kdtree_create(tree, (const double *)sites, count, 3);
    free(sites);
    graph->scratch->failed |= !built;
    return built;
}

/* The same test on the points themselves, for walls thinner than the graph can see. */
static double fine_overlap(const Graph *graph, const Landmarks *landmarks, const Layout *layout) {
    KdTree tree;
    if (landmarks->flat < 0.5 || !index_places(graph, layout, true, &tree))
        return 0;
    size_t covered = 0;
    for (size_t probe = 0; probe < LANDMARK_PROBES; probe++) {
        const size_t i = probe * graph->point_count / LANDMARK_PROBES;
        const double *uv = layout->uv + 2 * i;
        Neighbour found[PROBE_NEIGHBOURS];
        double angles[PROBE_NEIGHBOURS];
        size_t strangers = 0;
        for (size_t k = kdtree_nearest(&tree, embed(layout, uv), PROBE_NEIGHBOURS, found);
             k-- > 0;) {
            const size_t other = found[k].index;
            const Vec3 step = step_across(layout, uv, layout->uv + 2 * other);
            if (!graph->stray[other] && vec3_distance(graph->points[i], graph->points[other]) >
                                            1.5 * landmarks->radii[probe])
                angles[strangers++] = atan2(step.y, step.x);
        }
        covered +=
            !graph->stray[i] && strangers >= 4 && widest_gap(angles, strangers, NULL) < 0.9 * PI;
    }
    kdtree_free(&tree);
    return (double)covered / LANDMARK_PROBES;
}

void layout_assess(const Graph *graph, const Landmarks *landmarks, Layout *layout) {
    layout_measure_sides(graph, layout);
    layout->misglued = is_misglued(graph, layout);
    layout->vacant = vacant_share(graph, layout);
    size_t *near = SCRATCH(graph->scratch, size_t, graph->count);
    KdTree tree;
    if (!near || !index_places(graph, layout, false, &tree))
        return;
    for (size_t i = 0; i < graph->count; i++) {
        Neighbour found[AROUND];
        const size_t count =
            kdtree_nearest(&tree, embed(layout, place_of(graph, layout, i)), AROUND, found);
        layout->overlap += is_covered(graph, layout, i, found, count, near) / (double)graph->count;
        layout->torn += is_torn(graph, layout, i) / (double)graph->count;
    }
    kdtree_free(&tree);
    if (layout->overlap < 0.25)
        layout->overlap =
            max_double(layout->overlap, fine_overlap(graph, landmarks, layout) - 0.02);
}
