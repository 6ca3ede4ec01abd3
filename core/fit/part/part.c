/* Every curve is first tried as a line or arc on its own. Then the junctions are placed, and each
 * curve is fitted through its own: again as a line or arc where that holds, else as a spline. */
#include "fit/part/part.h"

#include "fit/part/arc_evidence.h"
#include "fit/part/junction.h"
#include "fit/part/simple.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Shared by the tasks, each of which writes only to its own piece and that piece's points. */
typedef struct {
    const FitProblem *problem;
    const FitEntry *curves;
    const Observer *observer;
    Observer silenced;
    FitResult *result;
    Piece *pieces;
    atomic_size_t finished;
    atomic_bool out_of_memory;
} PartFit;

static FitOptions spline_options(const FitOptions *options, const Piece *piece) {
    FitOptions spline = *options;
    spline.kind = KIND_CURVE;
    spline.ordered = options->ordered || piece->order != NULL;
    spline.closed = piece->closed;
    spline.pin_ends = !piece->closed && (options->pin_ends || piece->pinned[0] || piece->pinned[1]);
    if (piece->scan.count <= (size_t)spline.degree[0] && spline.knot_rule != KNOTS_GIVEN)
        spline.degree[0] = (int)max_size(piece->scan.count, 2) - 1;
    /* One size serves all curves, so a short one takes what its points allow. */
    const size_t most = piece->scan.count + (piece->closed ? (size_t)spline.degree[0] : 0);
    if (spline.knot_rule != KNOTS_GIVEN)
        spline.control_points[0] = min_size(spline.control_points[0], most);
    /* Beside a size, the tolerance only chooses between line, circle and spline. */
    if (spline.control_points[0] > 0 || spline.knot_rule == KNOTS_GIVEN)
        spline.tolerance = 0;
    return spline;
}

static Piece piece_of(const FitProblem *problem, size_t index) {
    return (Piece){.scan = scan_piece(problem->scan, index),
                   .closed = problem->scan->pieces[index].closed || problem->options->closed};
}

/* The options are judged on the longest curve. Any fault in the points is one curve's alone. */
Status part_check(const FitProblem *problem, const FitEntry *curves, Error *error) {
    const Scan *scan = problem->scan;
    if (scan->piece_count == 0)
        return FAIL(error, STATUS_INVALID, "curves",
                    "A part needs curves: a JSON list, a table with a curve column or with blank "
                    "lines between the curves, or an IGES file.");
    size_t longest = 0;
    for (size_t i = 1; i < scan->piece_count; i++)
        longest = scan->pieces[i].count > scan->pieces[longest].count ? i : longest;
    const Piece piece = piece_of(problem, longest);
    const FitOptions options = spline_options(problem->options, &piece);
    const Status status = curves->check(&(FitProblem){&options, &piece.scan}, error);
    const bool blames_points =
        status == STATUS_INVALID && (strcmp(error->field, "points") == 0 ||
                                     strcmp(error->field, "weights") == 0 || piece.scan.count < 4);
    return blames_points ? STATUS_OK : status;
}

static void record_failure(PartFit *fit, Piece *piece, const Error *error) {
    model_free(&piece->curve->model);
    piece->curve->error = malloc(sizeof *error);
    if (piece->curve->error)
        *piece->curve->error = *error;
    if (!piece->curve->error || error->status == STATUS_NO_MEMORY)
        fit->out_of_memory = true;
}

static bool is_abandoned(const PartFit *fit) {
    return fit->out_of_memory || observer_stop(fit->observer) == STOP_CANCEL;
}

static void try_simple(void *argument, size_t index) {
    PartFit *fit = argument;
    Piece *piece = &fit->pieces[index];
    if (is_abandoned(fit))
        return;
    /* Whatever is too little for a line is too little for any curve. */
    const FitOptions line = fit_options_default(KIND_LINE, METHOD_AUTO);
    Error error;
    Status status = fit->curves->check(&(FitProblem){&line, &piece->scan}, &error);
    if (status == STATUS_OK && !fit->problem->options->ordered)
        status = piece_order(piece, &fit->silenced, &error);
    if (status == STATUS_OK)
        status = simple_fit(piece, fit->problem->options, &fit->silenced, &error);
    if (status != STATUS_OK)
        record_failure(fit, piece, &error);
}

