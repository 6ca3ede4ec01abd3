#include "fit/sketch/stations.h"

/* A direction is taken over so many tolerances, so that noise does not decide it, and over at most
 * so many points. */
static const double BASELINE = 8;
enum { BASELINE_POINTS = 64 };

/* A gap this many times as long as its neighbours may be a straight that is given by its ends. */
static const double LONG_GAP = 4;

/* Without noise to go by, misfits count from this share of the tolerance, and from rounding. */
static const double FINEST_SHARE = 0.1, FINEST_LEVEL = 1e-9;

ptrdiff_t stations_farthest(const Stations *stations, ptrdiff_t from, ptrdiff_t to,
                            double *distance) {
    const Vec3 start = station_point(stations, from), end = station_point(stations, to);
    ptrdiff_t farthest = (from + to) / 2;
    *distance = 0;
    for (ptrdiff_t i = from + 1; i < to; i++) {
        const double off = segment_distance(start, end, station_point(stations, i));
        farthest = off > *distance ? i : farthest;
        *distance = max_double(*distance, off);
    }
    return farthest;
}

static bool can_step(const Stations *stations, ptrdiff_t index, ptrdiff_t step) {
    return stations_have_gap(stations, step > 0 ? index : index - 1);
}

/* The first point a baseline away, going by `step`, or the last that there is. */
static ptrdiff_t walk_baseline(const Stations *stations, ptrdiff_t from, ptrdiff_t step) {
    const Vec3 origin = station_point(stations, from);
    ptrdiff_t at = from;
    for (ptrdiff_t i = 0; i < BASELINE_POINTS && i < stations->count / 2; i++) {
        if (!can_step(stations, at, step) ||
            vec3_distance(origin, station_point(stations, at)) > BASELINE * stations->tolerance)
            break;
        at += step;
    }
    return at;
}

/* The angle between a gap and the tangent at its end `at`, as a circle through the next point on
 * that side has it. Zero at an end or a corner, which tell nothing. */
static double leaving_angle(const Stations *stations, ptrdiff_t at, ptrdiff_t step) {
    const Vec3 point = station_point(stations, at);
    const Vec3 inner = vec3_sub(point, station_point(stations, at - step));
    const Vec3 outer = vec3_sub(station_point(stations, walk_baseline(stations, at, step)), point);
    const double turn = fabs(turn_between(inner, outer));
    if (station_at(stations, at)->is_corner || vec3_norm(outer) == 0 ||
        (stations->finds_corners && turn > STEEPEST_SMOOTH_TURN))
        return 0;
    return turn * vec3_norm(inner) / (vec3_norm(inner) + vec3_norm(outer));
}

/* How many of the next two gaps on one side are short beside the gap `index`. */
static int short_gaps(const Stations *stations, ptrdiff_t index, ptrdiff_t step) {
    int count = 0;
    for (ptrdiff_t at = index + step; count < 2 && stations_have_gap(stations, at); at += step) {
        if (LONG_GAP * station_at(stations, at)->gap > station_at(stations, index)->gap)
            break;
        count++;
    }
    return count;
}

/* An arc that leaves a chord at an angle a bows by a quarter of a times the chord; twice that is
 * allowed. A long gap between single short ones is a side between two chamfers. */
static double allowed_bow(const Stations *stations, ptrdiff_t index) {
    const double gap = station_at(stations, index)->gap;
    if (gap <= stations->tolerance)
        return gap;
    if (stations->finds_corners && short_gaps(stations, index, -1) == 1 &&
        short_gaps(stations, index, 1) == 1)
        return 0;
    return gap / 2 *
           max_double(leaving_angle(stations, index, -1), leaving_angle(stations, index + 1, 1));
}

/* Where the noise exceeds the spacing, the first point need not be the outermost. */
static Vec3 outermost(const Stations *stations, ptrdiff_t end, ptrdiff_t step) {
    const ptrdiff_t inner = walk_baseline(stations, end, step);
    Vec3 found = station_point(stations, end);
    const Vec3 inwards = vec3_sub(station_point(stations, inner), found);
    for (ptrdiff_t i = end; i != inner; i += step)
        if (vec3_dot(vec3_sub(station_point(stations, i), found), inwards) < 0)
            found = station_point(stations, i);
    return found;
}

void stations_survey(Stations *stations) {
    for (ptrdiff_t i = 0; i < stations->count && stations_have_gap(stations, i); i++)
        stations->items[i].gap =
            (float)vec3_distance(station_point(stations, i), station_point(stations, i + 1));
    for (ptrdiff_t i = 0; i < stations->count && stations_have_gap(stations, i); i++)
        stations->items[i].bow = (float)allowed_bow(stations, i);
    stations->level =
        max_double(stations->noise, max_double(FINEST_SHARE * stations->tolerance, FINEST_LEVEL));
    stations->ends[0] = outermost(stations, 0, 1);
    stations->ends[1] = outermost(stations, stations->count - 1, -1);
}

static void take(Stations *few, ptrdiff_t *source, const Stations *all, ptrdiff_t index) {
    if (source) {
        source[few->count] = index;
        few->items[few->count] = all->items[index];
    }
    few->count++;
}

/* Only counts where `source` is NULL. */
static void thin(Stations *few, ptrdiff_t *source, const Stations *all, ptrdiff_t stride) {
    few->count = 0;
    for (ptrdiff_t from = 0; from + 1 < all->count; from += stride) {
        const ptrdiff_t to = from + stride < all->count ? from + stride : all->count - 1;
        double distance;
        const ptrdiff_t farthest = stations_farthest(all, from, to, &distance);
        for (ptrdiff_t i = from; i < to; i++)
            if (i == from || all->items[i].is_corner ||
                (i == farthest && distance > all->tolerance + 2 * all->noise))
                take(few, source, all, i);
    }
    take(few, source, all, all->count - 1);
}

Stations stations_thinned(const Stations *all, ptrdiff_t most, ptrdiff_t **source,
                          Scratch *scratch) {
    const ptrdiff_t stride = all->count / most + 1;
    Stations few = *all;
    thin(&few, NULL, all, stride);
    few.items = SCRATCH(scratch, Station, (size_t)few.count);
    *source = SCRATCH(scratch, ptrdiff_t, (size_t)few.count);
    if (!few.items || !*source)
        return few;
    thin(&few, *source, all, stride);
    /* The largest of n draws of the noise is near sigma sqrt(2 ln n): leave room for the rest. */
    const double room =
        all->noise * (sqrt(2 * log((double)all->count)) - sqrt(2 * log((double)few.count)));
    for (ptrdiff_t i = 0; i < few.count; i++)
        few.items[i].reach -= min_double(room, few.items[i].reach / 4);
    stations_survey(&few);
    return few;
}
