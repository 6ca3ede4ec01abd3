/* Area is the integral of |du x dv| over a face's region in its chart, and volume that of
 * (S - centre) . (du x dv) / 3. The region is the triangles, and the slivers between their chords
 * and the true edges. */
#include "geometry/brep/shells.h"

#include <stdlib.h>

typedef struct {
    const BrepSurface *surface;
    Vec3 centre;
    double area, volume; /* both signed by the way that triangles turn in the chart */
} Integral;

/* Radon's rule of seven points is exact to degree five. */
static void add_triangle(Integral *sum, Uv a, Uv b, Uv c, double factor) {
    static const double SITES[] = {1.0 / 3, 0.4701420641051151, 0.1012865073234563};
    static const double WEIGHTS[] = {0.225, 0.1323941527885062, 0.1259391805448272};
    const Uv corners[] = {a, b, c};
    const bool is_flat = sum->surface->type == BREP_PLANE;
    factor *= ((b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u)) / 2;
    for (int i = 0; i < (is_flat ? 1 : 7); i++) {
        const int ring = (i + 2) / 3;
        const Uv base = uv_between(corners[(i + 1) % 3], corners[(i + 2) % 3], 0.5);
        const SurfaceJet jet =
            brep_surface_jet(sum->surface, uv_between(corners[i % 3], base, 2 * SITES[ring]));
        const Vec3 normal = vec3_cross(jet.du, jet.dv);
        const double weight = is_flat ? factor : factor * WEIGHTS[ring];
        sum->area += weight * vec3_norm(normal);
        sum->volume += weight * vec3_dot(vec3_sub(jet.point, sum->centre), normal) / 3;
    }
}

/* Archimedes' 4/3 of the inscribed triangle, on the chord and on its halves, and Richardson's
 * extrapolation from the two. */
static void add_sliver(Integral *sum, const BrepCurve *curve, const TrianglePlace *place,
                       int side) {
    if (curve->type == BREP_LINE && brep_surface_is_analytic(sum->surface))
        return;
    Uv ends[2], at[3];
    triangle_side(place, side, ends);
    const double *range = place->along[side];
    for (int i = 0; i < 3; i++) {
        const double share = (i + 1) / 4.0;
        const Vec3 point = brep_curve_point(curve, range[0] + share * (range[1] - range[0]));
        at[i] = brep_surface_descend(sum->surface, point, uv_between(ends[0], ends[1], share));
    }
    add_triangle(sum, ends[0], at[1], ends[1], 44.0 / 45);
    add_triangle(sum, ends[0], at[0], at[1], 64.0 / 45);
    add_triangle(sum, at[1], at[2], ends[1], 64.0 / 45);
}

/* A triangle at a pole is a quadrilateral in the chart. */
static void add_place(Integral *sum, const Brep *brep, const TrianglePlace *place) {
    if (place->pole < 0) {
        add_triangle(sum, place->corners[0], place->corners[1], place->corners[2], 1);
    } else {
        Uv leaving[2], arriving[2];
        triangle_side(place, place->pole, leaving);
        triangle_side(place, (place->pole + 2) % 3, arriving);
        add_triangle(sum, leaving[0], leaving[1], arriving[0], 1);
        add_triangle(sum, leaving[0], arriving[0], arriving[1], 1);
    }
    for (int side = 0; side < 3; side++)
        if (place->edges[side] != NO_EDGE)
            add_sliver(sum, &brep->edges[place->edges[side]].curve, place, side);
}

/* A point of each shell: about a distant one, a small shell's volume would drown in the errors of
 * its areas. NULL without memory. */
static Vec3 *find_centres(const Brep *brep, const Tessellation *tessellation) {
    Vec3 *centres = calloc(brep->shell_count + 1, sizeof *centres);
    for (size_t i = 0; centres && i < tessellation->mesh.triangle_count; i++)
        centres[min_size(brep->faces[tessellation->faces[i]].shell, brep->shell_count)] =
            mesh_corner(&tessellation->mesh, i, 0);
    return centres;
}

BrepMass brep_mass(const Brep *brep, const Tessellation *tessellation, double *face_areas,
                   double *shell_volumes) {
    const Mesh *mesh = &tessellation->mesh;
    Vec3 *centres = find_centres(brep, tessellation);
    for (size_t i = 0; shell_volumes && i < brep->shell_count; i++)
        shell_volumes[i] = 0;
    BrepMass mass = {0};
    for (size_t index = 0, i = 0; index < brep->face_count; index++) {
        const BrepFace *face = &brep->faces[index];
        Integral sum = {.surface = &face->surface,
                        .centre = centres ? centres[min_size(face->shell, brep->shell_count)]
                                          : mesh->vertices[0]};
        for (; i < mesh->triangle_count && tessellation->faces[i] == index; i++)
            add_place(&sum, brep, &tessellation->places[i]);
        mass.area += fabs(sum.area);
        if (face_areas)
            face_areas[index] = fabs(sum.area);
        if (face->shell >= brep->shell_count || !brep->shells[face->shell].closed)
            continue;
        mass.volume += sum.volume;
        if (shell_volumes)
            shell_volumes[face->shell] += sum.volume;
    }
    free(centres);
    return mass;
}
