/* A few points decide a zone. So it is found for a working set, which takes in the farthest points
 * that are left outside until there are none: some passes over the scan, whatever its size. */
#include "inspect/form/zone.h"

enum { CHUNKS = 96, SMALL_SCAN = 3 * CHUNKS, PARALLEL_POINTS = 50000, MOST_ROUNDS = 60 };

/* A point within this share of the zone's width from a wall touches it. */
static const double TOUCHING = 1e-6;

/* Of one run of points: [0] the lowest, [1] the highest. */
typedef struct {
    double distance[2];
    size_t point[2];
} Extremes;

typedef struct {
    const Scan *scan;
    const Observer *observer;
    const Feature *feature;
    Extremes chunks[CHUNKS];
    double range[2];
} Sweep;

static void sweep_chunk(void *argument, size_t index) {
    Sweep *sweep = argument;
    const Scan *scan = sweep->scan;
    Extremes found = {.distance = {INFINITY, -INFINITY}};
    const bool cancelled = observer_stop(sweep->observer) == STOP_CANCEL;
    const size_t end = cancelled ? 0 : (index + 1) * scan->count / CHUNKS;
    for (size_t i = index * scan->count / CHUNKS; i < end; i++) {
        if (scan_weight(scan, i) <= 0)
            continue;
        const double distance = feature_distance(sweep->feature, scan_point(scan, i), NULL);
        for (int side = 0; side < 2; side++)
            if (side ? distance > found.distance[1] : distance < found.distance[0]) {
                found.distance[side] = distance;
                found.point[side] = i;
            }
    }
    sweep->chunks[index] = found;
}

static void sweep_all(Sweep *sweep, const Feature *feature) {
    sweep->feature = feature;
    observer_parallel(sweep->observer, CHUNKS, sweep_chunk, sweep);
    sweep->range[0] = INFINITY;
    sweep->range[1] = -INFINITY;
    for (size_t i = 0; i < CHUNKS; i++) {
        sweep->range[0] = min_double(sweep->range[0], sweep->chunks[i].distance[0]);
        sweep->range[1] = max_double(sweep->range[1], sweep->chunks[i].distance[1]);
    }
}

static void take_point(ZoneSet *set, const Scan *scan, size_t index) {
    if (set->points.count == set->capacity)
        return;
    vec3_store(scan_point(scan, index),
               set->points.coordinates + set->points.count * (size_t)scan->dim, scan->dim);
    set->source[set->points.count++] = index;
}

/* Takes each chunk's extremes that lie outside of `walls`. Returns whether there were any. */
static bool take_outsiders(ZoneSet *set, const Sweep *sweep, const double walls[2]) {
    const size_t before = set->points.count;
    for (const Extremes *chunk = sweep->chunks; chunk < sweep->chunks + CHUNKS; chunk++) {
        const bool is_low = chunk->distance[0] < walls[0];
        if (is_low)
            take_point(set, sweep->scan, chunk->point[0]);
        if (chunk->distance[1] > walls[1] && !(is_low && chunk->point[0] == chunk->point[1]))
            take_point(set, sweep->scan, chunk->point[1]);
    }
    return set->points.count > before;
}

static void take_first_points(ZoneSet *set, const Sweep *sweep) {
    const Scan *scan = sweep->scan;
    if (scan->count > SMALL_SCAN)
        take_outsiders(set, sweep, (double[]){INFINITY, -INFINITY});
    for (size_t i = 0; scan->count <= SMALL_SCAN && i < scan->count; i++)
        if (scan_weight(scan, i) > 0)
            take_point(set, scan, i);
}

/* The distances between which the set's points keep the goal's value. */
static void find_walls(const ZoneSet *set, const Feature *feature, double walls[2]) {
    zone_set_range(set, feature, walls);
    const double value = minimax_value(set->goal, walls[0], walls[1]);
    walls[0] = set->goal == MINIMAX_HIGHEST ? -INFINITY : -value;
    walls[1] = set->goal == MINIMAX_LOWEST ? INFINITY : value;
}

