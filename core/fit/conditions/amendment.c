#include "fit/conditions/amendment.h"

#include "geometry/spline/curve_nearest.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PRESSES = 12, POLL_EVERY = 65536 };
/* Between the points the spline keeps to the free fit: in each span as firmly as this share of one
 * point would hold it. Beyond the free fit's ends it bends as little as it can. */
static const double ANCHOR_WEIGHT = 1e-3, BENDING_WEIGHT = 1e-6;
/* A point beyond the tolerance is drawn to this share of it, with a weight this many times more. */
static const double PRESS_LEVEL = 0.93, PRESS_FACTOR = 5;

Vec3 amendment_scaled(const Amendment *amendment, Vec3 value) {
    return vec3_scale(vec3_sub(value, amendment->origin), 1 / amendment->scale);
}

Vec3 amendment_point(const Amendment *amendment, size_t index) {
    const Vec3 point = scan_point(amendment->scan, index);
    return amendment_scaled(amendment,
                            amendment->free_fit->dim == 1 ? (Vec3){point.y, 0, 0} : point);
}

static bool is_well(Amendment *amendment, bool allocated) {
    if (amendment->status == STATUS_OK && !allocated)
        amendment->status = STATUS_NO_MEMORY;
    if (amendment->status == STATUS_OK && observer_stop(amendment->observer) == STOP_CANCEL)
        amendment->status = STATUS_CANCELLED;
    return allocated && amendment->status == STATUS_OK;
}

static void add_anchors(const Amendment *amendment, const Curve *spline, Squares *squares) {
    const Curve *free_fit = amendment->free_fit;
    const size_t order = (size_t)spline->degree + 1;
    const int bend = spline->degree > 1 ? 2 : 1;
    for (size_t span = order - 1; span < spline->count; span++) {
        const double width = spline->knots[span + 1] - spline->knots[span];
        for (size_t k = 0; k < order && width > 0; k++) {
            const double t = spline->knots[span] + width * ((double)k + 0.5) / (double)order;
            const bool within = t >= curve_start(free_fit) && t <= curve_end(free_fit);
            Row row = row_at(spline, t, within ? 0 : bend);
            for (size_t n = 0; !within && n < row.count; n++)
                row.factors[n] *= pow(width, bend);
            if (within)
                row.target = amendment_scaled(amendment, curve_point(free_fit, t));
            squares_add(squares, &row, (within ? ANCHOR_WEIGHT : BENDING_WEIGHT) / (double)order);
        }
    }
}

static size_t span_at(const Curve *spline, double t) {
    return basis_span(spline->knots, spline->count, spline->degree, t);
}

/* Notes the spans of the equalities that are missed. The coefficients are still scaled. */
static void note_breaches(const Amendment *amendment, const Constraints *constraints,
                          Candidate *candidate) {
    const Curve *spline = &candidate->spline;
    memset(candidate->trouble, 0, spline->count * sizeof(double));
    candidate->breach = 0;
    for (size_t n = 0; n < constraints->equal_count; n++) {
        const Row *row = constraints->equal + n;
        const double miss =
            vec3_distance(row_value(row, spline->control, spline->count, spline->dim), row->target);
        candidate->breach = miss <= candidate->breach ? candidate->breach : miss;
        if (miss <= AMENDMENT_EXACT)
            continue;
        const size_t span = n < amendment->rules.pin_count
                                ? span_at(spline, amendment->rules.pins[n].t)
                                : spline->count - 1;
        candidate->trouble[span] = max_double(candidate->trouble[span], miss);
        size_t before = span - 1; /* a pin may lie on a knot */
        while (before >= (size_t)spline->degree && spline->knots[before] == spline->knots[span])
            before--;
        if (before >= (size_t)spline->degree)
            candidate->trouble[before] = max_double(candidate->trouble[before], miss);
    }
}

static void restore_unit(const Amendment *amendment, Curve *spline) {
    const size_t dim = (size_t)spline->dim;
    for (size_t i = 0; i < spline->count; i++)
        vec3_store(vec3_add_scaled(amendment->origin, amendment->scale, curve_control(spline, i)),
                   spline->control + i * dim, spline->dim);
    rules_round_off(amendment->rules.shape, spline);
    if (amendment->rules.seam_orders > 0)
        memcpy(spline->control + (spline->count - 1) * dim, spline->control, dim * sizeof(double));
}

