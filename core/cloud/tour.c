/* Links are chosen greedily by length, and then exchanged (2-opt, and moves of a point or a short
 * run) while that lowers length plus bending. Bending is what carries the route straight through a
 * crossing. A row is a ring with one extra stop that is free to reach from anywhere. */
#include "cloud/tour.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "base/scratch.h"

#include <stdlib.h>

enum { NEIGHBOURS = 8, MAX_PASSES = 30, LONGEST_RUN = 12, NONE = -1 };
static const double BENDING = 3;
static const size_t MAX_SWAPS = 300000000;

typedef struct {
    const Vec3 *points;
    size_t count, stops; /* stop `count` is the free one, where there is one */
    int32_t (*links)[2];
    uint32_t *group, *route, *place, (*near)[NEIGHBOURS];
    double spacing;
    size_t swaps;
} Tour;

static uint32_t group_of(const Tour *tour, uint32_t point) {
    while (tour->group[point] != point)
        point = tour->group[point] = tour->group[tour->group[point]];
    return point;
}

/* Links the loose ends among `ends` to their nearest others. Returns how many links it made, or -1.
 */
static ptrdiff_t link_ends(Tour *tour, const uint32_t *ends, size_t count, bool remember) {
    Scratch scratch = {0};
    double *coordinates = SCRATCH(&scratch, double, 3 * count);
    Ranked *edges = SCRATCH(&scratch, Ranked, count * NEIGHBOURS);
    for (size_t i = 0; !scratch.failed && i < count; i++)
        vec3_store(tour->points[ends[i]], coordinates + 3 * i, 3);
    KdTree tree;
    if (scratch.failed || !kdtree_create(&tree, coordinates, count, 3)) {
        scratch_free(&scratch);
        return NONE;
    }
    size_t edge_count = 0;
    for (size_t i = 0; i < count; i++) {
        Neighbour found[NEIGHBOURS + 1];
        const size_t got = kdtree_nearest(&tree, tour->points[ends[i]], NEIGHBOURS + 1, found);
        for (size_t k = 1; k < got; k++)
            edges[edge_count++] = (Ranked){found[k].squared_distance, i * count + found[k].index};
        for (size_t k = 0; remember && k < NEIGHBOURS; k++)
            tour->near[i][k] = (uint32_t)found[min_size(k + 1, got - 1)].index;
    }
    sort_ranked(edges, edge_count);
    ptrdiff_t made = 0;
    for (size_t i = 0; i < edge_count; i++) {
        const uint32_t a = ends[edges[i].index / count], b = ends[edges[i].index % count];
        if (tour->links[a][1] != NONE || tour->links[b][1] != NONE ||
            group_of(tour, a) == group_of(tour, b))
            continue;
        tour->links[a][tour->links[a][0] != NONE] = (int32_t)b;
        tour->links[b][tour->links[b][0] != NONE] = (int32_t)a;
        tour->group[group_of(tour, a)] = group_of(tour, b);
        if (remember && ++made == (ptrdiff_t)(count + 1) / 2)
            tour->spacing = sqrt(edges[i].key);
        made += !remember;
    }
    kdtree_free(&tree);
    scratch_free(&scratch);
    return made;
}

static bool link_greedily(Tour *tour) {
    uint32_t *ends = tour->route;
    for (uint32_t i = 0; i < tour->count; i++) {
        tour->links[i][0] = tour->links[i][1] = NONE;
        tour->group[i] = i;
    }
    for (size_t linked = 0;;) {
        size_t count = 0;
        for (uint32_t i = 0; i < tour->count; i++)
            if (tour->links[i][1] == NONE)
                ends[count++] = i;
        if (linked + 1 >= tour->count)
            break;
        const ptrdiff_t made = link_ends(tour, ends, count, linked == 0);
        if (made <= 0)
            return false;
        linked += (size_t)made;
    }
    int32_t previous = NONE;
    for (size_t i = 1; i < tour->count; i++) {
        const int32_t *links = tour->links[tour->route[i - 1]];
        tour->route[i] = (uint32_t)links[links[0] == previous];
        previous = (int32_t)tour->route[i - 1];
    }
    tour->route[tour->count] = (uint32_t)tour->count;
    for (uint32_t i = 0; i < tour->stops; i++)
        tour->place[tour->route[i]] = i;
    return true;
}

