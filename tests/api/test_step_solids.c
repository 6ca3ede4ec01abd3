#include "geometry/brep/shells.h"
#include "geometry/brep/validity.h"
#include "read/step/step_read.h"
#include "support/runner.h"
#include "write/export.h"

#include <string.h>

static const Vec3 UP = {0, 0, 1};
static const double TUBE = 5, LEVELS[] = {-1.5, 2};

/* The flat at a level, and its ring on the torus, which is face 0. */
static void add_flat(Brep *brep, double major, int upper) {
    const Vec3 centre = {0, 0, LEVELS[upper]};
    const double radius = major + sqrt(TUBE * TUBE - centre.z * centre.z);
    const size_t vertex = brep_add_vertex(brep, (Vec3){0, radius, centre.z});
    const size_t edge = brep_add_edge(brep, brep_circle(centre, UP, radius), vertex, vertex);
    brep_add_loop(brep, 0, &(BrepCoedge){.edge = edge, .reversed = upper}, 1);
    brep_add_loop(brep, brep_add_face(brep, brep_plane(centre, UP), !upper),
                  &(BrepCoedge){.edge = edge, .reversed = !upper}, 1);
}

/* The integral of pi (major + sqrt(TUBE^2 - z^2))^2 from zero. */
static double volume_up_to(double major, double z) {
    const double segment = z * sqrt(TUBE * TUBE - z * z) + TUBE * TUBE * asin(z / TUBE);
    return PI * ((major * major + TUBE * TUBE - z * z / 3) * z + major * segment);
}

/* A barrel on either sheet of a torus that crosses its axis, and a bullet up to a lemon's tip. */
START_TEST(a_torus_that_crosses_its_axis_comes_back_from_step) {
    static const char *const TYPES[] = {"=DEGENERATE_TOROIDAL_SURFACE(", "=TOROIDAL_SURFACE(",
                                        "=SURFACE_OF_REVOLUTION("};
    const double major = _i == 0 ? 2 : -3, top = _i == 2 ? 4 : LEVELS[1];
    Brep brep = {0}, back;
    brep_add_face(&brep, brep_torus((Vec3){0}, UP, major, TUBE), false);
    for (int upper = 0; upper < (_i == 2 ? 1 : 2); upper++)
        add_flat(&brep, major, upper);
    Error error;
    ck_assert_int_eq(brep_find_shells(&brep, NULL, &error), STATUS_OK);
    Buffer text = {0};
    const ExportOptions options = {.units = UNITS_INCH};
    ck_assert_int_eq(export_brep(&brep, "step", &options, &text, &error), STATUS_OK);
    ck_assert_ptr_nonnull(strstr(text.bytes, TYPES[_i]));

    double millimetres;
    Warnings warnings = {0};
    ck_assert_int_eq(step_read(text.bytes, text.size, NULL, &back, &millimetres, &warnings, &error),
                     STATUS_OK);
    ck_assert_double_eq_tol(millimetres, 25.4, 1e-12);
    Validity validity;
    ck_assert_int_eq(brep_check(&back, (ValidityRequest){.max_gap = 1e-6}, NULL, &validity, &error),
                     STATUS_OK);
    ck_assert(validity.faults == 0 && warnings.count == 0);
    const double volume = volume_up_to(major, top) - volume_up_to(major, LEVELS[0]);
    ck_assert_double_eq_tol(validity.volume, volume, 1e-4 * volume);
    validity_free(&validity);
    buffer_free(&text);
    brep_free(&back);
    brep_free(&brep);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_torus_that_crosses_its_axis_comes_back_from_step, 0, 3);
}
