#include "geometry/brep/face_crossings.h"

#include "geometry/mesh/triangle_tree.h"

enum { CHUNK = 2048 };

typedef struct {
    const Brep *brep;
    const Tessellation *tessellation;
    const Observer *observer;
    TriangleTree tree;
    double depth;
    Piercing *piercings;
} Search;

/* The triangle that others may pierce. */
typedef struct {
    const Search *search;
    uint32_t triangle;
    Vec3 corners[3], normal;
} Target;

static const BrepSurface *surface_of(const Search *search, uint32_t triangle) {
    return &search->brep->faces[search->tessellation->faces[triangle]].surface;
}

/* False if the point of the triangle's plane lies outside it. */
static bool weigh(const Target *target, Vec3 point, double weights[3]) {
    for (int i = 0; i < 3; i++) {
        const Vec3 part = vec3_cross(vec3_sub(target->corners[(i + 1) % 3], point),
                                     vec3_sub(target->corners[(i + 2) % 3], point));
        weights[i] = vec3_dot(part, target->normal) / vec3_dot(target->normal, target->normal);
        if (!(weights[i] >= 0))
            return false;
    }
    return true;
}

static bool truly_pierces(const Target *target, const double weights[3], uint32_t other, int side) {
    const Search *search = target->search;
    const TrianglePlace *places = search->tessellation->places;
    const BrepSurface *surface = surface_of(search, target->triangle);
    const Uv start = triangle_parameters(&places[target->triangle], weights);
    Uv ends[2];
    triangle_side(&places[other], side, ends);
    double heights[2];
    for (int end = 0; end < 2; end++) {
        const Vec3 point = brep_surface_point(surface_of(search, other), ends[end]);
        const Uv at = brep_surface_descend(surface, point, start);
        heights[end] = vec3_dot(vec3_sub(point, brep_surface_point(surface, at)),
                                brep_surface_normal(surface, at));
    }
    return min_double(heights[0], heights[1]) < -search->depth &&
           max_double(heights[0], heights[1]) > search->depth;
}

static void try_other(void *context, uint32_t other) {
    const Target *target = context;
    const Tessellation *tessellation = target->search->tessellation;
    const Mesh *mesh = &tessellation->mesh;
    Piercing *piercing = &target->search->piercings[target->triangle];
    const uint32_t face = tessellation->faces[other], *own = mesh->triangles[target->triangle];
    if (piercing->other != UINT32_MAX ||
        (face == tessellation->faces[target->triangle] &&
         brep_surface_is_analytic(surface_of(target->search, other))))
        return;
    double heights[3];
    for (int i = 0; i < 3; i++) {
        const uint32_t vertex = mesh->triangles[other][i];
        const bool is_shared = vertex == own[0] || vertex == own[1] || vertex == own[2];
        const Vec3 offset = vec3_sub(mesh->vertices[vertex], target->corners[0]);
        heights[i] = is_shared ? 0 : vec3_dot(offset, target->normal);
    }
    for (int side = 0; side < 3; side++) {
        const int next = (side + 1) % 3;
        if (!(heights[side] * heights[next] < 0))
            continue;
        const Vec3 from = mesh_corner(mesh, other, side);
        const Vec3 point = vec3_add_scaled(from, heights[side] / (heights[side] - heights[next]),
                                           vec3_sub(mesh_corner(mesh, other, next), from));
        double weights[3];
        if (weigh(target, point, weights) && truly_pierces(target, weights, other, side))
            *piercing = (Piercing){face, point};
    }
}

static void search_chunk(void *argument, size_t chunk) {
    const Search *search = argument;
    const Mesh *mesh = &search->tessellation->mesh;
    if (observer_stop(search->observer) == STOP_CANCEL)
        return;
    for (size_t i = chunk * CHUNK; i < min_size((chunk + 1) * CHUNK, mesh->triangle_count); i++) {
        Target target = {search, (uint32_t)i, .normal = mesh_area_vector(mesh, i)};
        for (int k = 0; k < 3; k++)
            target.corners[k] = mesh_corner(mesh, i, k);
        Vec3 low, high;
        mesh_bounds(&(Mesh){.vertices = target.corners, .vertex_count = 3}, &low, &high);
        search->piercings[i].other = UINT32_MAX;
        triangle_tree_in_box(&search->tree, low, high, try_other, &target);
    }
}

Status brep_find_piercings(const Brep *brep, const Tessellation *tessellation, double depth,
                           const Observer *observer, Piercing *piercings, Error *error) {
    Search search = {brep, tessellation, observer, .depth = depth, .piercings = piercings};
    const bool allocated = triangle_tree_create(&search.tree, &tessellation->mesh);
    if (allocated)
        observer_parallel(observer, (tessellation->mesh.triangle_count + CHUNK - 1) / CHUNK,
                          search_chunk, &search);
    triangle_tree_free(&search.tree);
    if (!allocated)
        return FAIL_NO_MEMORY(error);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}
