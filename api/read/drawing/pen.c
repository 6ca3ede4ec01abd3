#include "read/drawing/pen.h"

enum { LINE_STEPS = 8, TURN_STEPS = 360, LEAST_STEPS = 128, SPAN_STEPS = 16, LEAST_ARC_STEPS = 16 };

/* Steps for a nominal are this many times as dense. */
enum { NOMINAL_DENSITY = 6 };
enum { MAX_WORK = 24000000, POINT_WORK = 6 };

/* Measured points come with a few datum lines, and a drawing with a few marks. */
enum { POINTS_A_CURVE = 2, FEWEST_POINTS = 3 };

Vec3 placement_apply(const Placement *placement, Vec3 p) {
    const Vec3 *rows = placement->rows;
    return vec3_add((Vec3){vec3_dot(rows[0], p), vec3_dot(rows[1], p), vec3_dot(rows[2], p)},
                    placement->shift);
}

Placement placement_compose(const Placement *outer, const Placement *inner) {
    Placement both = {.shift = placement_apply(outer, inner->shift)};
    for (size_t i = 0; i < 3; i++) {
        const Vec3 row = outer->rows[i];
        both.rows[i] = vec3_add_scaled(
            vec3_add_scaled(vec3_scale(inner->rows[0], row.x), row.y, inner->rows[1]), row.z,
            inner->rows[2]);
    }
    return both;
}

Status drawing_spend(Reader *reader, size_t work) {
    reader->work += work;
    if (reader->work > MAX_WORK)
        return FAIL(reader->error, STATUS_TOO_LARGE, NULL,
                    "The file describes more geometry than can be sampled.");
    return STATUS_OK;
}

bool drawing_prefers_points(const Reader *reader, size_t points, size_t curves) {
    return curves == 0 || (reader->options->kind != KIND_PART && points >= FEWEST_POINTS &&
                           points > POINTS_A_CURVE * curves);
}

Status pen_point(const Pen *pen, Vec3 point) {
    const Vec3 p = placement_apply(&pen->placement, point);
    if (!(vec3_norm(p) <= SCAN_MAX_COORDINATE))
        return FAIL_AT(pen->reader->error, pen->reader->line,
                       "The entity has points that are not finite.");
    const Status status = drawing_spend(pen->reader, POINT_WORK);
    return status ? status : reader_add(pen->reader, (double[]){p.x, p.y, p.z});
}

Status pen_line_to(const Pen *pen, Vec3 start, Vec3 end) {
    Status status = STATUS_OK;
    for (size_t i = 1; i <= LINE_STEPS && !status; i++)
        status = pen_point(pen, (Vec3){step_between(start.x, end.x, i, LINE_STEPS),
                                       step_between(start.y, end.y, i, LINE_STEPS),
                                       step_between(start.z, end.z, i, LINE_STEPS)});
    return status;
}

static size_t density(const Pen *pen) {
    return pen->reader->options->for_nominal ? NOMINAL_DENSITY : 1;
}

size_t pen_turn_steps(const Pen *pen) {
    return density(pen) * TURN_STEPS;
}

size_t pen_span_steps(const Pen *pen, size_t spans) {
    return density(pen) * max_size(SPAN_STEPS, (LEAST_STEPS + spans - 1) / spans);
}

Vec3 elliptic_arc_point(const EllipticArc *arc, double angle) {
    return vec3_add(arc->centre,
                    vec3_add_scaled(vec3_scale(arc->u, cos(angle)), sin(angle), arc->v));
}

Status pen_arc_to(const Pen *pen, const EllipticArc *arc) {
    const double share = fmin(fabs(arc->sweep) / (2 * PI), 1);
    const size_t steps =
        max_size((size_t)ceil(share * (double)pen_turn_steps(pen) * (1 - 1e-9)), LEAST_ARC_STEPS);
    Status status = STATUS_OK;
    for (size_t i = 1; i < steps && !status; i++)
        status = pen_point(
            pen,
            elliptic_arc_point(arc, step_between(arc->from, arc->from + arc->sweep, i, steps)));
    return status ? status : pen_point(pen, arc->end);
}

