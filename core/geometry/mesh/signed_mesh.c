#include "geometry/mesh/signed_mesh.h"

#include "base/scratch.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Vec3 point;
    uint32_t index;
} PlacedVertex;

/* A triangle's side, by its two vertices in rising order. */
typedef struct {
    uint64_t ends;
    uint32_t side; /* 3 triangle + corner */
} Side;

static int compare_vertices(const void *first, const void *second) {
    const PlacedVertex *a = first, *b = second;
    for (int axis = 0; axis < 3; axis++)
        if (vec3_axis(a->point, axis) != vec3_axis(b->point, axis))
            return vec3_axis(a->point, axis) < vec3_axis(b->point, axis) ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static int compare_sides(const void *first, const void *second) {
    const Side *a = first, *b = second;
    return a->ends != b->ends ? (a->ends < b->ends ? -1 : 1)
                              : (a->side > b->side) - (a->side < b->side);
}

static bool weld(Mesh *mesh) {
    Scratch scratch = {0};
    PlacedVertex *sorted = SCRATCH(&scratch, PlacedVertex, mesh->vertex_count);
    uint32_t *first = SCRATCH(&scratch, uint32_t, mesh->vertex_count);
    const bool allocated = !scratch.failed;
    for (uint32_t i = 0; allocated && i < mesh->vertex_count; i++)
        sorted[i] = (PlacedVertex){.point = mesh->vertices[i], .index = i};
    if (allocated)
        qsort(sorted, mesh->vertex_count, sizeof *sorted, compare_vertices);
    for (size_t i = 0; allocated && i < mesh->vertex_count; i++) {
        const bool repeats = i > 0 && vec3_distance(sorted[i].point, sorted[i - 1].point) == 0;
        first[sorted[i].index] = repeats ? first[sorted[i - 1].index] : sorted[i].index;
    }
    size_t kept = 0;
    for (size_t i = 0; allocated && i < mesh->triangle_count; i++) {
        uint32_t *to = mesh->triangles[kept];
        for (int k = 0; k < 3; k++)
            to[k] = first[mesh->triangles[i][k]];
        kept += to[0] != to[1] && to[1] != to[2] && to[2] != to[0];
    }
    mesh->triangle_count = kept;
    scratch_free(&scratch);
    return allocated;
}

static bool find_neighbours(const Mesh *mesh, uint32_t (*neighbours)[3]) {
    const size_t count = 3 * mesh->triangle_count;
    Side *sides = malloc((count + 1) * sizeof *sides);
    if (!sides)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t a = mesh->triangles[i / 3][i % 3], b = mesh->triangles[i / 3][(i + 1) % 3];
        sides[i] = (Side){.ends = a < b ? a << 32 | b : b << 32 | a, .side = i};
    }
    qsort(sides, count, sizeof *sides, compare_sides);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && sides[end].ends == sides[first].ends)
            end++;
        for (size_t i = first; i < end; i++)
            neighbours[sides[i].side / 3][sides[i].side % 3] =
                end - first == 1   ? NO_TRIANGLE
                : end - first == 2 ? sides[first + end - 1 - i].side / 3
                                   : sides[i].side / 3;
    }
    free(sides);
    return true;
}

static void turn_over(Mesh *mesh, uint32_t (*neighbours)[3], uint32_t triangle) {
    const uint32_t vertex = mesh->triangles[triangle][1], neighbour = neighbours[triangle][0];
    mesh->triangles[triangle][1] = mesh->triangles[triangle][2];
    mesh->triangles[triangle][2] = vertex;
    neighbours[triangle][0] = neighbours[triangle][2];
    neighbours[triangle][2] = neighbour;
}

static bool runs_from_to(const uint32_t corners[3], uint32_t from, uint32_t to) {
    return (corners[0] == from && corners[1] == to) || (corners[1] == from && corners[2] == to) ||
           (corners[2] == from && corners[0] == to);
}