static uint32_t beside(const Tour *tour, uint32_t stop, int steps) {
    return tour
        ->route[(size_t)((ptrdiff_t)(tour->place[stop] + 2 * tour->stops) + steps) % tour->stops];
}

/* The lengths between `count` stops in turn, and the bending at the inner ones. */
static double price(const Tour *tour, const uint32_t *stops, size_t count) {
    double total = 0, last_length = 0;
    Vec3 last = {0};
    for (size_t i = 1; i < count; i++) {
        const bool free = stops[i] == tour->count || stops[i - 1] == tour->count;
        const Vec3 step =
            free ? (Vec3){0} : vec3_sub(tour->points[stops[i]], tour->points[stops[i - 1]]);
        const double length = vec3_norm(step);
        total += length;
        if (length > 0 && last_length > 0)
            total += BENDING * tour->spacing * (1 - vec3_dot(step, last) / (length * last_length));
        last = step;
        last_length = length;
    }
    return total;
}

#define PRICE(tour, ...)                                                                           \
    price(tour, (const uint32_t[]){__VA_ARGS__},                                                   \
          sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))

/* Reverses the stops from `first` to `last`, or all the others if they are fewer. */
static void reverse(Tour *tour, uint32_t first, uint32_t last) {
    const size_t stops = tour->stops;
    size_t from = tour->place[first], count = (tour->place[last] + stops - from) % stops + 1;
    if (2 * count > stops) {
        from = (from + count) % stops;
        count = stops - count;
    }
    for (size_t k = 0; k < count / 2; k++) {
        const size_t i = (from + k) % stops, j = (from + count - 1 - k) % stops;
        const uint32_t a = tour->route[i], b = tour->route[j];
        tour->place[tour->route[i] = b] = (uint32_t)i;
        tour->place[tour->route[j] = a] = (uint32_t)j;
    }
    tour->swaps += count;
}

/* Replaces the links a-b and c-d, where b follows a as d follows c, by a-c and b-d. */
static void relink(Tour *tour, uint32_t a, uint32_t b, uint32_t c) {
    if (beside(tour, a, 1) == b)
        reverse(tour, b, c);
    else
        reverse(tour, c, b);
}

static size_t stops_apart(const Tour *tour, uint32_t a, uint32_t b) {
    const size_t apart = (tour->place[a] + tour->stops - tour->place[b]) % tour->stops;
    return min_size(apart, tour->stops - apart);
}

static bool try_exchange(Tour *tour, uint32_t a, uint32_t c, int way) {
    const uint32_t b = beside(tour, a, way), d = beside(tour, c, way);
    if (stops_apart(tour, a, c) < 2)
        return false;
    const uint32_t a0 = beside(tour, a, -way), b1 = beside(tour, b, way),
                   c0 = beside(tour, c, -way), d1 = beside(tour, d, way);
    if (PRICE(tour, a0, a, c, c0) + PRICE(tour, b1, b, d, d1) >=
        PRICE(tour, a0, a, b, b1) + PRICE(tour, c0, c, d, d1) - 1e-9 * tour->spacing)
        return false;
    relink(tour, a, b, c);
    return true;
}

/* Takes `a` out and puts it in after `c`. */
static bool try_move(Tour *tour, uint32_t a, uint32_t c, int way) {
    const uint32_t d = beside(tour, c, way);
    if (stops_apart(tour, a, c) < 2 || stops_apart(tour, a, d) < 2)
        return false;
    const uint32_t before = beside(tour, a, -way), after = beside(tour, a, way),
                   earlier = beside(tour, a, -2 * way), later = beside(tour, a, 2 * way);
    const uint32_t c0 = beside(tour, c, -way), d1 = beside(tour, d, way);
    if (PRICE(tour, earlier, before, after, later) + PRICE(tour, c0, c, a, d, d1) >=
        PRICE(tour, earlier, before, a, after, later) + PRICE(tour, c0, c, d, d1) -
            1e-9 * tour->spacing)
        return false;
    relink(tour, before, a, c);
    relink(tour, before, c, after);
    return true;
}

