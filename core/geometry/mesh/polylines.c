#include "geometry/mesh/polylines.h"

#include "base/kdtree.h"
#include "base/scratch.h"

#include <stdlib.h>

enum { MEETING_ENDS = 8 };

/* Shares of the drawing's size: ends this near meet, and curves this thin in z are flat. */
static const double MEETING_GAP = 1e-5, FLATNESS = 1e-9;
/* A profile whose ends are within this share of its length of each other is an outline with a gap,
 * as an airfoil with a blunt trailing edge is. */
static const double OUTLINE_GAP = 0.05;

/* A run of the mesh's vertices. */
typedef struct {
    size_t first, count;
    bool closed, is_outline;
} Run;

typedef struct {
    const Scan *scan;
    Mesh *mesh;
    double gap;
    KdTree ends; /* the first and last point of each piece */
    bool *used;
    Run *runs;
    size_t run_count;
} Joiner;

static Vec3 end_point(const Scan *scan, size_t end) {
    const ScanPiece *piece = scan->pieces + end / 2;
    return scan_point(scan, piece->first + (end % 2 ? piece->count - 1 : 0));
}

static void append_piece(Joiner *joiner, Run *run, size_t end) {
    const ScanPiece *piece = joiner->scan->pieces + end / 2;
    Vec3 *vertices = joiner->mesh->vertices + run->first;
    joiner->used[end / 2] = true;
    for (size_t i = run->count > 0; i < piece->count; i++) {
        const Vec3 point =
            scan_point(joiner->scan, piece->first + (end % 2 ? piece->count - 1 - i : i));
        if (run->count == 0 || vec3_distance(point, vertices[run->count - 1]) > 0)
            vertices[run->count++] = point;
    }
}

static bool has_come_round(const Joiner *joiner, const Run *run) {
    const Vec3 *vertices = joiner->mesh->vertices + run->first;
    return run->count > 3 && vec3_distance(vertices[0], vertices[run->count - 1]) <= joiner->gap;
}

static void extend(Joiner *joiner, Run *run) {
    for (bool found = true; found && !has_come_round(joiner, run);) {
        Neighbour near[MEETING_ENDS];
        const size_t count = kdtree_nearest(
            &joiner->ends, joiner->mesh->vertices[run->first + run->count - 1], MEETING_ENDS, near);
        found = false;
        for (size_t k = 0; k < count && !found; k++) {
            const size_t piece = near[k].index / 2;
            found = near[k].squared_distance <= joiner->gap * joiner->gap && !joiner->used[piece] &&
                    !joiner->scan->pieces[piece].closed;
            if (found)
                append_piece(joiner, run, near[k].index);
        }
    }
}

static void reverse(Vec3 *vertices, size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        const Vec3 swapped = vertices[i];
        vertices[i] = vertices[count - 1 - i];
        vertices[count - 1 - i] = swapped;
    }
}

static void join_from(Joiner *joiner, size_t piece) {
    Run run = {.first = joiner->mesh->vertex_count, .closed = joiner->scan->pieces[piece].closed};
    Vec3 *vertices = joiner->mesh->vertices + run.first;
    append_piece(joiner, &run, 2 * piece);
    for (int end = 0; end < 2 && !run.closed; end++) {
        extend(joiner, &run);
        reverse(vertices, run.count);
    }
    if (has_come_round(joiner, &run)) {
        run.closed = true;
        run.count--;
    }
    if (run.count < 2)
        return;
    run.closed = run.closed && run.count > 2;
    double length = 0;
    for (size_t i = 1; i < run.count; i++)
        length += vec3_distance(vertices[i - 1], vertices[i]);
    run.is_outline =
        run.closed || vec3_distance(vertices[0], vertices[run.count - 1]) <= OUTLINE_GAP * length;
    joiner->mesh->vertex_count += run.count;
    joiner->runs[joiner->run_count++] = run;
}

static void add_segments(Mesh *mesh, const Run *run, bool closed) {
    for (size_t i = 0; i + !closed < run->count; i++) {
        uint32_t *corners = mesh->triangles[mesh->triangle_count++];
        corners[0] = (uint32_t)(run->first + i);
        corners[1] = corners[2] = (uint32_t)(run->first + (i + 1) % run->count);
    }
}

/* A ray towards +x from one outline's vertex, counting the crossings of the others. */
typedef struct {
    const Mesh *mesh;
    const Run *run;
    bool is_inside;
} Ray;

