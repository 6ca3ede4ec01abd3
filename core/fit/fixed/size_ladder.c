#include "fit/fixed/size_ladder.h"

/* Errors below this share of the data's extent are rounding, which a larger model cannot buy. */
static const double RESOLUTION = 1e-9;
/* Each fit takes this share of the progress that is left. */
static const double PROGRESS_STEP = 0.15;

typedef struct {
    const SizeLadder *ladder;
    const FitProblem *problem;
    const Observer *observer;
    Error *error;
    Status status;
    size_t top; /* the last rung */
    double extent, progress;
    FitResult *best;
    size_t best_rung;
    double best_score;
} Climb;

static double criterion_value(Criterion criterion, size_t points, double sse, size_t unknowns) {
    if (criterion == CRITERION_SSE)
        return sse;
    if (criterion == CRITERION_RMSE)
        return sqrt(sse / (double)points);
    return information_criterion(points, sse, unknowns,
                                 criterion == CRITERION_AIC ? 2 : log((double)points));
}

double spline_objective(const FitProblem *problem, SplineSize size, double sse) {
    if (problem->options->kind != KIND_FUNCTION)
        return sse;
    return criterion_value(problem->options->criterion, problem->scan->count, sse,
                           2 * size.count[0] - (size_t)size.degree[0] - 1);
}

static SplineSize rung_size(const SizeLadder *ladder, size_t rung) {
    SplineSize size;
    for (int axis = 0; axis < 2; axis++) {
        size.count[axis] = min_size(ladder->least.count[axis] + rung, ladder->most.count[axis]);
        size.degree[axis] = (int)min_size((size_t)ladder->least.degree[axis] + rung,
                                          (size_t)ladder->most.degree[axis]);
    }
    return size;
}

/* Other kinds than functions take BIC, with the numbers that decide their shape as unknowns. */
static double size_score(const Climb *climb, SplineSize size, double sse) {
    const Scan *scan = climb->problem->scan;
    const Kind kind = climb->problem->options->kind;
    sse = max_double(sse, (double)scan->count * pow(RESOLUTION * climb->extent, 2));
    if (kind == KIND_FUNCTION)
        return spline_objective(climb->problem, size, sse);
    const size_t points = size.count[0] * size.count[1] * (kind == KIND_PATH ? 2 : 1);
    return criterion_value(CRITERION_BIC, scan->count, sse, points * (size_t)scan->dim);
}

/* Lower is better: the largest deviation where a tolerance is asked, else the criterion. */
static double judge(Climb *climb, SplineSize size, FitResult *result) {
    const FitProblem *problem = climb->problem;
    const bool by_tolerance = problem->options->tolerance > 0;
    if (!by_tolerance && problem->options->kind == KIND_FUNCTION)
        return size_score(climb, size, result->search.sse_by_axis[1]);
    if (!result->deviations.distances) /* a polish has measured already */
        climb->status = deviations_measure(&result->model, problem->scan, climb->observer,
                                           &result->deviations, climb->error);
    if (climb->status != STATUS_OK)
        return INFINITY;
    double largest = 0, sse = 0;
    for (size_t i = 0; i < problem->scan->count; i++) {
        const double distance = result->deviations.distances[i];
        largest = max_double(largest, fabs(distance));
        sse += scan_weight(problem->scan, i) * distance * distance;
    }
    return by_tolerance ? largest : size_score(climb, size, sse);
}

/* Fits a rung, keeps it if it is the best so far, and says whether it was. */
static bool try_rung(Climb *climb, size_t rung) {
    const SplineSize size = rung_size(climb->ladder, rung);
    const ProgressShare share = {climb->progress, PROGRESS_STEP * (1 - climb->progress)};
    climb->progress += share.width;
    FitResult result = {.noise = NAN};
    climb->status = climb->ladder->fit(climb->ladder->context, size, share, &result, climb->error);
    const double score = climb->status == STATUS_OK ? judge(climb, size, &result) : INFINITY;
    const double tolerance = climb->problem->options->tolerance;
    const bool both_keep = tolerance > 0 && score <= tolerance && climb->best_score <= tolerance;
    const bool better = climb->status == STATUS_OK &&
                        (climb->best->model.type == MODEL_NONE ||
                         (both_keep ? rung < climb->best_rung : score < climb->best_score));
    fit_result_free(better ? climb->best : &result);
    if (better) {
        *climb->best = result;
        climb->best_rung = rung;
        climb->best_score = score;
    }
    return better;
}

static bool may_go_on(Climb *climb) {
    const StopReason stop = observer_stop(climb->observer);
    if (stop == STOP_CANCEL)
        climb->status = FAIL_CANCELLED(climb->error);
    return climb->status == STATUS_OK && stop == STOP_NONE;
}

static size_t next_rung(const Climb *climb, size_t rung) {
    const double count = (double)(climb->ladder->least.count[0] + rung);
    return min_size(climb->top, rung + max_size(1, (size_t)(count * (climb->ladder->growth - 1))));
}

static void climb_to_tolerance(Climb *climb) {
    const double tolerance = climb->problem->options->tolerance;
    size_t failed = 0, rung = 0;
    while (climb->best_score > tolerance && rung < climb->top && may_go_on(climb)) {
        failed = rung;
        rung = next_rung(climb, rung);
        try_rung(climb, rung);
    }
    while (climb->best_score <= tolerance && climb->best_rung > failed + 1 && may_go_on(climb)) {
        rung = (failed + climb->best_rung) / 2;
        if (!try_rung(climb, rung))
            failed = rung;
    }
}

static bool within_reach(const Climb *climb, size_t rung) {
    const size_t least = climb->ladder->least.count[0];
    return least + rung < climb->ladder->horizon ||
           (double)(least + rung) < climb->ladder->reach * (double)(least + climb->best_rung);
}

static void climb_to_criterion(Climb *climb) {
    size_t below = 0, above = 0; /* the rungs tried on either side of the best */
    for (size_t rung = 0; rung < climb->top && within_reach(climb, rung) && may_go_on(climb);) {
        const size_t previous = rung;
        rung = next_rung(climb, rung);
        if (try_rung(climb, rung)) {
            below = previous;
            above = next_rung(climb, rung);
        } else if (previous == 0) {
            above = rung;
        }
    }
    while (may_go_on(climb)) {
        const size_t best = climb->best_rung;
        if (best <= below + 1 && above <= best + 1)
            return;
        const bool downwards = best - below >= above - best;
        const size_t rung = (best + (downwards ? below : above)) / 2;
        if (try_rung(climb, rung))
            *(downwards ? &above : &below) = best;
        else
            *(downwards ? &below : &above) = rung;
    }
}

Status size_ladder_climb(const SizeLadder *ladder, const FitProblem *problem,
                         const Observer *observer, FitResult *result, Error *error) {
    const size_t top = max_size(ladder->most.count[0] - ladder->least.count[0],
                                ladder->most.count[1] - ladder->least.count[1]);
    if (top == 0)
        return ladder->fit(ladder->context, ladder->least, (ProgressShare){0, 1}, result, error);
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    Climb climb = {
        .ladder = ladder,
        .problem = problem,
        .observer = observer,
        .error = error,
        .top = top,
        .extent =
            problem->options->kind == KIND_FUNCTION ? high.y - low.y : vec3_distance(low, high),
        .best = result,
        .best_score = INFINITY,
    };
    try_rung(&climb, 0);
    if (problem->options->tolerance > 0)
        climb_to_tolerance(&climb);
    else
        climb_to_criterion(&climb);
    return climb.status;
}
