/* The points are thinned until they are further apart than the band that their noise fills. A tour
 * through those gives a polygon, and every point takes its place along that. */
#include "cloud/ordering.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "base/scratch.h"
#include "cloud/coverage.h"
#include "cloud/ordering_stops.h"
#include "cloud/tour.h"

enum { MOST_STOPS = 30000, FEWEST_TO_JUDGE = 200 };

/* A stray is farther from the route than so many standard deviations of the band, and than so many
 * times the reach of a point's neighbours. */
static const double STRAY_SCATTERS = 6, STRAY_SPACINGS = 2;

typedef struct {
    const Scan *scan;
    const Observer *observer;
    Stops stops;
    uint32_t *route, *place;
    bool closed;
    Strays *strays;        /* or NULL */
    double stray_distance; /* from the route */
} Ordering;

/* The place along the route: a stop's number, plus the share of the way to the next. */
static double position_of(const Ordering *ordering, const KdTree *tree, Vec3 point,
                          double *nearest) {
    Neighbour found[2];
    const size_t stops = ordering->stops.count, count = kdtree_nearest(tree, point, 2, found);
    double best = INFINITY, position = 0;
    for (size_t k = 0; k < 2 * count; k++) {
        const size_t from = (ordering->place[found[k / 2].index] + (k % 2 ? stops - 1 : 0)) % stops;
        if (from + 1 == stops && !ordering->closed)
            continue;
        const Vec3 start = ordering->stops.points[ordering->route[from]];
        const Vec3 edge =
                       vec3_sub(ordering->stops.points[ordering->route[(from + 1) % stops]], start),
                   offset = vec3_sub(point, start);
        const double along = vec3_dot(offset, edge) / (vec3_dot(edge, edge) + 1e-300);
        const double distance = vec3_norm(vec3_add_scaled(offset, -clamp(along, 0, 1), edge));
        if (distance < best) {
            best = distance;
            position = (double)from +
                       (along > 0 && along < 1
                            ? along
                            : clamp(along, 0, 1) + 1e-6 * clamp(along - (along >= 1), -1e3, 1e3));
        }
    }
    *nearest = best;
    return position;
}

/* The first point of the file decides the direction of a row and the start of a ring. */
static void write_order(const Ranked *ranked, size_t count, bool closed, uint32_t *indices) {
    size_t first = 0;
    for (size_t i = 1; i < count; i++)
        first = ranked[i].index < ranked[first].index ? i : first;
    for (size_t i = 0; i < count; i++)
        indices[i] = (uint32_t)ranked[closed              ? (first + i) % count
                                      : 2 * first < count ? i
                                                          : count - 1 - i]
                         .index;
}

static Status arrange(Ordering *ordering, Ranked *ranked, uint32_t *indices, size_t count,
                      Error *error) {
    const Status status = tour_find(ordering->stops.points, ordering->stops.count, ordering->closed,
                                    ordering->observer, ordering->route, error);
    KdTree tree;
    if (status != STATUS_OK ||
        !kdtree_create(&tree, &ordering->stops.points[0].x, ordering->stops.count, 3))
        return status != STATUS_OK ? status : FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < ordering->stops.count; i++)
        ordering->place[ordering->route[i]] = (uint32_t)i;
    size_t placed = 0;
    for (; placed < count && (placed % 4096 || observer_stop(ordering->observer) != STOP_CANCEL);
         placed++) {
        double distance;
        ranked[placed] = (Ranked){
            position_of(ordering, &tree, scan_point(ordering->scan, indices[placed]), &distance),
            indices[placed]};
        if (ordering->strays && distance > ordering->stray_distance)
            ordering->strays->distances[indices[placed]] = (float)distance;
    }
    kdtree_free(&tree);
    if (placed < count)
        return FAIL_CANCELLED(error);
    sort_ranked(ranked, count);
    write_order(ranked, count, ordering->closed, indices);
    return STATUS_OK;
}

static bool choose_stops(Ordering *ordering, const uint32_t *indices, size_t count) {
    Stops *stops = &ordering->stops;
    for (size_t i = 0; i < stops->count; i++) {
        stops->points[i] = scan_point(ordering->scan, indices[i * count / stops->count]);
        stops->masses[i] = 1;
    }
    const double share = ordering->strays ? min_double(ordering->strays->share, 0.5) : 0;
    const size_t most = (size_t)(share * (double)stops->count);
    double spacing = INFINITY, scatter;
    if (!stops_merge_repeats(stops) ||
        (most > 0 && !stops_drop_strays(stops, min_size(most, stops->count / 2), &spacing)) ||
        !stops_thin_to_a_row(stops, ordering->observer, &scatter))
        return false;
    ordering->stray_distance = max_double(STRAY_SCATTERS * scatter, STRAY_SPACINGS * spacing);
    return true;
}

Status ordering_find_among_strays(const Scan *scan, bool closed, const Observer *observer,
                                  uint32_t *indices, size_t count, Strays *strays, Error *error) {
    Scratch scratch = {0};
    const size_t stops = min_size(count, MOST_STOPS);
    Ordering ordering = {
        .scan = scan,
        .observer = observer,
        .stops = {SCRATCH(&scratch, Vec3, stops), SCRATCH(&scratch, double, stops), stops},
        .route = SCRATCH(&scratch, uint32_t, stops),
        .place = SCRATCH(&scratch, uint32_t, stops),
        .closed = closed,
        .strays = strays};
    Ranked *ranked = SCRATCH(&scratch, Ranked, count);
    bool fills_area = false;
    Status status = STATUS_OK;
    if (scratch.failed || (count >= FEWEST_TO_JUDGE && !coverage_is_area(scan, &fills_area)) ||
        (!fills_area && !choose_stops(&ordering, indices, count)))
        status = FAIL_NO_MEMORY(error);
    if (status == STATUS_OK && fills_area)
        status = FAIL(error, STATUS_INVALID, "kind",
                      "The points cover an area or a volume and do not follow a curve. For a "
                      "surface cloud, use kind=surface.");
    if (status == STATUS_OK && ordering.stops.count > 1)
        status = arrange(&ordering, ranked, indices, count, error);
    scratch_free(&scratch);
    return status;
}

Status ordering_find(const Scan *scan, bool closed, const Observer *observer, uint32_t *indices,
                     size_t count, Error *error) {
    return ordering_find_among_strays(scan, closed, observer, indices, count, NULL, error);
}
