#include "cloud/meshing/fringe.h"

#include <stdlib.h>

#include "geometry/mesh/triangle_tree.h"

/* The sites grow by at most one in so many. */
enum { SITES_PER_NEW = 4 };

bool sites_add_fringe(Sites *sites, const KdTree *tree, Grain grain, const Mesh *mesh, double reach,
                      const Observer *observer) {
    const size_t room = sites->count + sites->count / SITES_PER_NEW;
    Site *items = realloc(sites->items, room * sizeof *items);
    sites->items = items ? items : sites->items;
    TriangleTree triangles = {0};
    const bool ready = items && triangle_tree_create(&triangles, mesh);
    uint32_t last = NO_TRIANGLE;
    for (size_t i = 0; ready && i < tree->count && sites->count < room; i++) {
        if (i % 16384 == 0 && observer_stop(observer) != STOP_NONE)
            break;
        const Vec3 point = tree->entries[i].point;
        if (sites->spacings[i] == 0 ||
            (last != NO_TRIANGLE &&
             triangle_nearest(mesh, last, point).squared_distance < reach * reach))
            continue;
        const double spacing = sites->spacings[i] * grain.spacing;
        const TriangleHit hit = triangle_tree_nearest(&triangles, point, reach + 3 * spacing, last);
        last = hit.triangle;
        if (last == NO_TRIANGLE || vec3_distance(point, items[sites->count - 1].point) < reach)
            continue;
        const Vec3 normal = vec3_unit(mesh_area_vector(mesh, last));
        if (vec3_norm(vec3_cross(vec3_sub(point, hit.point), normal)) > reach)
            items[sites->count++] = (Site){point, normal, reach, spacing, 1};
    }
    triangle_tree_free(&triangles);
    return ready;
}
