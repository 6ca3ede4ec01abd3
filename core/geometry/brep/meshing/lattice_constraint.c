#include "geometry/brep/meshing/lattice_constraint.h"

#include "geometry/brep/growth.h"

/* An edge across the segment, with its origin relative to the segment's start. */
typedef struct {
    uint32_t half;
    Lattice origin, vector;
} Crossing;

typedef struct {
    Crossing *items;
    size_t count, room;
} Crossings;

/* The edge from a vertex that runs along `way`, or else the first clockwise from it. */
static uint32_t half_before(const Triangulation *plane, uint32_t vertex, Lattice way) {
    uint32_t half = plane->vertices[vertex].half;
    for (;;) {
        const uint32_t following = half_previous(plane, half) ^ 1;
        if (lattice_cross(plane->halves[half].vector, way) >= 0 &&
            lattice_cross(plane->halves[following].vector, way) < 0)
            return half;
        half = following;
    }
}

static bool are_equal(Lattice a, Lattice b) {
    return a.x == b.x && a.y == b.y;
}

/* Lists the free edges on the way, or finds the edge itself or what blocks it. */
static Connection walk(Triangulation *plane, uint32_t from, Lattice way, Crossings *crossings) {
    Connection found = {NO_INDEX, NO_INDEX, NO_INDEX};
    uint32_t half = half_before(plane, from, way);
    Lattice right = plane->halves[half].vector;
    crossings->count = 0;
    if (are_equal(right, way))
        found.half = half;
    else if (lattice_cross(right, way) == 0)
        found.touching = plane->halves[half ^ 1].origin;
    half = half_next(plane, half);
    for (bool arrived = lattice_cross(right, way) == 0; !arrived;) {
        plane->failed =
            plane->failed || !RESERVE(crossings->items, crossings->room, crossings->count + 1);
        if (plane->failed || plane->halves[half].kind != HALF_FREE) {
            found.obstacle = half;
            break;
        }
        crossings->items[crossings->count++] = (Crossing){half, right, plane->halves[half].vector};
        half = half_next(plane, half ^ 1);
        const Lattice corner = lattice_add(right, plane->halves[half].vector);
        const int64_t side = lattice_cross(way, corner);
        arrived = side == 0;
        if (arrived && !are_equal(corner, way))
            found.touching = plane->halves[half ^ 1].origin;
        if (side < 0) {
            right = corner;
            half = half_next(plane, half);
        }
    }
    return found;
}

/* Flips the edge if it can. Returns true while it still crosses. */
static bool push_aside(Triangulation *plane, Lattice way, Crossing *crossing, bool *flipped) {
    const uint32_t half = crossing->half;
    /* Round a period, one edge may cross twice, and has then been flipped already. */
    if (!are_equal(plane->halves[half].vector, crossing->vector))
        return false;
    if (!triangulation_can_flip(plane, half))
        return true;
    const Lattice start =
        lattice_add(crossing->origin, plane->halves[half_next(plane, half ^ 1)].vector);
    triangulation_flip(plane, half);
    *flipped = true;
    *crossing = (Crossing){half, start, plane->halves[half].vector};
    const int64_t before = lattice_cross(way, start);
    const int64_t after = lattice_cross(way, lattice_add(start, crossing->vector));
    return (before < 0 && after > 0) || (before > 0 && after < 0);
}

static void clear_way(Triangulation *plane, Lattice way, Crossings *crossings) {
    bool flipped = true;
    for (size_t passes = 16 + 8 * crossings->count;
         flipped && passes > 0 && !triangulation_is_spent(plane); passes--) {
        plane->effort += crossings->count;
        size_t kept = 0;
        flipped = false;
        for (size_t i = 0; i < crossings->count; i++)
            if (push_aside(plane, way, &crossings->items[i], &flipped))
                crossings->items[kept++] = crossings->items[i];
        crossings->count = kept;
    }
}

Connection triangulation_connect(Triangulation *plane, uint32_t from, uint32_t to) {
    enum { MOST_WALKS = 8 };
    Connection found = {NO_INDEX, NO_INDEX, NO_INDEX};
    if (from == to || plane->failed)
        return found;
    const Lattice way =
        triangulation_offset(plane, plane->vertices[from].position, plane->vertices[to].position);
    Crossings crossings = {0};
    for (int i = 0; i < MOST_WALKS && !triangulation_is_spent(plane); i++) {
        found = walk(plane, from, way, &crossings);
        plane->effort += crossings.count;
        if (found.half != NO_INDEX || found.obstacle != NO_INDEX || found.touching != NO_INDEX)
            break;
        clear_way(plane, way, &crossings);
    }
    free(crossings.items);
    return found;
}
