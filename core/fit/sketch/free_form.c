#include "fit/sketch/free_form.h"

#include "fit/sketch/appraisal.h"

#include <string.h>

/* Fewer links than this are taken as they are. */
enum { SHORTEST_RUN = 3, EXTRA_CONTROL_POINTS = 2 };

/* So few points say nothing of how well a link fits, and with so few to a link any run fits. */
enum { FEWEST_POINTS = 4, INTERPOLATING_POINTS = 3 };
static const double UNSEEN_SHARE = 0.03;

/* Where arcs of length l follow a smooth shape, their steps in curvature times l^2 are about 200
 * times their root mean square misfit, and 2,000 times where the curvature peaks. A drawn
 * element's steps owe nothing to its misfit. */
static const double DRAWN_STEP = 1000, DRAWN_PEAK_STEP = 10000;

/* In level^2: noise gives one link a bias of this size hardly ever. */
static const double CHANCE_BIAS = 16;

static bool is_smooth_join(const Polyarc *chain, size_t node) {
    const size_t k = chain->closed ? node % chain->count : node;
    return polyarc_has_join(chain, k) && !chain->links[k].is_corner;
}

/* A link with few points may miss the shape between them, the more the wider their gaps bow. */
static double possible_misfit(const Polyarc *chain, const Stations *stations, size_t k) {
    const Link *link = &chain->links[k];
    if (link[1].first - link->first > FEWEST_POINTS)
        return link_misfit(chain, stations, k);
    double misfit = stations->tolerance;
    for (ptrdiff_t i = link->first - 1; i < link[1].first; i++)
        if (stations_have_gap(stations, i))
            misfit = max_double(misfit, UNSEEN_SHARE * station_at(stations, i)->bow);
    return misfit;
}

static bool is_drawn(const Polyarc *chain, const Stations *stations, size_t k) {
    const Link *link = &chain->links[k];
    const Link *sides[] = {polyarc_before(chain, k),
                           k + 1 < chain->count ? link + 1 : chain->links};
    const double curvature = link_chord(link).curvature, length = link_length(link);
    double step = INFINITY, steps[2] = {0};
    for (size_t side = 0; side < 2; side++)
        if (is_smooth_join(chain, k + side)) {
            steps[side] = link_chord(sides[side]).curvature - curvature;
            step = min_double(step, fabs(steps[side]));
        }
    const double least = steps[0] * steps[1] > 0 ? DRAWN_PEAK_STEP : DRAWN_STEP;
    return step * length * length > least * possible_misfit(chain, stations, k);
}

static bool continues_run(const Polyarc *chain, const Stations *stations, size_t k) {
    return is_smooth_join(chain, k) && !is_drawn(chain, stations, k) &&
           !is_drawn(chain, stations, (size_t)(polyarc_before(chain, k) - chain->links));
}

void free_form_rotate(Polyarc *chain, const Stations *stations, bool has_splines, Link *spare) {
    if (!chain->closed)
        return;
    const size_t count = chain->count;
    size_t start = 0;
    ptrdiff_t least = PTRDIFF_MAX;
    for (size_t k = 0; k < count; k++) {
        /* A link that starts one station on has the first at its corner. */
        const ptrdiff_t behind =
            (3 * stations->count + 1 - chain->links[k].first) % stations->count;
        if (behind <= least && !(has_splines && continues_run(chain, stations, k))) {
            least = behind;
            start = k;
        }
    }
    memcpy(spare, chain->links, count * sizeof *spare);
    for (size_t k = 0; k < count; k++) {
        chain->links[k] = spare[(start + k) % count];
        chain->links[k].first += start + k >= count ? stations->count : 0;
    }
    polyarc_close(chain, stations);
}

/* Whether the links from `first` to `end` follow their points as well as the noise lets them. */
static bool fits_as_drawn(const Polyarc *chain, const Stations *stations, size_t first,
                          size_t end) {
    const double links = (double)(end - first);
    double bias = 0, points = 0;
    for (size_t k = first; k < end; k++) {
        const Appraisal own = appraise_link(chain, stations, k);
        bias += own.bias;
        points += own.points;
    }
    return points > 2 * FEWEST_POINTS * links &&
           bias < CHANCE_BIAS * sqrt(links) * stations->level * stations->level;
}

size_t free_form_run(const Polyarc *chain, const Stations *stations, size_t k) {
    size_t end = k + 1;
    while (end < chain->count && continues_run(chain, stations, end))
        end++;
    return end - k >= SHORTEST_RUN && !fits_as_drawn(chain, stations, k, end) ? end - k : 0;
}

