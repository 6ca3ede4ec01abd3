/* A four-cornered outline gives the square its sides, and harmonic functions fill the inside. */
#include "cloud/layout.h"

enum { CORNERS = 4 };
static const double CORNER_GAP = 1.2 * PI; /* a straight rim leaves pi free, a right angle 1.5 pi */

/* The angle that the nodes within two edges leave free. */
static double free_angle(const Graph *graph, size_t i) {
    const Node *node = graph->nodes + i;
    const Vec3 inwards = vec3_scale(node->out, -1), side = vec3_cross(node->normal, inwards);
    double low = 0, high = 0;
    for (size_t k = 0; k < node->degree; k++) {
        const Node *next = graph->nodes + node->next[k];
        for (size_t j = 0; j < next->degree; j++) {
            const Vec3 offset = vec3_sub(graph->nodes[next->next[j]].point, node->point);
            if (vec3_norm(offset) < graph->spacing)
                continue;
            const double angle = atan2(vec3_dot(offset, side), vec3_dot(offset, inwards));
            low = min_double(low, angle);
            high = max_double(high, angle);
        }
    }
    return 2 * PI - (high - low);
}

static double apart(const Graph *graph, size_t a, size_t b) {
    return vec3_distance(graph->nodes[a].point, graph->nodes[b].point) / graph->spacing;
}

static bool find_corners(Graph *graph, const bool *rim, size_t corners[CORNERS]) {
    double *angles = graph->distance;
    for (size_t i = 0; i < graph->count; i++)
        angles[i] = rim[i] ? free_angle(graph, i) : 0;
    for (int c = 0; c < CORNERS; c++) {
        size_t sharpest = 0;
        for (size_t i = 0; i < graph->count; i++)
            sharpest = angles[i] > angles[sharpest] ? i : sharpest;
        if (angles[sharpest] < CORNER_GAP)
            return false;
        corners[c] = sharpest;
        for (size_t i = 0; i < graph->count; i++)
            angles[i] = apart(graph, i, sharpest) < 1.5 ? 0 : angles[i];
    }
    return true;
}

/* Labels are sets of corners, a bit each: one bit names a corner and two a side. */
enum { LABELS = 1 << CORNERS };

/* Gives each rim node to the nearest corner along the rim. Where two corners' nodes meet is the
 * middle of a side; `middles` holds 1 + that node, by label. */
static void find_middles(Graph *graph, const size_t corners[CORNERS], double *least,
                         uint8_t *owners, size_t middles[LABELS]) {
    for (int c = 0; c < CORNERS; c++) {
        graph_walk_rim(graph, corners[c]);
        for (size_t n = 0; n < graph->reached; n++) {
            const size_t i = graph->order[n];
            if (!owners[i] || graph->distance[i] < least[i]) {
                least[i] = graph->distance[i];
                owners[i] = (uint8_t)(1 << c);
            }
        }
    }
    for (size_t i = 0; i < graph->count; i++)
        for (size_t k = 0; owners[i] && k < graph->nodes[i].degree; k++) {
            const size_t other = graph->nodes[i].next[k];
            if (owners[other] && owners[other] != owners[i] &&
                vec3_dot(graph->nodes[i].out, graph->nodes[other].out) > 0)
                middles[owners[i] | owners[other]] = i + 1;
        }
}

/* A node is on the side whose middle it is nearer to than its corner is. */
static void label_sides(Graph *graph, const size_t corners[CORNERS], const uint8_t *owners,
                        const size_t middles[LABELS], double *least, uint8_t *labels) {
    for (unsigned side = 0; side < LABELS; side++) {
        if (!middles[side])
            continue;
        graph_walk_rim(graph, middles[side] - 1);
        for (size_t n = 0; n < graph->reached; n++) {
            const size_t i = graph->order[n];
            if (!(owners[i] & side))
                continue;
            const size_t corner = corners[__builtin_ctz(owners[i])];
            const double beyond = graph->distance[i] - graph->distance[corner];
            if (!labels[i] || beyond < least[i]) {
                least[i] = beyond;
                labels[i] = i == corner ? owners[i] : (uint8_t)side;
            }
        }
    }
}

/* 0 on the side `from`, 1 on the opposite one. */
static bool ramp_between(Graph *graph, const uint8_t *labels, unsigned from, bool *held,
                         double *out) {
    const unsigned to = from ^ (LABELS - 1);
    double *values = SCRATCH(graph->scratch, double, graph->count);
    for (size_t i = 0; values && i < graph->count; i++) {
        const unsigned label = labels[i];
        held[i] = label && ((label & from) == label || (label & to) == label);
        values[i] = held[i] && (label & to) ? LAPLACIAN_HOLD : 0;
    }
    Laplacian laplacian;
    if (!values || !laplacian_create(&laplacian, graph, held))
        return false;
    laplacian_solve(&laplacian, graph, values);
    graph_interpolate(graph, values, out, 2);
    return true;
}

bool layout_between_corners(Graph *graph, Layout *layout) {
    Scratch *scratch = graph->scratch;
    bool *rims[2] = {SCRATCH(scratch, bool, graph->count), SCRATCH(scratch, bool, graph->count)};
    uint8_t *labels = SCRATCH(scratch, uint8_t, graph->count);
    uint8_t *owners = SCRATCH(scratch, uint8_t, graph->count);
    double *least = SCRATCH(scratch, double, graph->count);
    size_t corners[CORNERS], middles[LABELS] = {0};
    if (!rims[0] || !rims[1] || !labels || !owners || !least || graph_rims(graph, rims) == 0 ||
        !find_corners(graph, rims[0], corners))
        return false;
    find_middles(graph, corners, least, owners, middles);
    label_sides(graph, corners, owners, middles, least, labels);
    unsigned sides[3], count = 0; /* those at corner 0 that have an opposite */
    for (unsigned other = 2; other <= 8; other *= 2)
        if (middles[1 | other] && middles[(1 | other) ^ (LABELS - 1)])
            sides[count++] = 1 | other;
    return count == 2 && ramp_between(graph, labels, sides[0], rims[1], layout->uv) &&
           ramp_between(graph, labels, sides[1], rims[1], layout->uv + 1);
}
