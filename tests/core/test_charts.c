#include <stdlib.h>
#include <string.h>

#include "fit/solid/freeform/charts.h"
#include "fit/solid/freeform/fit/height_spline.h"
#include "fit/solid/freeform/layout/min_cut.h"
#include "fit/solid/mesh/mesher.h"
#include "fit/solid/solid_fit.h"
#include "scanned_shapes.h"
#include "support/runner.h"

static const double TOLERANCE = 0.008;

static ScanMesh mesh_of(const Scan *scan) {
    ScanMesh mesh;
    Error error;
    ck_assert_int_eq(scan_mesh_create(&mesh, scan, TOLERANCE, NULL, 1, &error), STATUS_OK);
    return mesh;
}

static double cost_of_choice(const Tiles *tiles, const double *gains, unsigned chosen) {
    double cost = 0;
    for (uint32_t t = 0; t < tiles->count; t++)
        for (uint32_t k = tiles->first_link[t]; k <= tiles->first_link[t + 1] && chosen >> t & 1;
             k++)
            if (k == tiles->first_link[t + 1])
                cost -= gains[t];
            else if (!(chosen >> tiles->links[k].to & 1))
                cost += tiles->links[k].cost;
    return cost;
}

START_TEST(the_minimum_cut_is_the_best_of_all_choices) {
    enum { COUNT = 12 };
    Scan scan = lumpy_ring_mesh(30, 12);
    ScanMesh mesh = mesh_of(&scan);
    const uint32_t triangles[COUNT] = {0, 1, 2, 3, 4, 5, 24, 25, 26, 27, 28, 29};
    const uint32_t nodes[COUNT] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    Scratch scratch = {0};
    Tiles tiles;
    ck_assert(tiles_create(&tiles, &mesh, triangles, COUNT, 0, &scratch));
    const MinCut cut = min_cut_create(&tiles, &scratch);
    Random random = random_seeded(1, 0);
    for (int trial = 0; trial < 50; trial++) {
        double gains[COUNT], least = 0;
        for (int t = 0; t < COUNT; t++)
            cut.gains[t] = gains[t] = 0.4 * random_normal(&random);
        for (uint32_t k = 0; k < tiles.first_link[COUNT]; k++)
            cut.capacities[k] = tiles.links[k].cost;
        min_cut_solve(&cut, nodes, COUNT);
        unsigned chosen = 0;
        for (unsigned t = 0; t < COUNT; t++)
            chosen |= (cut.levels[t] != MESH_NONE ? 1U : 0U) << t;
        for (unsigned other = 0; other < 1U << COUNT; other++)
            least = fmin(least, cost_of_choice(&tiles, gains, other));
        ck_assert_double_eq_tol(cost_of_choice(&tiles, gains, chosen), least, 1e-12);
    }
    scratch_free(&scratch);
    scan_mesh_free(&mesh);
    scan_free(&scan);
}
END_TEST

START_TEST(a_height_spline_reproduces_a_cubic_and_its_slopes) {
    static const double COARSE[] = {-1, 0.3, 1}, FINE[] = {-1, -0.6, -0.5, 0.2, 1};
    HeightSpline spline = {0};
    ck_assert(
        _i ? height_spline_lay(&spline, (size_t[]){2, 4}, (const double *const[]){COARSE, FINE})
           : height_spline_lay(&spline, (size_t[]){4, 2}, (const double *const[]){FINE, COARSE}));
    HeightSystem system;
    ck_assert(height_system_create(&system, &spline, 0));
    Random random = random_seeded(2, 0);
    for (int i = 0; i < 500; i++) {
        const double x = 2 * random_uniform(&random) - 1, y = 2 * random_uniform(&random) - 1;
        const Stencil stencil = height_spline_stencil(&spline, x, y);
        const HeightRow value = height_row(&spline, &stencil, 1, 0, 0);
        const HeightRow slope = height_row(&spline, &stencil, 0, 2, 1);
        height_system_add(&system, &spline, &value, 1e6, x * x * x - x * y * y);
        height_system_add(&system, &spline, &slope, 1e6, 2 * (3 * x * x - y * y) - 2 * x * y);
    }
    ck_assert(band_factor(&system.band));
    band_solve(&system.band, system.sides, 1);
    memcpy(spline.heights, system.sides, system.band.size * sizeof(double));
    const Stencil stencil = height_spline_stencil(&spline, 0.5, -0.4);
    const HeightSlope at = height_spline_at(&spline, &stencil);
    ck_assert_double_eq_tol(at.height, 0.045, 1e-8);
    ck_assert_double_eq_tol(at.dx, 0.59, 1e-8);
    ck_assert_double_eq_tol(at.dy, 0.4, 1e-8);
    const Vec3 foot = {0.5, -0.4, 0.045}, off = vec3_add_scaled(foot, 0.02, height_normal(at));
    ck_assert_double_lt(vec3_distance(height_spline_foot(&spline, off).point, foot), 3e-4);
    height_system_free(&system);
    free(spline.heights);
}
END_TEST

