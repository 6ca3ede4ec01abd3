/* The points of a cloud that become the vertices of its mesh.
 *
 * Each site stands for the points in a ball about it. The ball is as large as the cloud is flat
 * there, so sites crowd along creases and on both sides of thin walls, where a Delaunay surface
 * needs them, and their number hardly grows with that of the points. Dust gives no sites. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "cloud/meshing/grain.h"

typedef struct {
    Vec3 point;
    Vec3 normal;    /* either way; zero where the cloud is not flat */
    double radius;  /* of the ball that it stands for */
    double spacing; /* of the points there, or the least radius if that is more */
    uint32_t point_count;
} Site;

/* Whether two sites may be neighbours on one sheet, with nothing unmeasured between them. */
static inline bool sites_are_near(const Site *a, const Site *b) {
    const double reach = a->radius + b->radius + 2 * min_double(a->spacing, b->spacing);
    const Vec3 offset = vec3_sub(a->point, b->point);
    return vec3_dot(offset, offset) < reach * reach;
}

/* Owns its arrays. */
typedef struct {
    Site *items; /* mostly near the one before */
    size_t count;
    float *spacings; /* by entry of the tree: its site's over the grain's, or 0 for dust */
} Sites;

/* `tolerance` may be 0. Free the sites either way. */
Status sites_choose(Sites *sites, const KdTree *tree, Grain grain, double tolerance,
                    const Observer *observer, Error *error);
void sites_free(Sites *sites);