/* Winds the piece around `seed` alike, the way that most of its area was. */
static void wind_piece(Mesh *mesh, uint32_t (*neighbours)[3], uint32_t seed, uint32_t *queue,
                       bool *reached) {
    size_t count = 1;
    double agreeing = vec3_norm(mesh_area_vector(mesh, seed));
    queue[0] = seed;
    reached[seed] = true;
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) {
            const uint32_t *own = mesh->triangles[queue[i]], other = neighbours[queue[i]][k];
            if (other == NO_TRIANGLE || reached[other])
                continue;
            const bool against = runs_from_to(mesh->triangles[other], own[k], own[(k + 1) % 3]);
            if (against)
                turn_over(mesh, neighbours, other);
            agreeing += (against ? -1 : 1) * vec3_norm(mesh_area_vector(mesh, other));
            reached[other] = true;
            queue[count++] = other;
        }
    for (size_t i = 0; agreeing < 0 && i < count; i++)
        turn_over(mesh, neighbours, queue[i]);
}

static bool wind(Mesh *mesh, MeshSides *sides) {
    Scratch scratch = {0};
    uint32_t *queue = SCRATCH(&scratch, uint32_t, mesh->triangle_count + 1);
    bool *reached = SCRATCH(&scratch, bool, mesh->triangle_count + 1);
    const bool allocated = !scratch.failed;
    double volume = 0;
    sides->closed = true;
    for (uint32_t i = 0; allocated && i < mesh->triangle_count; i++) {
        if (!reached[i])
            wind_piece(mesh, sides->neighbours, i, queue, reached);
        volume += vec3_dot(vec3_sub(mesh_corner(mesh, i, 0), mesh->vertices[0]),
                           mesh_area_vector(mesh, i));
        for (int k = 0; k < 3; k++)
            sides->closed = sides->closed && sides->neighbours[i][k] != NO_TRIANGLE;
    }
    for (uint32_t i = 0; allocated && sides->closed && volume < 0 && i < mesh->triangle_count; i++)
        turn_over(mesh, sides->neighbours, i);
    scratch_free(&scratch);
    return allocated;
}

static void sum_vertex_normals(const Mesh *mesh, MeshSides *sides) {
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const Vec3 area = mesh_area_vector(mesh, i);
        for (int k = 0; k < 3; k++) {
            const uint32_t vertex = mesh->triangles[i][k], next = mesh->triangles[i][(k + 1) % 3];
            const Vec3 at = mesh->vertices[vertex];
            const double angle =
                atan2(vec3_norm(area), vec3_dot(vec3_sub(mesh->vertices[next], at),
                                                vec3_sub(mesh_corner(mesh, i, (k + 2) % 3), at)));
            sides->vertex_normals[vertex] =
                vec3_add_scaled(sides->vertex_normals[vertex], angle, vec3_unit(area));
            if (sides->neighbours[i][k] == NO_TRIANGLE)
                sides->on_border[vertex] = sides->on_border[next] = true;
        }
    }
}

bool mesh_sides_create(MeshSides *sides, Mesh *mesh) {
    *sides = (MeshSides){.neighbours = calloc(mesh->triangle_count + 1, sizeof *sides->neighbours),
                         .vertex_normals = calloc(mesh->vertex_count + 1, sizeof(Vec3)),
                         .on_border = calloc(mesh->vertex_count + 1, sizeof(bool))};
    if (!sides->neighbours || !sides->vertex_normals || !sides->on_border || !weld(mesh) ||
        !find_neighbours(mesh, sides->neighbours) || !wind(mesh, sides))
        return false;
    sum_vertex_normals(mesh, sides);
    return true;
}

void mesh_sides_free(MeshSides *sides) {
    free(sides->neighbours);
    free(sides->vertex_normals);
    free(sides->on_border);
    *sides = (MeshSides){0};
}

Vec3 mesh_pseudonormal(const MeshSides *sides, const Mesh *mesh, const TriangleHit *hit,
                       bool *on_border) {
    const double *weights = hit->weights;
    const Vec3 own = mesh_area_vector(mesh, hit->triangle);
    *on_border = false;
    for (int k = 0; k < 3; k++) {
        const uint32_t vertex = mesh->triangles[hit->triangle][k];
        if (weights[(k + 1) % 3] == 0 && weights[(k + 2) % 3] == 0) {
            *on_border = sides->on_border[vertex];
            return sides->vertex_normals[vertex];
        }
    }
    for (int k = 0; k < 3; k++) {
        if (weights[(k + 2) % 3] != 0)
            continue;
        const uint32_t other = sides->neighbours[hit->triangle][k];
        *on_border = other == NO_TRIANGLE;
        return *on_border ? own
                          : vec3_add(vec3_unit(own), vec3_unit(mesh_area_vector(mesh, other)));
    }
    return own;
}
