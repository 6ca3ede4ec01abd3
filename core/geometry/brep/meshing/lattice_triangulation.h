/* A constrained Delaunay triangulation of a flat torus, on whole numbers so that every test is
 * exact. Each edge holds the vector that it spans, so nothing is ever cut along a seam. A direction
 * that is not periodic has a frame edge across it, which no walk passes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_INDEX UINT32_MAX

/* No period may be longer: the circle test then fits 128 bits. */
enum { LATTICE_SPAN = 1 << 29 };

typedef struct {
    int64_t x, y;
} Lattice;

typedef enum {
    HALF_FREE,
    HALF_FENCE, /* never flipped, but no border */
    HALF_BORDER,
    HALF_FRAME,
} HalfKind;

/* Half of an edge, with its triangle to the left. Its twin is at its index ^ 1. */
typedef struct {
    Lattice vector;
    uint32_t origin, next;
    uint32_t tag; /* the caller's, on a border; else NO_INDEX */
    uint8_t kind;
    bool inside;   /* the caller's; passed on to the triangles that replace this one */
    bool examined; /* the caller's; cleared when the triangle changes */
    bool accepted; /* the caller's; cleared when the edge changes */
} Half;

typedef struct {
    Lattice position; /* up to whole periods */
    uint32_t half;    /* one that starts here */
} LatticeVertex;

/* Owns its arrays. Once `failed`, for want of memory, it changes no more. */
typedef struct {
    LatticeVertex *vertices;
    Half *halves;
    uint32_t *pending; /* edges that may not be Delaunay */
    size_t vertex_count, half_count, pending_count, vertex_room, half_room, pending_room;
    Lattice period;
    size_t effort; /* steps of walks, and flips */
    bool periodic[2];
    bool failed;
} Triangulation;

static inline Lattice lattice_add(Lattice a, Lattice b) {
    return (Lattice){a.x + b.x, a.y + b.y};
}

static inline Lattice lattice_sub(Lattice a, Lattice b) {
    return (Lattice){a.x - b.x, a.y - b.y};
}

static inline int64_t lattice_cross(Lattice a, Lattice b) {
    return a.x * b.y - a.y * b.x;
}

static inline int64_t lattice_dot(Lattice a, Lattice b) {
    return a.x * b.x + a.y * b.y;
}

static inline uint32_t half_next(const Triangulation *plane, uint32_t half) {
    return plane->halves[half].next;
}

static inline uint32_t half_previous(const Triangulation *plane, uint32_t half) {
    return half_next(plane, half_next(plane, half));
}

/* Sound loops take some tens of steps a vertex, and tangled ones up to one for every other vertex.
 * Past this, nothing more is inserted or connected. */
static inline bool triangulation_is_spent(const Triangulation *plane) {
    return plane->effort > 200000 + 1000 * plane->vertex_count;
}

/* Begins with vertex 0 at `origin`, which is the frame's low corner where there is a frame. */
void triangulation_start(Triangulation *plane, Lattice origin, Lattice period,
                         const bool periodic[2]);
void triangulation_free(Triangulation *plane);

/* The shortest vector between two positions that crosses no frame. */
Lattice triangulation_offset(const Triangulation *plane, Lattice from, Lattice to);

/* The new vertex, or the old one at that position; NO_INDEX on failure. Walks from vertex `near`.
 * Only before the first edge is fixed. */
uint32_t triangulation_insert(Triangulation *plane, uint32_t near, Lattice position);

/* A new vertex in the middle of an edge; NO_INDEX if the lattice has no room for one. */
uint32_t triangulation_split(Triangulation *plane, uint32_t half);

/* True if the edge's two triangles make a strictly convex quadrilateral. */
bool triangulation_can_flip(const Triangulation *plane, uint32_t half);

/* `half` then starts at the far corner of its twin's old triangle. */
void triangulation_flip(Triangulation *plane, uint32_t half);

/* Flips free edges until all are Delaunay. */
void triangulation_improve(Triangulation *plane);
