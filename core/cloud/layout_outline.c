/* Fitting the unit square closely around a layout, so that the surface overhangs little. */
#include "cloud/layout.h"

enum { MOST_BINS = 16, TURN_STEPS = 30 };
static const double STRAIGHT = 1e-12;

static double turned_area(const Graph *graph, const double *uv, double angle) {
    const double c = cos(angle), s = sin(angle);
    Box box = box_empty();
    for (size_t n = 0; n < graph->count; n++) {
        const double *at = uv + 2 * graph->nodes[n].origin;
        const Vec3 turned = {c * at[0] + s * at[1], c * at[1] - s * at[0], 0};
        box = box_join(box, (Box){turned, turned});
    }
    return (box.high.x - box.low.x) * (box.high.y - box.low.y);
}

void layout_turn(const Graph *graph, Layout *layout) {
    double best = 0, least = 0.98 * turned_area(graph, layout->uv, 0), reach = PI / 4;
    for (int pass = 0; pass < 2; pass++, reach /= TURN_STEPS / 2.0) {
        const double centre = best;
        for (int k = 0; k <= TURN_STEPS; k++) {
            const double angle = centre + reach * (2.0 * k / TURN_STEPS - 1);
            const double area = turned_area(graph, layout->uv, angle);
            if (area < least) {
                least = area;
                best = angle;
            }
        }
    }
    const double c = cos(best), s = sin(best);
    for (double *at = layout->uv; at < layout->uv + 2 * graph->point_count; at += 2) {
        const double x = at[0];
        at[0] = c * x + s * at[1];
        at[1] = c * at[1] - s * x;
    }
}

static void stretch(const Graph *graph, Layout *layout, int axis) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < graph->point_count; i++)
        if (!graph->stray[i]) {
            low = min_double(low, layout->uv[2 * i + (size_t)axis]);
            high = max_double(high, layout->uv[2 * i + (size_t)axis]);
        }
    low = axis == 1 && layout->gluing.pole[0] ? 0 : low;
    high = axis == 1 && layout->gluing.pole[1] ? 1 : high;
    for (size_t i = 0; i < graph->point_count; i++) {
        double *t = layout->uv + 2 * i + axis;
        *t = high > low ? clamp((*t - low) / (high - low), 0, 1) : 0.5;
    }
}

/* A side is side . terms(t), whose mean over [0, 1] is side.x. */
static Vec3 terms(bool round, double t) {
    return round ? (Vec3){1, cos(2 * PI * t), sin(2 * PI * t)}
                 : (Vec3){1, 2 * t - 1, 6 * t * (t - 1) + 1};
}

/* The outermost point of each strip across a side; depth is measured inwards from that side. */
typedef struct {
    size_t count;
    Vec3 terms[MOST_BINS];
    double depth[MOST_BINS];
} Outline;

static Outline trace(const Graph *graph, const Layout *layout, int axis, int end) {
    const size_t bins = (size_t)clamp(sqrt((double)graph->point_count) / 4, 4, MOST_BINS);
    double depth[MOST_BINS], place[MOST_BINS] = {0};
    for (size_t b = 0; b < MOST_BINS; b++)
        depth[b] = INFINITY;
    for (size_t i = 0; i < graph->point_count; i++) {
        const double *at = layout->uv + 2 * i, own = end ? 1 - at[axis] : at[axis];
        const size_t b = min_size((size_t)(at[1 - axis] * (double)bins), bins - 1);
        if (!graph->stray[i] && own < depth[b]) {
            depth[b] = own;
            place[b] = at[1 - axis];
        }
    }
    Outline outline = {0};
    for (size_t b = 0; b < bins; b++)
        if (isfinite(depth[b])) {
            outline.terms[outline.count] = terms(layout->gluing.round, place[b]);
            outline.depth[outline.count++] = depth[b];
        }
    return outline;
}

static bool encloses(const Outline *outline, Vec3 side) {
    for (size_t b = 0; b < outline->count; b++)
        if (!(vec3_dot(side, outline->terms[b]) <= outline->depth[b] + 1e-9))
            return false;
    return true;
}

/* The deepest side that cuts off no point and bends no more than `bend`. It touches three of
 * them, or two if it is straight. */
static Vec3 tightest_side(const Outline *outline, bool round, double bend) {
    const Vec3 *t = outline->terms;
    const double *depth = outline->depth;
    Vec3 best = {0};
    for (size_t a = 0; a < outline->count; a++)
        for (size_t b = a + 1; b < outline->count; b++)
            for (size_t c = round ? b + 1 : b; c < outline->count; c++) {
                const Vec3 third = c == b ? (Vec3){0, 0, 1} : t[c];
                Vec3 side = vec3_scale(vec3_cross(t[b], third), depth[a]);
                side = vec3_add_scaled(side, depth[b], vec3_cross(third, t[a]));
                side = vec3_add_scaled(side, c == b ? 0 : depth[c], vec3_cross(t[a], t[b]));
                side = vec3_scale(side, 1 / vec3_dot(t[a], vec3_cross(t[b], third)));
                if (side.x > best.x && fabs(side.z) <= bend && encloses(outline, side))
                    best = side;
            }
    return best;
}

/* The mean room between a side and the outline. */
static double slack(const Outline *outline, Vec3 side) {
    double sum = 0;
    for (size_t b = 0; b < outline->count; b++)
        sum += outline->depth[b] - vec3_dot(side, outline->terms[b]);
    return sum / (double)outline->count;
}

static bool stays_wide(const Vec3 sides[2], bool round) {
    double narrowest = INFINITY, widest = 0;
    for (int k = 0; k <= 16; k++) {
        const double width = 1 - vec3_dot(vec3_add(sides[0], sides[1]), terms(round, k / 16.0));
        narrowest = min_double(narrowest, width);
        widest = max_double(widest, width);
    }
    return narrowest > 0.25 * widest;
}

/* Moves the two sides across `axis` in to the outline, if they then follow it closely. */
static bool draw_in(const Graph *graph, Layout *layout, int axis, double bend) {
    const bool round = layout->gluing.round;
    Vec3 sides[2] = {0};
    for (int end = 0; end < 2; end++) {
        const Outline outline = trace(graph, layout, axis, end);
        const Vec3 side = tightest_side(&outline, round, bend);
        if (!layout->gluing.pole[end] && side.x > 0.01 && slack(&outline, side) < 0.7 * side.x)
            sides[end] = side;
    }
    if (sides[0].x + sides[1].x == 0 || !stays_wide(sides, round))
        return false;
    for (double *at = layout->uv; at < layout->uv + 2 * graph->point_count; at += 2) {
        const Vec3 own = terms(round, at[1 - axis]);
        const double low = vec3_dot(sides[0], own), high = 1 - vec3_dot(sides[1], own);
        at[axis] = (at[axis] - low) / (high - low);
    }
    stretch(graph, layout, axis);
    return true;
}

static void stretch_all(const Graph *graph, Layout *layout) {
    for (int axis = layout->gluing.round; axis < 2; axis++)
        stretch(graph, layout, axis);
}

/* Only one pair of sides may curve: around a disc, all four would flatten the corners. */
void layout_fill(const Graph *graph, Layout *layout) {
    stretch_all(graph, layout);
    if (layout->from_grid || graph->point_count < 100)
        return;
    double bend = layout->gluing.round ? 1 : 0.6;
    for (int axis = layout->gluing.round; axis < 2; axis++)
        if (draw_in(graph, layout, axis, bend))
            bend = STRAIGHT;
        else
            draw_in(graph, layout, axis, STRAIGHT);
}
