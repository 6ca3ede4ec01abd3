#include "fit/primitive/element_fit.h"

#include "base/order.h"
#include "fit/primitive/element_start.h"
#include "fit/primitive/ring_start.h"

/* Guesses compete in heats on a small sample; the best few meet on a larger one. */
enum {
    HEAT_POINTS = 160,
    HEAT_ENTRANTS = 24,
    HEAT_STEPS = 20,
    FINAL_POINTS = 3000,
    FINALISTS = 6,
    FINAL_STEPS = 200,
    FULL_STEPS = 1000,
};

static const double ROUNDING_COST = 1e-20;

static Status fail_sizeless(Error *error) {
    return FAIL(error, STATUS_INVALID, "points", "The points do not determine this shape.");
}

/* The least-squares line or plane, and the frame from which a round shape starts. */
static Element flat_element(Kind kind, const Spread *spread) {
    const bool is_line = kind == KIND_LINE;
    return (Element){.kind = kind,
                     .origin = spread->centroid,
                     .scale = 1 / spread->size,
                     .axis = spread->axes[is_line ? 0 : 2],
                     .radial = spread->axes[is_line ? 1 : 0],
                     .cost = INFINITY};
}

/* Sorts the first `count` of `ranks` by the cost of their elements. */
static void rank_by_cost(const Element *elements, Ranked *ranks, size_t count) {
    for (size_t i = 0; i < count; i++)
        ranks[i].key = elements[ranks[i].index].cost;
    sort_ranked(ranks, count);
}

/* The sine of the angle between two axes. */
static double tilt(Vec3 a, Vec3 b) {
    return vec3_norm(vec3_cross(a, b));
}

static bool is_same_minimum(const Element *a, const Element *b) {
    return fabs(a->cost - b->cost) <= 1e-6 * a->cost + ROUNDING_COST &&
           tilt(a->axis, b->axis) < 0.01;
}

/* Whether the first three points, and the last three, are each a section across the axis. */
static bool is_probed_in_sections(const Scan *scan, Vec3 axis) {
    if (scan->count < 6)
        return false;
    const Vec3 first = scan_point(scan, 0), last = scan_point(scan, scan->count - 1);
    double unevenness = 0;
    for (size_t i = 1; i < 3; i++) {
        const double early = vec3_dot(vec3_sub(scan_point(scan, i), first), axis);
        const double late = vec3_dot(vec3_sub(scan_point(scan, scan->count - 1 - i), last), axis);
        unevenness = max_double(unevenness, max_double(fabs(early), fabs(late)));
    }
    return unevenness < 0.1 * fabs(vec3_dot(vec3_sub(last, first), axis));
}

/* The cheapest, unless noise alone could have put it ahead: two sections of four points are the
 * corners of a box, which three cylinders fit. Then the order of probing decides. */
static Element choose(const Element *finalists, size_t count, const Scan *scan) {
    Element best = finalists[0];
    for (size_t i = 1; i < count; i++)
        if (finalists[i].cost < best.cost)
            best = finalists[i];
    const double freedom =
        max_double(1, (double)scan->count - (double)element_min_points(best.kind));
    const double as_good =
        min_double(best.cost * exp(14 / freedom), best.cost + 1e-4) + ROUNDING_COST;
    Element chosen = best;
    for (size_t i = 0; i < count; i++) {
        const Element *rival = &finalists[i];
        if (rival->cost > as_good || tilt(rival->axis, best.axis) < 0.2)
            continue;
        if (is_probed_in_sections(scan, rival->axis) && !is_probed_in_sections(scan, chosen.axis))
            chosen = *rival;
        chosen.has_rival = true;
    }
    return chosen;
}

static Element best_around_an_axis(const Element *flat, const Spread *spread, const Scan *heat,
                                   const Scan *final) {
    Vec3 axes[START_MAX_AXES];
    Element elements[START_MAX_AXES];
    Ranked ranks[START_MAX_AXES];
    element_guess_axes(final, spread, axes);
    for (size_t i = 0; i < START_MAX_AXES; i++) {
        elements[i] = *flat;
        elements[i].axis = axes[i];
        ranks[i].index = i;
        if (element_guess(heat, &elements[i]))
            element_refine(heat, NULL, 0, &elements[i]);
    }
    rank_by_cost(elements, ranks + START_SPECIAL_AXES, START_MAX_AXES - START_SPECIAL_AXES);
    /* With hardly more points than unknowns, an algebraic fit says little: all guesses run. */
    const bool is_sparse = heat->count < 2 * element_min_points(flat->kind);
    const size_t entrants = is_sparse ? START_MAX_AXES : HEAT_ENTRANTS;
    for (size_t i = 0; i < entrants; i++)
        if (elements[ranks[i].index].cost < INFINITY)
            element_refine(heat, NULL, is_sparse ? 3 * HEAT_STEPS : HEAT_STEPS,
                           &elements[ranks[i].index]);
    rank_by_cost(elements, ranks, entrants);

    Element finalists[FINALISTS] = {*flat};
    size_t count = 0;
    for (size_t i = 0; i < entrants && count < FINALISTS; i++) {
        const Element *element = &elements[ranks[i].index];
        bool is_repeat = false;
        for (size_t k = 0; k < count; k++)
            is_repeat |= is_same_minimum(&finalists[k], element);
        if (!is_repeat && element->cost < INFINITY)
            finalists[count++] = *element;
    }
    for (size_t i = 0; i < count; i++)
        element_refine(final, NULL, FINAL_STEPS, &finalists[i]);
    return choose(finalists, count, final);
}

