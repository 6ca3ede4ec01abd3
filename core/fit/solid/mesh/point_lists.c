#include "fit/solid/mesh/point_lists.h"

#include <stdlib.h>
#include <string.h>

#include "geometry/mesh/triangle_tree.h"

enum { TASK_POINTS = 16384, LONGEST_WALK = 12 };

typedef struct {
    const ScanMesh *result;
    const PointSource *source;
    const Observer *observer;
    TriangleTree triangles;
} Assignment;

/* Walks towards the point, and returns the triangle that it lies just above, or MESH_NONE. */
static uint32_t walk(const ScanMesh *result, uint32_t from, Vec3 point, double near) {
    for (int step = 0; step < LONGEST_WALK && from != MESH_NONE; step++) {
        const Vec3 normal = result->normals[from];
        Vec3 rays[3];
        for (int k = 0; k < 3; k++)
            rays[k] = vec3_sub(mesh_corner(&result->mesh, from, k), point);
        uint32_t exit = 0;
        double least = INFINITY;
        for (uint32_t k = 0; k < 3; k++) {
            const double side = vec3_dot(normal, vec3_cross(rays[k], rays[(k + 1) % 3]));
            exit = side < least ? k : exit;
            least = min_double(least, side);
        }
        if (least >= 0)
            return fabs(vec3_dot(normal, rays[0])) <= near && result->areas[from] > 0 ? from
                                                                                      : MESH_NONE;
        from = half_edge_across(result->twins, 3 * from + exit);
    }
    return MESH_NONE;
}

static void assign_stretch(void *argument, size_t task) {
    const Assignment *assignment = argument;
    const PointSource *source = assignment->source;
    if (observer_stop(assignment->observer) == STOP_CANCEL)
        return;
    uint32_t last = MESH_NONE;
    const size_t end = min_size((task + 1) * TASK_POINTS, source->tree->count);
    for (size_t i = task * TASK_POINTS; i < end; i++) {
        const KdEntry *entry = &source->tree->entries[i];
        uint32_t found = walk(assignment->result, last, entry->point, source->near);
        if (found == MESH_NONE) {
            const double slack = source->slacks ? source->slack * source->slacks[i] : 0;
            found = triangle_tree_nearest(&assignment->triangles, entry->point,
                                          source->reach + slack, last)
                        .triangle;
        }
        assignment->result->triangle_of[entry->index] = found;
        last = found == MESH_NONE ? last : found;
    }
}

static void sort_points(ScanMesh *result, size_t point_count) {
    uint32_t *first = result->first_point;
    for (size_t i = 0; i < point_count; i++) {
        if (result->triangle_of[i] == MESH_NONE)
            result->stray_count++;
        else
            first[result->triangle_of[i]]++;
    }
    for (size_t t = 0; t < result->mesh.triangle_count; t++)
        first[t + 1] += first[t];
    for (size_t i = point_count; i-- > 0;)
        if (result->triangle_of[i] != MESH_NONE)
            result->points[--first[result->triangle_of[i]]] = (uint32_t)i;
}

Status point_lists_fill(ScanMesh *result, const PointSource *source, const Observer *observer,
                        Error *error) {
    result->triangle_of = malloc(source->point_count * sizeof(uint32_t));
    result->points = malloc(source->point_count * sizeof(uint32_t));
    result->first_point = calloc(result->mesh.triangle_count + 1, sizeof(uint32_t));
    Assignment assignment = {.result = result, .source = source, .observer = observer};
    const bool ready = result->triangle_of && result->points && result->first_point &&
                       triangle_tree_create(&assignment.triangles, &result->mesh);
    if (ready) {
        memset(result->triangle_of, 0xff, source->point_count * sizeof(uint32_t));
        observer_parallel(observer, (source->tree->count + TASK_POINTS - 1) / TASK_POINTS,
                          assign_stretch, &assignment);
        sort_points(result, source->point_count);
    }
    triangle_tree_free(&assignment.triangles);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return ready ? STATUS_OK : FAIL_NO_MEMORY(error);
}
