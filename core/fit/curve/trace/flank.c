#include "fit/curve/trace/flank.h"

/* A chord is tested at no more than so many of its points. */
enum { CHORD_PROBES = 7 };

/* Of a flank, with the point itself. */
enum { STATIONS = 5 };

/* Standard deviations that noise does not reach, between two points that are noisy as well. */
static const double NOISE_REACH = 5;

/* Sparse points hide their noise, which is then taken to lie between these shares of the
 * tolerance. */
static const double LEAST_MARGIN = 0.02, MOST_MARGIN = 0.7;

/* Past a turn of this many radians, the points say nothing about the chord before it. */
static const double BLIND_TURN = 0.8;

double flank_margin(const Trace *trace, double tolerance) {
    const double noise = trace->noise > 0 ? NOISE_REACH * trace->noise : 0;
    return clamp(noise, LEAST_MARGIN * tolerance,
                 trace->noise_is_white ? INFINITY : MOST_MARGIN * tolerance);
}

static bool is_chord(const Trace *trace, ptrdiff_t from, ptrdiff_t steps, double margin) {
    const Vec3 start = trace_at(trace, from), end = trace_at(trace, from + steps);
    const ptrdiff_t length = steps < 0 ? -steps : steps,
                    parts = length <= CHORD_PROBES ? length : CHORD_PROBES + 1;
    for (ptrdiff_t k = 1; k < parts; k++) {
        double share;
        if (trace_segment_distance2(trace, start, end, trace_at(trace, from + k * steps / parts),
                                    &share) > margin * margin)
            return false;
    }
    return true;
}

ptrdiff_t flank_next_station(const Trace *trace, ptrdiff_t from, ptrdiff_t limit, double margin,
                             double reach) {
    const ptrdiff_t direction = limit > from ? 1 : -1;
    const Vec3 start = trace_at(trace, from);
    /* Doubles the steps until they fail, and then bisects. */
    ptrdiff_t good = 1, bad = (limit - from) * direction + 1;
    while (good + 1 < bad) {
        const Vec3 step = vec3_sub(trace_at(trace, from + direction * good), start);
        if (trace_length(trace, step) >= reach)
            break;
        const ptrdiff_t tried = 3 * good < bad ? 2 * good : (good + bad) / 2;
        *(is_chord(trace, from, direction * tried, margin) ? &good : &bad) = tried;
    }
    return from + direction * good;
}

Vec3 circle_bend(Vec3 a, Vec3 b, Vec3 c) {
    return vec3_scale(vec3_cross(vec3_unit(vec3_sub(b, a)), vec3_unit(vec3_sub(c, b))),
                      2 / (vec3_distance(a, c) + 1e-100));
}

Vec3 circle_tangent(Vec3 chord, Vec3 bend) {
    const Vec3 sine = vec3_scale(vec3_cross(chord, bend), 0.5);
    const double cosine = sqrt(max_double(0, 1 - vec3_dot(sine, sine)));
    return vec3_unit(vec3_add_scaled(sine, cosine, vec3_unit(chord)));
}

/* Points on the first chord show that it is straight, the better the nearer they are to its middle.
 */
static double doubt_of_straight(const Trace *trace, ptrdiff_t from, ptrdiff_t to, double margin) {
    const Vec3 middle = trace_at(trace, from + (to - from) / 2);
    return margin / (min_double(vec3_distance(middle, trace_at(trace, from)),
                                vec3_distance(middle, trace_at(trace, to))) +
                     1e-100);
}

/* The circle through the first three stations is as good as the next one agrees with it. That may
 * be by chance, so the one after has a say too. */
static void follow_circle(const Vec3 *stations, int count, double margin, Flank *flank) {
    const Vec3 bend = circle_bend(stations[0], stations[1], stations[2]);
    const Vec3 next =
        count > 3 ? circle_bend(stations[1], stations[2], stations[3]) : vec3_scale(bend, 0.5);
    const double length = vec3_norm(flank->chord) + 1e-100;
    const double near = vec3_distance(bend, next),
                 far = count > 4
                           ? vec3_distance(next, circle_bend(stations[2], stations[3], stations[4]))
                           : near;
    const double doubt = max_double(near, sqrt(near * far)) * length / 2 + margin / length;
    if (doubt < flank->doubt) {
        flank->tangent = circle_tangent(flank->chord, bend);
        flank->curvature = vec3_norm(bend);
        flank->doubt = doubt;
    }
}

Flank flank_of(const Trace *trace, ptrdiff_t index, int direction, double margin) {
    const ptrdiff_t last = (ptrdiff_t)trace->points.count - 1;
    const ptrdiff_t limit = trace->closed ? index + direction * last : direction > 0 ? last : 0;
    const ptrdiff_t first = flank_next_station(trace, index, limit, margin, INFINITY);
    Vec3 stations[STATIONS] = {trace_at(trace, index), trace_at(trace, first)};
    int count = 2;
    for (ptrdiff_t at = first; count < STATIONS && at != limit; count++) {
        at = flank_next_station(trace, at, limit, margin, INFINITY);
        stations[count] = trace_at(trace, at);
    }
    const Vec3 chord = vec3_sub(stations[1], stations[0]),
               next = vec3_sub(stations[2], stations[1]);
    Flank flank = {.chord = chord,
                   .passed = (size_t)((first - index) * direction - 1),
                   .next_length = count > 2 ? vec3_norm(next) : INFINITY,
                   .next_turn = count > 2 ? angle_between(chord, next) : PI,
                   .tangent = vec3_unit(chord),
                   .doubt = INFINITY};
    if (flank.passed > 0)
        flank.doubt = doubt_of_straight(trace, index, first, margin);
    if (flank.next_turn < BLIND_TURN)
        follow_circle(stations, count, margin, &flank);
    return flank;
}
