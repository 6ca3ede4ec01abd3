#include "base/random.h"
#include "fit/surface/solver/equations.h"
#include "support/runner.h"

enum { POINTS = 300, MOST_SLOTS = 100 };

static const struct {
    Gluing gluing;
    int degree[2];
    size_t spans[2];
} CASES[] = {
    {{false, {false, false}}, {3, 3}, {3, 2}}, {{false, {false, false}}, {1, 5}, {4, 1}},
    {{true, {false, false}}, {3, 2}, {7, 2}},  {{true, {false, false}}, {2, 2}, {14, 1}},
    {{true, {false, false}}, {6, 3}, {1, 1}},  {{true, {true, false}}, {5, 3}, {4, 2}},
    {{true, {true, true}}, {3, 3}, {6, 3}},
};
enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

static Net make_net(int index) {
    Net net;
    ck_assert(net_create(&net, CASES[index].gluing, CASES[index].degree, CASES[index].spans));
    const size_t columns = net.surface.count[1];
    for (size_t k = 0; k < net_size(&net); k++) {
        const double u = net_greville(&net, 0, k / columns % net_rows(&net));
        const double v = net_greville(&net, 1, k % columns), radius = gluing_girth(&net.gluing, v);
        const Vec3 round = {radius * cos(2 * PI * u), radius * sin(2 * PI * u), 2 * v};
        const Vec3 open = {u + 0.1 * v * v, v, 0.3 * sin(3 * u + v)};
        vec3_store(net.gluing.round ? round : open, net.surface.control + 3 * k, 3);
    }
    return net;
}

START_TEST(new_knots_and_clamping_keep_the_surface) {
    Net net = make_net(_i), finer;
    double breaks[16];
    const size_t spans = net_spans(&net, 1);
    memcpy(breaks + 1, net_breaks(&net, 1), (spans + 1) * sizeof *breaks);
    breaks[0] = 0;
    breaks[1] = 0.123;
    ck_assert(net_divide(&net, 1, (Division){net.surface.degree[1], spans + 1, breaks}, &finer));
    Surface clamped;
    ck_assert(net_clamp(&finer, 0.01, &clamped));
    ck_assert_double_eq(clamped.knots[0][0], clamped.knots[0][clamped.degree[0]]);
    Random random = random_seeded(1, 0);
    for (int k = 0; k < 50; k++) {
        const double u = random_uniform(&random), v = random_uniform(&random);
        ck_assert_double_lt(
            vec3_distance(surface_point(&clamped, u, v), surface_point(&net.surface, u, v)), 1e-10);
    }
    surface_free(&clamped);
    surface_free(&finer.surface);
    surface_free(&net.surface);
}
END_TEST

typedef struct {
    Net net;
    Sample sample;
    Vec3 points[POINTS], values[MOST_SLOTS];
    Observation observations[POINTS];
    Foot feet[POINTS];
    Patches patches;
    Equations equations;
    Balance balance;
    Scratch scratch;
} Bench;

/* Observations lie `height` off the surface at most, with their homes `shift` from their feet. */
static void set_up(Bench *bench, int index, double height, double shift, Balance balance) {
    *bench = (Bench){.net = make_net(index), .balance = balance};
    bench->sample =
        (Sample){.count = POINTS, .points = bench->points, .observations = bench->observations};
    Random random = random_seeded(2, 0);
    double homes[2 * POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        const double u = 0.02 + 0.96 * random_uniform(&random),
                     v = 0.1 + 0.8 * random_uniform(&random);
        const SurfaceJet jet = surface_jet(&bench->net.surface, u, v);
        bench->points[i] = vec3_add_scaled(jet.point, height * random_uniform(&random),
                                           vec3_unit(vec3_cross(jet.du, jet.dv)));
        bench->observations[i] = (Observation){.weight = 0.5 + random_uniform(&random)};
        bench->feet[i] = (Foot){.uv = {u, v}};
        homes[2 * i] = u + shift;
        homes[2 * i + 1] = v - shift;
    }
    sample_tie(&bench->sample,
               &(Layout){.uv = homes, .gluing = bench->net.gluing, .length = {4, 3}});
    ck_assert(patches_create(&bench->patches, &bench->net.surface, (Vec3){0}));
    ck_assert(equations_create(&bench->equations, &bench->net, &bench->patches, MOTION_FREE,
                               &bench->sample, &bench->scratch));
    equations_read(&bench->equations, &bench->net, bench->values);
    fairing_aim(&bench->equations.fairing, bench->values);
}

