#include "base/random.h"
#include "geometry/brep/brep_bytes.h"
#include "geometry/brep/edge_split.h"
#include "geometry/brep/locator.h"
#include "geometry/brep/seams.h"
#include "geometry/brep/shells.h"
#include "geometry/brep/trimmed_surface.h"
#include "geometry/brep/validity.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

static const Vec3 UP = {0, 0, 1};

static Vec3 random_vector(Random *random) {
    return (Vec3){random_normal(random), random_normal(random), random_normal(random)};
}

static size_t add_ring(Brep *brep, double radius, double z, double angle) {
    const size_t vertex =
        brep_add_vertex(brep, (Vec3){radius * cos(angle), radius * sin(angle), z});
    return brep_add_edge(brep, brep_circle((Vec3){0, 0, z}, UP, radius), vertex, vertex);
}

/* Between two rings, either of which may be BREP_NONE. */
static void add_band(Brep *brep, BrepSurface surface, bool reversed, size_t lower, size_t upper) {
    const size_t face = brep_add_face(brep, surface, reversed);
    if (lower != BREP_NONE)
        brep_add_loop(brep, face, &(BrepCoedge){.edge = lower}, 1);
    if (upper != BREP_NONE)
        brep_add_loop(brep, face, &(BrepCoedge){.edge = upper, .reversed = true}, 1);
}

/* From its tip at z = -3: a cone, a cylinder of radius 3, a fillet of radius 1, a flat at z = 3,
 * and in that a round dimple of radius 1. */
static Brep spinning_top(void) {
    Brep brep = {0};
    const size_t rings[] = {add_ring(&brep, 3, 0, 1), add_ring(&brep, 3, 2, 2),
                            add_ring(&brep, 2, 3, 4), add_ring(&brep, 1, 3, 5)};
    add_band(&brep, brep_cone((Vec3){0, 0, -3}, UP, PI / 4), false, BREP_NONE, rings[0]);
    add_band(&brep, brep_cylinder((Vec3){0}, UP, 3), false, rings[0], rings[1]);
    add_band(&brep, brep_torus((Vec3){0, 0, 2}, UP, 2, 1), false, rings[1], rings[2]);
    add_band(&brep, brep_plane((Vec3){0, 0, 3}, UP), false, rings[2], rings[3]);
    add_band(&brep, brep_sphere((Vec3){0, 0, 3}, 1), true, rings[3], BREP_NONE);
    Error error;
    ck_assert_int_eq(brep_find_shells(&brep, NULL, &error), STATUS_OK);
    return brep;
}

/* By Pappus' theorems. */
static const double TOP_VOLUME = PI * (9 + 18 + 4 + PI + 2.0 / 3 - 2.0 / 3);
#define TOP_AREA (PI * (9 * sqrt(2) + 12 + 2 * PI + 2 + 3 + 2))

/* In a half plane through the axis, against a fine polygon. */
static double top_distance(Vec3 point) {
    enum { STEPS = 300, COUNT = 2 * STEPS + 4 };
    Vec3 outline[COUNT] = {{0, -3, 0}, {3, 0, 0}};
    for (int i = 0; i <= STEPS; i++) {
        const double c = cos(PI / 2 * i / STEPS), s = sin(PI / 2 * i / STEPS);
        outline[2 + i] = (Vec3){2 + c, 2 + s, 0};
        outline[3 + STEPS + i] = (Vec3){c, 3 - s, 0};
    }
    const Vec3 flat = {hypot(point.x, point.y), point.z, 0};
    double least = INFINITY;
    bool inside = false;
    for (int i = 0; i + 1 < COUNT; i++) {
        const Vec3 way = vec3_sub(outline[i + 1], outline[i]), offset = vec3_sub(flat, outline[i]);
        const double share = clamp(vec3_dot(offset, way) / vec3_dot(way, way), 0, 1);
        least = min_double(least, vec3_norm(vec3_add_scaled(offset, -share, way)));
        if ((outline[i].y > flat.y) != (outline[i + 1].y > flat.y))
            inside ^= way.x * offset.y / way.y > offset.x;
    }
    return inside ? -least : least;
}

