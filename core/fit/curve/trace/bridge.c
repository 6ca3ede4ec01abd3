/* The bridge is a piece of the cubic spline through the stations around it. Its doubt comes from
 * the difference to single cubics through fewer of them. As far as it is in doubt, it gives way to
 * a more cautious interpolant: the centripetal spline (Lee) for a curve, and the monotone cubic
 * (Fritsch and Butland) for a function. */
#include "fit/curve/trace/bridge.h"

#include "fit/curve/trace/flank.h"

/* A station's pull on the spline falls to about a quarter with each step. */
enum { SIDE_STATIONS = 4, MOST_STATIONS = 2 * SIDE_STATIONS + 2 };

/* The spacing of stations as shares of the bridge's length. Nearer ones would magnify noise and
 * strays; farther ones would miss shape. */
static const double NEAREST_STATION = 0.02, FARTHEST_STATION = 0.4;

/* Two turns in a row that are below this share of the turn beside them belong to a straight. */
static const double STRAIGHT_SHARE = 0.03;

/* The cautious interpolant gets half its say where the doubt is this share of its distance. */
static const double CURVE_CAUTION = 0.15, FUNCTION_CAUTION = 0.3;

typedef struct {
    const Trace *trace;
    Vec3 points[MOST_STATIONS];
    int first, last; /* those in use; the bridge starts at SIDE_STATIONS */
    Vec3 tangent[2]; /* as in SmoothRun */
} Stations;

enum { START = SIDE_STATIONS, END = START + 1 };

Bridge bridge_straight(Vec3 start, Vec3 end) {
    const Vec3 chord = vec3_sub(end, start);
    return (Bridge){.start = start, .end = end, .leave = chord, .arrive = chord};
}

Vec3 bridge_point(const Bridge *bridge, double share) {
    const double rest = 1 - share;
    const Vec3 eased = vec3_add_scaled(bridge->start, share * share * (3 - 2 * share),
                                       vec3_sub(bridge->end, bridge->start));
    return vec3_add_scaled(vec3_add_scaled(eased, share * rest * rest, bridge->leave),
                           -share * share * rest, bridge->arrive);
}

double bridge_distance(const Trace *trace, const Bridge *a, const Bridge *b) {
    const Vec3 along = vec3_unit(vec3_sub(a->end, a->start));
    double largest = 0;
    for (int k = 3; k <= 7; k += 2) {
        const Vec3 offset = vec3_sub(bridge_point(a, 0.1 * k), bridge_point(b, 0.1 * k));
        largest = max_double(largest, trace->is_function ? fabs(offset.x)
                                                         : vec3_norm(vec3_cross(offset, along)));
    }
    return largest;
}

static Bridge blend(Bridge a, const Bridge *b, double share) {
    a.leave = vec3_add_scaled(a.leave, share, vec3_sub(b->leave, a.leave));
    a.arrive = vec3_add_scaled(a.arrive, share, vec3_sub(b->arrive, a.arrive));
    return a;
}

/* a^2 / (a^2 + b^2): the weight of the estimate with the doubt b against one with the doubt a. */
static double say_of(double a, double b) {
    return a * a / (a * a + b * b + 1e-300);
}

static Vec3 chord_after(const Stations *stations, int at) {
    return vec3_sub(stations->points[at + 1], stations->points[at]);
}

static double slope_after(const Stations *stations, int at) {
    return chord_after(stations, at).x / chord_after(stations, at).y;
}

static bool is_held(const Stations *stations, int end) {
    return vec3_dot(stations->tangent[end], stations->tangent[end]) > 0;
}

/* A function's readings at one x count as their mean. */
static Vec3 station_point(const Trace *trace, ptrdiff_t index) {
    enum { MOST_REPEATS = 64 };
    Vec3 point = trace_at(trace, index);
    double count = 1;
    for (int direction = -1; trace->is_function && direction <= 1; direction += 2)
        for (ptrdiff_t at = index + direction;
             (at - index) * direction <= MOST_REPEATS && trace_has(trace, at) &&
             trace_at(trace, at).y == point.y;
             at += direction)
            point.x += (trace_at(trace, at).x - point.x) / ++count;
    return point;
}

static void gather_side(Stations *stations, const SmoothRun *run, ptrdiff_t from, int end,
                        double margin) {
    const Trace *trace = stations->trace;
    const int direction = end ? 1 : -1;
    const ptrdiff_t limit = end ? run->last : run->first;
    const double length = trace_length(trace, chord_after(stations, START));
    int *outer = end ? &stations->last : &stations->first;
    while (from != limit && *outer > 0 && *outer < MOST_STATIONS - 1) {
        const Vec3 known = stations->points[*outer];
        from = flank_next_station(trace, from, limit, margin, FARTHEST_STATION * length);
        if (trace_length(trace, vec3_sub(trace_at(trace, from), known)) < NEAREST_STATION * length)
            continue;
        *outer += direction;
        stations->points[*outer] = station_point(trace, from);
    }
    if (from == limit)
        stations->tangent[end] = run->tangent[end];
}