/* Takes out the run from `first` to `last`, and puts it in after `c`, either way round. */
static bool try_run_move(Tour *tour, uint32_t first, uint32_t last, uint32_t c, int way) {
    const size_t length = stops_apart(tour, first, last);
    if (stops_apart(tour, first, c) < length + 3 && stops_apart(tour, last, c) < length + 3)
        return false;
    const uint32_t d = beside(tour, c, way), c0 = beside(tour, c, -way), d1 = beside(tour, d, way);
    const uint32_t before = beside(tour, first, -way), after = beside(tour, last, way),
                   earlier = beside(tour, before, -way), later = beside(tour, after, way);
    const uint32_t second = beside(tour, first, way), inner = beside(tour, last, -way);
    const double forward = PRICE(tour, c0, c, first, second) + PRICE(tour, inner, last, d, d1),
                 backward = PRICE(tour, c0, c, last, inner) + PRICE(tour, second, first, d, d1);
    if (PRICE(tour, earlier, before, after, later) + min_double(forward, backward) >=
        PRICE(tour, earlier, before, first, second) + PRICE(tour, inner, last, after, later) +
            PRICE(tour, c0, c, d, d1) - 1e-9 * tour->spacing)
        return false;
    relink(tour, before, first, c);
    relink(tour, before, c, after);
    if (forward < backward)
        relink(tour, c, last, first);
    return true;
}

/* Greedy links pass some points by, and fetch them from afar in the end. */
static bool move_fetched_run(Tour *tour, uint32_t a, int way) {
    const uint32_t before = beside(tour, a, -way);
    if (tour->stops < 4 * (size_t)LONGEST_RUN ||
        PRICE(tour, before, a) < PRICE(tour, a, tour->near[a][NEIGHBOURS / 2]))
        return false;
    for (int length = 1; length < LONGEST_RUN; length++) {
        const uint32_t last = beside(tour, a, way * length);
        for (size_t k = 0; last != tour->count && k < NEIGHBOURS; k++)
            if (try_run_move(tour, a, last, tour->near[a][k], way) ||
                try_run_move(tour, a, last, beside(tour, tour->near[a][k], -way), way))
                return true;
        if (last == tour->count)
            break;
    }
    return false;
}

static bool improve_at(Tour *tour, uint32_t a) {
    bool improved = false;
    for (size_t k = 0; k < NEIGHBOURS + (tour->stops > tour->count); k++) {
        const uint32_t c = k < NEIGHBOURS ? tour->near[a][k] : (uint32_t)tour->count;
        for (int way = -1; way <= 1; way += 2)
            improved = try_exchange(tour, a, c, way) || try_move(tour, a, c, way) || improved;
    }
    return move_fetched_run(tour, a, 1) || move_fetched_run(tour, a, -1) || improved;
}

/* Where the route is straight and its steps are short, no change can pay. */
static bool is_plain(const Tour *tour, uint32_t a) {
    const uint32_t before = beside(tour, a, -1), after = beside(tour, a, 1);
    const double length = PRICE(tour, before, a) + PRICE(tour, a, after);
    return before != tour->count && after != tour->count && length < 8 * tour->spacing &&
           PRICE(tour, before, a, after) - length < 0.02 * BENDING * tour->spacing;
}

Status tour_find(const Vec3 *points, size_t count, bool closed, const Observer *observer,
                 uint32_t *route, Error *error) {
    Scratch scratch = {0};
    Tour tour = {.points = points, .count = count, .stops = count + !closed};
    tour.links = scratch_take(&scratch, count, sizeof *tour.links);
    tour.near = scratch_take(&scratch, count, sizeof *tour.near);
    tour.group = SCRATCH(&scratch, uint32_t, count);
    tour.route = SCRATCH(&scratch, uint32_t, count + 1);
    tour.place = SCRATCH(&scratch, uint32_t, count + 1);
    const bool linked = !scratch.failed && link_greedily(&tour);
    bool improved = linked && count >= 6;
    for (int pass = 0; improved && pass < MAX_PASSES; pass++) {
        improved = false;
        for (uint32_t a = 0;
             a < count && tour.swaps < MAX_SWAPS && observer_stop(observer) == STOP_NONE; a++)
            improved = (!is_plain(&tour, a) && improve_at(&tour, a)) || improved;
    }
    for (size_t i = 0; linked && i < count; i++)
        route[i] = tour.route[(i + (closed ? tour.place[0] : tour.place[count] + 1)) % tour.stops];
    scratch_free(&scratch);
    if (!linked)
        return FAIL_NO_MEMORY(error);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}
