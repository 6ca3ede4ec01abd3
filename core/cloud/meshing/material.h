/* Which Delaunay cells are material. The faces between them and the rest are the surface. */
#pragma once

#include "cloud/meshing/delaunay.h"
#include "cloud/meshing/sites.h"

#include <stdbool.h>

typedef struct {
    const Delaunay *delaunay;
    const Site *sites;
    const Vec3 *centres; /* of the cells' spheres */
    const Vec3 *normals; /* outward, by site; zero for one without a say */
    bool bounded;        /* the material does not reach the far points */
} MaterialRequest;

/* Fills `inside`, by cell, so that the surface is a manifold at all but the most tangled sites.
 * False without memory. */
bool material_find(const MaterialRequest *request, bool *inside);
