#include "fit/solid/freeform/weld/track.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/scratch.h"

/* A span with fewer stations than this is not halved. */
enum { FEWEST_IN_SPAN = 4, UNHOOKING_SWEEPS = 60, ANGLE_WINDOW = 3 };

/* The cosine of a turn from one station to the next. */
static const double SHARP_TURN = 0.8;

/* Against a station: the weights of the two ends, and of the control polygon's bends. */
static const double END_WEIGHT = 1e8, BEND_WEIGHT = 1e-7;

void track_free(Track *track) {
    free(track->stations);
    curve_free(&track->curve);
    *track = (Track){0};
}

Vec3 station_normal(const Station *station) {
    const Vec3 sum = vec3_add(station->normals[0], station->normals[1]);
    return vec3_norm(sum) > 1e-6 ? vec3_unit(sum) : station->normals[0];
}

void track_judge_smoothness(const Track *track, double sharp) {
    for (size_t j = 0; j < track->count; j++) {
        const size_t first = j - min_size(j, ANGLE_WINDOW);
        const size_t end = min_size(j + ANGLE_WINDOW + 1, track->count);
        double mean = 0;
        for (size_t k = first; k < end; k++)
            mean += vec3_distance(track->stations[k].normals[0], track->stations[k].normals[1]);
        mean /= (double)(end - first);
        Station *station = &track->stations[j];
        station->sharp |= mean > sharp;
        station->smoothness =
            station->sharp ? 0 : clamp((CREASE_ANGLE - mean) / (CREASE_ANGLE - SMOOTH_ANGLE), 0, 1);
    }
}

static bool turns_sharply(const Station *station) {
    const Vec3 in = vec3_sub(station->point, station[-1].point);
    const Vec3 out = vec3_sub(station[1].point, station->point);
    return vec3_dot(in, out) < SHARP_TURN * vec3_norm(in) * vec3_norm(out);
}

void track_unhook(const Track *track) {
    Station *stations = track->stations;
    bool sharp = true;
    for (int sweep = 0; sweep < UNHOOKING_SWEEPS && sharp; sweep++) {
        sharp = false;
        for (size_t j = 1; j + 1 < track->count; j++) {
            if (!turns_sharply(&stations[j]))
                continue;
            sharp = true;
            for (size_t k = max_size(j - 1, 1); k <= j + 1 && k + 1 < track->count; k++)
                stations[k].point = vec3_add_scaled(
                    vec3_scale(vec3_add(stations[k - 1].point, stations[k + 1].point), 0.25), 0.5,
                    stations[k].point);
        }
    }
}

typedef struct {
    const Track *track;
    double across, along;
    Curve curve;        /* with room for a control point a station */
    double *parameters; /* by station */
    double *matrix, *sides, *knots;
} CurveFit;

static void add_row(const CurveFit *fit, const Band *band, size_t first, const double *terms,
                    size_t count, double weight, Vec3 target) {
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b <= a; b++)
            *band_at(band, first + a, first + b) += weight * terms[a] * terms[b];
        for (int axis = 0; axis < 3; axis++)
            fit->sides[(size_t)axis * band->size + first + a] +=
                weight * terms[a] * vec3_axis(target, axis);
    }
}

static void solve_curve(const CurveFit *fit) {
    const Station *stations = fit->track->stations;
    const size_t count = fit->curve.count, last = fit->track->count - 1;
    Band band = {count, 3, memset(fit->matrix, 0, 4 * count * sizeof(double))};
    memset(fit->sides, 0, 3 * count * sizeof(double));
    for (size_t j = 0, span = 3; j <= last; j++) {
        while (span + 1 < count && fit->curve.knots[span + 1] <= fit->parameters[j])
            span++;
        double values[SPLINE_MAX_ORDER];
        basis_values(fit->curve.knots, 3, span, fit->parameters[j], values);
        add_row(fit, &band, span - 3, values, 4, j == 0 || j == last ? END_WEIGHT : 1,
                vec3_sub(stations[j].point, stations[0].point));
    }
    for (size_t i = 0; i + 2 < count; i++)
        add_row(fit, &band, i, (double[]){1, -2, 1}, 3, BEND_WEIGHT, (Vec3){0});
    if (band_factor(&band))
        band_solve(&band, fit->sides, 3);
    for (size_t i = 0; i < count; i++) {
        const Vec3 offset = {fit->sides[i], fit->sides[count + i], fit->sides[2 * count + i]};
        vec3_store(vec3_add(stations[0].point, offset), fit->curve.control + 3 * i, 3);
    }
    vec3_store(stations[0].point, fit->curve.control, 3);
    vec3_store(stations[last].point, fit->curve.control + 3 * (count - 1), 3);
}

