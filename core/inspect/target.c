#include "inspect/target.h"

#include "base/random.h"
#include "base/scratch.h"

#include <stdlib.h>

enum { CANDIDATES = 20000, COORDINATES = 6 };

/* Opposite normals keep two anchors as far apart as this many even ones would lie. */
static const double NORMAL_SCALE_COUNT = 800;

static double element_extent(const Nominal *nominal, size_t index) {
    const Mesh *mesh = &nominal->tree.mesh;
    return nominal->form == NOMINAL_CURVES
               ? vec3_distance(mesh_corner(mesh, index, 0), mesh_corner(mesh, index, 1))
               : vec3_norm(mesh_area_vector(mesh, index)) / 2;
}

static Anchor draw_on(const Nominal *nominal, size_t index, Random *random) {
    const Mesh *mesh = &nominal->tree.mesh;
    const Vec3 a = mesh_corner(mesh, index, 0), ab = vec3_sub(mesh_corner(mesh, index, 1), a);
    const double s = random_uniform(random), t = random_uniform(random);
    if (nominal->form == NOMINAL_CURVES)
        return (Anchor){.point = vec3_add_scaled(a, s, ab), .axis = vec3_unit(ab)};
    const Vec3 ac = vec3_sub(mesh_corner(mesh, index, 2), a);
    return (Anchor){.point =
                        vec3_add_scaled(vec3_add_scaled(a, sqrt(s) * (1 - t), ab), sqrt(s) * t, ac),
                    .axis = vec3_unit(vec3_cross(ab, ac))};
}

/* One from each of as many equal shares of the area or length. */
static void draw_candidates(Target *target, Anchor *candidates) {
    const Nominal *nominal = &target->nominal;
    const size_t count = nominal->tree.mesh.triangle_count;
    target->extent = 0;
    for (size_t i = 0; i < count; i++)
        target->extent += element_extent(nominal, i);
    Random random = random_seeded(1, 0);
    Scatter scatter = {0};
    double passed = element_extent(nominal, 0);
    for (size_t n = 0, index = 0; n < CANDIDATES; n++) {
        const double at = target->extent * ((double)n + random_uniform(&random)) / CANDIDATES;
        while (passed < at && index + 1 < count)
            passed += element_extent(nominal, ++index);
        candidates[n] = draw_on(nominal, index, &random);
        scatter_add(&scatter, candidates[n].point);
    }
    target->spread = scatter_spread(&scatter);
}

/* Farthest-point sampling, in position and direction together. */
static void choose_anchors(Target *target, const Anchor *candidates, float (*places)[CANDIDATES],
                           float *gaps) {
    const double share = 1 / NORMAL_SCALE_COUNT;
    const double spacing = target->nominal.form == NOMINAL_CURVES ? target->extent * share
                                                                  : sqrt(target->extent * share);
    for (size_t n = 0; n < CANDIDATES; n++) {
        const Vec3 offset = vec3_sub(candidates[n].point, target->spread.centroid);
        for (int k = 0; k < 3; k++) {
            places[k][n] = (float)(vec3_axis(offset, k) / spacing);
            places[3 + k][n] = (float)vec3_axis(candidates[n].axis, k) / 2;
        }
        gaps[n] = INFINITY;
    }
    for (size_t i = 0, next = 0; i < TARGET_ANCHORS; i++) {
        target->anchors[i] = candidates[next];
        float at[COORDINATES];
        for (int k = 0; k < COORDINATES; k++)
            at[k] = places[k][next];
        for (size_t n = 0; n < CANDIDATES; n++) {
            float gap = 0;
            for (int k = 0; k < COORDINATES; k++)
                gap += (places[k][n] - at[k]) * (places[k][n] - at[k]);
            gaps[n] = gap < gaps[n] ? gap : gaps[n];
        }
        float widest = 0;
        for (size_t n = 0; n < CANDIDATES; n++)
            if (gaps[n] > widest) {
                widest = gaps[n];
                next = n;
            }
    }
}

bool target_prepare(Target *target) {
    Scratch scratch = {0};
    Anchor *candidates = SCRATCH(&scratch, Anchor, CANDIDATES);
    float(*places)[CANDIDATES] = scratch_take(&scratch, COORDINATES, sizeof *places);
    float *gaps = SCRATCH(&scratch, float, CANDIDATES);
    target->anchors = malloc(TARGET_ANCHORS * sizeof *target->anchors);
    const bool allocated = !scratch.failed && target->anchors;
    if (allocated) {
        draw_candidates(target, candidates);
        choose_anchors(target, candidates, places, gaps);
    }
    scratch_free(&scratch);
    return allocated;
}

void target_free(Target *target) {
    nominal_free(&target->nominal);
    free(target->anchors);
    *target = (Target){0};
}
