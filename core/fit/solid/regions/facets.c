#include "fit/solid/regions/facets.h"

#include "base/order.h"
#include "base/scratch.h"
#include "fit/solid/regions/facet_search.h"

#include <stdlib.h>
#include <string.h>

enum {
    SURE_PLANE = 10, /* so many coplanar triangles are no facet of a curved face */
    FEW_FACETS = 12, /* so few triangles between creases and known faces are planes */
    MANY_FACETS = 24,
    MANY_SIDES = 10,
    SCRAP_PASSES = 8,
    MOST_PASSES = 4,
    MOST_FAILURES = 1500, /* about so many seeds a pass may find nothing */
};

/* How far off a vertex may be: by the modeller's accuracy, as a share of the part's size, and by
 * rounding to single precision, as a share of the coordinates. */
#define MODELLING_ERROR 5e-6
#define ROUNDING_ERROR 4e-7
/* Of the tolerance, for a face whose vertices were not put on it exactly. */
#define LOOSE_BAND 0.1
/* A tessellation has at least this share of its area in coplanar pairs of triangles, or in
 * triangles that are faces of their own. */
#define COPLANAR_SHARE 0.15
/* A flat among facets is a plane if it is so many times as large as they are. */
#define OUTSTANDING 12.0
#define SAME_SIDE 0.05 /* radians */

bool facets_recognise(Regions *regions) {
    const ScanMesh *mesh = regions->mesh;
    if (!mesh->from_triangles)
        return false;
    const double reach = vec3_norm(mesh->mesh.vertices[0]) + mesh->size;
    const double band = min_double(max_double(MODELLING_ERROR * mesh->size, ROUNDING_ERROR * reach),
                                   LOOSE_BAND * regions->tolerance);
    double coplanar = 0;
    for (uint32_t t = 0; t < mesh->mesh.triangle_count; t++) {
        bool paired = false;
        int creases = 0;
        for (uint32_t k = 0; k < 3 && !paired; k++) {
            const uint32_t other = half_edge_across(mesh->twins, 3 * t + k);
            paired =
                other != MESH_NONE && vec3_distance(mesh->normals[t], mesh->normals[other]) < 1e-4;
            creases += other != MESH_NONE && !facets_are_smooth(mesh, 3 * t + k);
        }
        paired = paired || creases == 3;
        coplanar += paired && !mesh->invented[t] ? mesh->areas[t] : 0;
    }
    regions->exact = coplanar >= COPLANAR_SHARE * mesh->area;
    regions->band = regions->exact ? band : regions->band;
    return regions->exact;
}

typedef struct {
    FacetSearch search;
    Ranked *order; /* the triangles, largest first */
    bool *tried;
    FacetCandidate *candidates;
    size_t candidate_count;
} Facets;

static bool is_open(const Facets *facets, uint32_t triangle) {
    return !facets->tried[triangle] && facets->search.regions->surface_of[triangle] == MESH_NONE;
}

static void mark_tried(Facets *facets) {
    for (size_t i = 0; i < facets->search.count; i++)
        facets->tried[facets->search.members[i]] = true;
}

static void claim(const FacetSearch *search, const Analytic *surface) {
    const uint32_t label = regions_add(search->regions, surface, search->band);
    for (size_t i = 0; i < search->count; i++)
        search->regions->surface_of[search->members[i]] = label;
}

/* The members' area over that of the largest unlabelled triangle that joins them smoothly. */
static double prominence(const FacetSearch *search) {
    const ScanMesh *mesh = search->regions->mesh;
    double area = 0, largest = 0;
    for (size_t i = 0; i < search->count; i++) {
        area += mesh->areas[search->members[i]];
        for (uint32_t edge = 3 * search->members[i]; edge < 3 * search->members[i] + 3; edge++) {
            const uint32_t next = mesh->twins[edge] / 3;
            if (facets_are_smooth(mesh, edge) && search->triangle_stamps[next] != search->stamp &&
                search->regions->surface_of[next] == MESH_NONE)
                largest = max_double(largest, mesh->areas[next]);
        }
    }
    return largest > 0 ? area / largest : INFINITY;
}

