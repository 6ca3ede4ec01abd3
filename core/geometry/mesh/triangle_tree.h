/* The nearest point of a mesh, in doubles, through a tree of boxes with four children a node.
 * Triangles may be degenerate: one with the corners a, b, b is a segment. Once built, any number of
 * threads may ask. */
#pragma once

#include "geometry/mesh/mesh.h"

#include <stdint.h>

#define NO_TRIANGLE UINT32_MAX

/* Borrows the mesh's arrays, and owns its nodes. */
typedef struct {
    Mesh mesh;
    struct TriangleNode *nodes;
    size_t node_count;
    Vec3 centre; /* the boxes hold (point - centre) * scale, as floats rounded outwards */
    double scale;
} TriangleTree;

typedef struct {
    uint32_t triangle; /* NO_TRIANGLE if none is within reach */
    double squared_distance;
    Vec3 point;
    double weights[3]; /* of the corners; exactly zero across from the edge that holds the point */
} TriangleHit;

/* False without memory; free the tree either way. */
bool triangle_tree_create(TriangleTree *tree, const Mesh *mesh);
void triangle_tree_free(TriangleTree *tree);

/* The nearest triangle within `reach`, which may be INFINITY. `hint` is NO_TRIANGLE or one that is
 * probably near, such as the last answer: it saves time, and wins a tie. */
TriangleHit triangle_tree_nearest(const TriangleTree *tree, Vec3 point, double reach,
                                  uint32_t hint);

/* One that is at most `factor` times as far as the nearest. Far from the mesh, where many triangles
 * are about as near, that is much quicker to find. */
TriangleHit triangle_tree_near(const TriangleTree *tree, Vec3 point, double factor, uint32_t hint);

/* Calls `visit` for each triangle within `*reach`, near ones first. `visit` may lower the reach. */
typedef void (*HitVisitor)(void *context, const TriangleHit *hit);
void triangle_tree_within(const TriangleTree *tree, Vec3 point, const double *reach,
                          HitVisitor visit, void *context);

/* Calls `visit` for each triangle whose box meets the one given, and for a few that just miss. */
typedef void (*TriangleVisitor)(void *context, uint32_t triangle);
void triangle_tree_in_box(const TriangleTree *tree, Vec3 low, Vec3 high, TriangleVisitor visit,
                          void *context);

/* The nearest point of one triangle. */
TriangleHit triangle_nearest(const Mesh *mesh, uint32_t triangle, Vec3 point);