static void cross(void *context, uint32_t segment) {
    Ray *ray = context;
    const Vec3 from = ray->mesh->vertices[ray->run->first];
    const Vec3 a = mesh_corner(ray->mesh, segment, 0), b = mesh_corner(ray->mesh, segment, 1);
    if (ray->mesh->triangles[segment][0] - ray->run->first >= ray->run->count &&
        (a.y > from.y) != (b.y > from.y) &&
        a.x + (from.y - a.y) / (b.y - a.y) * (b.x - a.x) > from.x)
        ray->is_inside = !ray->is_inside;
}

/* Marks the outlines that must be reversed: outer ones run clockwise, holes the other way. */
static bool orient(Joiner *joiner, bool *reversed) {
    Mesh *mesh = joiner->mesh;
    for (const Run *run = joiner->runs; run < joiner->runs + joiner->run_count; run++)
        if (run->is_outline)
            add_segments(mesh, run, true);
    TriangleTree tree;
    const bool allocated = triangle_tree_create(&tree, mesh);
    for (size_t r = 0; allocated && r < joiner->run_count; r++) {
        const Run *run = joiner->runs + r;
        const Vec3 *vertices = mesh->vertices + run->first;
        Ray ray = {.mesh = mesh, .run = run};
        triangle_tree_in_box(&tree, vertices[0], (Vec3){INFINITY, vertices[0].y, INFINITY}, cross,
                             &ray);
        double area = 0;
        for (size_t i = 2; i < run->count; i++)
            area += vec3_cross(vec3_sub(vertices[i - 1], vertices[0]),
                               vec3_sub(vertices[i], vertices[0]))
                        .z;
        reversed[r] = run->is_outline && (area > 0) != ray.is_inside;
    }
    triangle_tree_free(&tree);
    mesh->triangle_count = 0;
    return allocated;
}

static void finish(const Joiner *joiner, const bool *reversed, MeshSides *sides) {
    Mesh *mesh = joiner->mesh;
    sides->closed = true;
    for (size_t r = 0; r < joiner->run_count; r++) {
        const Run *run = joiner->runs + r;
        if (reversed[r])
            reverse(mesh->vertices + run->first, run->count);
        add_segments(mesh, run, run->closed);
        sides->on_border[run->first] = sides->on_border[run->first + run->count - 1] = !run->closed;
        sides->closed = sides->closed && run->closed;
    }
    for (size_t i = 0; i < mesh->triangle_count; i++)
        for (int k = 0; k < 2; k++) {
            Vec3 *normal = sides->vertex_normals + mesh->triangles[i][k];
            *normal = vec3_add(
                *normal, polyline_left(vec3_sub(mesh_corner(mesh, i, 1), mesh_corner(mesh, i, 0))));
        }
}

bool polylines_create(const Scan *pieces, Mesh *mesh, MeshSides *sides, bool *is_flat) {
    Vec3 low, high;
    scan_bounds(pieces, &low, &high);
    *is_flat = high.z - low.z <= FLATNESS * vec3_distance(low, high);
    *sides = (MeshSides){.vertex_normals = calloc(pieces->count, sizeof(Vec3)),
                         .on_border = calloc(pieces->count, sizeof(bool))};
    Scratch scratch = {0};
    const size_t count = pieces->piece_count;
    Joiner joiner = {.scan = pieces,
                     .mesh = mesh,
                     .gap = MEETING_GAP * vec3_distance(low, high),
                     .used = SCRATCH(&scratch, bool, count),
                     .runs = SCRATCH(&scratch, Run, count)};
    Vec3 *ends = SCRATCH(&scratch, Vec3, 2 * count);
    bool *reversed = SCRATCH(&scratch, bool, count);
    bool done = mesh_create(mesh, pieces->count, pieces->count) && !scratch.failed &&
                sides->vertex_normals && sides->on_border;
    mesh->vertex_count = mesh->triangle_count = 0;
    for (size_t i = 0; done && i < 2 * count; i++) {
        joiner.used[i / 2] = pieces->pieces[i / 2].count == 0;
        ends[i] = joiner.used[i / 2] ? low : end_point(pieces, i);
    }
    done = done && kdtree_create(&joiner.ends, (const double *)ends, 2 * count, 3);
    for (size_t piece = 0; done && piece < count; piece++)
        if (!joiner.used[piece])
            join_from(&joiner, piece);
    for (size_t i = 0; done && *is_flat && i < mesh->vertex_count; i++)
        mesh->vertices[i].z = low.z;
    done = done && (!*is_flat || orient(&joiner, reversed));
    if (done)
        finish(&joiner, reversed, sides);
    kdtree_free(&joiner.ends);
    scratch_free(&scratch);
    return done;
}