/* Zero at the outer stations. */
static double turn_at(const Stations *stations, int at) {
    if (at <= stations->first || at >= stations->last)
        return 0;
    if (stations->trace->is_function)
        return fabs(slope_after(stations, at) - slope_after(stations, at - 1));
    return vec3_distance(vec3_unit(chord_after(stations, at - 1)),
                         vec3_unit(chord_after(stations, at)));
}

/* A spline would ring along four stations in a line, so the line ends the stations in use and lends
 * them its direction. True if the bridge is on such a line itself. */
static bool stop_at_lines(Stations *stations) {
    double turns[MOST_STATIONS];
    for (int at = 0; at < MOST_STATIONS; at++)
        turns[at] = turn_at(stations, at);
    for (int at = stations->first; at + 3 <= stations->last; at++) {
        if (max_double(turns[at + 1], turns[at + 2]) >=
            STRAIGHT_SHARE * max_double(turns[at], turns[at + 3]))
            continue;
        if (at <= START && at + 3 >= END)
            return true;
        const int end = at >= END;
        stations->tangent[end] = vec3_sub(stations->points[at + 3], stations->points[at]);
        *(end ? &stations->last : &stations->first) = end ? at : at + 3;
    }
    return false;
}

/* One row of the spline's equations for the derivatives: outer d[i - 1], own d[i], inner d[i + 1].
 */
typedef struct {
    double before, own, after;
    Vec3 side;
} Row;

/* The row of an end: held, not-a-knot, or of a parabola where there are too few stations for that.
 * Its factor for the neighbour is in both `before` and `after`. */
static Row end_row(const Stations *stations, int end, const double *widths, const Vec3 *slopes) {
    const int near = end ? stations->last - 1 : stations->first, far = end ? near - 1 : near + 1;
    const int spans = stations->last - stations->first;
    if (is_held(stations, end))
        return (Row){.own = 1,
                     .side = vec3_scale(stations->tangent[end],
                                        trace_length(stations->trace, slopes[near]) /
                                            trace_length(stations->trace, stations->tangent[end]))};
    if (spans < 3)
        return (Row){.before = 1, .own = 1, .after = 1, .side = vec3_scale(slopes[near], 2)};
    const double a = widths[near], b = widths[far], both = a + b;
    return (Row){.before = both,
                 .own = b,
                 .after = both,
                 .side = vec3_add_scaled(vec3_scale(slopes[near], (a + 2 * both) * b / both),
                                         a * a / both, slopes[far])};
}

/* The bridge of the C2 spline through the stations, over chord lengths or their square roots. */
static Bridge spline_bridge(const Stations *stations, bool centripetal) {
    const int first = stations->first, last = stations->last;
    Bridge bridge = bridge_straight(stations->points[START], stations->points[END]);
    if (last - first == 1 && !is_held(stations, 0) && !is_held(stations, 1))
        return bridge;
    double widths[MOST_STATIONS] = {0};
    Vec3 slopes[MOST_STATIONS] = {0};
    for (int at = first; at < last; at++) {
        const double length = trace_length(stations->trace, chord_after(stations, at));
        widths[at] = centripetal ? sqrt(length) : length;
        slopes[at] = vec3_scale(chord_after(stations, at), 1 / widths[at]);
    }
    Row rows[MOST_STATIONS] = {0};
    rows[first] = end_row(stations, 0, widths, slopes);
    rows[last] = end_row(stations, 1, widths, slopes);
    for (int at = first + 1; at < last; at++)
        rows[at] = (Row){.before = widths[at],
                         .own = 2 * (widths[at - 1] + widths[at]),
                         .after = widths[at - 1],
                         .side = vec3_add_scaled(vec3_scale(slopes[at - 1], 3 * widths[at]),
                                                 3 * widths[at - 1], slopes[at])};
    for (int at = first + 1; at <= last; at++) { /* Thomas's elimination */
        const double factor = rows[at].before / rows[at - 1].own;
        rows[at].own -= factor * rows[at - 1].after;
        rows[at].side = vec3_add_scaled(rows[at].side, -factor, rows[at - 1].side);
    }
    Vec3 derivative = {0};
    for (int at = last; at >= START; at--) {
        derivative = vec3_scale(vec3_add_scaled(rows[at].side, -rows[at].after, derivative),
                                1 / rows[at].own);
        if (at <= END)
            *(at == END ? &bridge.arrive : &bridge.leave) = vec3_scale(derivative, widths[START]);
    }
    return bridge;
}

