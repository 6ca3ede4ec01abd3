#include "fit/solid/regions/tidying.h"

#include <stdlib.h>

enum {
    CRUMB = 40,       /* triangles, of an analytic region */
    FREE_CRUMB = 600, /* and of one without a surface */
    MOST_AROUND = 16,
    MOST_IN_FAN = 64,
    TAKING_PASSES = 6,
};

/* In tolerances: how far off a vertex may be, to save a free-form face. */
#define FREE_REACH 0.75
/* The cosine at which a surface is taken to run on across a hole in the scan. */
#define CONTINUES 0.8

typedef struct {
    Regions *regions;
    const uint32_t *triangles;
    size_t count;
    uint32_t label;
    bool unwanted; /* it has no surface, or makes no sound face */
    uint32_t around[MOST_AROUND];
    size_t around_count, rim, free_rim;
} Crumb;

static void survey(Crumb *crumb) {
    const Regions *regions = crumb->regions;
    for (size_t i = 0; i < 3 * crumb->count; i++) {
        const uint32_t edge = 3 * crumb->triangles[i / 3] + (uint32_t)(i % 3);
        const uint32_t other = label_across(regions->mesh, regions->surface_of, edge);
        if (other == crumb->label || regions->mesh->twins[edge] == MESH_NONE)
            continue;
        crumb->rim++;
        crumb->free_rim += other == MESH_NONE;
        size_t k = 0;
        while (k < crumb->around_count && crumb->around[k] != other)
            k++;
        if (k == crumb->around_count && k < MOST_AROUND && other != MESH_NONE)
            crumb->around[crumb->around_count++] = other;
    }
}

static bool is_explained(const Crumb *crumb, uint32_t triangle, Vec3 point) {
    const Regions *regions = crumb->regions;
    for (size_t k = 0; k < crumb->around_count; k++) {
        const Offset offset = analytic_offset(&regions->surfaces[crumb->around[k]], point);
        const double reach =
            crumb->unwanted && !regions->exact ? FREE_REACH * regions->tolerance : 0;
        if (fabs(offset.distance) <= max_double(reach, regions->bands[crumb->around[k]]) ||
            (regions->mesh->invented[triangle] &&
             vec3_dot(offset.normal, regions->mesh->normals[triangle]) > CONTINUES))
            return true;
    }
    return false;
}

static bool is_needed(const Crumb *crumb) {
    const Mesh *mesh = &crumb->regions->mesh->mesh;
    for (size_t i = 0; i < crumb->count; i++) {
        const uint32_t t = crumb->triangles[i];
        for (int k = 0; k < 3; k++)
            if (!is_explained(crumb, t, mesh_corner(mesh, t, k)))
                return true;
    }
    return false;
}

/* The surface beside a triangle that its corners lie nearest to. */
static uint32_t nearest_beside(const Crumb *crumb, uint32_t triangle, double *least) {
    const Regions *regions = crumb->regions;
    uint32_t best = crumb->label;
    *least = INFINITY;
    for (uint32_t k = 0; k < 3; k++) {
        const uint32_t other = label_across(regions->mesh, regions->surface_of, 3 * triangle + k);
        if (other == crumb->label || other == MESH_NONE)
            continue;
        double sum = 0;
        for (int c = 0; c < 3; c++)
            sum += fabs(analytic_distance(&regions->surfaces[other],
                                          mesh_corner(&regions->mesh->mesh, triangle, c)));
        if (sum < *least) {
            *least = sum;
            best = other;
        }
    }
    return best;
}

/* Neighbours advance over what they fit best first. In a CAD mesh they must fit it outright. */
static void share_out(const Crumb *crumb) {
    Regions *regions = crumb->regions;
    double limit = regions->band;
    for (size_t left = crumb->count; left > 0 && limit < regions->mesh->size;) {
        const size_t before = left;
        for (size_t i = 0; i < crumb->count; i++) {
            const uint32_t t = crumb->triangles[i];
            double sum = INFINITY;
            const uint32_t best =
                regions->surface_of[t] == crumb->label ? nearest_beside(crumb, t, &sum) : 0;
            if (sum <= limit) {
                regions->surface_of[t] = best;
                left--;
            }
        }
        limit *= left == before ? 2 : 1;
        if (regions->exact && limit > regions->tolerance / 4)
            break;
    }
}

static size_t measured_count(const Crumb *crumb) {
    size_t count = 0;
    for (size_t i = 0; i < crumb->count; i++)
        count += !crumb->regions->mesh->invented[crumb->triangles[i]];
    return count;
}

static void absorb(Crumb *crumb) {
    const bool is_free = crumb->label == MESH_NONE;
    if (is_free ? measured_count(crumb) > FREE_CRUMB
                : crumb->regions->exact || crumb->count > CRUMB)
        return;
    survey(crumb);
    if (!is_free && 2 * crumb->free_rim > crumb->rim) {
        for (size_t i = 0; i < crumb->count; i++)
            crumb->regions->surface_of[crumb->triangles[i]] = MESH_NONE;
    } else if (!is_needed(crumb)) {
        share_out(crumb);
    }
}