static bool is_ring(FreeRun run) {
    return run.chain->closed && run.count == run.chain->count && !run.chain->links[0].is_corner;
}

static void add_point(Scan *scan, Vec3 point, double weight) {
    vec3_store(point, scan->coordinates + 2 * scan->count, 2);
    scan->weights[scan->count++] = weight;
}

/* The run's stations between its end nodes, less those so near a node that they would only fight
 * it for the end. Returns their least reach. */
static double gather(FreeRun run, Scan *scan) {
    const Link *first = &run.chain->links[run.first], *last = first + run.count;
    const Vec3 leaving = link_tangent(first, 0), arriving = link_tangent(last - 1, 1);
    const double tolerance = run.stations->tolerance;
    double reach = tolerance;
    if (!is_ring(run))
        add_point(scan, first->start, 1);
    for (ptrdiff_t i = first->first; i < last->first; i++) {
        const Vec3 point = station_point(run.stations, i);
        const Vec3 from_start = vec3_sub(point, first->start),
                   to_end = vec3_sub(last->start, point);
        const double near = station_at(run.stations, i)->reach;
        const bool is_at_end =
            (vec3_norm(from_start) < near && vec3_dot(from_start, leaving) < tolerance / 2) ||
            (vec3_norm(to_end) < near && vec3_dot(to_end, arriving) < tolerance / 2);
        reach = min_double(reach, station_at(run.stations, i)->reach);
        if (is_ring(run) || !is_at_end)
            add_point(scan, point, station_at(run.stations, i)->weight);
    }
    if (!is_ring(run))
        add_point(scan, last->start, 1);
    return reach;
}

/* To the last digit: the end on the node, and its neighbour on the tangent if there is one. */
static void pin_end(Curve *spline, int side, Vec3 node, Vec3 tangent) {
    const size_t end = side ? spline->count - 1 : 0, next = side ? end - 1 : 1;
    const double handle = vec3_dot(vec3_sub(curve_control(spline, next), node), tangent);
    vec3_store(node, spline->control + 2 * end, 2);
    if (vec3_norm(tangent) > 0)
        vec3_store(vec3_add_scaled(node, handle, tangent), spline->control + 2 * next, 2);
}

static Status fit_spline(FreeRun run, Scan *scan, const FitEntry *curves, const Observer *observer,
                         Curve *spline, Error *error) {
    const Link *first = &run.chain->links[run.first], *last = first + run.count;
    FitOptions options = fit_options_default(KIND_CURVE, METHOD_AUTO);
    options.tolerance = gather(run, scan);
    options.corner_rule = CORNERS_NONE;
    options.closed = is_ring(run);
    options.pin_ends = !options.closed;
    if (!options.closed && is_smooth_join(run.chain, run.first))
        options.start_tangent = link_tangent(first, 0);
    if (!options.closed && is_smooth_join(run.chain, run.first + run.count))
        options.end_tangent = link_tangent(last - 1, 1);
    FitResult result;
    Error failure;
    const Observer quiet = observer_silenced(observer);
    const Status status = curves->run(&(FitProblem){&options, scan}, &quiet, &result, &failure);
    if (status == STATUS_INVALID)
        return STATUS_OK;
    if (status != STATUS_OK) {
        *error = failure;
        return status;
    }
    Curve *found = &result.model.curve;
    const size_t repeated = options.closed ? (size_t)found->degree : 0;
    const bool is_simpler = found->count - repeated <= run.count + EXTRA_CONTROL_POINTS;
    if (result.metrics.tolerance_met && found->degree <= 3 && found->count > 3 &&
        (is_simpler || scan->count < INTERPOLATING_POINTS * run.count)) {
        *spline = *found;
        result.model = (Model){0};
    }
    if (spline->count > 0 && !options.closed) {
        pin_end(spline, 0, first->start, options.start_tangent);
        pin_end(spline, 1, last->start, options.end_tangent);
    }
    fit_result_free(&result);
    return STATUS_OK;
}

Status free_form_spline(FreeRun run, const FitEntry *curves, const Observer *observer,
                        Curve *spline, Error *error) {
    const Link *first = &run.chain->links[run.first];
    const size_t room = (size_t)(first[run.count].first - first->first) + 2;
    Scratch scratch = {0};
    Scan scan = {.dim = 2,
                 .coordinates = SCRATCH(&scratch, double, 2 * room),
                 .weights = SCRATCH(&scratch, double, room)};
    *spline = (Curve){0};
    const Status status = scratch.failed ? FAIL_NO_MEMORY(error)
                                         : fit_spline(run, &scan, curves, observer, spline, error);
    scratch_free(&scratch);
    return status;
}
