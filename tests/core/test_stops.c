/* A cancel or a deadline may come at any moment of a fit. Under the sanitizers this also shows that
 * no way out of one leaks. */
#include "base/random.h"
#include "fit/dispatch/fit.h"
#include "inspect/target.h"
#include "support/runner.h"

enum { POINTS = 1500, MOMENTS = 7 };

static const Kind KINDS[] = {KIND_SOLID, KIND_SKETCH, KIND_HEIGHT_MAP, KIND_INSPECTION};

/* Asks for the stop from a given poll on. */
typedef struct {
    long polls, from;
    StopReason reason;
} Stopper;

static StopReason poll_stopper(void *context) {
    Stopper *stopper = context;
    return stopper->polls++ >= stopper->from ? stopper->reason : STOP_NONE;
}

/* An egg with a flat end, a cam with a flat, or a bump. */
static Vec3 shape_point(Kind kind, double share, Random *random) {
    const double x = random_normal(random), y = random_normal(random);
    const Vec3 ray = vec3_unit((Vec3){x, y, random_normal(random)});
    if (kind == KIND_HEIGHT_MAP)
        return (Vec3){10 * ray.x, 10 * ray.y, exp(-9 * (ray.x * ray.x + ray.y * ray.y))};
    if (kind == KIND_SOLID)
        return vec3_scale(ray, min_double(10 + ray.x * ray.y, 7 / max_double(-ray.x, 0.1)));
    const double angle = 6 * share;
    const double radius = min_double(10 + 0.5 * sin(2 * angle), 8 / max_double(sin(angle), 0.1));
    return (Vec3){radius * cos(angle), radius * sin(angle), 0};
}

static Status fit_until(const FitProblem *problem, Stopper *stopper) {
    const Observer observer = {.context = stopper, .stop = poll_stopper};
    FitResult result;
    Error error;
    const Status status = fit_run(problem, &observer, &result, &error);
    if (status == STATUS_OK) {
        ck_assert_uint_eq(result.metrics.points, POINTS);
        fit_result_free(&result);
    }
    return status;
}

START_TEST(a_cancel_ends_a_fit_and_a_deadline_leaves_a_model) {
    const Kind kind = KINDS[_i];
    static double coordinates[3 * POINTS];
    const int dim = kind == KIND_SOLID || kind == KIND_HEIGHT_MAP ? 3 : 2;
    Random random = random_seeded(1, 0);
    for (int i = 0; i < POINTS; i++)
        vec3_store(shape_point(kind, (double)i / POINTS, &random), coordinates + i * dim, dim);
    const Scan scan = {.count = POINTS, .dim = dim, .coordinates = coordinates};
    FitOptions options = fit_options_default(kind, METHOD_AUTO);
    options.tolerance = 0.1;
    Target target = {0};
    if (kind == KIND_INSPECTION) {
        Scan drawing = scan;
        ScanPiece whole = {.count = POINTS};
        drawing.pieces = &whole;
        drawing.piece_count = 1;
        Error error;
        ck_assert_int_eq(nominal_from_scan(&target.nominal, &drawing, &error), STATUS_OK);
        ck_assert(target_prepare(&target));
        options.inspection = (InspectionOptions){.nominal = "cam", .target = &target, .scale = 1};
    }
    const FitProblem problem = {.options = &options, .scan = &scan};
    Stopper counter = {.reason = STOP_NONE};
    ck_assert_int_eq(fit_until(&problem, &counter), STATUS_OK);
    for (long moment = 0; moment < MOMENTS; moment++) {
        Stopper cancel = {.from = counter.polls * moment / MOMENTS, .reason = STOP_CANCEL};
        Stopper deadline = {.from = cancel.from, .reason = STOP_DEADLINE};
        ck_assert_int_eq(fit_until(&problem, &cancel), STATUS_CANCELLED);
        if (moment % 3 == 0)
            ck_assert_int_eq(fit_until(&problem, &deadline), STATUS_OK);
    }
    target_free(&target);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_cancel_ends_a_fit_and_a_deadline_leaves_a_model, 0,
                        sizeof KINDS / sizeof *KINDS);
}