static bool misses(const CurveFit *fit, size_t j) {
    const Station *station = &fit->track->stations[j];
    const Vec3 error = vec3_sub(curve_point(&fit->curve, fit->parameters[j]), station->point);
    /* Near a corner the next seam is close. */
    const double share = min_double((double)min_size(j, fit->track->count - 1 - j) / 8, 1);
    return vec3_norm(error) > max_double(share * fit->along, fit->across) ||
           fabs(vec3_dot(error, station->normals[0])) > fit->across ||
           fabs(vec3_dot(error, station->normals[1])) > fit->across;
}

/* Halves the spans that miss a station. False if there is none. */
static bool halve_spans(CurveFit *fit) {
    const double *old = memcpy(fit->knots, fit->curve.knots, (fit->curve.count + 4) * sizeof *old);
    double *knots = fit->curve.knots;
    size_t count = 3, j = 0;
    for (size_t span = 3; span < fit->curve.count; span++) {
        const size_t first = j;
        bool missed = false;
        for (; j < fit->track->count && fit->parameters[j] < old[span + 1]; j++)
            missed = missed || misses(fit, j);
        knots[count++] = old[span];
        if (missed && j - first >= FEWEST_IN_SPAN)
            knots[count++] =
                (fit->parameters[(first + j - 1) / 2] + fit->parameters[(first + j + 1) / 2]) / 2;
    }
    for (size_t k = 0; k < 4; k++)
        knots[count + k] = old[fit->curve.count];
    const bool halved = count > fit->curve.count;
    fit->curve.count = count;
    return halved;
}

static void spread_stations(Track *track) {
    track->pitch = DBL_MIN;
    for (size_t j = 0; j < track->count; j++) {
        Station *station = &track->stations[j];
        Vec3 values[2];
        curve_derivatives(&track->curve,
                          curve_end(&track->curve) * (double)j / (double)(track->count - 1), 1,
                          values);
        if (j > 0 && j + 1 < track->count)
            station->point = values[0];
        station->tangent = vec3_unit(values[1]);
        if (j > 0)
            track->pitch =
                max_double(track->pitch, vec3_distance(station[-1].point, station->point));
    }
}

void track_fit_curve(Track *track, double across, double along) {
    const size_t count = track->count, room = count + 8;
    Scratch scratch = {0};
    CurveFit fit = {.track = track,
                    .across = across,
                    .along = along,
                    .curve = {.degree = 3,
                              .dim = 3,
                              .count = 4,
                              .knots = SCRATCH(&scratch, double, room),
                              .control = SCRATCH(&scratch, double, 3 * room)},
                    .parameters = SCRATCH(&scratch, double, count),
                    .matrix = SCRATCH(&scratch, double, 4 * room),
                    .sides = SCRATCH(&scratch, double, 3 * room),
                    .knots = SCRATCH(&scratch, double, room)};
    if (!scratch.failed) {
        for (size_t j = 1; j < count; j++)
            fit.parameters[j] =
                fit.parameters[j - 1] + 1e-3 * across +
                vec3_distance(track->stations[j - 1].point, track->stations[j].point);
        basis_uniform_knots(fit.curve.knots, 4, 3, 0, fit.parameters[count - 1]);
        do
            solve_curve(&fit);
        while (halve_spans(&fit));
        curve_free(&track->curve);
    }
    if (scratch.failed || !curve_copy(&track->curve, &fit.curve))
        track->failed = true;
    else
        spread_stations(track);
    scratch_free(&scratch);
}

const Station *track_nearest(const Track *track, Vec3 point, double *distance) {
    const Station *nearest = NULL;
    for (size_t j = 0; j < track->count;) {
        const double here = vec3_distance(point, track->stations[j].point);
        if (here < *distance) {
            *distance = here;
            nearest = &track->stations[j];
        }
        j += 1 + (size_t)min_double((double)track->count, (here - *distance) / track->pitch);
    }
    return nearest;
}