/* At an end of the stations the spline is nearly the cubic through the last four, whose error is
 * about the next term of Newton's series. Needs five stations. */
static double doubt_at_end(const Stations *stations) {
    enum { TERMS = 5 };
    const int way = stations->first == START ? 1 : -1, outer = way > 0 ? START : END;
    double at[TERMS] = {0}, product = 1;
    Vec3 differences[TERMS];
    for (int k = 0; k < TERMS; k++) {
        differences[k] = stations->points[outer + way * k];
        if (k > 0)
            at[k] = at[k - 1] +
                    trace_length(stations->trace, vec3_sub(differences[k], differences[k - 1]));
    }
    for (int order = 1; order < TERMS; order++) {
        product *= at[order - 1] - 0.4 * at[1];
        for (int k = TERMS - 1; k >= order; k--)
            differences[k] = vec3_scale(vec3_sub(differences[k], differences[k - 1]),
                                        1 / (at[k] - at[k - order]));
    }
    const Vec3 term = vec3_scale(differences[TERMS - 1], product);
    return stations->trace->is_function
               ? fabs(term.x)
               : vec3_norm(vec3_cross(term, vec3_unit(chord_after(stations, START))));
}

/* The mean distance to the polynomials through fewer stations, scaled to the spline's own error. */
static double doubt_of_spline(const Stations *stations, const Bridge *spline) {
    /* By the count of such polynomials. */
    static const double CUBIC_SHARES[] = {0, 0.5, 0.4, 0.3}, LOWER_SHARE = 0.5;
    const int spans = stations->last - stations->first;
    if (spans > 3 && ((stations->first == START && !is_held(stations, 0)) ||
                      (stations->last == END && !is_held(stations, 1))))
        return doubt_at_end(stations);
    const int fewer = spans > 3 ? 3 : spans > 1 ? spans - 1 : 1;
    double sum = 0;
    int count = 0;
    for (int first = END - fewer; first <= START; first++) {
        if (first < stations->first || first + fewer > stations->last)
            continue;
        Stations part = *stations;
        part.first = first;
        part.last = first + fewer;
        part.tangent[0] = part.tangent[1] = (Vec3){0};
        const Bridge other = spline_bridge(&part, false);
        sum += bridge_distance(stations->trace, spline, &other);
        count++;
    }
    return sum / max_double(count, 1) * (fewer == 3 ? CUBIC_SHARES[count] : LOWER_SHARE);
}

/* Gives the derivatives the lengths with which a cubic follows a circular arc. */
static Bridge rounded(Bridge bridge) {
    const Vec3 chord = vec3_sub(bridge.end, bridge.start), leave = vec3_unit(bridge.leave),
               arrive = vec3_unit(bridge.arrive);
    const double cosine = vec3_dot(vec3_add(leave, arrive), vec3_unit(chord)) / 2,
                 speed = 2 * vec3_norm(chord) / (1 + max_double(cosine, 0));
    bridge.leave = vec3_scale(leave, speed);
    bridge.arrive = vec3_scale(arrive, speed);
    return bridge;
}

static Vec3 bend_at(const Stations *stations, int at) {
    const int inner = at <= stations->first ? at + 1 : at >= stations->last ? at - 1 : at;
    return circle_bend(stations->points[inner - 1], stations->points[inner],
                       stations->points[inner + 1]);
}

/* Along the circles through each end and its neighbours, in doubt as far as the circles nearby
 * differ. Needs four stations; five must agree to be no accident of symmetry. */
static Bridge arc_bridge(const Stations *stations, double spline_doubt) {
    Bridge arc = bridge_straight(stations->points[START], stations->points[END]);
    const Vec3 chord = arc.leave;
    arc.leave = circle_tangent(chord, bend_at(stations, START));
    arc.arrive = circle_tangent(chord, vec3_scale(bend_at(stations, END), -1));
    arc = rounded(arc);
    int from = stations->last - 4 < START - 1 ? stations->last - 4 : START - 1, pairs = 0;
    for (from = from > stations->first ? from : stations->first + 1;
         pairs < 3 && from + 1 < stations->last; from++, pairs++)
        arc.doubt = max_double(arc.doubt,
                               vec3_distance(bend_at(stations, from), bend_at(stations, from + 1)) *
                                   vec3_dot(chord, chord) / 16);
    arc.doubt += pairs < 2 ? 0.3 * spline_doubt : 0;
    return arc;
}