/* From the algebraic fit, and from the flat shape, which wins where noise hides the curvature. */
static Element best_around_a_centre(const Element *flat, const Spread *spread, const Scan *sample) {
    Element algebraic = *flat, level = *flat;
    if (element_guess(sample, &algebraic))
        element_refine(sample, NULL, FINAL_STEPS, &algebraic);
    const int thin = flat->kind == KIND_CIRCLE ? 1 : 2;
    if (algebraic.cost < 0.01 * pow(spread->widths[thin] / spread->size, 2))
        return algebraic;
    level.radial = spread->axes[thin];
    level.axis = spread->axes[3 - thin];
    element_refine(sample, NULL, FINAL_STEPS, &level);
    return level.cost < algebraic.cost ? level : algebraic;
}

static Element best_round(Kind kind, const Spread *spread, const Scan *heat, const Scan *final) {
    const Element flat = flat_element(kind, spread);
    return kind == KIND_CIRCLE || kind == KIND_SPHERE
               ? best_around_a_centre(&flat, spread, final)
               : best_around_an_axis(&flat, spread, heat, final);
}

static Element best_ring(Kind kind, const Spread *spread, const Scan *heat, const Scan *final) {
    static const Kind SIMPLER[] = {KIND_CIRCLE, KIND_CYLINDER, KIND_CONE};
    const bool is_torus = kind == KIND_TORUS;
    RingSearch search = {.sample = heat, .spread = spread, .cost = INFINITY};
    (is_torus ? ring_try_tori : ring_try_ellipses)(&search);
    for (size_t i = 0; i < (is_torus ? 3 : 1); i++) {
        const Element simpler = best_round(SIMPLER[i], spread, heat, heat);
        if (simpler.cost < INFINITY && simpler.curvature != 0) {
            const Feature near = element_feature(&simpler, heat, NULL);
            ring_try_near(&search, &near, is_torus ? MODEL_TORUS : MODEL_ELLIPSE);
        }
    }
    Element element = flat_element(kind, spread);
    element.ring = search.best;
    if (search.cost < INFINITY)
        element_refine(final, NULL, FINAL_STEPS, &element);
    return element;
}

static Status finish(const Scan *scan, const Observer *observer, Element *element, Error *error) {
    /* Slow convergence means a shape that does not suit the points: bound the work on many. */
    const size_t steps = min_size(FULL_STEPS, 30 + 20000000 / scan->count);
    element_refine(scan, observer, (int)steps, element);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return element->cost < INFINITY ? STATUS_OK : fail_sizeless(error);
}

Status element_fit(Kind kind, const Scan *scan, const Observer *observer, Element *element,
                   Error *error) {
    Spread spread;
    if (!spread_measure(scan, &spread))
        return fail_sizeless(error);
    *element = flat_element(kind, &spread);
    if (kind == KIND_LINE || kind == KIND_PLANE)
        return STATUS_OK;
    Scratch scratch = {0};
    const Scan final = sample_points(scan, FINAL_POINTS, &spread, &scratch);
    const Scan heat = sample_points(&final, HEAT_POINTS, &spread, &scratch);
    const bool failed = scratch.failed;
    if (!failed)
        *element = (element_is_ring(kind) ? best_ring : best_round)(kind, &spread, &heat, &final);
    scratch_free(&scratch);
    if (!failed && element_is_ring(kind) && !(element->cost < INFINITY))
        return fail_sizeless(error);
    return failed ? FAIL_NO_MEMORY(error) : finish(scan, observer, element, error);
}

Status element_refit(const Scan *scan, const Observer *observer, Element *element, Error *error) {
    if (!element_keeps_its_guess(element->kind))
        return element_fit(element->kind, scan, observer, element, error);
    return finish(scan, observer, element, error);
}

Status element_guess_cone(const Scan *scan, Vec3 axis, Element *element, Error *error) {
    Spread spread;
    if (!spread_measure(scan, &spread))
        return fail_sizeless(error);
    *element = flat_element(KIND_CONE, &spread);
    element->axis = axis;
    return element_guess(scan, element) ? STATUS_OK : fail_sizeless(error);
}