/* De Boor's algorithm in homogeneous coordinates. */
static Vec3 nurbs_point(const Nurbs *nurbs, size_t span, double t) {
    const size_t degree = nurbs->degree, first = span - degree;
    Vec3 points[NURBS_MAX_DEGREE + 1];
    double weights[NURBS_MAX_DEGREE + 1];
    for (size_t j = 0; j <= degree; j++) {
        weights[j] = nurbs->weights ? nurbs->weights[first + j] : 1;
        points[j] = vec3_scale(vec3_load(nurbs->control + 3 * (first + j), 3), weights[j]);
    }
    for (size_t level = 1; level <= degree; level++)
        for (size_t j = degree; j >= level; j--) {
            const double low = nurbs->knots[first + j], high = nurbs->knots[span + 1 + j - level];
            const double share = (t - low) / (high - low);
            points[j] = vec3_add_scaled(vec3_scale(points[j - 1], 1 - share), share, points[j]);
            weights[j] = (1 - share) * weights[j - 1] + share * weights[j];
        }
    return vec3_scale(points[degree], 1 / weights[degree]);
}

/* The part of a span within the parameter range; false if that is nothing but rounding. */
static bool clip_span(const Nurbs *nurbs, size_t span, double *from, double *to) {
    *from = max_double(nurbs->knots[span], nurbs->from);
    *to = min_double(nurbs->knots[span + 1], nurbs->to);
    return *to > *from && *to - *from > 1e-9 * (nurbs->to - nurbs->from);
}

static size_t count_spans(const Nurbs *nurbs) {
    double from, to;
    size_t spans = 0;
    for (size_t span = nurbs->degree; span < nurbs->count; span++)
        spans += clip_span(nurbs, span, &from, &to);
    return spans;
}

bool nurbs_is_sound(const Nurbs *nurbs) {
    if (nurbs->degree == 0 || nurbs->degree > NURBS_MAX_DEGREE)
        return false;
    for (size_t i = 0; i < nurbs->count + nurbs->degree; i++)
        if (nurbs->knots[i] > nurbs->knots[i + 1] ||
            (i < nurbs->count && nurbs->weights && nurbs->weights[i] <= 0))
            return false;
    return count_spans(nurbs) > 0;
}

Status pen_nurbs(const Pen *pen, const Nurbs *nurbs) {
    const size_t spans = max_size(count_spans(nurbs), 1);
    const size_t steps = max_size(pen_span_steps(pen, spans), 4 * nurbs->degree);
    Status status = drawing_spend(pen->reader, spans * steps * nurbs->degree * nurbs->degree / 16);
    size_t first_step = 0;
    for (size_t span = nurbs->degree; span < nurbs->count; span++) {
        double from, to;
        if (!clip_span(nurbs, span, &from, &to))
            continue;
        for (size_t i = first_step; i <= steps && !status; i++)
            status = pen_point(pen, nurbs_point(nurbs, span, step_between(from, to, i, steps)));
        first_step = 1;
    }
    return status;
}

Status pen_end_curve(const Pen *pen, size_t first, bool is_closed, Bytes label) {
    Reader *reader = pen->reader;
    Scan *scan = &reader->scan;
    if (scan->count < first + 3)
        return reader_end_piece(reader, label);
    const Vec3 start = scan_point(scan, first);
    const double gap = vec3_distance(start, scan_point(scan, scan->count - 1));
    const bool meets =
        gap <= 1e-7 * vec3_distance(start, scan_point(scan, (first + scan->count) / 2));
    Status status = STATUS_OK;
    if (meets)
        vec3_store(start, scan->coordinates + 3 * (scan->count - 1), 3);
    else if (is_closed)
        status = reader_add(reader, (double[]){start.x, start.y, start.z});
    return status ? status : reader_end_piece(reader, label);
}
