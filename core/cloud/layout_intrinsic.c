/* Layouts that follow the surface through the graph, whatever its shape in space. */
#include "base/order.h"
#include "cloud/layout.h"

#include <string.h>

enum { UNFOLD_ROUNDS = 20, FRONT_STEP = 3, FRONT_DEPTH = 150 };

static Vec3 tangential(Vec3 vector, Vec3 normal) {
    return vec3_unit(vec3_add_scaled(vector, -vec3_dot(vector, normal), normal));
}

/* Carries one tangent direction outwards from the middle of the main piece. */
static void comb(Graph *graph, Vec3 *east) {
    const double length = graph->distance[graph_walk_from(graph, graph_extreme(graph), NULL)];
    size_t middle = graph->order[graph->reached - 1];
    while (graph->distance[middle] > length / 2) { /* back along a shortest path */
        const Node *node = graph->nodes + middle;
        size_t back = middle;
        double least = INFINITY;
        for (size_t k = 0; k < node->degree; k++) {
            const double before = graph->distance[node->next[k]];
            const double through = before + vec3_norm(graph_edge(graph, middle, k));
            if (before < graph->distance[middle] && through < least) {
                least = through;
                back = node->next[k];
            }
        }
        if (back == middle)
            break;
        middle = back;
    }
    graph_walk_from(graph, middle, NULL);
    east[middle] = vec3_perpendicular(graph->nodes[middle].normal);
    for (size_t n = 1; n < graph->reached; n++) {
        const Node *node = graph->nodes + graph->order[n];
        Vec3 sum = {0};
        for (size_t k = 0; k < node->degree; k++)
            sum = vec3_add(sum, east[node->next[k]]);
        east[graph->order[n]] = tangential(sum, node->normal);
    }
}

/* The edges in each node's own frame, summed as laplacian_solve wants them. */
static void sum_edges(const Graph *graph, const Vec3 *east, double *x, double *y) {
    memset(x, 0, graph->count * sizeof *x);
    memset(y, 0, graph->count * sizeof *y);
    for (size_t i = 0; i < graph->count; i++) {
        const Node *node = graph->nodes + i;
        const Vec3 north = vec3_cross(node->normal, east[i]);
        for (size_t k = 0; k < node->degree; k++) {
            const Vec3 half = vec3_scale(graph_edge(graph, i, k), 0.5);
            x[i] -= vec3_dot(half, east[i]);
            y[i] -= vec3_dot(half, north);
            x[node->next[k]] += vec3_dot(half, east[i]);
            y[node->next[k]] += vec3_dot(half, north);
        }
    }
}

/* As rigid as possible (Liu, Zhang, Xu, Gotsman and Gortler): positions from the frames, then each
 * frame from the positions. */
void layout_unfold(Graph *graph, const Laplacian *laplacian, Layout *layout) {
    Vec3 *east = SCRATCH(graph->scratch, Vec3, graph->count);
    double *x = SCRATCH(graph->scratch, double, graph->count);
    double *y = SCRATCH(graph->scratch, double, graph->count);
    if (graph->scratch->failed)
        return;
    comb(graph, east);
    for (int round = 0; round < UNFOLD_ROUNDS; round++) {
        sum_edges(graph, east, x, y);
        laplacian_solve(laplacian, graph, x);
        laplacian_solve(laplacian, graph, y);
        for (size_t i = 0; i < graph->count; i++) {
            const Node *node = graph->nodes + i;
            Vec3 sum = {0};
            for (size_t k = 0; k < node->degree; k++) {
                const Vec3 edge = graph_edge(graph, i, k);
                sum = vec3_add_scaled(sum, x[node->next[k]] - x[i], edge);
                sum = vec3_add_scaled(sum, y[node->next[k]] - y[i], vec3_cross(edge, node->normal));
            }
            east[i] = tangential(sum, node->normal);
        }
    }
    graph_interpolate(graph, x, layout->uv, 2);
    graph_interpolate(graph, y, layout->uv + 1, 2);
    layout_turn(graph, layout);
}

/* Flags the two ends: [0] is where v is 0. */
static bool find_ends(Graph *graph, const bool pole[2], bool *ends[2]) {
    if (pole[1]) {
        const size_t far = graph_walk_from(graph, graph_extreme(graph), NULL);
        ends[1][far] = ends[0][graph_walk_from(graph, far, NULL)] = true;
        return true;
    }
    bool *rims[2] = {ends[1], ends[0]};
    if (graph_rims(graph, rims) < (pole[0] ? 1 : 2))
        return false;
    ends[1] = rims[0];
    ends[0] = rims[1];
    if (pole[0]) {
        memset(ends[0], 0, graph->count * sizeof(bool));
        ends[0][graph_walk(graph, ends[1], NULL)] = true;
    }
    return true;
}

/* How much nearer each node of a ring is to `start` than to the node opposite. */
static void measure_across(Graph *graph, const bool *ring, size_t start, double *values) {
    const size_t opposite = graph_walk_from(graph, start, ring);
    memcpy(values, graph->distance, graph->count * sizeof *values);
    graph_walk_from(graph, opposite, ring);
    for (size_t n = 0; n < graph->reached; n++)
        values[graph->order[n]] = graph->distance[graph->order[n]] - values[graph->order[n]];
}

