#include "fit/solid/regions/support.h"

#include <stdlib.h>

/* A point this many bands away is a stray, or belongs to a neighbour. */
#define REACH 1.3

static size_t point_count(const Regions *regions, uint32_t triangle) {
    const uint32_t *first = regions->mesh->first_point;
    return regions->exact ? 3 : first[triangle + 1] - first[triangle];
}

static Vec3 point_of(const Regions *regions, uint32_t triangle, size_t index) {
    const ScanMesh *mesh = regions->mesh;
    if (regions->exact)
        return mesh_corner(&mesh->mesh, triangle, (int)index);
    return scan_point(regions->scan, mesh->points[mesh->first_point[triangle] + index]);
}

/* A triangle on a crease holds points of both faces. */
static bool belongs(const Regions *regions, uint32_t triangle, Vec3 point) {
    const uint32_t own = regions->surface_of[triangle];
    const double distance = fabs(analytic_distance(&regions->surfaces[own], point));
    for (uint32_t k = 0; k < 3 && !regions->exact; k++) {
        const uint32_t other = label_across(regions->mesh, regions->surface_of, 3 * triangle + k);
        if (other != own && other != MESH_NONE &&
            fabs(analytic_distance(&regions->surfaces[other], point)) < distance)
            return false;
    }
    return distance <= REACH * regions->bands[own];
}

typedef struct {
    size_t total, first;
    size_t gap, skip; /* points left out between two that are taken, and before the next */
} Quota;

static void fill(Supports *supports, const Regions *regions, Quota *quotas) {
    for (uint32_t t = 0; t < regions->mesh->mesh.triangle_count; t++) {
        const uint32_t own = regions->surface_of[t];
        if (own == MESH_NONE)
            continue;
        Quota *quota = &quotas[own];
        const size_t count = point_count(regions, t);
        size_t i = quota->skip;
        for (; i < count; i += quota->gap + 1) {
            const Vec3 point = point_of(regions, t, i);
            if (belongs(regions, t, point))
                supports->points[quota->first + supports->patches[own].count++] =
                    (SurfacePoint){.point = point, .normal = regions->mesh->normals[t]};
        }
        quota->skip = i - count;
    }
}

/* Returns the room that all need. */
static size_t set_quotas(const Regions *regions, size_t most, Quota *quotas) {
    for (uint32_t t = 0; t < regions->mesh->mesh.triangle_count; t++)
        if (regions->surface_of[t] != MESH_NONE)
            quotas[regions->surface_of[t]].total += point_count(regions, t);
    size_t room = 0;
    for (size_t s = 0; s < regions->count; s++) {
        size_t stride = 1 + quotas[s].total / most;
        stride += regions->exact && stride % 3 == 0; /* not one corner only */
        quotas[s].gap = stride - 1;
        quotas[s].first = room;
        room += quotas[s].total / stride + 1;
    }
    return room;
}

bool supports_collect(Supports *supports, const Regions *regions, size_t most) {
    *supports = (Supports){.patches = calloc(regions->count + 1, sizeof(Patch))};
    Quota *quotas = calloc(regions->count + 1, sizeof *quotas);
    SurfacePoint *points = quotas && supports->patches
                               ? malloc((set_quotas(regions, most, quotas) + 1) * sizeof *points)
                               : NULL;
    supports->points = points;
    if (points) {
        for (size_t s = 0; s < regions->count; s++)
            supports->patches[s].points = points + quotas[s].first;
        fill(supports, regions, quotas);
    }
    free(quotas);
    return points != NULL;
}

void supports_free(Supports *supports) {
    free(supports->patches);
    free(supports->points);
    *supports = (Supports){0};
}

size_t patch_thin(const Patch *patch, size_t most, SurfacePoint *points) {
    const size_t count = min_size(patch->count, most);
    for (size_t i = 0; i < count; i++)
        points[i] = patch->points[i * patch->count / count];
    return count;
}
