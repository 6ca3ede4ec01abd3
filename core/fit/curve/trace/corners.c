/* An outline's edge of length L beside a turn of angle a has the sharpness L a / (8 margin). On a
 * smooth arc that is at most about 1, since the arc's sagitta is L a / 8. A corner is a turn that
 * is far sharper on both sides, and that the points next to it still show. Sparse points turn
 * sharply everywhere, so there each side is continued up to the point instead: a corner is where
 * the two differ by far more than either is in doubt. */
#include "fit/curve/trace/corners.h"

#include "base/order.h"
#include "fit/curve/trace/flank.h"

#include <stdlib.h>

/* Turns in radians: the least corner; the least against a bare chord, from a straight side and from
 * a curved one; and one that is a corner whatever its sides. */
static const double LEAST_TURN = 0.2, STRAIGHT_TO_BARE = 0.5, CURVED_TO_BARE = 1.2, REVERSAL = 2.6;

/* A bare chord that ends in a turn of this many radians is no step of a smooth arc. */
static const double SHARP_TURN = 1.4;

/* The least sharpness of a curve's side, and of a function's. */
static const double CURVE_SHARPNESS = 3, FUNCTION_SHARPNESS = 5;

/* A corner's turn is this many times the doubt of its sides. A sparse airfoil's nose reaches 5. */
static const double CERTAINTY = 15;

/* A corner may lie between two points if each side is this many times as long as their distance.
 * Otherwise a fillet is as likely. */
static const double SIDE_STEPS = 8;

typedef struct {
    const Trace *trace;
    const Outline *outline;
    ptrdiff_t edges;
} Polygon;

/* A vertex's index in the trace. Around a closed outline both run on past the ends. */
static ptrdiff_t vertex(const Polygon *polygon, ptrdiff_t at) {
    const ptrdiff_t lap = (ptrdiff_t)polygon->trace->points.count;
    if (at < 0)
        return vertex(polygon, at + polygon->edges) - lap;
    if (at > polygon->edges)
        return vertex(polygon, at - polygon->edges) + lap;
    return (ptrdiff_t)polygon->outline->vertices[at];
}

static size_t wrapped(const Polygon *polygon, ptrdiff_t index) {
    return trace_wrap(polygon->trace, index);
}

static Vec3 point(const Polygon *polygon, ptrdiff_t index) {
    return trace_at(polygon->trace, index);
}

static Vec3 edge(const Polygon *polygon, ptrdiff_t from) {
    return vec3_sub(point(polygon, vertex(polygon, from + 1)),
                    point(polygon, vertex(polygon, from)));
}

static double length(const Polygon *polygon, Vec3 step) {
    return polygon->trace->is_function ? step.y : vec3_norm(step);
}

/* The angle between two directions; for a function, the change of slope. */
static double turn(const Polygon *polygon, Vec3 in, Vec3 out) {
    if (polygon->trace->is_function)
        return in.y > 0 && out.y > 0 ? fabs(out.x / out.y - in.x / in.y) : 0;
    return angle_between(in, out);
}

static bool is_end(const Polygon *polygon, ptrdiff_t at) {
    return !polygon->trace->closed && (at <= 0 || at >= polygon->edges);
}

static ptrdiff_t inner_points(const Polygon *polygon, ptrdiff_t from) {
    return vertex(polygon, from + 1) - vertex(polygon, from) - 1;
}

/* Whether the edge `from` is straight enough for a turn at one of its ends to be a corner; `far` is
 * its other vertex. */
static bool is_sharp_side(const Polygon *polygon, ptrdiff_t from, ptrdiff_t far, double angle) {
    const double sharpness =
        length(polygon, edge(polygon, from)) * angle / (8 * polygon->outline->margin);
    if (!polygon->trace->is_function)
        return sharpness >= CURVE_SHARPNESS;
    const bool runs_on = !is_end(polygon, far) &&
                         turn(polygon, edge(polygon, far - 1), edge(polygon, far)) < angle / 3;
    return sharpness >= FUNCTION_SHARPNESS && inner_points(polygon, from) >= (runs_on ? 2 : 6);
}

/* From a point to the first one at least `reach` away, on the way to `limit`. */
static Vec3 arm(const Polygon *polygon, ptrdiff_t from, ptrdiff_t limit, double reach) {
    const ptrdiff_t direction = limit > from ? 1 : -1;
    for (ptrdiff_t at = from + direction;; at += direction) {
        const Vec3 step =
            vec3_scale(vec3_sub(point(polygon, at), point(polygon, from)), (double)direction);
        if (at == limit || length(polygon, step) >= reach)
            return step;
    }
}