/* Leaves the best feature in `best`, and returns its value on all points. */
static double exchange(ZoneSet *set, Sweep *sweep, Feature *best) {
    double least = minimax_value(set->goal, sweep->range[0], sweep->range[1]);
    Feature feature = *best;
    bool is_settled = false;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!is_settled)
            zone_descend(set, &feature);
        else if (!zone_restart(set, &feature))
            break;
        sweep_all(sweep, &feature);
        const double value = minimax_value(set->goal, sweep->range[0], sweep->range[1]);
        if (value < least) {
            least = value;
            *best = feature;
        }
        double walls[2];
        find_walls(set, &feature, walls);
        is_settled = !take_outsiders(set, sweep, walls);
        if (observer_stop(set->observer) != STOP_NONE)
            break;
    }
    return least;
}

static Contacts find_contacts(const ZoneSet *set, const Feature *feature, double width) {
    const double near = TOUCHING * width + feature_rounding(feature);
    double walls[2];
    find_walls(set, feature, walls);
    Contacts contacts = {0};
    for (size_t i = 0; i < set->points.count; i++) {
        const double distance = feature_distance(feature, scan_point(&set->points, i), NULL);
        const bool touches[] = {distance >= walls[1] - near, distance <= walls[0] + near};
        for (int side = 0; side < 2; side++)
            if (touches[side] && contacts.count[side] < FORM_MAX_CONTACTS)
                contacts.points[side][contacts.count[side]++] = set->source[i];
    }
    return contacts;
}

static Status fail_open(Error *error) {
    return FAIL(error, STATUS_INVALID, "association",
                "An inscribed or circumscribed shape needs points all around it; these lie to one "
                "side. Use `association` minimum_zone or least_squares.");
}

static Status find_with(ZoneSet *set, const ZoneRequest *request, Sweep *sweep, Zone *zone,
                        Error *error) {
    const Feature start = zone->feature;
    const bool touches = set->goal != MINIMAX_LARGEST;
    sweep_all(sweep, &start);
    take_first_points(set, sweep);
    if (set->points.count == 0)
        return FAIL(error, STATUS_INVALID, "points", "The points do not determine a finite shape.");
    if (touches && !zone_set_surrounds(set, &start))
        return fail_open(error);
    const double value = exchange(set, sweep, &zone->feature);
    if (touches && vec3_distance(zone->feature.origin, start.origin) > start.radius / 2)
        return fail_open(error);
    zone->width = touches ? zone_set_width(set, &zone->feature) : 2 * value;
    zone->contacts = find_contacts(set, &zone->feature, zone->width);
    if (request->motions)
        zone_scatter(set, &zone->feature, request->noise, request->motions);
    if (touches)
        feature_grow(&zone->feature, set->goal == MINIMAX_HIGHEST ? value : -value);
    return STATUS_OK;
}

Status zone_find(const Feature *start, const ZoneRequest *request, const Scan *scan,
                 const Observer *observer, Zone *zone, Error *error) {
    Scratch scratch = {0};
    const size_t capacity = scan->count <= SMALL_SCAN ? SMALL_SCAN : ZONE_MAX_POINTS;
    ZoneSet set = zone_set_create(scan->dim, capacity, &scratch);
    set.observer = observer;
    set.goal = request->association == ASSOCIATION_INSCRIBED       ? MINIMAX_LOWEST
               : request->association == ASSOCIATION_CIRCUMSCRIBED ? MINIMAX_HIGHEST
                                                                   : MINIMAX_LARGEST;
    set.freedoms = feature_freedoms(start) & ~request->held &
                   ~(set.goal == MINIMAX_LARGEST ? 0 : FREEDOM(RADIUS));
    Sweep sweep = {.scan = scan, .observer = scan->count < PARALLEL_POINTS ? NULL : observer};
    *zone = (Zone){.feature = *start};
    const Status status =
        scratch.failed ? FAIL_NO_MEMORY(error) : find_with(&set, request, &sweep, zone, error);
    scratch_free(&scratch);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : status;
}