/* From 0 where the steps beside the bridge are as long as it, to 1 where one of them is tiny. */
static double unevenness(const Stations *stations) {
    const double length = vec3_norm(chord_after(stations, START));
    double shortest = length;
    if (stations->first < START)
        shortest = min_double(shortest, vec3_norm(chord_after(stations, START - 1)));
    if (stations->last > END)
        shortest = min_double(shortest, vec3_norm(chord_after(stations, END)));
    return 1 - shortest / length;
}

static Bridge curve_bridge(const Stations *stations) {
    Bridge bridge = spline_bridge(stations, false);
    double doubt = doubt_of_spline(stations, &bridge);
    if (stations->last - stations->first != 2)
        bridge = rounded(bridge);
    if (stations->last - stations->first >= 3) {
        const Bridge arc = arc_bridge(stations, doubt);
        const double say = say_of(doubt, arc.doubt);
        bridge = blend(bridge, &arc, say);
        doubt *= sqrt(1 - say);
    }
    const Bridge cautious = spline_bridge(stations, true);
    /* Over chord lengths, a long step carries on the bend of a short one too far. */
    const double most_say = min_double(1, 0.5 + 0.65 * unevenness(stations));
    const double spread = bridge_distance(stations->trace, &bridge, &cautious),
                 say = most_say * say_of(doubt, CURVE_CAUTION * spread);
    bridge = blend(bridge, &cautious, say);
    bridge.doubt = max_double(doubt, say * spread);
    return bridge;
}

/* Hyman's filter: a slope with which an interval stays monotone, if its neighbours are as well. */
static double keep_monotone(const Stations *stations, int interval, double slope) {
    if (interval < stations->first || interval >= stations->last)
        return slope;
    const double own = slope_after(stations, interval);
    const double before = interval > stations->first ? slope_after(stations, interval - 1) : own,
                 after = interval + 1 < stations->last ? slope_after(stations, interval + 1) : own;
    if (before * own < 0 || own * after < 0 || before * after < 0)
        return slope;
    return clamp(slope, min_double(0, 3 * own), max_double(0, 3 * own));
}

/* The weighted harmonic mean of the slopes beside a station; at an end, a parabola's slope. */
static double monotone_slope(const Stations *stations, int at) {
    const bool is_first = at == stations->first, is_last = at == stations->last;
    const int near = is_last ? at - 1 : at, far = is_first ? at + 1 : near - 1;
    const double a = chord_after(stations, near).y, b = chord_after(stations, far).y;
    const double own = slope_after(stations, near), other = slope_after(stations, far);
    if (is_first || is_last)
        return clamp(own + (own - other) * a / (a + b), min_double(0, 3 * own),
                     max_double(0, 3 * own));
    return own * other > 0 ? 3 * (a + b) / ((a + 2 * b) / own + (2 * a + b) / other) : 0;
}

static Bridge function_bridge(const Stations *stations) {
    Bridge bridge = spline_bridge(stations, false), cautious = bridge;
    const double width = chord_after(stations, START).y, doubt = doubt_of_spline(stations, &bridge);
    for (int end = 0; end < 2; end++) {
        const int at = START + end;
        Vec3 *own = end ? &bridge.arrive : &bridge.leave;
        if (is_held(stations, end) && at == (end ? stations->last : stations->first))
            continue;
        own->x =
            width * keep_monotone(stations, at, keep_monotone(stations, at - 1, own->x / width));
        (end ? &cautious.arrive : &cautious.leave)->x =
            stations->last - stations->first > 2 ? width * monotone_slope(stations, at) : own->x;
    }
    const double spread = bridge_distance(stations->trace, &bridge, &cautious);
    bridge = blend(bridge, &cautious, say_of(doubt, FUNCTION_CAUTION * spread));
    /* The spline's doubt knows nothing of monotony, which leaves little room. */
    const Bridge chord = bridge_straight(bridge.start, bridge.end);
    bridge.doubt =
        min_double(doubt, spread + 0.5 * bridge_distance(stations->trace, &bridge, &chord));
    return bridge;
}

Bridge bridge_create(const Trace *trace, const SmoothRun *run, ptrdiff_t index, double margin) {
    Stations stations = {.trace = trace, .first = START, .last = END};
    stations.points[START] = station_point(trace, index);
    stations.points[END] = station_point(trace, index + 1);
    gather_side(&stations, run, index, 0, margin);
    gather_side(&stations, run, index + 1, 1, margin);
    if (stop_at_lines(&stations))
        return bridge_straight(stations.points[START], stations.points[END]);
    return trace->is_function ? function_bridge(&stations) : curve_bridge(&stations);
}