/* The vertices first to last, taken as one turn that happens between the points `from` and `to`. */
typedef struct {
    ptrdiff_t first, last, from, to;
} Bend;

static Bend bend_of(const Polygon *polygon, ptrdiff_t first, ptrdiff_t last) {
    return (Bend){first, last, vertex(polygon, first), vertex(polygon, last)};
}

/* A fillet that hides within the margin still turns gradually. */
static bool turns_at_once(const Polygon *polygon, Bend bend, double angle) {
    const double reach =
        20 * min_double(polygon->trace->noise, polygon->outline->margin / 4) / angle;
    const ptrdiff_t a = bend.from, b = bend.to, a_limit = vertex(polygon, bend.first - 1),
                    b_limit = vertex(polygon, bend.last + 1);
    const Vec3 near_in = arm(polygon, a - (a - 1 > a_limit), a_limit, reach),
               near_out = arm(polygon, b + (b + 1 < b_limit), b_limit, reach);
    return turn(polygon, near_in, near_out) > 0.75 * angle;
}

/* Whether the sides that end at the point `from` and start at `to` differ beyond doubt. */
static bool flanks_differ(const Polygon *polygon, ptrdiff_t from, ptrdiff_t to) {
    const double margin = flank_margin(polygon->trace, polygon->outline->margin);
    const Flank back = flank_of(polygon->trace, from, -1, margin),
                ahead = flank_of(polygon->trace, to, 1, margin);
    const double bend = max_double(back.curvature, ahead.curvature) *
                        vec3_distance(point(polygon, from), point(polygon, to));
    const double angle = min_double(turn_between(back.tangent, ahead.tangent),
                                    turn_between(back.chord, ahead.chord)) -
                         bend;
    if (isfinite(back.doubt + ahead.doubt))
        return angle > max_double(LEAST_TURN, CERTAINTY * (back.doubt + ahead.doubt));
    const Flank *known = isfinite(back.doubt) ? &back : &ahead,
                *bare = known == &back ? &ahead : &back;
    const double least =
        known->passed >= 2 && bare->next_turn > SHARP_TURN ? STRAIGHT_TO_BARE : CURVED_TO_BARE;
    return angle > max_double(least, 2 * CERTAINTY * known->doubt);
}

/* Where both sides have points of their own, the corner may be a step away from the vertex. */
static bool sparse_sides_differ(const Polygon *polygon, Bend bend, bool are_filled) {
    return flanks_differ(polygon, bend.from, bend.to) ||
           (are_filled && bend.from == bend.to &&
            (flanks_differ(polygon, bend.from - 1, bend.to) ||
             flanks_differ(polygon, bend.from, bend.to + 1)));
}

static bool is_corner(const Polygon *polygon, Bend bend) {
    const ptrdiff_t first = bend.first, last = bend.last;
    const Vec3 in = edge(polygon, first - 1), out = edge(polygon, last);
    const bool is_function = polygon->trace->is_function;
    if (!is_function && vec3_dot(in, out) > cos(LEAST_TURN) * vec3_norm(in) * vec3_norm(out))
        return false;
    const double angle = turn(polygon, in, out);
    if (!is_function && angle > REVERSAL &&
        min_double(vec3_norm(in), vec3_norm(out)) > 3 * polygon->outline->margin)
        return turns_at_once(polygon, bend, angle);
    if (!is_sharp_side(polygon, first - 1, first - 1, angle) ||
        !is_sharp_side(polygon, last, last + 1, angle) || !turns_at_once(polygon, bend, angle))
        return false;
    const bool are_filled =
        inner_points(polygon, first - 1) >= 2 && inner_points(polygon, last) >= 2;
    return is_function || (are_filled && polygon->trace->noise_is_white) ||
           sparse_sides_differ(polygon, bend, are_filled);
}

/* A corner between two points, or in noise, leaves two vertices next to each other. */
static bool is_pair(const Polygon *polygon, ptrdiff_t first) {
    const Vec3 between = edge(polygon, first);
    const ptrdiff_t a = vertex(polygon, first), b = vertex(polygon, first + 1);
    const double spacing =
        max_double(length(polygon, vec3_sub(point(polygon, a), point(polygon, a - 1))),
                   length(polygon, vec3_sub(point(polygon, b + 1), point(polygon, b))));
    if (!polygon->trace->is_function && vec3_norm(between) <= 3 * polygon->outline->margin)
        return true;
    if (b - a > 1 || length(polygon, between) > 1.5 * spacing)
        return false;
    /* Both turn the same way, and not so far that their sides would meet a long way off. */
    const Vec3 in = edge(polygon, first - 1), out = edge(polygon, first + 1);
    const double whole = turn(polygon, in, out), step = length(polygon, between);
    if (!polygon->trace->is_function && step * whole > 8 * polygon->outline->margin &&
        SIDE_STEPS * step > min_double(vec3_norm(in), vec3_norm(out)) && step > 0.01)
        return false;
    return whole > 0.9 * (turn(polygon, in, between) + turn(polygon, between, out)) &&
           (polygon->trace->is_function || whole < 2.8);
}

