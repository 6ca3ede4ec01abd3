/* The points are thinned until they are further apart than the band that their noise fills. A tour
 * through those gives a polygon, and every point takes its place along that. */
#include "cloud/ordering.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "base/scratch.h"
#include "cloud/coverage.h"
#include "cloud/tour.h"

enum { MOST_STOPS = 30000, PROBES = 200, NEIGHBOURS = 6, FEWEST_TO_JUDGE = 100 };

typedef struct {
    const Scan *scan;
    const Observer *observer;
    Vec3 *stops;
    size_t stop_count;
    uint32_t *route, *place;
    bool closed;
} Ordering;

static bool build_tree(KdTree *tree, const Ordering *ordering) {
    return kdtree_create(tree, &ordering->stops[0].x, ordering->stop_count, 3);
}

/* How far the nearest points stray from the line through the two most distant of them, as a share
 * of that distance. */
static double thickness_at(const KdTree *tree, const Vec3 *points, Vec3 centre, double *reach) {
    Neighbour found[NEIGHBOURS];
    const size_t count = kdtree_nearest(tree, centre, NEIGHBOURS, found);
    const Vec3 far = points[found[count - 1].index];
    Vec3 chord = {0};
    for (size_t k = 0; k < count; k++)
        if (vec3_distance(points[found[k].index], far) > vec3_norm(chord))
            chord = vec3_sub(points[found[k].index], far);
    double across = 0;
    for (size_t k = 0; k < count; k++)
        across =
            max_double(across, vec3_norm(vec3_cross(vec3_sub(points[found[k].index], far), chord)));
    *reach = vec3_norm(chord);
    return *reach > 0 ? across / (*reach * *reach) : 1;
}

/* Replaces the stops within `radius` of each other by their mean; zero merges only repeats. */
static bool thin(Ordering *ordering, const KdTree *tree, double radius, bool *taken) {
    enum { MOST = 48 };
    size_t kept = 0;
    for (size_t i = 0; i < ordering->stop_count; i++)
        taken[i] = false;
    for (size_t i = 0; i < ordering->stop_count; i++) {
        if (taken[i])
            continue;
        Neighbour found[MOST];
        const Vec3 centre = ordering->stops[i];
        const size_t count = kdtree_nearest(tree, centre, radius > 0 ? MOST : NEIGHBOURS, found);
        Vec3 sum = {0};
        double members = 1;
        for (size_t k = 0; k < count && found[k].squared_distance <= radius * radius; k++) {
            if (found[k].index <= i || taken[found[k].index])
                continue;
            taken[found[k].index] = true;
            sum = vec3_add(sum, vec3_sub(ordering->stops[found[k].index], centre));
            members++;
        }
        ordering->stops[kept++] = vec3_add_scaled(centre, 1 / members, sum);
    }
    const bool fewer = kept < ordering->stop_count;
    ordering->stop_count = kept;
    return fewer;
}

/* Merges neighbours until most of them lie in a row. False without memory. */
static bool thin_to_a_line(Ordering *ordering, bool *taken) {
    for (bool going = true; going;) {
        KdTree tree;
        if (!build_tree(&tree, ordering))
            return false;
        double thicknesses[PROBES], reaches[PROBES];
        for (size_t i = 0; i < PROBES; i++)
            thicknesses[i] =
                thickness_at(&tree, ordering->stops,
                             ordering->stops[i * ordering->stop_count / PROBES], &reaches[i]);
        const bool thick = ordering->stop_count >= 2 * (size_t)FEWEST_TO_JUDGE &&
                           select_rank(thicknesses, PROBES, PROBES * 6 / 10) > 0.12;
        going = thin(ordering, &tree, thick ? 0.6 * select_rank(reaches, PROBES, PROBES / 2) : 0,
                     taken) &&
                observer_stop(ordering->observer) == STOP_NONE;
        kdtree_free(&tree);
    }
    return true;
}

/* The place along the route: a stop's number, plus the share of the way to the next. */
static double position_of(const Ordering *ordering, const KdTree *tree, Vec3 point) {
    Neighbour found[2];
    const size_t stops = ordering->stop_count, count = kdtree_nearest(tree, point, 2, found);
    double best = INFINITY, position = 0;
    for (size_t k = 0; k < 2 * count; k++) {
        const size_t from = (ordering->place[found[k / 2].index] + (k % 2 ? stops - 1 : 0)) % stops;
        if (from + 1 == stops && !ordering->closed)
            continue;
        const Vec3 start = ordering->stops[ordering->route[from]];
        const Vec3 edge = vec3_sub(ordering->stops[ordering->route[(from + 1) % stops]], start),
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
    const Status status = tour_find(ordering->stops, ordering->stop_count, ordering->closed,
                                    ordering->observer, ordering->route, error);
    KdTree tree;
    if (status != STATUS_OK || !build_tree(&tree, ordering))
        return status != STATUS_OK ? status : FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < ordering->stop_count; i++)
        ordering->place[ordering->route[i]] = (uint32_t)i;
    size_t placed = 0;
    for (; placed < count && (placed % 4096 || observer_stop(ordering->observer) != STOP_CANCEL);
         placed++)
        ranked[placed] =
            (Ranked){position_of(ordering, &tree, scan_point(ordering->scan, indices[placed])),
                     indices[placed]};
    kdtree_free(&tree);
    if (placed < count)
        return FAIL_CANCELLED(error);
    sort_ranked(ranked, count);
    write_order(ranked, count, ordering->closed, indices);
    return STATUS_OK;
}

Status ordering_find(const Scan *scan, bool closed, const Observer *observer, uint32_t *indices,
                     size_t count, Error *error) {
    Scratch scratch = {0};
    Ordering ordering = {.scan = scan,
                         .observer = observer,
                         .stop_count = min_size(count, MOST_STOPS),
                         .closed = closed};
    ordering.stops = SCRATCH(&scratch, Vec3, ordering.stop_count);
    ordering.route = SCRATCH(&scratch, uint32_t, ordering.stop_count);
    ordering.place = SCRATCH(&scratch, uint32_t, ordering.stop_count);
    bool *taken = SCRATCH(&scratch, bool, ordering.stop_count), fills_area = false;
    Ranked *ranked = SCRATCH(&scratch, Ranked, count);
    for (size_t i = 0; !scratch.failed && i < ordering.stop_count; i++)
        ordering.stops[i] = scan_point(scan, indices[i * count / ordering.stop_count]);
    Status status = STATUS_OK;
    if (scratch.failed ||
        (count >= 2 * (size_t)FEWEST_TO_JUDGE && !coverage_is_area(scan, &fills_area)) ||
        (!fills_area && !thin_to_a_line(&ordering, taken)))
        status = FAIL_NO_MEMORY(error);
    if (status == STATUS_OK && fills_area)
        status = FAIL(error, STATUS_INVALID, "kind",
                      "The points cover an area or a volume and do not follow a curve. For a "
                      "surface cloud, use kind=surface.");
    if (status == STATUS_OK && ordering.stop_count > 1)
        status = arrange(&ordering, ranked, indices, count, error);
    scratch_free(&scratch);
    return status;
}
