#include "fit/part/simple.h"

#include "fit/part/arc_evidence.h"
#include "fit/part/piece_outliers.h"
#include "fit/part/traverse.h"
#include "fit/primitive/element_robust.h"
#include "geometry/primitive_distance.h"

#include <string.h>

enum { MINIMAX_ROUNDS = 80, MIN_NOISE_POINTS = 10 };

/* A pin outweighs all other points together by this factor. */
static const double PIN_WEIGHT = 1e3;

typedef struct {
    Piece *piece;
    const FitOptions *options;
    const Observer *observer;
    Scan work; /* with the pins, and weights of its own */
    double *parameters, *distances;
    Model model;
} Trial;

static Trial trial_create(Piece *piece, const FitOptions *options, const Observer *observer,
                          Scratch *scratch) {
    const size_t count = piece->scan.count;
    Trial trial = {.piece = piece,
                   .options = options,
                   .observer = observer,
                   .work = piece_pinned_scan(piece, scratch),
                   .parameters = SCRATCH(scratch, double, count),
                   .distances = SCRATCH(scratch, double, count)};
    trial.work.weights = SCRATCH(scratch, double, count);
    return trial;
}

static void weigh_pins(Trial *trial) {
    double *weights = trial->work.weights, total = 0;
    const size_t last = trial->work.count - 1;
    const bool *pinned = trial->piece->pinned;
    for (size_t i = pinned[0]; i + pinned[1] <= last; i++)
        total += weights[i];
    for (size_t end = 0; end < 2; end++)
        if (pinned[end])
            weights[end * last] = total > 0 ? PIN_WEIGHT * total : 1;
}

/* The weighted least-squares shape, cut to its points, and its largest deviation: INFINITY where
 * there is no such shape or the points do not travel along it. */
static Status fit_once(Trial *trial, Kind kind, double slack, double *deviation, Error *error) {
    const Piece *piece = trial->piece;
    *deviation = INFINITY;
    weigh_pins(trial);
    Element element;
    const Status status = element_fit(kind, &trial->work, trial->observer, &element, error);
    if (status != STATUS_OK || (kind == KIND_CIRCLE && !(fabs(element.curvature) > 1e-7)))
        return status == STATUS_INVALID ? STATUS_OK : status;
    trial->model = element_model(&element, &piece->scan, piece->outliers);
    if (!traverse(piece, slack, &trial->model))
        return STATUS_OK;
    primitive_distances(&trial->model, &piece->scan, trial->parameters, trial->distances);
    double largest = 0;
    for (size_t i = 0; i < piece->scan.count; i++)
        if (piece_keeps(piece, i) && !(fabs(trial->distances[i]) <= largest))
            largest = isnan(trial->distances[i]) ? INFINITY : fabs(trial->distances[i]);
    *deviation = largest;
    return STATUS_OK;
}

static void reset_weights(Trial *trial) {
    for (size_t i = 0; i < trial->work.count; i++)
        trial->work.weights[i] =
            piece_keeps(trial->piece, i) ? scan_weight(&trial->piece->scan, i) : 0;
}

/* Lawson's step towards the least largest deviation. Returns the weighted root mean square before
 * it, which no shape's largest deviation can be below. */
static double reweigh(Trial *trial) {
    const Piece *piece = trial->piece;
    double *weights = trial->work.weights, total = 0, moment = 0, squares = 0;
    const size_t first = piece->pinned[0], end = trial->work.count - piece->pinned[1];
    for (size_t i = first; i < end; i++) {
        const double distance = fabs(trial->distances[i]);
        total += weights[i];
        moment += weights[i] *= distance;
        squares += weights[i] * distance;
    }
    for (size_t i = first; i < end; i++)
        weights[i] = piece_keeps(piece, i) ? weights[i] / moment + 1e-6 / (double)end : 0;
    return moment > 0 ? sqrt(squares / total) : INFINITY;
}

/* By least squares where that keeps the limit, else leaning on the worst points until it does. */
static Status fit_within(Trial *trial, Kind kind, double limit, bool *kept, Error *error) {
    reset_weights(trial);
    const size_t rounds = min_size(MINIMAX_ROUNDS, 10 + 10000000 / trial->work.count);
    double deviation;
    Status status = fit_once(trial, kind, 2 * limit, &deviation, error);
    for (size_t round = 0; round < rounds && status == STATUS_OK; round++) {
        if (deviation <= limit || deviation > 4 * limit || !(reweigh(trial) <= limit) ||
            observer_stop(trial->observer) != STOP_NONE)
            break;
        status = fit_once(trial, kind, 2 * limit, &deviation, error);
    }
    *kept = deviation <= limit;
    return status;
}