static void tear_down(Bench *bench) {
    scratch_free(&bench->scratch);
    patches_free(&bench->patches);
    surface_free(&bench->net.surface);
}

static double cost(Bench *bench) {
    equations_write(&bench->equations, bench->values, &bench->net);
    patches_update(&bench->patches, &bench->net.surface);
    ck_assert(
        patches_project(&bench->patches, bench->points, POINTS, (Effort){9, 1e-9}, bench->feet));
    const Strain strain = fairing_strain(&bench->equations.fairing, bench->values);
    double sum = bench->balance.fairing * strain.bending + bench->balance.bracing * strain.edges;
    for (size_t i = 0; i < POINTS; i++) {
        const Observation *observation = bench->observations + i;
        sum += observation->weight * vec3_dot(bench->feet[i].offset, bench->feet[i].offset);
        sum += bench->balance.pressing *
               pow(max_double(vec3_norm(bench->feet[i].offset) - bench->balance.level, 0), 2);
        for (int axis = 0; axis < 2; axis++)
            sum +=
                bench->balance.holding * observation->hold[axis] *
                pow(observation_drift(observation, bench->feet + i, axis, bench->net.gluing.round),
                    2);
    }
    return sum;
}

static void assemble(Bench *bench, bool with_matrix) {
    cost(bench);
    const Linearisation at = {&bench->sample, &bench->patches, bench->feet, bench->values,
                              bench->balance};
    equations_assemble(&bench->equations, &at, with_matrix);
}

/* The drift's gradient is exact only on the surface, so it has a run of its own. */
START_TEST(the_right_side_is_the_gradient) {
    static Bench bench;
    if (_i < CASE_COUNT)
        set_up(&bench, _i, 0.02, 0,
               (Balance){.fairing = 1e-4, .bracing = 1e-2, .pressing = 5, .level = 0.012});
    else
        set_up(&bench, _i - CASE_COUNT, 0, 0.01, (Balance){.holding = 0.01});
    assemble(&bench, false);
    for (size_t slot = 0; slot < bench.equations.slot_count; slot++) {
        const Vec3 way = {0.6, -0.3, 0.7}, kept = bench.values[slot];
        const double step = 1e-6;
        bench.values[slot] = vec3_add_scaled(kept, step, way);
        const double above = cost(&bench);
        bench.values[slot] = vec3_add_scaled(kept, -step, way);
        const double slope = (above - cost(&bench)) / (2 * step);
        bench.values[slot] = kept;
        ck_assert_double_eq_tol(-2 * vec3_dot(way, vec3_load(bench.equations.side + 3 * slot, 3)),
                                slope, 1e-6);
    }
    tear_down(&bench);
}
END_TEST

/* Without a residual Gauss and Newton's matrix is the Hessian, so it must undo a small move. */
START_TEST(the_matrix_is_the_change_of_the_gradient) {
    static Bench bench;
    set_up(&bench, _i, 0, 0, (Balance){.fairing = 1e-3, .bracing = 1e-3, .holding = 0.01});
    const size_t slots = bench.equations.slot_count;
    assemble(&bench, true);
    ck_assert(equations_factor(&bench.equations, 0));
    Vec3 before[MOST_SLOTS] = {0}, after[MOST_SLOTS] = {0}, moves[MOST_SLOTS] = {0};
    equations_step(&bench.equations, before);
    Random random = random_seeded(3, 0);
    for (size_t slot = 0; slot < slots; slot++) {
        const Vec3 way = {random_normal(&random), random_normal(&random), random_normal(&random)};
        moves[slot] = vec3_scale(way, 1e-7);
        bench.values[slot] = vec3_add(bench.values[slot], moves[slot]);
    }
    assemble(&bench, false);
    equations_step(&bench.equations, after);
    for (size_t slot = 0; slot < slots; slot++)
        ck_assert_double_lt(vec3_distance(vec3_sub(before[slot], after[slot]), moves[slot]), 1e-9);
    tear_down(&bench);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, new_knots_and_clamping_keep_the_surface, 0, CASE_COUNT);
    tcase_add_loop_test(tests, the_right_side_is_the_gradient, 0, 2 * CASE_COUNT);
    tcase_add_loop_test(tests, the_matrix_is_the_change_of_the_gradient, 0, CASE_COUNT);
}