static BrepFrame random_frame(Random *random) {
    const Vec3 origin = vec3_scale(random_vector(random), 100), z = random_vector(random);
    return brep_frame(origin, z, random_vector(random));
}

static int by_value(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Each side of a triangle comes once each way. */
static void assert_watertight(const Brep *brep, double tolerance) {
    Tessellation tessellation;
    Error error;
    ck_assert_int_eq(brep_tessellate(brep, (TessellationRequest){.tolerance = tolerance}, NULL,
                                     &tessellation, &error),
                     STATUS_OK);
    const size_t count = 3 * tessellation.mesh.triangle_count;
    uint64_t *sides = calloc(2 * count + 1, sizeof *sides);
    ck_assert(sides && count > 0);
    for (size_t i = 0; i < count; i++) {
        const uint64_t a = tessellation.mesh.triangles[i / 3][i % 3];
        const uint64_t b = tessellation.mesh.triangles[i / 3][(i + 1) % 3];
        sides[i] = a << 32 | b;
        sides[count + i] = b << 32 | a;
    }
    qsort(sides, count, sizeof *sides, by_value);
    qsort(sides + count, count, sizeof *sides, by_value);
    size_t faults = 0;
    for (size_t i = 0; i < count; i++)
        faults += sides[i] != sides[count + i] || (i > 0 && sides[i] == sides[i - 1]);
    ck_assert_uint_eq(faults, 0);
    free(sides);
    tessellation_free(&tessellation);
}

static Validity check(const Brep *brep, bool may_be_open) {
    Validity validity;
    Error error;
    const ValidityRequest request = {.max_gap = 1e-4, .may_be_open = may_be_open};
    ck_assert_int_eq(brep_check(brep, request, NULL, &validity, &error), STATUS_OK);
    return validity;
}

static void assert_sound(const Brep *brep, double volume, double area) {
    Validity validity = check(brep, volume == 0);
    ck_assert_uint_eq(validity.faults, 0);
    ck_assert_double_eq_tol(validity.volume, volume, 2e-5 * volume + 1e-12);
    ck_assert_double_eq_tol(validity.area, area, 2e-5 * area);
    validity_free(&validity);
}

static void assert_fault(Brep *brep, size_t face, unsigned fault) {
    Validity validity = check(brep, false);
    ck_assert_uint_eq(validity.face_faults[face] & fault, fault);
    ck_assert(validity.spot_count > 0 || fault != BREP_FAULT_CROSSING);
    validity_free(&validity);
    brep_free(brep);
}

START_TEST(a_solid_is_weighed_and_meshed_with_or_without_seams) {
    Random random = random_seeded((uint64_t)_i, 0);
    Brep brep = spinning_top();
    const BrepFrame frame = random_frame(&random);
    brep_transform(&brep, &frame, 2);
    for (int pass = 0; pass < 2; pass++) {
        assert_sound(&brep, 8 * TOP_VOLUME, 4 * TOP_AREA);
        assert_watertight(&brep, _i % 2 ? 0.005 : 0.5);
        ck_assert(pass == 1 || brep_add_seams(&brep));
    }
    for (size_t i = 0; i < brep.face_count; i++)
        ck_assert_uint_eq(brep.faces[i].loop_count, i == 3 ? 2 : 1);
    ck_assert_uint_eq(brep.edge_count, 8);
    brep_free(&brep);
}
END_TEST

START_TEST(distances_are_true_and_signed) {
    Random random = random_seeded(2, 0);
    Brep brep = spinning_top();
    const BrepFrame frame = random_frame(&random);
    brep_transform(&brep, &frame, 1);
    BrepLocator *locator;
    Error error;
    ck_assert_int_eq(brep_locator_create(&brep, NULL, &locator, &error), STATUS_OK);
    static const Vec3 CORNERS[] = {{0, 0, 0}, {0, 0, -3}, {3, 0, 0}, {0, 1, 3}, {0, 0, 2}};
    double worst = 0;
    for (int i = 0; i < 4000; i++) {
        const double spread = i % 5 == 0 ? 3 : pow(10, -3 * random_uniform(&random));
        const Vec3 point = vec3_add_scaled(CORNERS[i % 5], spread, random_vector(&random));
        const Vec3 placed = brep_frame_point(&frame, point);
        const BrepFoot foot = brep_nearest(locator, placed);
        worst = max_double(worst, fabs(foot.distance - top_distance(point)));
        worst = max_double(
            worst,
            vec3_distance(vec3_add_scaled(foot.point, foot.distance, foot.normal), placed) / 100);
    }
    ck_assert_double_lt(worst, 1e-5);
    brep_locator_free(locator);
    brep_free(&brep);
}
END_TEST

START_TEST(a_shell_that_faces_inwards_within_another_is_its_cavity) {
    Brep brep = spinning_top();
    Error error;
    brep_add_face(&brep, brep_torus((Vec3){0, 0, 1}, (Vec3){0.1, 0, 1}, 1.5, 0.25), true);
    brep_add_face(&brep, brep_sphere((Vec3){9, 0, 0}, 1), false);
    ck_assert_int_eq(brep_find_shells(&brep, NULL, &error), STATUS_OK);
    ck_assert_uint_eq(brep.shell_count, 3);
    ck_assert(brep.shells[1].cavity_of == 0 && brep.shells[2].cavity_of == BREP_NONE);
    ck_assert(brep_add_seams(&brep));
    assert_sound(&brep, TOP_VOLUME - 3 * PI * PI / 16 + 4 * PI / 3,
                 TOP_AREA + 1.5 * PI * PI + 4 * PI);
    brep_free(&brep);
}
END_TEST

START_TEST(each_fault_is_laid_to_its_face) {
    Error error;
    Brep brep = spinning_top();
    brep.faces[1].surface.radius = 3.001;
    assert_fault(&brep, 1, BREP_FAULT_GAP);

    brep = spinning_top();
    brep_reverse_loop(&brep.faces[3].loops[1]);
    assert_fault(&brep, 3, BREP_FAULT_EDGE_USE | BREP_FAULT_LOOPS);

    for (int inside_out = 0; inside_out < 2; inside_out++) {
        brep = spinning_top();
        brep_add_face(&brep, brep_sphere((Vec3){inside_out ? 9 : 3.2, 0, 1}, 0.5), inside_out);
        ck_assert_int_eq(brep_find_shells(&brep, NULL, &error), STATUS_OK);
        assert_fault(&brep, 5, inside_out ? BREP_FAULT_INSIDE_OUT : BREP_FAULT_CROSSING);
    }
}
END_TEST

/* The flat between a line and an arc that touches it, with the arc pushed a little across. */
START_TEST(a_cusp_whose_edges_cross_by_their_gap_still_gets_triangles) {
    Brep brep = {0};
    static const Vec3 CORNERS[] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}};
    for (int i = 0; i < 3; i++)
        brep_add_vertex(&brep, CORNERS[i]);
    const BrepCoedge loop[] = {
        {.edge = brep_add_edge(&brep, brep_line(CORNERS[0], CORNERS[1]), 0, 1)},
        {.edge = brep_add_edge(&brep, brep_line(CORNERS[1], (Vec3){0, 1, 0}), 1, 2)},
        {.edge = brep_add_edge(&brep, brep_circle((Vec3){0, 0.999, 0}, UP, 1), 0, 2),
         .reversed = true}};
    brep_add_loop(&brep, brep_add_face(&brep, brep_plane(CORNERS[0], UP), false), loop, 3);
    Tessellation tessellation;
    Error error;
    TessellationRequest request = {.tolerance = 1e-5};
    ck_assert_int_eq(brep_tessellate(&brep, request, NULL, &tessellation, &error), STATUS_OK);
    ck_assert_double_eq_tol(brep_mass(&brep, &tessellation, NULL, NULL).area, 1 - PI / 4, 2e-3);
    tessellation_free(&tessellation);
    request.strict = true;
    ck_assert_int_eq(brep_tessellate(&brep, request, NULL, &tessellation, &error), STATUS_INVALID);
    tessellation_free(&tessellation);
    brep_free(&brep);
}
END_TEST