/* Von Neumann's ratio of successive differences to residuals is 2 for pure noise, and 1 where
 * the shape errs by as much again. */
static bool misses_by_noise(const Trial *trial) {
    const Piece *piece = trial->piece;
    double squares = 0, differences = 0;
    Vec3 previous = {0}, tangent;
    size_t count = 0;
    for (size_t i = 0; i < piece->scan.count; i++) {
        if (!piece_keeps(piece, i))
            continue;
        const Vec3 point = scan_point(&piece->scan, i);
        const Vec3 residual = vec3_sub(point, carrier_foot(&trial->model, point, &tangent));
        const Vec3 change = count++ ? vec3_sub(residual, previous) : (Vec3){0};
        squares += vec3_dot(residual, residual);
        differences += vec3_dot(change, change);
        previous = residual;
    }
    return count >= MIN_NOISE_POINTS && differences >= squares;
}

static Status fit_to_noise(Trial *trial, Kind kind, bool *kept, Error *error) {
    Piece *piece = trial->piece;
    Vec3 low, high;
    scan_bounds(&piece->scan, &low, &high);
    const double size = vec3_distance(low, high), rounding = 1e-6 * size;
    reset_weights(trial);
    double deviation;
    const Status status = fit_once(trial, kind, INFINITY, &deviation, error);
    *kept = deviation <= rounding || (deviation <= 0.02 * size && misses_by_noise(trial));
    /* A shape through pins on its noisy ends needs more room than a free one. */
    piece->limit = 3 * deviation + rounding;
    if (*kept)
        *kept = traverse(piece, piece->limit, &trial->model);
    return status;
}

static Status try_kind(Trial *trial, Kind kind, bool *kept, Error *error) {
    trial->piece->limit = trial->options->tolerance;
    const Status status = trial->options->tolerance > 0
                              ? fit_within(trial, kind, trial->options->tolerance, kept, error)
                              : fit_to_noise(trial, kind, kept, error);
    return status == STATUS_OK && *kept && kind == KIND_CIRCLE
               ? arc_check_straights(trial->piece, &trial->model, trial->observer, kept, error)
               : status;
}

static void clear_outliers(Piece *piece) {
    if (piece->outliers)
        memset(piece->outliers, 0, piece->scan.count * sizeof *piece->outliers);
}

static Status try_without_outliers(Trial *trial, Kind kind, bool *kept, Error *error) {
    Piece *piece = trial->piece;
    Outliers outliers = {.share = trial->options->outliers,
                         .tolerance = trial->options->tolerance,
                         .flags = piece->outliers};
    Element element;
    Status status =
        element_fit_robust(kind, &piece->scan, trial->observer, &outliers, &element, error);
    *kept = false;
    if (status == STATUS_OK)
        outliers.count += strays_flag_out_of_turn(
            piece, 2 * outliers.limit,
            outliers_allowed(outliers.share, piece->scan.count) - outliers.count);
    if (status == STATUS_OK && outliers.count > 0 && outliers_are_strays(piece))
        status = try_kind(trial, kind, kept, error);
    if (!*kept)
        clear_outliers(piece);
    return status == STATUS_INVALID ? STATUS_OK : status;
}

Status simple_fit(Piece *piece, const FitOptions *options, const Observer *observer, Error *error) {
    Scratch scratch = {0};
    Trial trial = trial_create(piece, options, observer, &scratch);
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    bool kept = false;
    for (Kind kind = KIND_LINE; kind <= KIND_CIRCLE && status == STATUS_OK && !kept; kind++) {
        /* Strays pass for noise, so without a tolerance they are looked for first. */
        const bool strays_first = piece->outliers && options->tolerance == 0;
        if (strays_first)
            status = try_without_outliers(&trial, kind, &kept, error);
        if (status == STATUS_OK && !kept)
            status = try_kind(&trial, kind, &kept, error);
        if (status == STATUS_OK && !kept && piece->outliers && !strays_first)
            status = try_without_outliers(&trial, kind, &kept, error);
    }
    piece->curve->model = kept ? trial.model : (Model){0};
    scratch_free(&scratch);
    return status;
}

Status simple_fit_pinned(Piece *piece, const FitOptions *options, const Observer *observer,
                         Error *error) {
    Scratch scratch = {0};
    Trial trial = trial_create(piece, options, observer, &scratch);
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    bool kept = false;
    Kind kind = piece->curve->model.type == MODEL_LINE ? KIND_LINE : KIND_CIRCLE;
    for (; kind <= KIND_CIRCLE && status == STATUS_OK && !kept; kind++)
        status = fit_within(&trial, kind, piece->limit, &kept, error);
    piece->curve->model = kept ? trial.model : (Model){0};
    if (!kept)
        clear_outliers(piece);
    scratch_free(&scratch);
    return status;
}
