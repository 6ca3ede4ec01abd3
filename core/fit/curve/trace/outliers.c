/* Each point is judged by a cubic through four trusted points behind it and four that agree with
 * them ahead. Where the next four disagree, some of them are outliers too, so the search slides on.
 * Where none agree (at a corner or an end), a point must be off the lines of both sides alone. */
#include "fit/curve/trace/outliers.h"

#include "base/order.h"
#include "linalg/band.h"

#include <stdlib.h>

enum { FLANK = 4, SUPPORT = 2 * FLANK, ONE_SIDE = 6, LONGEST_RUN = 24, TERMS = 4 };

/* A polynomial over the chord of some points, giving the offset across it. */
typedef struct {
    Vec3 origin, axis, terms[TERMS];
    double inverse_length2, low, high;
    double misfit; /* the largest among its own points */
} LocalFit;

static double position(const LocalFit *fit, Vec3 point) {
    return vec3_dot(vec3_sub(point, fit->origin), fit->axis) * fit->inverse_length2;
}

/* Past `reach` chords beyond its points the polynomial is not trusted. */
static double distance_from(const LocalFit *fit, Vec3 point, double reach) {
    const double at = clamp(position(fit, point), fit->low - reach, fit->high + reach);
    Vec3 across = {0};
    for (int k = TERMS - 1; k >= 0; k--)
        across = vec3_add_scaled(fit->terms[k], at, across);
    return vec3_distance(point, vec3_add(vec3_add_scaled(fit->origin, at, fit->axis), across));
}

static LocalFit fit_locally(const Trace *trace, const Vec3 *points, size_t count, size_t terms) {
    const Vec3 chord = vec3_sub(points[count - 1], points[0]);
    LocalFit fit = {.origin = vec3_add_scaled(points[0], 0.5, chord),
                    .axis = trace->is_function ? (Vec3){0, chord.y, 0} : chord,
                    .misfit = INFINITY};
    fit.inverse_length2 = 1 / (vec3_dot(fit.axis, fit.axis) + 1e-300);
    double values[TERMS * TERMS] = {0}, sides[3 * TERMS] = {0};
    Band normal = {terms, terms - 1, values};
    for (size_t i = 0; i < count; i++) {
        const double at = position(&fit, points[i]), powers[TERMS] = {1, at, at * at, at * at * at};
        const Vec3 across = vec3_add_scaled(vec3_sub(points[i], fit.origin), -at, fit.axis);
        fit.low = min_double(fit.low, at);
        fit.high = max_double(fit.high, at);
        for (size_t k = 0; k < terms; k++) {
            for (size_t l = 0; l <= k; l++)
                *band_at(&normal, k, l) += powers[k] * powers[l] + (k == l && k > 0 ? 1e-7 : 0);
            for (size_t a = 0; a < 3; a++)
                sides[a * terms + k] += powers[k] * vec3_axis(across, (int)a);
        }
    }
    if (!band_factor(&normal))
        return fit;
    band_solve(&normal, sides, 3);
    for (size_t k = 0; k < terms; k++)
        fit.terms[k] = (Vec3){sides[k], sides[terms + k], sides[2 * terms + k]};
    fit.misfit = 0;
    for (size_t i = 0; i < count; i++)
        fit.misfit = max_double(fit.misfit, distance_from(&fit, points[i], 0));
    return fit;
}

/* One walk along the points that are not flagged yet. */
typedef struct {
    const Trace *trace;
    double distance, agreement;
    const uint32_t *order;
    size_t count;
    Vec3 behind[ONE_SIDE]; /* the last points kept, oldest first */
    size_t behind_count;
} Walk;

/* A polynomial can bend through an outlier that is far along its chord as well. Points in order
 * have no step much longer than the others. */
static bool is_even(const Walk *walk, const Vec3 *points, size_t count) {
    double longest = 0, total = 0;
    for (size_t i = 1; i < count; i++) {
        longest = max_double(longest, vec3_distance(points[i], points[i - 1]));
        total += vec3_distance(points[i], points[i - 1]);
    }
    return walk->trace->is_function || longest < 0.8 * total + walk->distance;
}

static bool load_ahead(const Walk *walk, size_t from, size_t count, Vec3 *points) {
    if (from + count > walk->count && !walk->trace->closed)
        return false;
    for (size_t k = 0; k < count; k++)
        points[k] = trace_point(walk->trace, walk->order[(from + k) % walk->count]);
    return true;
}

/* Whether the point carries on the line of one side, one ordinary step further. */
static bool continues(const Walk *walk, const Vec3 *side, size_t nearest, Vec3 point) {
    const LocalFit fit = fit_locally(walk->trace, side, ONE_SIDE, 3);
    return fit.misfit <= walk->agreement && is_even(walk, side, ONE_SIDE) &&
           vec3_distance(point, side[nearest]) <=
               0.5 * vec3_distance(side[0], side[ONE_SIDE - 1]) + walk->distance &&
           distance_from(&fit, point, 0.5) <= max_double(walk->distance, 2 * walk->agreement);
}

/* A cubic across a corner can agree with both sides and miss the points between. */
static bool is_on_a_corner(const Walk *walk, size_t at, Vec3 point) {
    Vec3 side[ONE_SIDE];
    if (walk->behind_count >= ONE_SIDE && continues(walk, walk->behind, ONE_SIDE - 1, point))
        return true;
    const double step = vec3_distance(point, walk->behind[ONE_SIDE - 1]);
    return load_ahead(walk, at + 1, ONE_SIDE, side) && continues(walk, side, 0, point) &&
           step <= 0.4 * vec3_distance(side[0], side[ONE_SIDE - 1]);
}