START_TEST(bytes_keep_everything_and_damage_is_noticed) {
    Brep brep = spinning_top(), copy;
    Error error;
    size_t size, again;
    unsigned char *bytes = brep_pack(&brep, &size);
    ck_assert_int_eq(brep_unpack(bytes, size, &copy, &error), STATUS_OK);
    assert_sound(&copy, TOP_VOLUME, TOP_AREA);
    unsigned char *second = brep_pack(&copy, &again);
    ck_assert(again == size && memcmp(bytes, second, size) == 0);
    for (size_t cut = 0; cut < size; cut += 13) {
        brep_free(&copy);
        ck_assert_int_eq(brep_unpack(bytes, cut, &copy, &error), STATUS_UNREADABLE);
    }
    free(bytes);
    free(second);
    brep_free(&copy);
    brep_free(&brep);
}
END_TEST

START_TEST(a_stretch_of_a_spline_is_the_same_curve) {
    Random random = random_seeded(3, (uint64_t)_i);
    Curve curve, piece;
    ck_assert(curve_create(&curve, 1 + _i, 3, 12));
    basis_uniform_knots(curve.knots, curve.count, curve.degree, 2, 5);
    for (size_t i = 0; i < 3 * curve.count; i++)
        curve.control[i] = random_normal(&random);
    const double from = _i % 2 ? 2 : 2.7, to = _i == 2 ? 4 : 4.1;
    ck_assert(spline_stretch(&curve, from, to, &piece));
    ck_assert(curve_start(&piece) == from && curve_end(&piece) == to);
    for (int i = 0; i <= 40; i++) {
        const double t = from + (to - from) * i / 40;
        ck_assert_double_lt(vec3_distance(curve_point(&curve, t), curve_point(&piece, t)), 1e-12);
    }
    curve_free(&curve);
    curve_free(&piece);
}
END_TEST