/* The point of a bend, or just beside it, that juts out most. */
static ptrdiff_t apex(const Polygon *polygon, Bend bend) {
    const Vec3 outward =
        vec3_sub(vec3_unit(edge(polygon, bend.first - 1)), vec3_unit(edge(polygon, bend.last)));
    const double reach = 3 * polygon->outline->margin;
    ptrdiff_t from = bend.from, to = bend.to, found = from;
    while (from - 1 > vertex(polygon, bend.first - 1) &&
           vec3_distance(point(polygon, from - 1), point(polygon, bend.from)) < reach)
        from--;
    while (to + 1 < vertex(polygon, bend.last + 1) &&
           vec3_distance(point(polygon, to + 1), point(polygon, bend.to)) < reach)
        to++;
    for (ptrdiff_t at = from; at <= to; at++)
        if (vec3_dot(vec3_sub(point(polygon, at), point(polygon, found)), outward) > 0)
            found = at;
    return found;
}

/* Noise can leave the outline a vertex or two on a side, so near the corner that the side looks
 * curved. Looks for such a group from `first` to at most `limit`, and for its corner. */
static bool find_crowded_corner(const Polygon *polygon, ptrdiff_t first, ptrdiff_t limit,
                                Bend *bend) {
    double inner = 0;
    for (ptrdiff_t last = first; last <= limit && last <= first + 3; last++) {
        const double angle = turn(polygon, edge(polygon, first - 1), edge(polygon, last));
        *bend = bend_of(polygon, first, last);
        if (angle > 2 * LEAST_TURN && inner * angle < 24 * polygon->outline->margin) {
            bend->from = bend->to = apex(polygon, *bend);
            if (is_corner(polygon, *bend))
                return true;
        }
        inner += vec3_norm(edge(polygon, last));
    }
    return false;
}

static bool is_jump(const Polygon *polygon, ptrdiff_t from) {
    const ptrdiff_t a = vertex(polygon, from), b = vertex(polygon, from + 1),
                    count = (ptrdiff_t)polygon->trace->points.count;
    const Vec3 step = edge(polygon, from);
    if (b != a + 1 || a < 3 || b + 3 >= count || step.y <= 1e-7 ||
        fabs(step.x) < 2 * polygon->outline->margin)
        return false;
    for (ptrdiff_t at = a - 3; at < b + 3; at++) {
        const Vec3 other = vec3_sub(point(polygon, at + 1), point(polygon, at));
        if (at != a &&
            fabs(other.x) * max_double(1, step.y / (other.y + 1e-300)) > 0.3 * fabs(step.x))
            return false;
    }
    return true;
}

/* Sorts the marks, and drops all but the last of repeats, and those at an open trace's ends. Frees
 * `found`. */
static bool collect(Marks *marks, const Trace *trace, Ranked *found, size_t count) {
    *marks = (Marks){malloc((count + 1) * sizeof(Mark)), 0};
    sort_ranked(found, count);
    for (size_t i = 0; marks->items && i < count; i++) {
        const size_t index = (size_t)found[i].key;
        const bool at_end = !trace->closed && (index == 0 || index + 1 == trace->points.count);
        if (!at_end && (i + 1 == count || found[i].key < found[i + 1].key))
            marks->items[marks->count++] = (Mark){index, (MarkKind)found[i].index};
    }
    free(found);
    return marks->items != NULL;
}

/* A closed outline starts at point 0 whatever the shape there. No corner straddles its longest
 * edge. */
static ptrdiff_t after_longest_edge(const Polygon *polygon) {
    ptrdiff_t longest = 0;
    for (ptrdiff_t at = 1; at < polygon->edges; at++)
        if (vec3_norm(edge(polygon, at)) > vec3_norm(edge(polygon, longest)))
            longest = at;
    return longest + 1;
}

