#include "fit/curve/size/fitter.h"
#include "fit/curve/solver/chain_model.h"
#include "fit/curve/solver/evaluate.h"
#include "random_spline.h"
#include "support/runner.h"

#include <string.h>

enum { POINTS = 240, CORNER = 100, SPANS = 16 };

typedef struct {
    Kind kind;
    int dim, degree;
    bool closed, corner;
} Case;

static const Case CASES[] = {
    {KIND_FUNCTION, 2, 2, false, false}, {KIND_FUNCTION, 2, 3, false, false},
    {KIND_FUNCTION, 2, 5, false, false}, {KIND_FUNCTION, 2, 3, false, true},
    {KIND_CURVE, 2, 2, false, false},    {KIND_CURVE, 2, 3, false, false},
    {KIND_CURVE, 2, 5, false, false},    {KIND_CURVE, 3, 2, true, false},
    {KIND_CURVE, 3, 3, false, false},    {KIND_CURVE, 3, 5, true, false},
    {KIND_CURVE, 2, 3, true, false},     {KIND_CURVE, 2, 3, false, true},
    {KIND_CURVE, 3, 3, true, true},      {KIND_CURVE, 2, 2, true, true},
    {KIND_PATH, 2, 3, false, false},     {KIND_PATH, 3, 3, true, false},
    {KIND_PATH, 2, 3, false, true},
};
enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

typedef enum { SQUARES, STEEP, STIFF, LINEAR, LOSS_COUNT } LossKind;

/* Its parts point at each other, so it stays where it was set up. */
typedef struct {
    double coordinates[3 * POINTS], weights[POINTS];
    Scan scan;
    FitOptions options;
    FitProblem problem;
    Trace trace;
    Fitter fitter;
} Bench;

static void make_scan(Bench *bench, Case c) {
    Random random = random_seeded(1, 0);
    for (size_t i = 0; i < POINTS; i++) {
        const double step = (c.closed ? 2 * PI : 4) / POINTS, a = step * (double)i;
        const double kink = c.corner ? -0.8 * fabs(sin((a - step * CORNER) / 2)) : 0;
        const double radius = 2 + 0.15 * sin(3 * a) + kink;
        const Vec3 point = {radius * cos(a), radius * sin(a), 0.5 * sin(2 * a)};
        const Vec3 noise = vec3_scale(random_vector(&random, c.dim), 0.002);
        vec3_store(c.kind == KIND_FUNCTION ? (Vec3){a, radius + noise.y, 0}
                                           : vec3_add(point, noise),
                   bench->coordinates + i * (size_t)c.dim, c.dim);
        bench->weights[i] = 0.5 + random_uniform(&random);
    }
    bench->scan = (Scan){.count = POINTS,
                         .dim = c.dim,
                         .coordinates = bench->coordinates,
                         .weights = bench->weights};
}

static size_t widest_span(const Chain *chain) {
    size_t widest = 0;
    for (size_t i = 1; i < chain->count; i++)
        widest = chain->nodes[i].width > chain->nodes[widest].width ? i : widest;
    return widest;
}

/* A chain of uneven spans that is near its points, but not at a minimum. */
static void set_up(Bench *bench, Case c, LanesLevel level) {
    static const size_t corner = CORNER;
    make_scan(bench, c);
    bench->options = fit_options_default(c.kind, METHOD_AUTO);
    bench->options.degree[0] = c.degree;
    bench->options.closed = c.closed;
    bench->options.corner_rule = c.corner ? CORNERS_GIVEN : CORNERS_NONE;
    bench->options.corners = &corner;
    bench->options.corner_count = c.corner;
    bench->problem = (FitProblem){&bench->options, &bench->scan};
    Error error;
    ck_assert_int_eq(trace_create(&bench->trace, &bench->problem, NULL, &error), STATUS_OK);
    Fitter *fitter = &bench->fitter;
    *fitter = fitter_create(&bench->problem, &bench->trace, NULL);
    fitter->workspace.level = level;
    ck_assert(fitter_seed(fitter, 0.005, POINTS, 1));
    while (chain_span_count(&fitter->chain) < SPANS)
        ck_assert(chain_split(&fitter->chain, widest_span(&fitter->chain), 0.13));
    fitter_solve_linear(fitter, chain_whole(&fitter->chain), 0.001);
    for (size_t i = 0; i < fitter->chain.count; i++)
        fitter->chain.nodes[i].start_fixed = false; /* so that a function's kink moves too */
}

