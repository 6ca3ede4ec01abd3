#include "fit/solid/regions/facet_search.h"

enum { FIT_TRIANGLES = 80, MOST_FRONT = 96, MOST_HINTS = 8, WIDENINGS = 6 };

/* Cosines. Facets 38 degrees apart can be a ten-sided bore, while an octagon stays an octagon. A
 * chord then leans up to 26 degrees from the surface at its corners. */
#define SMOOTH 0.788
#define CHORDAL 0.9
#define UPRIGHT 0.3
#define RULED_RMS 0.03 /* of the tolerance */
/* The highest chord, as a share of the part's size, if the tolerance is less. */
#define MOST_SAG 0.004
/* A torus whose tube is wider than so many parts stands in for a ruled free form. */
#define WIDEST_TUBE 3.0

/* The normal of a triangle this thin says little. */
static bool is_sliver(const Regions *regions, uint32_t triangle) {
    const Mesh *mesh = &regions->mesh->mesh;
    double longest = 0;
    for (int k = 0; k < 3; k++)
        longest = max_double(longest, vec3_distance(mesh_corner(mesh, triangle, k),
                                                    mesh_corner(mesh, triangle, (k + 1) % 3)));
    return 2 * regions->mesh->areas[triangle] < 4 * regions->band * longest;
}

bool facets_are_smooth(const ScanMesh *mesh, uint32_t edge) {
    const uint32_t other = half_edge_across(mesh->twins, edge);
    return other != MESH_NONE && vec3_dot(mesh->normals[edge / 3], mesh->normals[other]) >= SMOOTH;
}

static bool is_chord(const FacetSearch *search, const Analytic *surface, uint32_t triangle) {
    const Regions *regions = search->regions;
    const ScanMesh *mesh = regions->mesh;
    const Vec3 normal = mesh->normals[triangle];
    int leaning = 0;
    for (int k = 0; k < 3; k++) {
        const Offset offset = analytic_offset(surface, mesh_corner(&mesh->mesh, triangle, k));
        if (!(fabs(offset.distance) <= search->band))
            return false;
        leaning += vec3_dot(offset.normal, normal) < CHORDAL;
    }
    const double sag = fabs(analytic_distance(surface, triangle_centre(&mesh->mesh, triangle)));
    const int apexes = surface->type == ANALYTIC_CONE;
    return sag <= max_double(regions->tolerance, MOST_SAG * mesh->size) &&
           (leaning <= apexes || is_sliver(regions, triangle));
}

static void restart(FacetSearch *search) {
    search->stamp++;
    search->count = search->vertex_count = 0;
}

static void join(FacetSearch *search, uint32_t triangle) {
    search->triangle_stamps[triangle] = search->stamp;
    search->members[search->count++] = triangle;
    for (int k = 0; k < 3; k++) {
        const uint32_t vertex = search->regions->mesh->mesh.triangles[triangle][k];
        search->vertex_count += search->vertex_stamps[vertex] != search->stamp;
        search->vertex_stamps[vertex] = search->stamp;
    }
}

/* The triangle across a half-edge, if it is neither labelled nor a member. */
static uint32_t open_across(const FacetSearch *search, uint32_t edge) {
    const uint32_t next = half_edge_across(search->regions->mesh->twins, edge);
    const bool open = next != MESH_NONE && search->triangle_stamps[next] != search->stamp &&
                      search->regions->surface_of[next] == MESH_NONE;
    return open ? next : MESH_NONE;
}

static uint32_t member_edge(const FacetSearch *search, size_t index) {
    return 3 * search->members[index / 3] + (uint32_t)(index % 3);
}

void facet_flood(FacetSearch *search, const FacetCandidate *candidate) {
    restart(search);
    if (search->regions->surface_of[candidate->seed] == MESH_NONE &&
        is_chord(search, &candidate->surface, candidate->seed))
        join(search, candidate->seed);
    for (size_t i = 0; i < 3 * search->count; i++) {
        const uint32_t next = open_across(search, member_edge(search, i));
        if (next != MESH_NONE && is_chord(search, &candidate->surface, next))
            join(search, next);
    }
}

