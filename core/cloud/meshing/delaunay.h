/* The Delaunay tetrahedra of points in space, by Bowyer and Watson's insertion. The points are
 * rounded to a grid of a few million steps across, on which every decision is exact. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "base/vec3.h"

#include <stdint.h>

#define NO_FACE UINT32_MAX

/* Face 4 t + k of tetrahedron t lies across from its corner k. */
typedef struct {
    uint32_t corners[4];
    uint32_t across[4]; /* the same face as its other tetrahedron numbers it, or NO_FACE */
} Tetrahedron;

/* Face k's corners, counterclockwise seen from outside the tetrahedron. */
extern const int TETRAHEDRON_FACES[4][3];

/* Owns its arrays. A point that rounds to an earlier one is in no tetrahedron. */
typedef struct {
    Vec3 *points;       /* on the grid; after the caller's come four far ones that enclose them */
    size_t point_count; /* the caller's */
    Tetrahedron *cells;
    size_t cell_count;
} Delaunay;

/* A surface needs about 7 tetrahedra a point. Points that need more than this are refused. */
enum { DELAUNAY_MOST_CELLS_PER_POINT = 16 };

/* Fastest when most points are near the one before. Free the result either way. */
Status delaunay_create(Delaunay *delaunay, const Vec3 *points, size_t count,
                       const Observer *observer, Error *error);
void delaunay_free(Delaunay *delaunay);

/* The centre of the sphere through a tetrahedron's corners, on the grid's scale. */
Vec3 delaunay_centre(const Delaunay *delaunay, size_t cell);
