/* Which analytic surface each triangle of a scan's mesh lies on. A connected set of triangles with
 * one surface is a region, and becomes a face; what has none is left to free-form charts. */
#pragma once

#include "fit/solid/analytic/analytic_fit.h"
#include "fit/solid/mesh/scan_mesh.h"

enum { REGIONS_MAX_SURFACES = 20000 };

/* Owns its arrays and borrows the rest. */
typedef struct {
    const ScanMesh *mesh;
    const Scan *scan;
    const Observer *observer;
    double tolerance;
    bool exact;   /* the mesh is a CAD part's: its vertices lie on the faces and on their edges */
    bool snapped; /* the surfaces have had their last fit */
    double band;  /* a point of a perfect face is no farther than this from it */

    Analytic *surfaces;
    double *bands;  /* each surface's: wider than `band` where the face is less than perfect */
    bool *doubtful; /* each surface's: it may be a piece of a free form */
    size_t count;
    uint32_t *surface_of; /* by triangle, or MESH_NONE */
} Regions;

/* With no surface yet. False without memory; free them either way. */
bool regions_create(Regions *regions, const ScanMesh *mesh, const Scan *scan, double tolerance,
                    const Observer *observer);
void regions_free(Regions *regions);

/* The new surface's number, or MESH_NONE past the limit. */
uint32_t regions_add(Regions *regions, const Analytic *surface, double band);

/* The label across a half-edge; MESH_NONE also where there is no triangle. */
static inline uint32_t label_across(const ScanMesh *mesh, const uint32_t *labels, uint32_t edge) {
    return mesh->twins[edge] == MESH_NONE ? MESH_NONE : labels[mesh->twins[edge] / 3];
}

/* The half-edges that leave a vertex are leaving[vertex] and then these, up to MESH_NONE. */
static inline uint32_t fan_next(const ScanMesh *mesh, uint32_t vertex, uint32_t edge) {
    const uint32_t next = half_edge_turn(mesh->twins, edge);
    return next == mesh->leaving[vertex] ? MESH_NONE : next;
}

static inline Vec3 triangle_centre(const Mesh *mesh, size_t triangle) {
    const Vec3 two = vec3_add(mesh_corner(mesh, triangle, 0), mesh_corner(mesh, triangle, 1));
    return vec3_scale(vec3_add(two, mesh_corner(mesh, triangle, 2)), 1.0 / 3);
}

/* Connected sets of triangles with one label: set i is triangles[first[i]] to
 * triangles[first[i + 1] - 1]. Owns its arrays. */
typedef struct {
    uint32_t *set_of, *triangles, *first;
    size_t count;
} Components;

/* False without memory; free them either way. */
bool components_find(Components *components, const ScanMesh *mesh, const uint32_t *labels);
void components_free(Components *components);

/* The different axes of the cylinders, cones and tori with most area, as those surfaces.
 * Returns how many, at most REGIONS_MAIN_AXES; `owners` gets their numbers. */
enum { REGIONS_MAIN_AXES = 6 };
size_t regions_main_axes(const Regions *regions, Analytic *axes, uint32_t *owners);

/* Two surfaces that share a border. */
typedef struct {
    uint32_t surfaces[2]; /* rising */
    Vec3 place;           /* on the border */
} Contact;

/* Each pair once, in rising order. The array comes from malloc; NULL without memory. */
Contact *regions_contacts(const Regions *regions, size_t *count);
