/* A short border gets the triangles that minimise
 *
 *   sum of area + CREASE_COST * sum over edges of length^2 (1 - cos dihedral),
 *
 * by dynamic programming over its chords (Barequet and Sharir; Liepa). A long one is first cut in
 * two at its narrowest. */
#include "geometry/mesh/hole_filling.h"

#include <stdlib.h>
#include <string.h>

#include "base/scratch.h"

enum {
    LONGEST_BORDER = 120, /* solved whole, in time that grows with its cube */
    SMALL_HOLE = 8,       /* edges */
    CUT_TRIALS = 64,
    LARGEST_FAN = 64, /* triangles searched for a chord that exists */
};

/* Of an open piece's area; a larger hole is part of its shape. */
static const double SMALL_SHARE = 1e-3;
/* Trades a small patch against one that goes on as its surroundings do. */
static const double CREASE_COST = 0.25;

/* The best patch between a chord and the stretch of border that it cuts off. */
typedef struct {
    double cost;
    Vec3 normal; /* of the triangle on the chord */
    uint32_t apex;
} Patch;

/* A vertex of a border that runs counterclockwise round the hole. */
typedef struct {
    uint32_t vertex;
    Vec3 normal; /* of the triangle beyond the edge to the next one; zero for a cut */
} RimPoint;

typedef struct {
    RepairedMesh *repaired;
    const uint32_t *leaving;
    Patch (*patches)[LONGEST_BORDER];
} Filler;

static bool are_joined(const Filler *filler, uint32_t a, uint32_t b) {
    const Mesh *mesh = &filler->repaired->mesh;
    uint32_t edge = filler->leaving[a];
    for (int turn = 0; turn < LARGEST_FAN && edge != MESH_NONE; turn++) {
        if (half_edge_end(mesh, edge) == b || half_edge_start(mesh, half_edge_previous(edge)) == b)
            return true;
        edge = half_edge_turn(filler->repaired->twins, edge);
    }
    return false;
}

static double crease_cost(Vec3 edge, Vec3 normal, Vec3 beyond) {
    return CREASE_COST * vec3_dot(edge, edge) * (1 - vec3_dot(normal, beyond));
}

static Patch best_patch(const Filler *filler, const RimPoint *rim, size_t count, size_t i,
                        size_t j) {
    const Vec3 *vertices = filler->repaired->mesh.vertices;
    const Vec3 a = vertices[rim[i].vertex], c = vertices[rim[j].vertex];
    const bool whole = j - i == count - 1;
    Patch best = {.cost = INFINITY, .apex = (uint32_t)i + 1};
    if (!whole && are_joined(filler, rim[i].vertex, rim[j].vertex))
        return best;
    for (size_t k = i + 1; k < j; k++) {
        const Patch *left = &filler->patches[i][k], *right = &filler->patches[k][j];
        if (left->cost + right->cost >= best.cost)
            continue;
        const Vec3 b = vertices[rim[k].vertex], area = vec3_cross(vec3_sub(b, a), vec3_sub(c, a));
        const Vec3 normal = vec3_unit(area);
        const double cost = left->cost + right->cost + vec3_norm(area) / 2 +
                            crease_cost(vec3_sub(b, a), normal, left->normal) +
                            crease_cost(vec3_sub(c, b), normal, right->normal) +
                            (whole ? crease_cost(vec3_sub(c, a), normal, rim[j].normal) : 0);
        if (cost < best.cost)
            best = (Patch){cost, normal, (uint32_t)k};
    }
    return best;
}

static void add_patch(const Filler *filler, const RimPoint *rim, size_t i, size_t j) {
    if (j - i < 2)
        return;
    const size_t k = filler->patches[i][j].apex;
    Mesh *mesh = &filler->repaired->mesh;
    const uint32_t corners[3] = {rim[i].vertex, rim[k].vertex, rim[j].vertex};
    memcpy(mesh->triangles[mesh->triangle_count], corners, sizeof corners);
    filler->repaired->invented[mesh->triangle_count++] = true;
    add_patch(filler, rim, i, k);
    add_patch(filler, rim, k, j);
}

static void fill_short(const Filler *filler, const RimPoint *rim, size_t count) {
    for (size_t i = 0; i + 1 < count; i++)
        filler->patches[i][i + 1] = (Patch){.normal = rim[i].normal};
    for (size_t span = 2; span < count; span++)
        for (size_t i = 0; i + span < count; i++)
            filler->patches[i][i + span] = best_patch(filler, rim, count, i, i + span);
    add_patch(filler, rim, 0, count - 1);
}

/* The shortest chord that leaves a quarter of the border on each side, and runs into the hole. */
static void choose_cut(const Filler *filler, const RimPoint *rim, size_t count, size_t cut[2]) {
    const Vec3 *vertices = filler->repaired->mesh.vertices;
    const size_t step = 1 + count / CUT_TRIALS;
    double best = INFINITY;
    cut[0] = 0, cut[1] = count / 2;
    for (size_t i = 0; i < count; i += step)
        for (size_t j = i + count / 4; j < count && j - i <= count - count / 4; j += step) {
            const Vec3 from = vertices[rim[i].vertex];
            const Vec3 chord = vec3_sub(vertices[rim[j].vertex], from);
            const Vec3 along = vec3_sub(vertices[rim[i + 1].vertex], from);
            const bool backwards = vec3_dot(vec3_cross(rim[i].normal, along), chord) < 0;
            const double cost = vec3_norm(chord) * (backwards ? 3 : 1);
            if (cost < best && !are_joined(filler, rim[i].vertex, rim[j].vertex))
                best = cost, cut[0] = i, cut[1] = j;
        }
}