static void keep_first_warning(PartFit *fit, Piece *piece, const Warnings *warnings) {
    if (warnings->count == 0)
        return;
    piece->warning = malloc(sizeof *piece->warning);
    if (piece->warning)
        *piece->warning = warnings->items[0];
    else
        fit->out_of_memory = true;
}

static void adopt_spline(PartFit *fit, Piece *piece, FitResult *spline) {
    Curve *curve = &spline->model.curve;
    for (size_t end = 0; end < 2; end++)
        if (piece->pinned[end])
            vec3_store(piece->pins[end],
                       curve->control + end * (curve->count - 1) * (size_t)curve->dim, curve->dim);
    piece->curve->model = spline->model;
    spline->model = (Model){0};
    if (piece->outliers && spline->outliers)
        memcpy(piece->outliers, spline->outliers, piece->scan.count * sizeof *piece->outliers);
    keep_first_warning(fit, piece, &spline->warnings);
}

static Status fit_spline(PartFit *fit, Piece *piece, Error *error) {
    const FitOptions options = spline_options(fit->problem->options, piece);
    Scratch scratch = {0};
    const Scan scan = piece_pinned_scan(piece, &scratch);
    FitResult spline;
    const Status status = scratch.failed ? FAIL_NO_MEMORY(error)
                                         : fit->curves->run(&(FitProblem){&options, &scan},
                                                            &fit->silenced, &spline, error);
    if (status == STATUS_OK) {
        adopt_spline(fit, piece, &spline);
        fit_result_free(&spline);
    }
    scratch_free(&scratch);
    return status;
}

/* Against the piece's own points, not the pinned copy. */
static Status measure_piece(PartFit *fit, size_t index, Error *error) {
    const Piece *piece = &fit->pieces[index];
    Deviations own;
    const Status status =
        deviations_measure(&piece->curve->model, &piece->scan, &fit->silenced, &own, error);
    if (status != STATUS_OK)
        return status;
    piece->curve->metrics = metrics_summarise(&piece->curve->model, &own, piece->outliers,
                                              fit->problem->options->tolerance);
    const size_t first = fit->problem->scan->pieces[index].first;
    for (size_t i = 0; i < own.count; i++) {
        const size_t place = first + (piece->order ? piece->order[i] : i);
        fit->result->deviations.parameters[place] = own.parameters[i];
        fit->result->deviations.distances[place] = own.distances[i];
        if (piece->outliers)
            fit->result->outliers[place] = piece->outliers[i];
    }
    deviations_free(&own);
    return STATUS_OK;
}

static Status fit_through_pins(PartFit *fit, Piece *piece, Error *error) {
    const Model *model = &piece->curve->model;
    const bool is_ring = model->type == MODEL_CIRCLE && !model->circle.is_arc;
    const bool is_held =
        (piece->pinned[0] || piece->pinned[1]) && (piece->meets_others || !is_ring);
    Status status = STATUS_OK;
    if (model->type != MODEL_NONE && is_held)
        status = simple_fit_pinned(piece, fit->problem->options, &fit->silenced, error);
    if (status != STATUS_OK || model->type == MODEL_NONE)
        return status == STATUS_OK ? fit_spline(fit, piece, error) : status;
    Warnings warnings = {0};
    arc_warn_of_leap(piece, &warnings);
    keep_first_warning(fit, piece, &warnings);
    return STATUS_OK;
}

static void finish_piece(void *argument, size_t index) {
    PartFit *fit = argument;
    Piece *piece = &fit->pieces[index];
    if (piece->curve->error || is_abandoned(fit))
        return;
    Error error;
    Status status = fit_through_pins(fit, piece, &error);
    if (status == STATUS_OK)
        status = measure_piece(fit, index, &error);
    if (status != STATUS_OK)
        record_failure(fit, piece, &error);
    const size_t finished = ++fit->finished;
    const double share = (double)finished / (double)fit->problem->scan->piece_count;
    observer_report(fit->observer, (Progress){0.1 + 0.9 * share, "curves", (long)finished, NAN},
                    NULL);
}

static bool copy_label(const char *label, char **copy) {
    if (!label)
        return true;
    const size_t size = strlen(label) + 1;
    *copy = malloc(size);
    if (*copy)
        memcpy(*copy, label, size);
    return *copy != NULL;
}