void facet_spread(FacetSearch *search, uint32_t seed, size_t limit) {
    restart(search);
    join(search, seed);
    for (size_t i = 0; i < 3 * search->count && search->count < limit; i++) {
        const uint32_t edge = member_edge(search, i), next = open_across(search, edge);
        if (next != MESH_NONE && facets_are_smooth(search->regions->mesh, edge))
            join(search, next);
    }
}

bool facet_lies_close(const Regions *regions, const Analytic *surface, uint32_t triangle,
                      double band) {
    const Mesh *mesh = &regions->mesh->mesh;
    for (int k = 0; k < 3; k++)
        if (!(fabs(analytic_distance(surface, mesh_corner(mesh, triangle, k))) <= band))
            return false;
    const Offset middle = analytic_offset(surface, triangle_centre(mesh, triangle));
    if (surface->type == ANALYTIC_TORUS)
        return fabs(middle.distance) <= max_double(regions->tolerance, surface->minor / 2) &&
               fabs(middle.distance) <=
                   max_double(regions->tolerance, MOST_SAG * regions->mesh->size);
    return fabs(middle.distance) <= regions->tolerance &&
           (vec3_dot(middle.normal, regions->mesh->normals[triangle]) > UPRIGHT ||
            is_sliver(regions, triangle));
}

void facets_extend(FacetSearch *search, double band) {
    Regions *regions = search->regions;
    restart(search);
    for (uint32_t t = 0; t < regions->mesh->mesh.triangle_count; t++)
        if (regions->surface_of[t] != MESH_NONE &&
            regions->surfaces[regions->surface_of[t]].type != ANALYTIC_PLANE)
            join(search, t);
    for (size_t i = 0; i < 3 * search->count; i++) {
        const uint32_t label = regions->surface_of[search->members[i / 3]];
        const uint32_t next = open_across(search, member_edge(search, i));
        if (next != MESH_NONE && facet_lies_close(regions, &regions->surfaces[label], next, band)) {
            regions->surface_of[next] = label;
            join(search, next);
        }
    }
}

typedef enum { ACROSS_LONGEST, ACROSS_OLDEST, ACROSS_ANY, ACROSS_WAYS } Way;

static double urge(FacetSearch *search, Way way, size_t index) {
    const Mesh *mesh = &search->regions->mesh->mesh;
    const uint32_t edge = member_edge(search, index);
    if (way == ACROSS_LONGEST) /* a ruled face's facets lie side by side */
        return vec3_distance(mesh->vertices[half_edge_start(mesh, edge)],
                             mesh->vertices[half_edge_end(mesh, edge)]);
    return way == ACROSS_OLDEST ? 1 / (1 + (double)index) : 1 + random_uniform(&search->random);
}

/* A small set of triangles that may, with luck, lie on one face. */
static void gather(FacetSearch *search, uint32_t seed, Way way, size_t vertices) {
    restart(search);
    join(search, seed);
    while (search->vertex_count < vertices && 3 * search->count < MOST_FRONT) {
        uint32_t best = MESH_NONE;
        double most = 0;
        for (size_t i = 0; i < 3 * search->count; i++) {
            const uint32_t edge = member_edge(search, i), next = open_across(search, edge);
            if (next == MESH_NONE || !facets_are_smooth(search->regions->mesh, edge))
                continue;
            const double value = urge(search, way, i);
            if (value > most) {
                most = value;
                best = next;
            }
        }
        if (best == MESH_NONE)
            return;
        join(search, best);
    }
}

static Patch corners_of(const FacetSearch *search, size_t most, SurfacePoint *points) {
    const ScanMesh *mesh = search->regions->mesh;
    const size_t count = min_size(search->count, most);
    for (size_t i = 0; i < 3 * count; i++) {
        const uint32_t t = search->members[i / 3 * search->count / count];
        points[i] = (SurfacePoint){.point = mesh_corner(&mesh->mesh, t, (int)(i % 3)),
                                   .normal = mesh->normals[t]};
    }
    return (Patch){.points = points, .count = 3 * count};
}

