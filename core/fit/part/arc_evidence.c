#include "fit/part/arc_evidence.h"

#include "fit/curve/trace/guide.h"

/* An arc may bow from a straight by so many of the piece's limits. */
static const double STRAIGHT_BOW = 3;

/* A leap is this many times as long as the steps beside it. */
static const double LEAP = 2.5;

static double step_after(const Scan *points, size_t index) {
    return vec3_distance(scan_point(points, index),
                         scan_point(points, (index + 1) % points->count));
}

static double bow_of(const Model *circle, double chord) {
    const double radius = circle->circle.radius;
    return radius - sqrt(max_double(0, radius * radius - chord * chord / 4));
}

static Status longest_straight(const Piece *piece, const Scan *points, const Observer *observer,
                               double *longest, Error *error) {
    FitOptions options = fit_options_default(KIND_CURVE, METHOD_AUTO);
    options.closed = piece->closed;
    Trace trace;
    Guide guide = {0};
    Status status = trace_create(&trace, &(FitProblem){&options, points}, observer, error);
    if (status == STATUS_OK && !guide_draw(&guide, &trace, &options, piece->limit / trace.scale.x))
        status = FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < guide.straights.count; i++)
        *longest = max_double(
            *longest, trace.scale.x * step_after(&trace.points, guide.straights.items[i].index));
    guide_release(&guide);
    trace_free(&trace);
    return status;
}

Status arc_check_straights(const Piece *piece, const Model *circle, const Observer *observer,
                           bool *kept, Error *error) {
    Scratch scratch = {0};
    Scan points = {.dim = piece->scan.dim,
                   .coordinates = SCRATCH(&scratch, double, 3 * piece->scan.count)};
    if (scratch.failed)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < piece->scan.count; i++)
        if (piece_keeps(piece, i))
            vec3_store(scan_point(&piece->scan, i),
                       points.coordinates + points.count++ * (size_t)points.dim, points.dim);
    double longest = 0, straight = 0;
    for (size_t i = 0; i + !piece->closed < points.count; i++)
        longest = max_double(longest, step_after(&points, i));
    const double allowed = STRAIGHT_BOW * piece->limit;
    const Status status = points.count > 3 && bow_of(circle, longest) > allowed
                              ? longest_straight(piece, &points, observer, &straight, error)
                              : STATUS_OK;
    *kept = bow_of(circle, straight) <= allowed;
    scratch_free(&scratch);
    return status;
}

void arc_warn_of_leap(const Piece *piece, Warnings *warnings) {
    const Scan *points = &piece->scan;
    if (piece->curve->model.type != MODEL_CIRCLE || points->count != 4)
        return;
    const double leap = step_after(points, 1), bow = bow_of(&piece->curve->model, leap);
    if (leap > LEAP * max_double(step_after(points, 0), step_after(points, 2)) &&
        bow > STRAIGHT_BOW * piece->limit)
        warnings_add(
            warnings, "sparse_points",
            "Its four points lie on an arc, but a straight between the middle two would "
            "fit them too, and differ by about %.2g. One more point there would settle it.",
            bow);
}
