#include "fit/conditions/refinement.h"

#include "base/order.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROUNDS = 40, PATIENCE = 3 };
enum { BREACH_PATIENCE = 10 };        /* a pin gains nothing until it has spans of its own */
static const double NARROWEST = 1e-9; /* of the domain: a span that is not halved again */
static const double PROGRESS = 0.9;   /* of the excess, that more knots must leave at most */

/* A candidate on the knots of `spline` with `count` more, in any order. */
static bool with_knots(const Curve *spline, const double domain[2], const double *more,
                       size_t count, Candidate *candidate) {
    const size_t order = (size_t)spline->degree + 1, old = spline->count + order;
    *candidate = (Candidate){0};
    if (!curve_create(&candidate->spline, spline->degree, spline->dim, spline->count + count))
        return false;
    double *knots = candidate->spline.knots;
    memcpy(knots, spline->knots, old * sizeof *knots);
    for (size_t k = 0; k < order; k++) {
        knots[k] = domain[0];
        knots[spline->count + k] = domain[1];
    }
    memcpy(knots + old, more, count * sizeof *knots);
    sort_doubles(knots, old + count);
    candidate->spline.closed = spline->closed;
    return true;
}

static size_t span_of(const Curve *spline, double t) {
    return basis_span(spline->knots, spline->count, spline->degree, t);
}

/* Pins that share a span each get a knot, as in interpolation. `places` has room for the pins and
 * two more; returns how many knots it then holds. */
static size_t list_crowded(const Amendment *amendment, double *places) {
    const Curve *spline = amendment->free_fit;
    const size_t count = amendment->rules.pin_count;
    for (size_t n = 0; n < count; n++)
        places[n] = amendment->rules.pins[n].t;
    sort_doubles(places, count);
    size_t listed = 0;
    double before = -INFINITY;
    for (size_t n = 0; n < count; n++) {
        const double t = places[n], after = n + 1 < count ? places[n + 1] : INFINITY;
        const double *ends = spline->knots + span_of(spline, t);
        const double clearance = 0.1 * min_double(t - before, after - t);
        if ((before >= ends[0] || after < ends[1]) && t > before &&
            min_double(t - ends[0], ends[1] - t) > clearance)
            places[listed++] = t;
        before = t;
    }
    return listed;
}

static bool begin(const Amendment *amendment, const Refinement *refinement, Candidate *first) {
    const Curve *free_fit = amendment->free_fit;
    double *places = malloc((amendment->rules.pin_count + 2) * sizeof *places);
    size_t count = places && !refinement->sized ? list_crowded(amendment, places) : 0;
    /* A period that is wider than the points is bridged by spans of its own. */
    const double ends[2] = {curve_start(free_fit), curve_end(free_fit)};
    const double span = (ends[1] - ends[0]) / (double)free_fit->count;
    for (int end = 0; places && !refinement->sized && end < 2; end++)
        if (fabs(refinement->domain[end] - ends[end]) > span / 2)
            places[count++] = ends[end];
    count =
        min_size(count, FIT_MAX_CURVE_CONTROL - min_size(free_fit->count, FIT_MAX_CURVE_CONTROL));
    const bool done = places && with_knots(free_fit, refinement->domain, places, count, first);
    free(places);
    return done;
}

/* Halves the spans with at least `share` of the most trouble. False if there are none, or memory
 * runs out. */
static bool halve(Amendment *amendment, const Refinement *refinement, const Candidate *from,
                  double share, Candidate *to) {
    const Curve *spline = &from->spline;
    double *places = malloc(spline->count * sizeof *places), most = 0;
    size_t count = 0;
    for (size_t span = 0; span < spline->count; span++)
        most = max_double(most, from->trouble[span]);
    for (size_t span = 0; places && span < spline->count; span++) {
        const double *ends = spline->knots + span, middle = (ends[0] + ends[1]) / 2;
        if (from->trouble[span] > share * most && middle > ends[0] && middle < ends[1] &&
            ends[1] - ends[0] > NARROWEST * (refinement->domain[1] - refinement->domain[0]) &&
            spline->count + count < FIT_MAX_CURVE_CONTROL)
            places[count++] = middle;
    }
    if (!places || (count > 0 && !with_knots(spline, refinement->domain, places, count, to)))
        amendment->status = STATUS_NO_MEMORY;
    free(places);
    return count > 0 && amendment->status == STATUS_OK;
}

static bool is_better(const Amendment *amendment, double tolerance, const Candidate *own,
                      const Candidate *best) {
    if (own->breach > AMENDMENT_EXACT || best->breach > AMENDMENT_EXACT)
        return own->breach < PROGRESS * best->breach;
    if (tolerance > 0)
        return own->worst - tolerance < PROGRESS * (best->worst - tolerance);
    const double count = (double)amendment->scan->count;
    const double rounding = count * pow(1e-9 * amendment->scale, 2);
    return count * log((own->squares + rounding) / (best->squares + rounding)) +
               2 * log(count) * (double)(own->spline.count - best->spline.count) <
           0;
}

static bool is_finished(const Amendment *amendment, const Refinement *refinement,
                        const Candidate *best) {
    return refinement->sized || amendment->status != STATUS_OK ||
           (best->breach <= AMENDMENT_EXACT && (best->worst <= refinement->tolerance ||
                                                observer_stop(amendment->observer) != STOP_NONE));
}

void refinement_run(Amendment *amendment, const Refinement *refinement, Candidate *best) {
    if (!begin(amendment, refinement, best)) {
        amendment->status = STATUS_NO_MEMORY;
        return;
    }
    amendment_solve(amendment, refinement->tolerance, best);
    Candidate last = {0};
    for (int round = 0, idle = 0; round < MOST_ROUNDS && !is_finished(amendment, refinement, best);
         round++) {
        const Candidate *from = idle > 0 ? &last : best;
        const bool breached = from->breach > AMENDMENT_EXACT;
        const double share = breached ? 0 : refinement->tolerance > 0 ? 0.3 : 0.9;
        Candidate next = {0};
        if (idle > (breached ? BREACH_PATIENCE : PATIENCE) ||
            !halve(amendment, refinement, from, share, &next))
            break;
        amendment_solve(amendment, refinement->tolerance, &next);
        idle = is_better(amendment, refinement->tolerance, &next, best) ? 0 : idle + 1;
        candidate_free(idle ? &last : best);
        *(idle ? &last : best) = next;
        observer_report(amendment->observer, (Progress){0.96, "refining", round, best->worst},
                        NULL);
    }
    candidate_free(&last);
}