/* Every deviation starts as NAN, which those of a failed curve stay. */
static bool prepare(PartFit *fit) {
    const Scan *scan = fit->problem->scan;
    FitResult *result = fit->result;
    Error ignored;
    PartCurve *curves = calloc(scan->piece_count, sizeof *curves);
    result->model = (Model){
        .type = MODEL_PART, .dim = scan->dim, .part = {curves, curves ? scan->piece_count : 0}};
    const bool robust = fit->problem->options->outliers > 0;
    result->outliers = robust ? calloc(scan->count, sizeof *result->outliers) : NULL;
    if (!curves || (robust && !result->outliers) ||
        deviations_measure(&(Model){0}, scan, NULL, &result->deviations, &ignored) != STATUS_OK)
        return false;
    for (size_t i = 0; i < scan->piece_count; i++) {
        fit->pieces[i] = piece_of(fit->problem, i);
        fit->pieces[i].curve = &curves[i];
        fit->pieces[i].outliers = robust ? result->outliers + scan->pieces[i].first : NULL;
        if (!copy_label(scan->pieces[i].label, &curves[i].label))
            return false;
    }
    return true;
}

/* Ends meet if the tolerance cannot tell them apart or, without one, if rounding cannot. */
static double meeting_gap(const FitProblem *problem) {
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    const double tolerance = problem->options->tolerance;
    return tolerance > 0 ? tolerance / 2 : 1e-7 * vec3_distance(low, high);
}

/* Messages count curves from 0, as the list of the model does. */
static Status report(const PartFit *fit, Error *error) {
    const Part *part = &fit->result->model.part;
    Warnings *warnings = &fit->result->warnings;
    size_t failed = 0, loose = 0, first_failed = 0, first_loose = 0;
    for (size_t i = 0; i < part->count; i++) {
        const PartCurve *curve = &part->curves[i];
        if (curve->error && failed++ == 0)
            first_failed = i;
        if (curve->metrics.has_tolerance && !curve->metrics.tolerance_met && loose++ == 0)
            first_loose = i;
    }
    const Error *cause = part->curves[first_failed].error;
    if (cause && failed == part->count)
        return FAIL(error, STATUS_INVALID, "curves", "No curve could be fitted. curves[0]: %s",
                    cause->message);
    if (cause)
        warnings_add(warnings, "curves_failed",
                     "%zu of %zu curves could not be fitted. The first is curves[%zu]: %s", failed,
                     part->count, first_failed, cause->message);
    if (loose > 0)
        warnings_add(warnings, "tolerance_not_met",
                     "%zu of %zu curves miss the tolerance. The first is curves[%zu], with a "
                     "deviation of %.4g.",
                     loose, part->count, first_loose,
                     part->curves[first_loose].metrics.max_deviation);
    else if (cause && fit->problem->options->tolerance > 0)
        warnings_add(warnings, "tolerance_not_met",
                     "Every fitted curve keeps the tolerance, but %zu could not be fitted.",
                     failed);
    for (size_t i = 0; i < part->count; i++)
        if (fit->pieces[i].warning)
            warnings_add(warnings, fit->pieces[i].warning->code, "curves[%zu]: %s", i,
                         fit->pieces[i].warning->message);
    return STATUS_OK;
}

static Status fit_pieces(PartFit *fit, Error *error) {
    const FitOptions *options = fit->problem->options;
    const size_t count = fit->problem->scan->piece_count;
    observer_report(fit->observer, (Progress){0, "lines and arcs", 0, NAN}, NULL);
    observer_parallel(fit->observer, count, try_simple, fit);
    if (!is_abandoned(fit) &&
        !junctions_pin(fit->pieces, count, meeting_gap(fit->problem), options->pin_ends))
        return FAIL_NO_MEMORY(error);
    observer_parallel(fit->observer, count, finish_piece, fit);
    if (is_abandoned(fit))
        return fit->out_of_memory ? FAIL_NO_MEMORY(error) : FAIL_CANCELLED(error);
    return report(fit, error);
}

Status part_fit(const FitProblem *problem, const FitEntry *curves, const Observer *observer,
                FitResult *result, Error *error) {
    const size_t count = problem->scan->piece_count;
    PartFit fit = {.problem = problem,
                   .curves = curves,
                   .observer = observer,
                   .silenced = observer_silenced(observer),
                   .result = result,
                   .pieces = calloc(count, sizeof *fit.pieces)};
    if (!fit.pieces)
        return FAIL_NO_MEMORY(error);
    const Status status = prepare(&fit) ? fit_pieces(&fit, error) : FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        piece_free(&fit.pieces[i]);
    free(fit.pieces);
    return status;
}