/* Squares within squares, all anticlockwise, on the slope z = x: a frame and an island in it. */
START_TEST(nesting_tells_outlines_from_holes) {
    double knots[] = {0, 0, 1, 1}, net[] = {0, 0, 0, 0, 10, 0, 10, 0, 10, 10, 10, 10};
    const Surface slope = {{1, 1}, {2, 2}, {knots, knots}, net, {false, false}};
    double turns[] = {0, 0, 1, 2, 3, 4, 4}, corners[3][10];
    Curve loops[3];
    static const double HALF_WIDTHS[] = {0.1, 0.5, 0.3};
    for (size_t i = 0; i < 3; i++) {
        for (size_t k = 0; k < 10; k++)
            corners[i][k] = 0.5 + HALF_WIDTHS[i] * ((k / 2 + 1 - k % 2) % 4 < 2 ? -1 : 1);
        loops[i] = (Curve){1, 2, 5, turns, corners[i], true};
    }
    Brep brep;
    Error error;
    ck_assert_int_eq(brep_from_trimmed_surface(&slope, loops, 3, 1e-6, &brep, &error), STATUS_OK);
    ck_assert(brep.face_count == 2 && brep.shell_count == 2 && !brep_is_closed(&brep));
    assert_sound(&brep, 0, sqrt(2) * (100 - 36 + 4));
    BrepLocator *locator;
    ck_assert_int_eq(brep_locator_create(&brep, NULL, &locator, &error), STATUS_OK);
    const BrepFoot foot = brep_nearest(locator, (Vec3){4, 2.5, 6});
    ck_assert(foot.on_border);
    ck_assert_double_eq_tol(foot.distance, 1.5, 1e-9);
    brep_locator_free(locator);
    brep_free(&brep);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_solid_is_weighed_and_meshed_with_or_without_seams, 0, 4);
    tcase_add_test(tests, distances_are_true_and_signed);
    tcase_add_test(tests, a_shell_that_faces_inwards_within_another_is_its_cavity);
    tcase_add_test(tests, each_fault_is_laid_to_its_face);
    tcase_add_test(tests, a_cusp_whose_edges_cross_by_their_gap_still_gets_triangles);
    tcase_add_test(tests, bytes_keep_everything_and_damage_is_noticed);
    tcase_add_loop_test(tests, a_stretch_of_a_spline_is_the_same_curve, 0, 5);
    tcase_add_test(tests, nesting_tells_outlines_from_holes);
}