bool absorb_crumbs(Regions *regions) {
    for (int free_ones = 0; free_ones < 2; free_ones++) {
        Components sets;
        const bool found = components_find(&sets, regions->mesh, regions->surface_of);
        for (size_t i = 0; i < sets.count; i++) {
            Crumb crumb = {.regions = regions,
                           .triangles = sets.triangles + sets.first[i],
                           .count = sets.first[i + 1] - sets.first[i]};
            crumb.label = regions->surface_of[crumb.triangles[0]];
            crumb.unwanted = crumb.label == MESH_NONE;
            if (crumb.unwanted == free_ones)
                absorb(&crumb);
        }
        components_free(&sets);
        if (!found)
            return false;
    }
    return true;
}

bool dissolve_region(Regions *regions, const uint32_t *triangles, size_t count) {
    Crumb crumb = {.regions = regions,
                   .triangles = triangles,
                   .count = count,
                   .label = regions->surface_of[triangles[0]],
                   .unwanted = true};
    survey(&crumb);
    if (is_needed(&crumb))
        return false;
    share_out(&crumb);
    return true;
}

void share_out_region(Regions *regions, const uint32_t *triangles, size_t count) {
    share_out(&(Crumb){.regions = regions,
                       .triangles = triangles,
                       .count = count,
                       .label = regions->surface_of[triangles[0]]});
}

bool label_fan(Regions *regions, uint32_t vertex, uint32_t label) {
    const ScanMesh *mesh = regions->mesh;
    bool changed = false;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e)) {
        changed = changed || regions->surface_of[e / 3] != label;
        regions->surface_of[e / 3] = label;
    }
    return changed;
}

/* The triangles around a vertex, in runs of one label. */
typedef struct {
    uint32_t triangles[MOST_IN_FAN], labels[MOST_IN_FAN];
    size_t starts[MOST_IN_FAN], count, run_count;
} Fan;

static void read_fan(const Regions *regions, uint32_t vertex, Fan *fan) {
    const ScanMesh *mesh = regions->mesh;
    fan->count = fan->run_count = 0;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE && fan->count < MOST_IN_FAN;
         e = fan_next(mesh, vertex, e)) {
        const uint32_t label = regions->surface_of[e / 3];
        if (mesh->twins[e] == MESH_NONE || label_across(mesh, regions->surface_of, e) != label) {
            fan->labels[fan->run_count] = label;
            fan->starts[fan->run_count++] = fan->count;
        }
        fan->triangles[fan->count++] = e / 3;
    }
}

static size_t fan_span(const Fan *fan, size_t from_run, size_t to_run) {
    return (fan->starts[to_run % fan->run_count] + fan->count -
            fan->starts[from_run % fan->run_count]) %
           fan->count;
}

static void label_runs(Regions *regions, const Fan *fan, size_t from, size_t to, uint32_t label) {
    for (size_t i = 0; i < fan_span(fan, from, to); i++)
        regions->surface_of[fan->triangles[(fan->starts[from % fan->run_count] + i) % fan->count]] =
            label;
}

/* The label in a fan that suits its vertex best. */
static uint32_t own_label(const Regions *regions, const Fan *fan, uint32_t vertex) {
    uint32_t best = MESH_NONE;
    double least = INFINITY;
    for (size_t r = 0; r < fan->run_count; r++) {
        const uint32_t label = fan->labels[r];
        const double distance = label == MESH_NONE
                                    ? regions->band
                                    : fabs(analytic_distance(&regions->surfaces[label],
                                                             regions->mesh->mesh.vertices[vertex]));
        if (distance < least) {
            least = distance;
            best = label;
        }
    }
    return best;
}

/* Runs a < b have one label. If it is the vertex's own they are joined; else the shorter goes. */
static void open_pinch(Regions *regions, const Fan *fan, uint32_t own, size_t a, size_t b) {
    const size_t runs = fan->run_count;
    if (fan->labels[a] == own) {
        if (fan_span(fan, a + 1, b) <= fan_span(fan, b + 1, a))
            label_runs(regions, fan, a + 1, b, own);
        else
            label_runs(regions, fan, b + 1, a, own);
        return;
    }
    const size_t lost = fan_span(fan, a, a + 1) <= fan_span(fan, b, b + 1) ? a : b;
    const uint32_t before = fan->labels[(lost + runs - 1) % runs];
    label_runs(regions, fan, lost, lost + 1, before == own ? own : fan->labels[(lost + 1) % runs]);
}

static bool unpinch(Regions *regions, uint32_t vertex, bool may_take) {
    Fan fan;
    read_fan(regions, vertex, &fan);
    for (size_t a = 0; a < fan.run_count; a++)
        for (size_t b = a + 2; b < fan.run_count; b++) {
            if (fan.labels[a] != fan.labels[b])
                continue;
            if (!may_take)
                return label_fan(regions, vertex, MESH_NONE);
            open_pinch(regions, &fan, own_label(regions, &fan, vertex), a, b);
            return true;
        }
    return false;
}

void remove_pinches(Regions *regions, bool may_take) {
    bool changed = !regions->exact;
    for (int pass = 0; changed; pass++) {
        changed = false;
        for (uint32_t v = 0; v < regions->mesh->mesh.vertex_count; v++)
            changed |= unpinch(regions, v, may_take && pass < TAKING_PASSES);
    }
}
