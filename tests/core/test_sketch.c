/* Whatever the points and wherever the fit is stopped, a sketch is what its joins say. */
#include "fit/dispatch/fit.h"

#include "base/random.h"
#include "geometry/sketch.h"
#include "support/runner.h"

enum { MOST_POINTS = 90, ODD_PROFILES = 150 };

static double coordinates[2 * MOST_POINTS], weights[MOST_POINTS];

/* A walk that bends, turns, reverses, jumps and stands still at random. */
static Scan odd_profile(Random *random, double step) {
    static const double TURNS[] = {PI, PI / 2, -PI / 2, 3, 0.3, -0.05};
    const size_t count = 2 + random_index(random, random_index(random, 3) ? MOST_POINTS - 2 : 6);
    const double noise = random_index(random, 2) ? step * pow(1e-3, random_uniform(random)) / 4 : 0;
    const double unrest = 0.5 * pow(random_uniform(random), 2);
    const bool is_weighted = random_index(random, 5) == 0;
    Vec3 at = {step * 1000 * (double)random_index(random, 2), 0, 0};
    double heading = 0, bend = 0;
    for (size_t i = 0; i < count; i++) {
        coordinates[2 * i] = at.x + noise * random_normal(random);
        coordinates[2 * i + 1] = at.y + noise * random_normal(random);
        weights[i] = i < 2 ? 1 : (double)random_index(random, 4);
        double stride = step;
        const size_t event = random_uniform(random) < unrest ? random_index(random, 4) : 4;
        if (event < 2)
            bend = event ? 0.3 * random_normal(random) : 0;
        else if (event == 2)
            heading += TURNS[random_index(random, 6)];
        else if (event == 3)
            stride *= 10 * (double)random_index(random, 2);
        heading += bend;
        at = vec3_add_scaled(at, stride, (Vec3){cos(heading), sin(heading), 0});
    }
    return (Scan){.count = count,
                  .dim = 2,
                  .coordinates = coordinates,
                  .weights = is_weighted ? weights : NULL};
}

static Vec3 end_of(const Model *element, int side) {
    if (element->type == MODEL_CURVE)
        return curve_control(&element->curve, side ? element->curve.count - 1 : 0);
    if (element->type == MODEL_LINE)
        return side ? element->line.end : element->line.start;
    return side ? element->circle.end : element->circle.start;
}

static void assert_joined(const Sketch *sketch, double step) {
    for (size_t i = 0; i + !sketch->closed < sketch->count; i++) {
        const Model *before = &sketch->elements[i],
                    *after = &sketch->elements[(i + 1) % sketch->count];
        const ElementSize in = sketch_element_size(before), out = sketch_element_size(after);
        ck_assert_double_gt(in.length, 0);
        ck_assert_double_le(vec3_distance(end_of(before, 1), end_of(after, 0)), 1e-10 * step);
        if (sketch->is_tangent[i])
            ck_assert_double_le(vec3_distance(in.tangents[1], out.tangents[0]), 1e-6);
    }
}

START_TEST(an_odd_profile_gets_a_sound_sketch_or_a_refusal) {
    Random random = random_seeded((uint64_t)_i, 0);
    const double step = pow(10, 6 * random_uniform(&random) - 3);
    const Scan scan = odd_profile(&random, step);
    FitOptions options = fit_options_default(KIND_SKETCH, METHOD_AUTO);
    options.closed = random_index(&random, 3) == 0;
    options.splines = random_index(&random, 2);
    options.corner_rule = random_index(&random, 4) ? CORNERS_AUTO : CORNERS_NONE;
    options.tolerance =
        random_index(&random, 8) ? step * pow(10, 4 * random_uniform(&random) - 3) : 0;
    FitResult result;
    Error error;
    const Status status = fit_run(&(FitProblem){&options, &scan}, NULL, &result, &error);
    if (status != STATUS_OK) {
        ck_assert_int_eq(status, STATUS_INVALID);
        ck_assert_str_eq(error.field, scan.weights && error.field[0] == 'w' ? "weights" : "points");
        return;
    }
    assert_joined(&result.model.sketch, step);
    if (options.tolerance > 0 && !(options.tolerance < 3 * result.noise))
        ck_assert_double_le(result.metrics.max_deviation, options.tolerance);
    fit_result_free(&result);
}
END_TEST

typedef struct {
    long polls_left;
    StopReason reason;
} Stopper;

static StopReason stop_when_due(void *context) {
    Stopper *stopper = context;
    return stopper->polls_left-- > 0 ? STOP_NONE : stopper->reason;
}

START_TEST(a_deadline_leaves_a_sketch_and_a_cancel_none) {
    for (size_t i = 0; i < MOST_POINTS; i++) {
        const double angle = 2 * PI * (double)i / MOST_POINTS;
        vec3_store((Vec3){30 * cos(angle), 10 * sin(angle), 0}, coordinates + 2 * i, 2);
    }
    const Scan scan = {.count = MOST_POINTS, .dim = 2, .coordinates = coordinates};
    FitOptions options = fit_options_default(KIND_SKETCH, METHOD_AUTO);
    options.tolerance = 0.02;
    Stopper stopper = {.polls_left = 1L << (2 * _i), .reason = STOP_DEADLINE};
    const Observer observer = {.context = &stopper, .stop = stop_when_due};
    FitResult result;
    Error error;
    ck_assert_int_eq(fit_run(&(FitProblem){&options, &scan}, &observer, &result, &error),
                     STATUS_OK);
    assert_joined(&result.model.sketch, 1);
    ck_assert(result.metrics.tolerance_met);
    fit_result_free(&result);
    stopper = (Stopper){.polls_left = 1L << (2 * _i), .reason = STOP_CANCEL};
    ck_assert_int_eq(fit_run(&(FitProblem){&options, &scan}, &observer, &result, &error),
                     STATUS_CANCELLED);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_odd_profile_gets_a_sound_sketch_or_a_refusal, 0, ODD_PROFILES);
    tcase_add_loop_test(tests, a_deadline_leaves_a_sketch_and_a_cancel_none, 0, 6);
}