/* A facet of a curved face has three or four sides, however it is divided. */
static bool has_many_sides(const FacetSearch *search) {
    const ScanMesh *mesh = search->regions->mesh;
    Vec3 sides[MANY_SIDES];
    size_t count = 0;
    for (size_t i = 0; i < 3 * search->count && count < MANY_SIDES; i++) {
        const uint32_t edge = 3 * search->members[i / 3] + (uint32_t)(i % 3);
        if (mesh->twins[edge] != MESH_NONE &&
            search->triangle_stamps[mesh->twins[edge] / 3] == search->stamp)
            continue;
        const Vec3 side =
            vec3_unit(vec3_sub(mesh->mesh.vertices[half_edge_end(&mesh->mesh, edge)],
                               mesh->mesh.vertices[half_edge_start(&mesh->mesh, edge)]));
        size_t k = 0;
        while (k < count && vec3_distance(sides[k], side) > SAME_SIDE)
            k++;
        if (k == count)
            sides[count++] = side;
    }
    return count == MANY_SIDES;
}

/* Until the curved faces are known, only a flat that cannot be one of their facets is taken. */
static void find_planes(Facets *facets, bool last) {
    FacetSearch *search = &facets->search;
    const size_t count = search->regions->mesh->mesh.triangle_count;
    memset(facets->tried, 0, count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t seed = (uint32_t)facets->order[i].index;
        if (!is_open(facets, seed))
            continue;
        facet_spread(search, seed, FEW_FACETS + 1);
        const bool few = last && search->count <= FEW_FACETS;
        const FacetCandidate plane = facet_plane(search, seed);
        if (plane.count == 0)
            continue;
        facet_flood(search, &plane);
        mark_tried(facets);
        const double size = prominence(search);
        const bool sure = search->count >= SURE_PLANE &&
                          (size > 4 * OUTSTANDING || (size > 1 && has_many_sides(search)));
        if (few || sure || (last ? size > OUTSTANDING : isinf(size) && search->count > 1))
            claim(search, &plane.surface);
    }
}

/* A looser band fits pieces of any free form, so it must explain all that lies between creases. */
static bool is_whole(FacetSearch *search, const FacetCandidate *candidate) {
    if (search->band == search->regions->band)
        return true;
    facet_spread(search, candidate->seed, 2 * candidate->count);
    return 4 * search->count <= 5 * candidate->count;
}

static void propose(Facets *facets) {
    FacetSearch *search = &facets->search;
    const Regions *regions = search->regions;
    const size_t count = regions->mesh->mesh.triangle_count;
    size_t open = 0;
    for (size_t t = 0; t < count; t++)
        open += regions->surface_of[t] == MESH_NONE;
    memset(facets->tried, 0, count);
    facets->candidate_count = 0;
    for (size_t i = 0; i < count && facets->candidate_count < REGIONS_MAX_SURFACES; i++) {
        const uint32_t seed = (uint32_t)facets->order[i].index;
        if (!is_open(facets, seed))
            continue;
        if (observer_stop(regions->observer) != STOP_NONE)
            return;
        const FacetCandidate found = facet_curved(search, seed);
        if (found.count > 0 && is_whole(search, &found))
            facets->candidates[facets->candidate_count++] = found;
        if (found.count > 0)
            facet_flood(search, &found);
        else
            facet_spread(search, seed, 2 + open / MOST_FAILURES);
        mark_tried(facets);
    }
}

/* Whether the members are many, or end mostly at creases and known faces. A few that run on
 * smoothly may be a piece of a face whose surface has not been guessed yet. */
static bool is_complete(const FacetSearch *search) {
    const ScanMesh *mesh = search->regions->mesh;
    size_t open = 0;
    for (size_t i = 0; i < 3 * search->count; i++) {
        const uint32_t edge = 3 * search->members[i / 3] + (uint32_t)(i % 3);
        open += facets_are_smooth(mesh, edge) &&
                search->triangle_stamps[mesh->twins[edge] / 3] != search->stamp &&
                search->regions->surface_of[mesh->twins[edge] / 3] == MESH_NONE;
    }
    return open <= 2 || 3 * open <= search->count;
}

/* Takes candidates by falling size; one that has lost triangles goes back into the queue. */
static size_t elect(Facets *facets, bool strict) {
    FacetSearch *search = &facets->search;
    for (size_t elected = 0;;) {
        FacetCandidate *best = NULL;
        for (size_t i = 0; i < facets->candidate_count; i++)
            if (facets_merit(&facets->candidates[i]) > (best ? facets_merit(best) : 0))
                best = &facets->candidates[i];
        if (!best || observer_stop(search->regions->observer) == STOP_CANCEL)
            return elected;
        facet_flood(search, best);
        const bool proven = facets_prove(search, &best->surface);
        const bool wins = proven && search->count >= best->count;
        /* What is left of a sphere or a torus may be something simpler, and is proposed afresh. */
        const bool doubly_curved =
            best->surface.type == ANALYTIC_SPHERE || best->surface.type == ANALYTIC_TORUS;
        const bool stays = !strict || !doubly_curved || 10 * search->count >= 9 * best->count;
        best->count = proven && !wins && stays ? search->count : 0;
        if (wins && (!strict || is_complete(search) ||
                     (best->surface.type == ANALYTIC_CYLINDER && search->count >= MANY_FACETS))) {
            claim(search, &best->surface);
            elected++;
        }
    }
}