/* How many different places the members' vertices have in the surface's profile, or around a
 * cylinder, up to `enough`. Any three of them lie on a circle. */
static size_t count_stations(const FacetSearch *search, const Analytic *surface, size_t enough) {
    Vec3 stations[4];
    size_t count = 0;
    for (size_t i = 0; i < 3 * search->count && count < enough; i++) {
        const Vec3 offset = vec3_sub(
            mesh_corner(&search->regions->mesh->mesh, search->members[i / 3], (int)(i % 3)),
            surface->origin);
        const Vec3 around = vec3_cross(offset, surface->axis);
        const Vec3 station = surface->type == ANALYTIC_TORUS
                                 ? (Vec3){vec3_norm(around), vec3_dot(offset, surface->axis), 0}
                                 : around;
        size_t k = 0;
        while (k < count && vec3_distance(stations[k], station) > 8 * search->band)
            k++;
        if (k == count)
            stations[count++] = station;
    }
    return count;
}

bool facets_prove(const FacetSearch *search, const Analytic *surface) {
    static const size_t VERTICES[ANALYTIC_TYPES] = {3, 7, 8, 8, 11};
    const bool by_stations = surface->type == ANALYTIC_CYLINDER || surface->type == ANALYTIC_TORUS;
    const bool is_plausible = surface->type != ANALYTIC_TORUS ||
                              surface->minor < WIDEST_TUBE * search->regions->mesh->size;
    return is_plausible && search->vertex_count >= VERTICES[surface->type] &&
           (!by_stations || count_stations(search, surface, 4) == 4);
}

/* Floods and refits in turn, while that gains triangles. */
static FacetCandidate grown(FacetSearch *search, const Analytic *surface, uint32_t seed) {
    FacetCandidate best = {.seed = seed}, trial = {.surface = *surface, .seed = seed};
    for (size_t before = 0;;) {
        facet_flood(search, &trial);
        if (search->count <= before)
            return best;
        trial.count = before = search->count;
        if (facets_prove(search, &trial.surface))
            best = trial;
        SurfacePoint points[3 * FIT_TRIANGLES];
        const Patch patch = corners_of(search, FIT_TRIANGLES, points);
        const AnalyticFit fit = analytic_refine(&trial.surface, &patch, 3);
        if (!isfinite(fit.rms))
            return best;
        trial.surface = fit.surface;
    }
}

FacetCandidate facet_plane(FacetSearch *search, uint32_t seed) {
    const ScanMesh *mesh = search->regions->mesh;
    const Analytic plane =
        analytic_about(ANALYTIC_PLANE, triangle_centre(&mesh->mesh, seed), mesh->normals[seed]);
    return grown(search, &plane, seed);
}

static size_t hints_around(const FacetSearch *search, Analytic *hints) {
    const Regions *regions = search->regions;
    uint32_t last = MESH_NONE;
    size_t count = 0;
    for (size_t i = 0; i < 3 * search->count && count < MOST_HINTS; i++) {
        const uint32_t label =
            label_across(regions->mesh, regions->surface_of, member_edge(search, i));
        if (label == MESH_NONE || label == last || regions->surfaces[label].type == ANALYTIC_PLANE)
            continue;
        hints[count++] = regions->surfaces[label];
        last = label;
    }
    return count;
}

/* Fits the members, and keeps what grows from that if it beats the best. */
static void try_type(FacetSearch *search, AnalyticType type, FacetCandidate *best) {
    SurfacePoint points[3 * FIT_TRIANGLES];
    Analytic hints[MOST_HINTS + REGIONS_MAIN_AXES + 1];
    size_t hint_count = hints_around(search, hints);
    for (size_t i = 0; i < search->axis_count; i++)
        hints[hint_count++] = search->axes[i];
    if (best->count > 0)
        hints[hint_count++] = best->surface;
    const Patch patch = corners_of(search, FIT_TRIANGLES, points);
    AnalyticFit fit = analytic_fit(type, &patch, hints, hint_count);
    if (fit.rms > search->band / 4 && fit.rms < 100 * search->band)
        fit = analytic_refine(&fit.surface, &patch, 30);
    if (fit.rms > search->band / 2)
        return;
    uint32_t seed = best->seed;
    for (size_t i = 0; i < search->count && !is_chord(search, &fit.surface, seed); i++)
        seed = search->members[i];
    const FacetCandidate found = grown(search, &fit.surface, seed);
    if (facets_merit(&found) > facets_merit(best))
        *best = found;
}