static void tear_down(Bench *bench) {
    Model model;
    Error error;
    ck_assert_int_eq(fitter_finish(&bench->fitter, &model, &error), STATUS_OK);
    model_free(&model);
    trace_free(&bench->trace);
}

static Loss make_loss(Fitter *fitter, LossKind kind) {
    const double unit = sqrt(fitter_measure(fitter, 1).worst);
    Loss loss = fitter_squares(fitter, unit, kind == LINEAR);
    if (kind == STEEP) {
        loss.sharpness = 3;
        loss.squares = 0.01;
    }
    if (kind == STIFF)
        loss.fairness = 100;
    /* A function's knot columns leave out that the energy's frame moves with the span's ends. */
    if (fitter->chain.dim == 1 && kind != LINEAR)
        loss.fairness = 0;
    return loss;
}

/* The gradient is that of the loss at the nearest feet, and each evaluation only nears them. */
static double settled_loss(Workspace *workspace) {
    for (int round = 0; round < 4; round++)
        evaluate_window(workspace, false);
    return evaluate_window(workspace, false).total;
}

static double loss_after(Workspace *workspace, const Snapshot *start, size_t unknown, double step) {
    memset(workspace->step, 0, workspace->matrix.size * sizeof(double));
    workspace->step[unknown] = step;
    solver_apply_step(workspace);
    const double loss = settled_loss(workspace);
    snapshot_restore(start, workspace->chain);
    return loss;
}

static void check_gradient(Fitter *fitter, Window window, Loss loss) {
    Workspace *workspace = &fitter->workspace;
    ck_assert(workspace_open(workspace, &fitter->chain, window, loss));
    ck_assert_uint_gt(workspace->matrix.size, 0);
    /* The loss has no gradient while a kink sits exactly on a sample. */
    for (size_t k = 0; k < workspace->matrix.size; k++)
        workspace->step[k] = 1e-5;
    solver_apply_step(workspace);
    evaluate_window(workspace, true);
    const double total = settled_loss(workspace);
    solver_assemble(workspace);
    Snapshot start = {0};
    ck_assert(snapshot_take(&start, &fitter->chain, window, true));
    for (size_t k = 0; k < workspace->matrix.size; k++) {
        /* Each unknown's own scale: the change that would about double the loss. */
        const double reach = min_double(1, sqrt(total / *band_at(&workspace->matrix, k, k)));
        const double h = 1e-5 * reach;
        const double slope =
            (loss_after(workspace, &start, k, h) - loss_after(workspace, &start, k, -h)) / (2 * h);
        ck_assert_msg(fabs(slope + 2 * workspace->side[k]) <= 1e-5 * total / reach,
                      "unknown %zu of %zu: slope %g, assembled %g", k, workspace->matrix.size,
                      slope, -2 * workspace->side[k]);
    }
    snapshot_free(&start);
    workspace_close(workspace);
}

START_TEST(the_gradient_matches_finite_differences) {
    Bench bench;
    set_up(&bench, CASES[_i % CASE_COUNT], lanes_level());
    Fitter *fitter = &bench.fitter;
    const Loss loss = make_loss(fitter, (LossKind)(_i / CASE_COUNT));
    check_gradient(fitter, chain_whole(&fitter->chain), loss);
    check_gradient(fitter, chain_around(&fitter->chain, chain_whole(&fitter->chain).first, 3),
                   loss);
    tear_down(&bench);
}
END_TEST

