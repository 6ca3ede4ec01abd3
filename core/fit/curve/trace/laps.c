/* A lap ends where the scan passes its first point again, and nearly all points after that follow
 * the way that the ones before it took. A crossing, as in a figure of eight, fails the second test.
 */
#include "fit/curve/trace/laps.h"

#include <stdlib.h>

enum { FEWEST_POINTS = 20, MOST_RETURNS = 8, LOOKAHEAD = 200 };

/* A point may lie off a chord by this share of its length, for the arc that the chord cuts. */
static const double BOW = 0.12;

/* A scan has left its start when it is this share of the points' size away. */
static const double AWAY = 0.2;

/* Points that are off the first lap, as a share of the later ones: strays of either. */
static const double MOST_MISSES = 0.15;

/* The first lap as a ring of points that are at least the reach apart. */
typedef struct {
    const Scan *points;
    double reach;
    size_t *stations, count;
} Lap;

typedef struct {
    double share, miss; /* along the chord, and the distance as a share of what is allowed */
} Foot;

static Foot foot_on(Vec3 start, Vec3 end, Vec3 point, double reach) {
    const Vec3 chord = vec3_sub(end, start), offset = vec3_sub(point, start);
    const double share = clamp(vec3_dot(offset, chord) / (vec3_dot(chord, chord) + 1e-300), 0, 1);
    const double allowed = reach + BOW * 4 * share * (1 - share) * vec3_norm(chord);
    return (Foot){share, vec3_norm(vec3_add_scaled(offset, -share, chord)) / allowed};
}

/* The first point beyond the next pass of the start after `from`, or the count. */
static size_t next_return(const Scan *points, size_t from, double reach) {
    const Vec3 start = scan_point(points, 0);
    while (from < points->count && vec3_distance(scan_point(points, from), start) < AWAY)
        from++;
    size_t found = points->count;
    double nearest = 1;
    for (size_t i = from + 1; i < points->count; i++) {
        const Vec3 point = scan_point(points, i);
        const Foot foot = foot_on(scan_point(points, i - 1), point, start, reach);
        if (foot.miss < nearest) {
            nearest = foot.miss;
            found = i + (foot.share == 1);
        }
        if (nearest < 1 && vec3_distance(point, start) > AWAY)
            break;
    }
    return found;
}

static Vec3 station(const Lap *lap, size_t at) {
    return scan_point(lap->points, lap->stations[at % lap->count]);
}

static void lay_stations(Lap *lap, size_t end) {
    lap->stations[0] = 0;
    lap->count = 1;
    for (size_t i = 1; i < end; i++)
        if (vec3_distance(scan_point(lap->points, i), station(lap, lap->count - 1)) >= lap->reach)
            lap->stations[lap->count++] = i;
    lap->count -=
        lap->count > 1 && vec3_distance(station(lap, lap->count - 1), station(lap, 0)) < lap->reach;
}

/* Moves `place`, in chords from the start, to the foot of a point. False if it has none nearby. */
static bool advance(const Lap *lap, Vec3 point, double *place) {
    const size_t own = (size_t)*place, ahead = min_size(LOOKAHEAD, lap->count / 2);
    const double step = vec3_distance(point, station(lap, own + 1));
    double nearest = 1, gone = 0;
    for (size_t k = 0; k <= ahead && gone <= 2 * step + lap->reach; k++) {
        const size_t chord = own + k - 1;
        const Vec3 start = station(lap, chord), end = station(lap, chord + 1);
        const Foot foot = foot_on(start, end, point, lap->reach);
        if (foot.miss < nearest) {
            nearest = foot.miss;
            *place = (double)chord + foot.share;
        }
        gone += k > 1 ? vec3_distance(start, end) : 0;
    }
    return nearest < 1;
}

/* The places of the points from `first` to before `end`, which begin at the start. Returns how many
 * chords they advance, or -1 if more than `most` are off the lap. */
static double follow(const Lap *lap, size_t first, size_t end, size_t most, Ranked *places) {
    const double period = (double)lap->count;
    double place = period, advanced = 0;
    for (size_t i = first, misses = 0; i < end; i++) {
        const double before = place;
        if (!advance(lap, scan_point(lap->points, i), &place) && ++misses > most)
            return -1;
        advanced += place - before;
        places[i] = (Ranked){fmod(place, period), i};
        place = period + places[i].key;
    }
    return advanced;
}

/* The sides of a thin wedge are within reach of each other too, but run opposite ways. */
static bool runs_on(const Lap *lap, double advanced) {
    const Vec3 arrival = vec3_sub(station(lap, 0), station(lap, lap->count - 1)),
               departure = vec3_sub(station(lap, 1), station(lap, 0));
    return advanced > (vec3_dot(arrival, departure) > 0 ? 0 : 2);
}

bool laps_find(const Scan *points, double reach, Ranked **places) {
    const size_t count = points->count;
    size_t second = count < FEWEST_POINTS ? count : next_return(points, 0, reach);
    *places = NULL;
    if (second == count)
        return true;
    Lap lap = {.points = points, .reach = reach, .stations = malloc(count * sizeof *lap.stations)};
    Ranked *found = malloc(count * sizeof *found);
    const bool allocated = lap.stations && found;
    for (int tried = 0; allocated && tried < MOST_RETURNS && second < count; tried++) {
        lay_stations(&lap, second);
        const size_t most = (size_t)(MOST_MISSES * (double)(count - second));
        if (lap.count >= 3 && runs_on(&lap, follow(&lap, second, count, most, found))) {
            follow(&lap, 0, second, count, found);
            *places = found;
            break;
        }
        second = next_return(points, second, reach);
    }
    free(lap.stations);
    if (!*places)
        free(found);
    return allocated;
}
