#include "fit/curve/size/cursor.h"

#include "fit/curve/solver/span_samples.h"

Cursor cursor_create(const Chain *chain, const Trace *trace) {
    return (Cursor){.chain = chain, .trace = trace, .level = lanes_level(), .node = chain->count};
}

void cursor_enter(Cursor *cursor, size_t node, double foot) {
    cursor->foot = foot;
    if (node == cursor->node)
        return;
    cursor->node = node;
    cursor->low = chain_is_sharp(cursor->chain, node, -1) ? -1 : -FOOT_OVERHANG;
    cursor->high = chain_is_sharp(cursor->chain, node, 1) ? 1 : FOOT_OVERHANG;
    chain_span_polynomial(cursor->chain, node, cursor->powers);
}

static void enter_next(Cursor *cursor) {
    cursor_enter(cursor,
                 chain_index(cursor->chain, chain_neighbour(cursor->chain, cursor->node, 1)), -1);
}

static Vec3 follow_function(Cursor *cursor, Vec3 point) {
    const Node *nodes = cursor->chain->nodes;
    while (cursor->node != cursor->last_node && point.y >= nodes[cursor->node + 1].start)
        enter_next(cursor);
    cursor->foot = 2 * (point.y - nodes[cursor->node].start) / nodes[cursor->node].width - 1;
    Vec3 velocity;
    return (Vec3){
        point.x - polynomial_at(cursor->powers, cursor->chain->degree, cursor->foot, &velocity).x,
        0, 0};
}

/* Returns point minus foot point. */
static Vec3 follow(Cursor *cursor, Vec3 point) {
    if (cursor->chain->dim == 1)
        return follow_function(cursor, point);
    for (;; enter_next(cursor)) {
        const bool last = cursor->node == cursor->last_node;
        const Vec3 offset = polynomial_foot(cursor->powers, cursor->chain->degree, point,
                                            cursor->low, last ? cursor->high : 1, &cursor->foot);
        if (last || (cursor->foot < 1 && cursor->high > 1))
            return offset;
        if (cursor->foot < 1) { /* inside a corner, the other side may be nearer */
            Cursor beyond = *cursor;
            enter_next(&beyond);
            const Vec3 other =
                polynomial_foot(beyond.powers, cursor->chain->degree, point, -1, 1, &beyond.foot);
            if (vec3_dot(other, other) >= 0.25 * vec3_dot(offset, offset))
                return offset;
        }
    }
}

typedef struct {
    const Cursor *cursor;
    const double *coordinates; /* of the stretch's first point */
    Stretch *stretch;
} Advance;

/* polynomial_foot for LANES points. Returns the feet, and turns the points into their offsets. */
LANES_INLINE Lanes find_feet(const Cursor *cursor, int degree, int dim, Lanes foot, Lanes *points) {
    for (int round = 1;; round++) {
        Lanes offset[3] = {0}, velocity[3] = {0}, speed2 = lanes_all(1e-60), pull = {0},
              rest2 = {0};
        for (int a = 0; a < dim; a++) {
            Lanes value = lanes_all(vec3_axis(cursor->powers[degree], a));
            for (int k = degree - 1; k >= 0; k--) {
                velocity[a] = k == degree - 1 ? value : velocity[a] * foot + value;
                value = value * foot + vec3_axis(cursor->powers[k], a);
            }
            offset[a] = points[a] - value;
            speed2 += velocity[a] * velocity[a];
            pull += offset[a] * velocity[a];
        }
        const double longest = round < 2 * MAX_FOOT_STEPS ? LONGEST_FOOT_STEP : 0;
        const Lanes wanted = lanes_clamp(pull / speed2, -longest, longest);
        const Lanes next = lanes_clamp(foot + wanted, cursor->low, cursor->high),
                    step = next - foot;
        foot = next;
        for (int a = 0; a < dim; a++) {
            offset[a] -= step * velocity[a];
            rest2 += offset[a] * offset[a];
        }
        const Lanes excess = step * step * step * step * speed2 - (1e-7 * rest2 + 1e-34);
        if (longest == 0 || lanes_largest(excess) <= 0) {
            for (int a = 0; a < 3; a++)
                points[a] = offset[a];
            return foot;
        }
    }
}

LANES_INLINE void advance_as(Advance *advance, int degree, int dim) {
    Stretch *stretch = advance->stretch;
    Lanes feet = lanes_all(advance->cursor->foot);
    for (size_t at = 0; at < stretch->count; at += LANES) {
        const double *row = advance->coordinates + at * (size_t)dim;
        Lanes points[3];
        for (int a = 0; a < 3; a++)
            points[a] = a < dim ? (Lanes){row[a], row[dim + a], row[2 * dim + a], row[3 * dim + a]}
                                : lanes_all(0);
        feet = find_feet(advance->cursor, degree, dim, feet, points);
        lanes_store(stretch->feet + at, feet);
        for (int a = 0; a < 3; a++)
            lanes_store(stretch->offsets[a] + at, points[a]);
    }
}

LANES_INLINE void advance_in_span_body(Advance *advance) {
    FOR_DEGREE_AND_DIM(advance->cursor->chain, advance_as, advance);
}
LANES_KERNEL(advance_in_span, Advance)

void cursor_advance(Cursor *cursor, size_t first, size_t end, Stretch *stretch) {
    const Scan *points = &cursor->trace->points;
    if (cursor->chain->dim > 1 && cursor->node == cursor->last_node && end - first >= LANES) {
        stretch->count = min_size((end - first) / LANES * LANES, STRETCH_MOST);
        Advance advance = {cursor, points->coordinates + first * (size_t)points->dim, stretch};
        advance_in_span(cursor->level, &advance);
        cursor->foot = stretch->feet[stretch->count - 1];
        return;
    }
    const Vec3 offset = follow(cursor, scan_point(points, first));
    stretch->count = 1;
    stretch->feet[0] = cursor->foot;
    for (int a = 0; a < 3; a++)
        stretch->offsets[a][0] = vec3_axis(offset, a);
}