/* How many fans of one chart are not that chart's only one at their vertex. */
static size_t count_pinches(const ScanMesh *mesh, const uint32_t *chart_of) {
    size_t pinches = 0;
    for (uint32_t first = 0; first < 3 * mesh->mesh.triangle_count; first++)
        for (uint32_t edge = half_edge_turn(mesh->twins, first); edge != first;
             edge = half_edge_turn(mesh->twins, edge))
            pinches += chart_of[edge / 3] == chart_of[first / 3] &&
                       chart_of[edge / 3] != chart_of[mesh->twins[edge] / 3] &&
                       chart_of[first / 3] != chart_of[mesh->twins[first] / 3];
    return pinches;
}

START_TEST(charts_cover_scattered_triangles_and_can_be_split) {
    Scan scan = lumpy_ring_mesh(40, 16);
    ScanMesh mesh = mesh_of(&scan);
    enum { COUNT = 2 * 40 * 16 };
    uint32_t chart_of[COUNT];
    Random random = random_seeded(3, 0);
    for (size_t t = 0; t < COUNT; t++)
        chart_of[t] = t > COUNT / 2 && random_uniform(&random) < 0.3 ? MESH_NONE : CHART_WANTED;
    Charts charts = {.mesh = &mesh, .scan = &scan, .tolerance = 2 * TOLERANCE};
    Error error;
    ck_assert_int_eq(charts_cut(&charts, chart_of, &error), STATUS_OK);
    const uint32_t split = chart_of[COUNT / 4];
    const size_t before = charts.count;
    ck_assert_int_eq(charts_split(&charts, split, chart_of, &error), STATUS_OK);
    ck_assert_uint_ge(charts.count, before + 2);
    for (uint32_t t = 0; t < COUNT; t++) {
        if (chart_of[t] == MESH_NONE) {
            chart_of[t] = MESH_NONE - t; /* a label of its own */
            continue;
        }
        ck_assert(chart_of[t] < charts.count && chart_of[t] != split);
        const Vec3 corner = mesh_corner(&mesh.mesh, t, 0);
        const ChartFoot foot = charts_project(&charts, chart_of[t], corner);
        ck_assert_double_le(vec3_distance(foot.point, corner), charts.tolerance);
        ck_assert_double_gt(vec3_dot(foot.normal, mesh.normals[t]), 0.7);
    }
    ck_assert_uint_eq(count_pinches(&mesh, chart_of), 0);
    charts_free(&charts);
    scan_mesh_free(&mesh);
    scan_free(&scan);
}
END_TEST

static FitResult fit_solid(const Scan *scan, const Observer *observer, Status expected) {
    const FitOptions options = {.tolerance = TOLERANCE};
    FitResult result = {0};
    Error error;
    ck_assert_int_eq(
        solid_fit(&(FitProblem){.options = &options, .scan = scan}, observer, &result, &error),
        expected);
    return result;
}

static void check_within_tolerance(const FitResult *result) {
    double farthest = 0;
    for (size_t i = 0; i < result->deviations.count; i++)
        farthest = fmax(farthest, fabs(result->deviations.distances[i]));
    ck_assert_double_le(farthest, TOLERANCE);
}

typedef struct {
    double gap, angle;
} Joins;

/* From the faces and their own curves in (u, v), not from what the weld reports. */
static Joins measure_joins(const Brep *brep) {
    enum { PLACES = 20 };
    Vec3(*normals)[PLACES] = calloc(brep->edge_count, sizeof *normals);
    ck_assert_ptr_nonnull(normals);
    Joins joins = {0};
    for (const BrepFace *face = brep->faces; face < brep->faces + brep->face_count; face++)
        for (const BrepLoop *loop = face->loops; loop < face->loops + face->loop_count; loop++)
            for (size_t k = 0; k < PLACES * loop->count; k++) {
                const BrepCoedge *coedge = &loop->coedges[k / PLACES];
                ck_assert_uint_gt(coedge->pcurve.count, 0);
                const double t = curve_end(&coedge->pcurve) * (double)(k % PLACES) / (PLACES - 1);
                const Vec3 place = curve_point(&coedge->pcurve, t);
                const Uv at = {place.x, place.y};
                joins.gap =
                    fmax(joins.gap,
                         vec3_distance(brep_surface_point(&face->surface, at),
                                       brep_curve_point(&brep->edges[coedge->edge].curve, t)));
                Vec3 *other = &normals[coedge->edge][k % PLACES];
                if (vec3_norm(*other) > 0)
                    joins.angle =
                        fmax(joins.angle, vec3_distance(*other, brep_face_normal(face, at)));
                *other = brep_face_normal(face, at);
            }
    free(normals);
    return joins;
}