/* The facets between two rings of a torus or a sphere are a perfect cone: look one ring farther. */
static void widen(FacetSearch *search, FacetCandidate *best) {
    for (int attempt = 0; attempt < WIDENINGS; attempt++) {
        facet_flood(search, best);
        const size_t edges = 3 * search->count, start = random_index(&search->random, edges);
        uint32_t next = MESH_NONE;
        for (size_t i = 0; i < edges && next == MESH_NONE; i++) {
            const uint32_t edge = member_edge(search, (start + i) % edges);
            next =
                facets_are_smooth(search->regions->mesh, edge) ? open_across(search, edge) : next;
        }
        if (next == MESH_NONE)
            return;
        const size_t kept = min_size(search->count, FIT_TRIANGLES - 1);
        for (size_t i = 0; i < kept; i++)
            search->members[i] = search->members[i * search->count / kept];
        search->members[kept] = next;
        search->count = kept + 1;
        try_type(search, attempt % 3 == 0 ? ANALYTIC_SPHERE : ANALYTIC_TORUS, best);
    }
}

/* Two rings of a slightly inexact cylinder or cone still lie on a sphere, which bulges between. */
static bool is_rather_ruled(FacetSearch *search, const FacetCandidate *sphere) {
    facet_flood(search, sphere);
    SurfacePoint points[3 * FIT_TRIANGLES], centres[FIT_TRIANGLES];
    const Patch corners = corners_of(search, FIT_TRIANGLES, points);
    const Patch middles = {centres, corners.count / 3};
    for (size_t i = 0; i < middles.count; i++)
        centres[i].point = patch_centroid(&(Patch){points + 3 * i, 3});
    for (int cone = 0; cone < 2; cone++) {
        const AnalyticFit fit = analytic_fit(cone ? ANALYTIC_CONE : ANALYTIC_CYLINDER, &corners,
                                             search->axes, search->axis_count);
        if (fit.rms < RULED_RMS * search->regions->tolerance &&
            2 * patch_rms(&middles, &fit.surface) < patch_rms(&middles, &sphere->surface))
            return true;
    }
    return false;
}

FacetCandidate facet_curved(FacetSearch *search, uint32_t seed) {
    static const struct {
        AnalyticType type;
        size_t vertices;
    } TRIALS[] = {
        {ANALYTIC_CYLINDER, 8}, {ANALYTIC_CONE, 10}, {ANALYTIC_SPHERE, 9}, {ANALYTIC_TORUS, 16}};
    FacetCandidate best = {.seed = seed};
    for (size_t i = 0; i < sizeof TRIALS / sizeof *TRIALS; i++)
        for (Way way = ACROSS_LONGEST; way < ACROSS_WAYS; way++) {
            gather(search, seed, way, TRIALS[i].vertices);
            if (search->vertex_count < 7)
                return best;
            try_type(search, TRIALS[i].type, &best);
        }
    for (double before = 0; facets_merit(&best) > before;) {
        before = facets_merit(&best);
        for (size_t i = 0; i < sizeof TRIALS / sizeof *TRIALS; i++) {
            facet_flood(search, &best);
            if (TRIALS[i].type != best.surface.type)
                try_type(search, TRIALS[i].type, &best);
        }
        if (best.surface.type != ANALYTIC_TORUS)
            widen(search, &best);
    }
    if (best.count > 0 && best.surface.type == ANALYTIC_SPHERE && is_rather_ruled(search, &best))
        best.count = 0;
    return best;
}