static void solve_once(Amendment *amendment, Candidate *candidate) {
    Curve *spline = &candidate->spline;
    Scratch scratch = {0};
    Squares squares;
    Constraints constraints;
    bool well = is_well(amendment,
                        squares_create(&squares, spline->count, (size_t)spline->degree + 1,
                                       spline->dim, amendment->rules.seam_orders > 0, &scratch) &&
                            rules_list(&amendment->rules, spline, &scratch, &constraints));
    for (size_t i = 0; well && i < amendment->scan->count; i++) {
        Row row = row_at(spline, amendment->wishes[i].t, 0);
        row.target = amendment->wishes[i].target;
        squares_add(&squares, &row, amendment->wishes[i].weight);
        well = i % POLL_EVERY || is_well(amendment, true);
    }
    if (well)
        add_anchors(amendment, spline, &squares);
    if (well && is_well(amendment, programme_solve(&squares, &constraints, spline->control))) {
        note_breaches(amendment, &constraints, candidate);
        restore_unit(amendment, spline);
    }
    scratch_free(&scratch);
}

static void locate(Amendment *amendment, const Curve *spline) {
    Error error;
    if (amendment->status == STATUS_OK && spline->dim == 1)
        function_residuals(spline, amendment->scan, amendment->parameters, amendment->distances);
    else if (amendment->status == STATUS_OK)
        amendment->status = curve_nearest_all(spline, amendment->scan, amendment->observer,
                                              amendment->parameters, amendment->distances, &error);
}

static void measure(Amendment *amendment, double tolerance, Candidate *candidate) {
    locate(amendment, &candidate->spline);
    candidate->worst = candidate->squares = 0;
    for (size_t i = 0; amendment->status == STATUS_OK && i < amendment->scan->count; i++) {
        if (!amendment_counts(amendment, i))
            continue;
        const double size = fabs(amendment->distances[i]);
        const double square = scan_weight(amendment->scan, i) * size * size;
        candidate->worst = max_double(candidate->worst, size);
        candidate->squares += square;
        if (candidate->breach > AMENDMENT_EXACT || size <= tolerance)
            continue;
        double *own = candidate->trouble + span_at(&candidate->spline, amendment->parameters[i]);
        *own = tolerance > 0 ? max_double(*own, size - tolerance) : *own + square;
    }
}

static void make_wishes(Amendment *amendment, double tolerance) {
    const Scan *scan = amendment->scan;
    double mean = 0, count = 0;
    for (size_t i = 0; i < scan->count; i++)
        if (amendment_counts(amendment, i))
            mean += (scan_weight(scan, i) - mean) / ++count;
    locate(amendment, amendment->free_fit);
    for (size_t i = 0; amendment->status == STATUS_OK && i < scan->count; i++) {
        Wish *wish = amendment->wishes + i;
        *wish = (Wish){amendment->parameters[i], 0, amendment_point(amendment, i)};
        if (amendment_counts(amendment, i))
            wish->weight = tolerance > 0 ? 1 : scan_weight(scan, i) / mean;
        if (tolerance > 0)
            wish->target = amendment_scaled(amendment, curve_point(amendment->free_fit, wish->t));
    }
}

static void press(const Amendment *amendment, double tolerance, const Curve *spline) {
    for (size_t i = 0; i < amendment->scan->count; i++) {
        const double size = fabs(amendment->distances[i]), t = amendment->parameters[i];
        if (size <= tolerance || !amendment_counts(amendment, i))
            continue;
        const Vec3 point = amendment_point(amendment, i);
        const Vec3 foot = amendment_scaled(amendment, curve_point(spline, t));
        amendment->wishes[i] =
            (Wish){t, PRESS_FACTOR * amendment->wishes[i].weight,
                   vec3_add_scaled(point, PRESS_LEVEL * tolerance / size, vec3_sub(foot, point))};
    }
}

void amendment_solve(Amendment *amendment, double tolerance, Candidate *candidate) {
    free(candidate->trouble);
    candidate->trouble = calloc(candidate->spline.count, sizeof(double));
    if (!is_well(amendment, candidate->trouble))
        return;
    make_wishes(amendment, tolerance);
    double least = INFINITY;
    for (int round = 0, idle = 0; amendment->status == STATUS_OK; round++) {
        solve_once(amendment, candidate);
        measure(amendment, tolerance, candidate);
        idle = candidate->worst < least ? 0 : idle + 1;
        least = min_double(least, candidate->worst);
        if (tolerance == 0 || candidate->worst <= tolerance || round == MOST_PRESSES || idle > 2 ||
            candidate->breach > AMENDMENT_EXACT || observer_stop(amendment->observer) != STOP_NONE)
            return;
        press(amendment, tolerance, &candidate->spline);
    }
}

void candidate_free(Candidate *candidate) {
    curve_free(&candidate->spline);
    free(candidate->trouble);
    *candidate = (Candidate){0};
}
