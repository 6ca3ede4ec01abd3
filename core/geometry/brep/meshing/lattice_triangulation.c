#include "geometry/brep/meshing/lattice_triangulation.h"

#include "geometry/brep/growth.h"

__extension__ typedef __int128 Wide;

static Lattice negated(Lattice a) {
    return (Lattice){-a.x, -a.y};
}

static void set_edge(Triangulation *plane, uint32_t half, uint32_t from, uint32_t to,
                     Lattice vector) {
    Half *forward = &plane->halves[half], *backward = &plane->halves[half ^ 1];
    forward->origin = from;
    forward->vector = vector;
    backward->origin = to;
    backward->vector = negated(vector);
    forward->accepted = backward->accepted = false;
}

static uint32_t add_edge(Triangulation *plane, uint32_t from, uint32_t to, Lattice vector) {
    const uint32_t half = (uint32_t)plane->half_count;
    plane->half_count += 2;
    plane->halves[half] = plane->halves[half + 1] = (Half){.tag = NO_INDEX};
    set_edge(plane, half, from, to, vector);
    return half;
}

static void set_triangle(Triangulation *plane, uint32_t a, uint32_t b, uint32_t c, bool inside) {
    const uint32_t sides[] = {a, b, c, a};
    for (int i = 0; i < 3; i++) {
        Half *half = &plane->halves[sides[i]];
        half->next = sides[i + 1];
        half->inside = inside;
        half->examined = false;
        plane->vertices[half->origin].half = sides[i];
    }
}

/* Also makes room for the three edges that come with it. */
static uint32_t add_vertex(Triangulation *plane, Lattice position) {
    plane->failed = plane->failed ||
                    !RESERVE(plane->vertices, plane->vertex_room, plane->vertex_count + 1) ||
                    !RESERVE(plane->halves, plane->half_room, plane->half_count + 6);
    if (plane->failed)
        return NO_INDEX;
    plane->vertices[plane->vertex_count] = (LatticeVertex){.position = position};
    return (uint32_t)plane->vertex_count++;
}

void triangulation_start(Triangulation *plane, Lattice origin, Lattice period,
                         const bool periodic[2]) {
    *plane = (Triangulation){.period = period, .periodic = {periodic[0], periodic[1]}};
    if (add_vertex(plane, origin) == NO_INDEX)
        return;
    const uint32_t across = add_edge(plane, 0, 0, (Lattice){period.x, 0});
    const uint32_t up = add_edge(plane, 0, 0, (Lattice){0, period.y});
    const uint32_t diagonal = add_edge(plane, 0, 0, period);
    set_triangle(plane, across, up, diagonal ^ 1, false);
    set_triangle(plane, diagonal, across ^ 1, up ^ 1, false);
    plane->halves[up].kind = plane->halves[up ^ 1].kind = periodic[0] ? HALF_FREE : HALF_FRAME;
    plane->halves[across].kind = plane->halves[across ^ 1].kind =
        periodic[1] ? HALF_FREE : HALF_FRAME;
}

void triangulation_free(Triangulation *plane) {
    free(plane->vertices);
    free(plane->halves);
    free(plane->pending);
    *plane = (Triangulation){0};
}

static int64_t shortest(int64_t step, int64_t period) {
    step %= period;
    return 2 * step > period ? step - period : 2 * step < -period ? step + period : step;
}

Lattice triangulation_offset(const Triangulation *plane, Lattice from, Lattice to) {
    const Lattice step = lattice_sub(to, from);
    return (Lattice){plane->periodic[0] ? shortest(step.x, plane->period.x) : step.x,
                     plane->periodic[1] ? shortest(step.y, plane->period.y) : step.y};
}

/* From the origin of `half` to the far corner of its triangle, and of its twin's. */
static Lattice left_corner(const Triangulation *plane, uint32_t half) {
    return negated(plane->halves[half_previous(plane, half)].vector);
}