static bool detect(Marks *marks, const Trace *trace, const Outline *outline) {
    const Polygon polygon = {trace, outline, (ptrdiff_t)outline->count - 1};
    Ranked *found = malloc(outline->count * sizeof *found);
    if (!found)
        return false;
    size_t count = 0;
    const ptrdiff_t start = trace->closed ? after_longest_edge(&polygon) : 1,
                    end = trace->closed ? start + polygon.edges : polygon.edges;
    for (ptrdiff_t at = start; at < end; at++) {
        Bend crowd;
        const double index = (double)wrapped(&polygon, vertex(&polygon, at));
        if (trace->is_function && is_jump(&polygon, at)) {
            found[count++] = (Ranked){index, MARK_JUMP};
            at++;
        } else if (at + 1 < end && is_pair(&polygon, at) &&
                   is_corner(&polygon, bend_of(&polygon, at, at + 1))) {
            const bool second = turn(&polygon, edge(&polygon, at), edge(&polygon, at + 1)) >
                                turn(&polygon, edge(&polygon, at - 1), edge(&polygon, at));
            found[count++] =
                (Ranked){(double)wrapped(&polygon, vertex(&polygon, at + second)), MARK_FOUND};
            at++;
        } else if (is_corner(&polygon, bend_of(&polygon, at, at))) {
            const bool bare = vertex(&polygon, at) - vertex(&polygon, at - 1) == 1 ||
                              vertex(&polygon, at + 1) - vertex(&polygon, at) == 1;
            found[count++] = (Ranked){index, bare ? MARK_VERTEX : MARK_FOUND};
        } else if (!trace->is_function && find_crowded_corner(&polygon, at, end - 1, &crowd)) {
            found[count++] = (Ranked){(double)wrapped(&polygon, crowd.from), MARK_FOUND};
            at = crowd.last;
        }
    }
    return collect(marks, trace, found, count);
}

static bool list_given(Marks *marks, const Trace *trace, const FitOptions *options) {
    size_t highest = 0, count = 0;
    for (size_t i = 0; i < options->corner_count; i++)
        highest = max_size(highest, options->corners[i]);
    /* One more than each scan point's place in the trace, or zero where it was left out. */
    size_t *place = calloc(highest + 1, sizeof *place);
    Ranked *found = place ? malloc((options->corner_count + 1) * sizeof *found) : NULL;
    for (size_t i = 0; found && i < trace->points.count; i++)
        if (trace->source[i] <= highest)
            place[trace->source[i]] = i + 1;
    for (size_t i = 1; found && i <= highest; i++) /* a repeat stands for the point before it */
        place[i] = place[i] ? place[i] : place[i - 1];
    for (size_t i = 0; found && i < options->corner_count; i++)
        if (place[options->corners[i]])
            found[count++] = (Ranked){(double)(place[options->corners[i]] - 1), MARK_GIVEN};
    free(place);
    return found && collect(marks, trace, found, count);
}

bool marks_find(Marks *marks, const Trace *trace, const Outline *outline,
                const FitOptions *options) {
    *marks = (Marks){0};
    if (options->corner_rule == CORNERS_GIVEN)
        return list_given(marks, trace, options);
    return options->corner_rule == CORNERS_NONE || detect(marks, trace, outline);
}

bool marks_add(Marks *marks, const Trace *trace, const Mark *more, size_t count) {
    const size_t total = marks->count + count;
    Ranked *found = malloc((total + 1) * sizeof *found);
    if (!found)
        return false;
    for (size_t i = 0; i < total; i++) {
        const Mark *mark = i < count ? &more[i] : &marks->items[i - count];
        found[i] = (Ranked){(double)mark->index, mark->kind};
    }
    free(marks->items);
    return collect(marks, trace, found, total);
}

bool marks_add_vertices(Marks *marks, const Trace *trace, const Outline *outline,
                        const bool *rough) {
    const Polygon polygon = {trace, outline, (ptrdiff_t)outline->count - 1};
    Mark *more = malloc(outline->count * sizeof *more);
    size_t count = 0;
    for (ptrdiff_t at = !trace->closed; more && at < polygon.edges; at++)
        if (rough[wrapped(&polygon, vertex(&polygon, at - 1))] || rough[outline->vertices[at]] ||
            rough[wrapped(&polygon, vertex(&polygon, at + 1))])
            more[count++] = (Mark){outline->vertices[at], MARK_VERTEX};
    const bool added = more && marks_add(marks, trace, more, count);
    free(more);
    return added;
}

bool marks_hold(const Marks *marks, size_t index) {
    size_t low = 0, high = marks->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (marks->items[middle].index < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low < marks->count && marks->items[low].index == index;
}