/* Turns around a ring of nodes, from two such measures at right angles. Nodes that the ring does
 * not reach lose their flag. */
static void number_ring(Graph *graph, bool *ring, size_t start, double *turns, double *work) {
    measure_across(graph, ring, start, turns);
    size_t quarter = start;
    for (size_t i = 0; i < graph->count; i++) {
        ring[i] = isfinite(graph->distance[i]);
        quarter = ring[i] && fabs(turns[i]) < fabs(turns[quarter]) ? i : quarter;
    }
    measure_across(graph, ring, quarter, work);
    for (size_t i = 0; i < graph->count; i++)
        turns[i] = ring[i] ? atan2(work[i], turns[i]) / (2 * PI) : 0;
}

/* Moves a node to the mean of its known neighbours. */
static void relax(const Graph *graph, size_t i, bool *known, double *turns) {
    double sum = 0, count = 0;
    for (size_t k = 0; k < graph->nodes[i].degree; k++) {
        const size_t other = graph->nodes[i].next[k];
        if (!known[other])
            continue;
        turns[i] = known[i] ? turns[i] : turns[other];
        known[i] = true;
        sum += wrapped(turns[other] - turns[i]);
        count++;
    }
    turns[i] += count > 0 ? sum / count : 0;
}

/* Spreads the ring's turns over the main piece, level by level, then evens them out without
 * changing how often they wind. The front is smoothed as it goes: where it bunches up, a turn would
 * slip. */
static void spread_turns(Graph *graph, const Laplacian *laplacian, const Ranked *order, bool *known,
                         double *turns, double *correction) {
    for (size_t n = 0; n < graph->count; n++) {
        relax(graph, order[n].index, known, turns);
        for (size_t back = n % FRONT_STEP ? 0 : min_size(n, FRONT_DEPTH); back > 0; back--)
            relax(graph, order[n - back].index, known, turns);
    }
    for (int pass = 0; pass < 3; pass++) {
        for (size_t i = 0; i < graph->count; i++) {
            correction[i] = 0;
            for (size_t k = 0; k < graph->nodes[i].degree; k++)
                correction[i] += wrapped(turns[graph->nodes[i].next[k]] - turns[i]);
        }
        laplacian_solve(laplacian, graph, correction);
        for (size_t i = 0; i < graph->count; i++)
            turns[i] += correction[i];
    }
}

/* The angle goes to the points as a vector that shrinks towards a pole, and so is smooth there. */
static void hand_to_points(Graph *graph, const double *turns, const double *level, double *work,
                           Layout *layout) {
    for (int part = 0; part < 2; part++) {
        for (size_t i = 0; i < graph->count; i++)
            work[i] = cos(2 * PI * turns[i] - part * PI / 2) *
                      (layout->gluing.pole[0] ? level[i] : 1) *
                      (layout->gluing.pole[1] ? 1 - level[i] : 1);
        graph_interpolate(graph, work, layout->uv + part, 2);
    }
    for (size_t i = 0; i < graph->point_count; i++)
        layout->uv[2 * i] = atan2(layout->uv[2 * i + 1], layout->uv[2 * i]) / (2 * PI) + 0.5;
    graph_interpolate(graph, level, layout->uv + 1, 2);
}

bool layout_along_surface(Graph *graph, const Laplacian *laplacian, Layout *layout) {
    Scratch *scratch = graph->scratch;
    bool *ends[2] = {SCRATCH(scratch, bool, graph->count), SCRATCH(scratch, bool, graph->count)};
    bool *ring = SCRATCH(scratch, bool, graph->count);
    double *level = SCRATCH(scratch, double, graph->count);
    double *turns = SCRATCH(scratch, double, graph->count);
    double *work = SCRATCH(scratch, double, graph->count);
    Ranked *order = SCRATCH(scratch, Ranked, graph->count);
    if (scratch->failed || !find_ends(graph, layout->gluing.pole, ends))
        return false;
    graph_walk(graph, ends[0], NULL);
    memcpy(work, graph->distance, graph->count * sizeof *work);
    graph_walk(graph, ends[1], NULL);
    size_t start = graph->count;
    for (size_t i = 0; i < graph->count; i++) {
        if (!graph->nodes[i].main)
            continue;
        const double far = graph->distance[i];
        level[i] = work[i] / (work[i] + far + 1e-100);
        ring[i] = layout->gluing.pole[1] ? fabs(work[i] - far) < 3 * graph->spacing
                                         : far < 2 * graph->spacing;
        start = ring[i] && start == graph->count ? i : start;
    }
    if (start == graph->count)
        return false;
    number_ring(graph, ring, start, turns, work);
    for (size_t i = 0; i < graph->count; i++)
        order[i] = (Ranked){fabs(level[i] - (layout->gluing.pole[1] ? 0.5 : 1)), i};
    sort_ranked(order, graph->count);
    spread_turns(graph, laplacian, order, ring, turns, work);
    hand_to_points(graph, turns, level, work, layout);
    return true;
}