static Lattice right_corner(const Triangulation *plane, uint32_t half) {
    return plane->halves[half_next(plane, half ^ 1)].vector;
}

bool triangulation_can_flip(const Triangulation *plane, uint32_t half) {
    const Lattice end = plane->halves[half].vector;
    const Lattice left = left_corner(plane, half), right = right_corner(plane, half);
    return lattice_cross(right, left) > 0 &&
           lattice_cross(lattice_sub(left, end), lattice_sub(right, end)) > 0;
}

void triangulation_flip(Triangulation *plane, uint32_t half) {
    const uint32_t a = half_next(plane, half), b = half_next(plane, a);
    const uint32_t c = half_next(plane, half ^ 1), d = half_next(plane, c);
    const bool inside = plane->halves[half].inside;
    set_edge(plane, half, plane->halves[d].origin, plane->halves[b].origin,
             lattice_sub(left_corner(plane, half), right_corner(plane, half)));
    set_triangle(plane, half, b, c, inside);
    set_triangle(plane, half ^ 1, d, a, inside);
    plane->effort++;
}

static bool is_delaunay(const Triangulation *plane, uint32_t half) {
    const Lattice b = plane->halves[half].vector;
    const Lattice c = left_corner(plane, half), d = right_corner(plane, half);
    const Wide volume = (Wide)lattice_dot(b, b) * lattice_cross(c, d) +
                        (Wide)lattice_dot(c, c) * lattice_cross(d, b) +
                        (Wide)lattice_dot(d, d) * lattice_cross(b, c);
    return volume >= 0;
}

static void suspect(Triangulation *plane, uint32_t half) {
    plane->failed =
        plane->failed || !RESERVE(plane->pending, plane->pending_room, plane->pending_count + 1);
    if (!plane->failed)
        plane->pending[plane->pending_count++] = half;
}

/* Lawson's flips. */
static void settle(Triangulation *plane) {
    while (plane->pending_count > 0 && !plane->failed) {
        const uint32_t half = plane->pending[--plane->pending_count];
        if (plane->halves[half].kind != HALF_FREE || is_delaunay(plane, half))
            continue;
        triangulation_flip(plane, half);
        for (uint32_t side = 0; side < 2; side++) {
            suspect(plane, half_next(plane, half ^ side));
            suspect(plane, half_previous(plane, half ^ side));
        }
    }
}

void triangulation_improve(Triangulation *plane) {
    for (uint32_t half = 0; half < plane->half_count; half += 2) {
        suspect(plane, half);
        settle(plane);
    }
}

/* Here and below, `offset` leads from the origin of `half` to the new vertex. */
static uint32_t add_vertex_beside(Triangulation *plane, uint32_t half, Lattice offset) {
    Lattice position = lattice_add(plane->vertices[plane->halves[half].origin].position, offset);
    /* The frame's vertex stands at its far corners too. */
    const Lattice corner = plane->vertices[0].position;
    position.x += !plane->periodic[0] && position.x < corner.x ? plane->period.x : 0;
    position.y += !plane->periodic[1] && position.y < corner.y ? plane->period.y : 0;
    return add_vertex(plane, position);
}

static uint32_t split_triangle(Triangulation *plane, uint32_t half, Lattice offset) {
    const uint32_t vertex = add_vertex_beside(plane, half, offset);
    if (vertex == NO_INDEX)
        return vertex;
    const uint32_t sides[] = {half, half_next(plane, half), half_previous(plane, half)};
    uint32_t spokes[3];
    for (int i = 0; i < 3; i++) {
        spokes[i] = add_edge(plane, plane->halves[sides[i]].origin, vertex, offset);
        offset = lattice_sub(offset, plane->halves[sides[i]].vector);
    }
    for (int i = 0; i < 3; i++) {
        set_triangle(plane, sides[i], spokes[(i + 1) % 3], spokes[i] ^ 1,
                     plane->halves[half].inside);
        suspect(plane, sides[i]);
    }
    settle(plane);
    return vertex;
}