static void find_curved(Facets *facets, double band, int passes, bool strict) {
    FacetSearch *search = &facets->search;
    search->band = band;
    for (int pass = 0; pass < passes; pass++) {
        uint32_t owners[REGIONS_MAIN_AXES];
        search->axis_count = regions_main_axes(search->regions, search->axes, owners);
        propose(facets);
        if (elect(facets, strict) == 0)
            break;
        facets_extend(search, search->regions->band);
    }
}

static bool takes_over(const Regions *regions, const Components *sets, size_t set, uint32_t label) {
    for (uint32_t i = sets->first[set]; i < sets->first[set + 1]; i++)
        if (!facet_lies_close(regions, &regions->surfaces[label], sets->triangles[i],
                              LOOSE_BAND * regions->tolerance))
            return false;
    return true;
}

/* Vertices on spline edges are a little off their faces, and break a face into scraps. The largest
 * curved regions take over the smaller ones beside them that they fit. */
static bool gather_scraps(Regions *regions) {
    Components sets;
    const bool found = components_find(&sets, regions->mesh, regions->surface_of);
    uint32_t *sizes = calloc(regions->count + 1, sizeof *sizes);
    for (size_t t = 0; sizes && t < regions->mesh->mesh.triangle_count; t++)
        if (regions->surface_of[t] != MESH_NONE)
            sizes[regions->surface_of[t]]++;
    bool changed = found && sizes;
    for (int pass = 0; changed && pass < SCRAP_PASSES; pass++) {
        changed = false;
        for (uint32_t edge = 0, refused = MESH_NONE, by = MESH_NONE;
             edge < 3 * regions->mesh->mesh.triangle_count; edge++) {
            const uint32_t own = regions->surface_of[edge / 3], set = sets.set_of[edge / 3];
            const uint32_t other = label_across(regions->mesh, regions->surface_of, edge);
            if (own == MESH_NONE || other == MESH_NONE || sizes[other] <= sizes[own] ||
                regions->surfaces[other].type == ANALYTIC_PLANE || (set == refused && other == by))
                continue;
            const bool taken = takes_over(regions, &sets, set, other);
            for (uint32_t i = sets.first[set]; taken && i < sets.first[set + 1]; i++)
                regions->surface_of[sets.triangles[i]] = other;
            changed = changed || taken;
            refused = set;
            by = other;
        }
    }
    const bool ready = found && sizes;
    free(sizes);
    components_free(&sets);
    return ready;
}

bool facets_find_surfaces(Regions *regions) {
    const Mesh *mesh = &regions->mesh->mesh;
    const size_t count = mesh->triangle_count;
    Scratch scratch = {0};
    Facets facets = {.search = {.regions = regions,
                                .band = regions->band,
                                .members = SCRATCH(&scratch, uint32_t, count + 1),
                                .triangle_stamps = SCRATCH(&scratch, uint32_t, count),
                                .vertex_stamps = SCRATCH(&scratch, uint32_t, mesh->vertex_count),
                                .random = random_seeded(0, 0)},
                     .order = SCRATCH(&scratch, Ranked, count),
                     .tried = SCRATCH(&scratch, bool, count),
                     .candidates =
                         SCRATCH(&scratch, FacetCandidate, min_size(count, REGIONS_MAX_SURFACES))};
    const bool taken = !scratch.failed;
    if (taken) {
        for (size_t t = 0; t < count; t++)
            facets.order[t] = (Ranked){.key = -regions->mesh->areas[t], .index = t};
        sort_ranked(facets.order, count);
        find_planes(&facets, false);
        find_curved(&facets, regions->band, MOST_PASSES, true);
        find_curved(&facets, LOOSE_BAND * regions->tolerance, 1, true);
        find_curved(&facets, regions->band, 2, false);
        facets_extend(&facets.search, LOOSE_BAND * regions->tolerance / 4);
        facets.search.band = regions->band;
        find_planes(&facets, true);
    }
    scratch_free(&scratch);
    return taken && gather_scraps(regions);
}