/* As a mesh, and as a bare cloud. */
START_TEST(a_smooth_ring_becomes_few_faces_that_join_smoothly) {
    Scan scan = lumpy_ring_mesh(100, 36);
    scan.triangle_count *= _i == 0;
    FitResult result = fit_solid(&scan, NULL, STATUS_OK);
    const Brep *brep = &result.model.solid.brep;
    ck_assert(brep_is_closed(brep));
    ck_assert_uint_le(brep->face_count, 24);
    ck_assert_double_eq_tol(result.model.solid.volume, LUMPY_RING_VOLUME, 0.01 * LUMPY_RING_VOLUME);
    check_within_tolerance(&result);
    const Joins joins = measure_joins(brep);
    ck_assert_double_lt(joins.gap, 0.16 * TOLERANCE);
    ck_assert_double_lt(joins.angle, 8 * PI / 180);
    fit_result_free(&result);
    scan_free(&scan);
}
END_TEST

START_TEST(an_open_sheet_reaches_its_outermost_points) {
    Random random = random_seeded(4, 0);
    Scan scan = scan_with_room(3000, 0);
    for (int i = 0; i < 3000; i++) {
        const double u = 3 * random_uniform(&random);
        scan_add(&scan, lumpy_ring_point(u, 2.8 * random_uniform(&random)));
    }
    FitResult result = fit_solid(&scan, NULL, STATUS_OK);
    ck_assert(!brep_is_closed(&result.model.solid.brep));
    ck_assert_uint_le(result.model.solid.brep.face_count, 8);
    check_within_tolerance(&result);
    fit_result_free(&result);
    scan_free(&scan);
}
END_TEST

static void run_backwards(void *context, size_t count, ParallelTask task, void *argument) {
    (void)context;
    while (count-- > 0)
        task(argument, count);
}

START_TEST(the_order_of_tasks_changes_no_bit) {
    Scan scan = lumpy_ring_mesh(60, 24);
    FitResult first = fit_solid(&scan, NULL, STATUS_OK);
    FitResult second = fit_solid(&scan, &(Observer){.parallel_for = run_backwards}, STATUS_OK);
    ck_assert_mem_eq(first.deviations.distances, second.deviations.distances,
                     scan.count * sizeof(double));
    fit_result_free(&first);
    fit_result_free(&second);
    scan_free(&scan);
}
END_TEST

static StopReason stop_for(void *context) {
    return *(const StopReason *)context;
}

START_TEST(a_deadline_leaves_a_closed_solid_and_a_cancel_none) {
    Scan scan = lumpy_ring_mesh(60, 24);
    StopReason reason = _i ? STOP_CANCEL : STOP_DEADLINE;
    FitResult result = fit_solid(&scan, &(Observer){.context = &reason, .stop = stop_for},
                                 _i ? STATUS_CANCELLED : STATUS_OK);
    if (reason == STOP_DEADLINE)
        ck_assert_double_eq_tol(result.model.solid.volume, LUMPY_RING_VOLUME,
                                0.03 * LUMPY_RING_VOLUME);
    fit_result_free(&result);
    scan_free(&scan);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_minimum_cut_is_the_best_of_all_choices);
    tcase_add_loop_test(tests, a_height_spline_reproduces_a_cubic_and_its_slopes, 0, 2);
    tcase_add_test(tests, charts_cover_scattered_triangles_and_can_be_split);
    tcase_add_loop_test(tests, a_smooth_ring_becomes_few_faces_that_join_smoothly, 0, 2);
    tcase_add_test(tests, an_open_sheet_reaches_its_outermost_points);
    tcase_add_test(tests, the_order_of_tasks_changes_no_bit);
    tcase_add_loop_test(tests, a_deadline_leaves_a_closed_solid_and_a_cancel_none, 0, 2);
}