static uint32_t split_edge(Triangulation *plane, uint32_t half, Lattice offset) {
    const uint32_t vertex = add_vertex_beside(plane, half, offset);
    if (vertex == NO_INDEX)
        return vertex;
    const uint32_t a = half_next(plane, half), b = half_next(plane, a);
    const uint32_t c = half_next(plane, half ^ 1), d = half_next(plane, c);
    Half *halves = plane->halves;
    const uint32_t rest =
        add_edge(plane, vertex, halves[a].origin, lattice_sub(halves[half].vector, offset));
    const uint32_t left =
        add_edge(plane, vertex, halves[b].origin, lattice_sub(left_corner(plane, half), offset));
    const uint32_t right =
        add_edge(plane, vertex, halves[d].origin, lattice_sub(right_corner(plane, half), offset));
    halves[rest].kind = halves[rest ^ 1].kind = halves[half].kind;
    set_edge(plane, half, halves[half].origin, vertex, offset);
    const bool inside[] = {halves[half].inside, halves[half ^ 1].inside};
    set_triangle(plane, half, left, b, inside[0]);
    set_triangle(plane, rest, a, left ^ 1, inside[0]);
    set_triangle(plane, half ^ 1, c, right ^ 1, inside[1]);
    set_triangle(plane, rest ^ 1, right, d, inside[1]);
    const uint32_t rim[] = {a, b, c, d};
    for (int i = 0; i < 4; i++)
        suspect(plane, rim[i]);
    settle(plane);
    return vertex;
}

uint32_t triangulation_split(Triangulation *plane, uint32_t half) {
    const Lattice end = plane->halves[half].vector, middle = {end.x / 2, end.y / 2};
    const Lattice rim[] = {{0, 0}, right_corner(plane, half), end, left_corner(plane, half)};
    for (int i = 0; i < 4; i++)
        if (lattice_cross(lattice_sub(rim[i], middle), lattice_sub(rim[(i + 1) % 4], middle)) <= 0)
            return NO_INDEX;
    return split_edge(plane, half, middle);
}

/* The frame's vertex stands at several corners at once. This finds an edge from its low corner. */
static uint32_t starting_half(const Triangulation *plane, uint32_t vertex) {
    uint32_t half = plane->vertices[vertex].half;
    while (vertex == 0) {
        const Lattice sum = lattice_add(plane->halves[half].vector, left_corner(plane, half));
        if ((plane->periodic[0] || sum.x > 0) && (plane->periodic[1] || sum.y > 0))
            break;
        half = half_previous(plane, half) ^ 1;
    }
    return half;
}

uint32_t triangulation_insert(Triangulation *plane, uint32_t near, Lattice position) {
    if (plane->failed)
        return NO_INDEX;
    uint32_t half = starting_half(plane, near);
    Lattice offset = triangulation_offset(plane, plane->vertices[near].position, position);
    /* Goes round the triangle, and over any side that has the position beyond it. */
    for (size_t passed = 0; passed < 3; plane->effort++) {
        const Half *side = &plane->halves[half];
        const bool beyond = lattice_cross(side->vector, offset) < 0;
        if (triangulation_is_spent(plane) || (beyond && side->kind == HALF_FRAME))
            return NO_INDEX;
        offset = beyond ? offset : lattice_sub(offset, side->vector);
        half = half_next(plane, beyond ? half ^ 1 : half);
        passed = beyond ? 1 : passed + 1;
    }
    for (int i = 0; i < 3; i++) {
        const Half *side = &plane->halves[half];
        if (offset.x == 0 && offset.y == 0)
            return side->origin;
        offset = lattice_sub(offset, side->vector);
        if (lattice_cross(side->vector, offset) == 0 && (offset.x != 0 || offset.y != 0))
            return split_edge(plane, half, lattice_add(offset, side->vector));
        half = side->next;
    }
    return split_triangle(plane, half, offset);
}