START_TEST(a_window_lowers_its_loss_and_leaves_the_other_spans_alone) {
    Bench bench;
    set_up(&bench, CASES[_i], lanes_level());
    Chain *chain = &bench.fitter.chain;
    const Loss loss = make_loss(&bench.fitter, SQUARES);
    const Window window = chain_around(chain, widest_span(chain), 4);
    Vec3 before[4 * SPANS][SPLINE_MAX_ORDER] = {0};
    for (size_t i = 0; i < chain->count; i++)
        if (chain->nodes[i].width > 0)
            chain_span_polynomial(chain, i, before[i]);
    const Cost start = fitter_solve(&bench.fitter, window, loss, (Goal){0});
    const Cost end = fitter_solve(&bench.fitter, window, loss, (Goal){.steps = 10, .gain = 1e-6});
    ck_assert_double_lt(end.total, start.total);
    size_t outside = 0;
    for (size_t i = 0; i < chain->count; i++) {
        if (chain->nodes[i].width == 0 ||
            (i + chain->count - window.first) % chain->count < window.count)
            continue;
        Vec3 after[SPLINE_MAX_ORDER];
        chain_span_polynomial(chain, i, after);
        for (int k = 0; k <= chain->degree; k++)
            ck_assert_double_le(vec3_distance(after[k], before[i][k]), 1e-13);
        outside++;
    }
    ck_assert_uint_ge(outside, SPANS - 9);
    tear_down(&bench);
}
END_TEST

/* Where each sample's foot lies on the chain. */
static void foot_points(const Chain *chain, Vec3 *points) {
    size_t seen = 0;
    for (size_t i = 0; i < chain->count; i++) {
        const Node *node = &chain->nodes[i];
        for (size_t k = 0; k < node->count; k++, seen++) {
            const size_t sample = samples_wrap(&chain->samples, node->first + k);
            Vec3 powers[SPLINE_MAX_ORDER], velocity;
            chain_span_polynomial(chain, i, powers);
            points[sample] =
                polynomial_at(powers, chain->degree, chain->samples.foot[sample], &velocity);
        }
    }
    ck_assert_uint_eq(seen, POINTS);
}

START_TEST(splitting_keeps_the_shape_and_the_feet) {
    Bench bench;
    set_up(&bench, CASES[_i], lanes_level());
    Chain *chain = &bench.fitter.chain;
    Vec3 before[POINTS] = {0}, after[POINTS] = {0};
    foot_points(chain, before);
    for (size_t i = chain->count; i-- > 0;)
        if (chain->nodes[i].width > 0)
            ck_assert(chain_split(chain, i, 0.8 * sin((double)i)));
    ck_assert_uint_eq(chain_span_count(chain), 2 * SPANS);
    foot_points(chain, after);
    for (size_t i = 0; i < POINTS; i++)
        ck_assert_double_le(vec3_distance(before[i], after[i]), 1e-12);
    tear_down(&bench);
}
END_TEST

static Model solve_at_level(Case c, LanesLevel level) {
    Bench bench;
    set_up(&bench, c, level);
    Fitter *fitter = &bench.fitter;
    for (LossKind kind = SQUARES; kind <= STEEP; kind++)
        fitter_solve(fitter, chain_whole(&fitter->chain), make_loss(fitter, kind),
                     (Goal){.steps = 8, .gain = 1e-6});
    Model model;
    ck_assert(chain_to_model(&fitter->chain, &bench.trace, &bench.problem, &model));
    tear_down(&bench);
    return model;
}

START_TEST(every_instruction_set_gives_the_same_bits) {
    Model portable = solve_at_level(CASES[_i], LANES_PORTABLE);
    const Curve *a = &portable.curve;
    for (LanesLevel level = LANES_PORTABLE; level <= lanes_level(); level++) {
        Model model = solve_at_level(CASES[_i], level);
        const Curve *b = &model.curve;
        ck_assert_uint_eq(a->count, b->count);
        ck_assert_mem_eq(a->control, b->control, a->count * (size_t)a->dim * sizeof(double));
        ck_assert_mem_eq(a->knots, b->knots, (a->count + (size_t)a->degree + 1) * sizeof(double));
        model_free(&model);
    }
    model_free(&portable);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_gradient_matches_finite_differences, 0, LOSS_COUNT * CASE_COUNT);
    tcase_add_loop_test(tests, a_window_lowers_its_loss_and_leaves_the_other_spans_alone, 0,
                        CASE_COUNT);
    tcase_add_loop_test(tests, splitting_keeps_the_shape_and_the_feet, 0, CASE_COUNT);
    tcase_add_loop_test(tests, every_instruction_set_gives_the_same_bits, 0, CASE_COUNT);
}
