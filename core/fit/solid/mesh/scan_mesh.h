/* The first stage of a solid: any scan, a bare cloud or a dirty mesh, as an oriented manifold mesh
 * that knows which points lie on which triangle.
 *
 * A cloud's mesh joins some of its points: about one spacing apart along creases, fillets and thin
 * walls, and several on flat stretches. It chips sharp creases by up to a spacing. A mesh that came
 * with the scan keeps its exact vertices and its triangles, however long. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"
#include "geometry/mesh/half_edges.h"

/* A connected piece of the mesh. */
typedef struct {
    bool closed;
    uint32_t cavity_of; /* the shell around it, or MESH_NONE */
    double area;
    double volume; /* negative for a cavity, 0 when open */
} MeshShell;

/* Owns its arrays. Every vertex is used, and has one fan of triangles; no two edges join the same
 * vertices. Normals point out of the material. Coordinates are the scan's. */
typedef struct {
    Mesh mesh;
    uint32_t *twins;      /* by half-edge; MESH_NONE on the border of an open shell */
    uint32_t *leaving;    /* by vertex: see half_edges_leaving */
    Vec3 *vertex_normals; /* of unit length: the mean of the triangles around, by angle */

    /* By triangle. */
    Vec3 *normals; /* of unit length; a triangle without area has a neighbour's */
    double *areas;
    bool *invented; /* it closes a place where nothing was measured */
    uint32_t *shell_of;

    /* Triangle t holds the scan's points points[first_point[t]] to points[first_point[t + 1] - 1].
     * Many hold none: a vertex, which is a point too, is listed with one of its triangles only. */
    uint32_t *first_point, *points;
    uint32_t *triangle_of; /* by point; MESH_NONE for dust, stray pieces and a weight of zero */
    size_t stray_count;    /* of the points with MESH_NONE */

    MeshShell *shells;
    size_t shell_count;
    bool closed;         /* every shell is */
    bool from_triangles; /* the scan's own; the surface may then lie a chord's height off them */

    double noise;   /* the standard deviation across the surface; near 0 for a CAD part's mesh */
    double spacing; /* sqrt(area / points) */
    double size;    /* the diagonal of the mesh's box */
    double area, volume, invented_area;
    size_t hole_count; /* patches of invented triangles */
} ScanMesh;

void scan_mesh_free(ScanMesh *mesh);