/* How far off the point is, or zero if it belongs, or -1 if no two sides agree. */
static double judge_between(const Walk *walk, size_t at, Vec3 point) {
    Vec3 support[SUPPORT];
    for (size_t k = 0; k < FLANK; k++)
        support[k] = walk->behind[ONE_SIDE - FLANK + k];
    for (size_t skip = 1;
         skip <= LONGEST_RUN && load_ahead(walk, at + skip, FLANK, support + FLANK); skip++) {
        if (!is_even(walk, support + FLANK, FLANK))
            continue;
        const LocalFit fit = fit_locally(walk->trace, support, SUPPORT, TERMS);
        if (fit.misfit > walk->agreement)
            continue;
        const double off = distance_from(&fit, point, 0.25);
        return off <= max_double(walk->distance, 3 * fit.misfit) ||
                       (skip > 1 && is_on_a_corner(walk, at, point))
                   ? 0
                   : off;
    }
    return -1;
}

/* Likewise from one side alone, which must reach `steps` points out. */
static double judge_from(const Walk *walk, const Vec3 *side, size_t steps, Vec3 point) {
    const LocalFit fit = fit_locally(walk->trace, side, ONE_SIDE, 3);
    if (fit.misfit > walk->agreement || !is_even(walk, side, ONE_SIDE))
        return -1;
    const double off = distance_from(&fit, point, 2 + (double)steps);
    return off > (2 + (double)(steps * steps) / 2) * walk->distance ? off : 0;
}

static double judge(const Walk *walk, size_t at) {
    const Vec3 point = trace_point(walk->trace, walk->order[at]);
    const double between = walk->behind_count >= FLANK ? judge_between(walk, at, point) : -1;
    if (between >= 0)
        return between;
    const bool at_start = walk->behind_count < ONE_SIDE,
               at_end = !walk->trace->closed && at + ONE_SIDE >= walk->count;
    const double behind = at_start ? INFINITY : judge_from(walk, walk->behind, 1, point);
    double ahead = at_end ? INFINITY : -1;
    Vec3 side[ONE_SIDE] = {0};
    for (size_t skip = 1; behind > 0 && ahead < 0 && skip <= LONGEST_RUN / 2 &&
                          load_ahead(walk, at + skip, ONE_SIDE, side);
         skip++)
        ahead = judge_from(walk, side, skip, point);
    const double off = min_double(behind, ahead);
    if (!(off > 0 && isfinite(off)))
        return 0;
    if (!at_start && !at_end)
        return off;
    /* With one side only, a hook that turns away step by step looks the same. A stray jumps. */
    const Vec3 *known = at_start ? side : walk->behind;
    const Vec3 inner = at_start ? trace_point(walk->trace, walk->order[(at + 1) % walk->count])
                                : known[ONE_SIDE - 1];
    return vec3_distance(point, inner) > 0.5 * vec3_distance(known[0], known[ONE_SIDE - 1]) ? off
                                                                                            : 0;
}

/* Sets `offs` for the points that it finds. False after a cancel. */
static bool walk_once(Walk walk, const Observer *observer, float *offs) {
    for (size_t at = 0; at < walk.count; at++) {
        if (at % 1024 == 0 && observer_stop(observer) != STOP_NONE)
            return observer_stop(observer) != STOP_CANCEL;
        const double off = judge(&walk, at);
        offs[walk.order[at]] = (float)off;
        if (off > 0)
            continue;
        for (size_t k = 1; k < ONE_SIDE; k++)
            walk.behind[k - 1] = walk.behind[k];
        walk.behind[ONE_SIDE - 1] = trace_point(walk.trace, walk.order[at]);
        walk.behind_count++;
    }
    return true;
}

static bool flag_farthest(const float *offs, size_t count, size_t most, bool *flags) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += offs[i] > 0;
    Ranked *ranked = malloc((found + 1) * sizeof *ranked);
    if (!ranked)
        return false;
    found = 0;
    for (size_t i = 0; i < count; i++)
        if (offs[i] > 0)
            ranked[found++] = (Ranked){-(double)offs[i], i};
    sort_ranked(ranked, found);
    for (size_t i = 0; i < min_size(found, most); i++)
        flags[ranked[i].index] = true;
    free(ranked);
    return true;
}

Status outliers_find(const Trace *trace, double distance, size_t most, const Observer *observer,
                     bool *flags, Error *error) {
    const size_t count = trace->points.count;
    Scratch scratch = {0};
    uint32_t *order = SCRATCH(&scratch, uint32_t, count);
    float *offs = SCRATCH(&scratch, float, count);
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    Walk walk = {.trace = trace,
                 .distance = distance,
                 .agreement = max_double(3 * trace->noise, 0.25 * distance),
                 .order = order};
    for (size_t i = 0; status == STATUS_OK && trace->stray_distances && i < count; i++)
        offs[i] = (float)(trace->stray_distances[trace->source[i]] / trace->scale.x);
    /* Forwards and backwards in turn, for as long as that finds more. */
    for (size_t pass = 0, before = 0; status == STATUS_OK && pass < 4;
         pass++, before = walk.count) {
        walk.count = 0;
        for (size_t i = 0; i < count; i++) {
            const size_t index = pass % 2 ? count - 1 - i : i;
            if (offs[index] == 0)
                order[walk.count++] = (uint32_t)index;
        }
        if (walk.count <= SUPPORT || (pass > 1 && walk.count == before))
            break;
        if (!walk_once(walk, observer, offs))
            status = FAIL_CANCELLED(error);
    }
    if (status == STATUS_OK && !flag_farthest(offs, count, most, flags))
        status = FAIL_NO_MEMORY(error);
    scratch_free(&scratch);
    return status;
}