/* Overwrites the rim. */
static void fill_rim(const Filler *filler, RimPoint *rim, size_t count) {
    while (count > LONGEST_BORDER) {
        size_t cut[2];
        choose_cut(filler, rim, count, cut);
        const RimPoint from = {.vertex = rim[cut[0]].vertex}, to = rim[cut[1]];
        rim[cut[1]].normal = (Vec3){0};
        fill_rim(filler, rim + cut[0], cut[1] - cut[0] + 1);
        rim[cut[0]] = from;
        rim[cut[1]] = to;
        memmove(rim + cut[0] + 1, rim + cut[1], (count - cut[1]) * sizeof *rim);
        count -= cut[1] - cut[0] - 1;
    }
    fill_short(filler, rim, count);
}

/* Lists the border through a half-edge, and flips its half-edges' `walked`. */
static size_t walk_rim(const Filler *filler, uint32_t first, bool *walked, RimPoint *rim) {
    const Mesh *mesh = &filler->repaired->mesh;
    size_t count = 0;
    uint32_t edge = first;
    do {
        walked[edge] = !walked[edge];
        const uint32_t end = half_edge_end(mesh, edge);
        rim[count++] = (RimPoint){end, vec3_unit(mesh_area_vector(mesh, edge / 3))};
        edge = filler->leaving[end];
    } while (edge != first);
    for (size_t i = 0; i < count / 2; i++) {
        const RimPoint swapped = rim[i];
        rim[i] = rim[count - 1 - i];
        rim[count - 1 - i] = swapped;
    }
    return count;
}

/* Roughly what filling would add. */
static double rim_area(const Mesh *mesh, const RimPoint *rim, size_t count) {
    const Vec3 origin = mesh->vertices[rim[0].vertex];
    Vec3 sum = {0};
    for (size_t i = 1; i + 1 < count; i++)
        sum = vec3_add(sum, vec3_cross(vec3_sub(mesh->vertices[rim[i].vertex], origin),
                                       vec3_sub(mesh->vertices[rim[i + 1].vertex], origin)));
    return vec3_norm(sum) / 2;
}

static bool make_room(RepairedMesh *repaired, size_t count) {
    uint32_t(*triangles)[3] = realloc(repaired->mesh.triangles, count * sizeof *triangles);
    repaired->mesh.triangles = triangles ? triangles : repaired->mesh.triangles;
    uint32_t *twins = realloc(repaired->twins, 3 * count * sizeof *twins);
    repaired->twins = twins ? twins : repaired->twins;
    bool *invented = realloc(repaired->invented, count * sizeof *invented);
    repaired->invented = invented ? invented : repaired->invented;
    return triangles && twins && invented;
}

typedef struct {
    double own, holes;
} PieceAreas;

static bool fill_borders(RepairedMesh *repaired, size_t border_count, Scratch *scratch) {
    const Mesh *mesh = &repaired->mesh;
    const size_t triangles = mesh->triangle_count;
    uint32_t *leaving = SCRATCH(scratch, uint32_t, mesh->vertex_count);
    uint32_t *pieces = SCRATCH(scratch, uint32_t, triangles);
    PieceAreas *areas = SCRATCH(scratch, PieceAreas, triangles);
    bool *walked = SCRATCH(scratch, bool, 3 * triangles);
    RimPoint *rim = SCRATCH(scratch, RimPoint, border_count);
    const Filler filler = {repaired, leaving,
                           scratch_take(scratch, LONGEST_BORDER, sizeof *filler.patches)};
    if (scratch->failed || !make_room(repaired, triangles + border_count))
        return false;
    half_edges_leaving(mesh, repaired->twins, leaving);
    mesh_number_pieces(mesh, repaired->twins, pieces);
    for (size_t t = 0; t < triangles; t++)
        areas[pieces[t]].own += vec3_norm(mesh_area_vector(mesh, t)) / 2;
    for (uint32_t edge = 0; edge < 3 * triangles; edge++)
        if (repaired->twins[edge] == MESH_NONE && !walked[edge])
            areas[pieces[edge / 3]].holes +=
                rim_area(mesh, rim, walk_rim(&filler, edge, walked, rim));
    for (uint32_t edge = 0; edge < 3 * triangles; edge++) {
        if (!walked[edge])
            continue;
        const size_t count = walk_rim(&filler, edge, walked, rim);
        const PieceAreas piece = areas[pieces[edge / 3]];
        if (piece.holes <= MOST_INVENTED * piece.own ||
            (count <= SMALL_HOLE && rim_area(mesh, rim, count) < SMALL_SHARE * piece.own))
            fill_rim(&filler, rim, count);
    }
    return true;
}

bool mesh_fill_holes(RepairedMesh *repaired) {
    size_t border_count = 0;
    for (size_t edge = 0; edge < 3 * repaired->mesh.triangle_count; edge++)
        border_count += repaired->twins[edge] == MESH_NONE;
    if (border_count == 0)
        return true;
    Scratch scratch = {0};
    const bool filled = fill_borders(repaired, border_count, &scratch);
    scratch_free(&scratch);
    return filled && mesh_make_manifold(repaired);
}
