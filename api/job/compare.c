/* Two jobs' runs, compared by Wilcoxon's tests. */
#include "geometry/measure.h"
#include "job/job.h"
#include "options/option_table.h"
#include "options/settings.h"
#include "output/arguments.h"
#include "result/result_json.h"
#include "search/rank_tests.h"
#include "text/json_text.h"

enum { MAX_RUNS = 1000 };

typedef struct {
    Kind kind;
    Criterion criterion;
    bool is_constant; /* of method `fixed` */
    double values[MAX_RUNS];
    size_t count;
} Runs;

static Status read_runs(const StoredJob *job, Runs *runs, Error *error) {
    Settings settings;
    const Status status = settings_restore(job->options, &settings, error);
    if (status != STATUS_OK)
        return status;
    const FitOptions fit = settings.fit;
    settings_free(&settings);
    *runs = (Runs){fit.kind, fit.criterion, fit.method == METHOD_FIXED, {0}, 0};
    const JsonCursor values = cursor_member(result_member(job->result, "search"), "runs");
    runs->count = cursor_length(values);
    bool usable = runs->count > 0 && runs->count <= MAX_RUNS &&
                  cursor_numbers(values, runs->values, runs->count);
    for (size_t i = 0; usable && i < runs->count; i++)
        usable = isfinite(runs->values[i]);
    if (usable)
        return STATUS_OK;
    return FAIL(error, STATUS_INVALID, NULL,
                "Job %s (kind %s, method %s) has no runs to compare: that takes a published "
                "search or method fixed, on one curve or surface.",
                job->id, KIND_NAMES[fit.kind], METHOD_NAMES[fit.method]);
}

/* A fixed function's objective under another criterion, from its weighted sum of squares. */
static double restate(const StoredJob *job, Criterion criterion) {
    double sums[2] = {0}, points = 1;
    cursor_numbers(cursor_member(result_member(job->result, "search"), "sse_by_axis"), sums, 2);
    cursor_numbers(cursor_member(result_member(job->result, "metrics"), "points"), &points, 1);
    if (criterion == CRITERION_SSE || criterion == CRITERION_RMSE)
        return criterion == CRITERION_SSE ? sums[1] : sqrt(sums[1] / points);
    const JsonCursor model = result_member(job->result, "model");
    const size_t coefficients = cursor_length(cursor_member(model, "coefficients"));
    const size_t unknowns = 3 * coefficients - cursor_length(cursor_member(model, "knots"));
    return information_criterion((size_t)points, sums[1], unknowns,
                                 criterion == CRITERION_AIC ? 2 : log(points));
}

/* A constant takes the other job's criterion and number of runs. */
static void match_constant(const StoredJob *job, Runs *runs, const Runs *other) {
    if (!runs->is_constant)
        return;
    if (runs->criterion != other->criterion)
        runs->values[0] = restate(job, other->criterion);
    runs->criterion = other->criterion;
    for (runs->count = 1; runs->count < other->count; runs->count++)
        runs->values[runs->count] = runs->values[0];
}

static void render_test(const RankTest *test, double level, Buffer *json) {
    buffer_text(json, "{");
    json_member_number(json, "statistic", test->statistic);
    json_member_number(json, "p_value", test->p_value);
    json_member_flag(json, "significant", test->p_value < level);
    buffer_text(json, "}");
}

static Status render_tests(const Runs *a, const Runs *b, double level, Buffer *json, Error *error) {
    const bool paired = a->count == b->count;
    RankTest signed_rank, rank_sum;
    if ((paired && !wilcoxon_signed_rank(a->values, b->values, a->count, &signed_rank)) ||
        !wilcoxon_rank_sum(a->values, a->count, b->values, b->count, &rank_sum))
        return FAIL_NO_MEMORY(error);
    buffer_text(json, "{\"signed_rank\":");
    if (paired)
        render_test(&signed_rank, level, json);
    else
        buffer_text(json, "null");
    json_text_key(json, "rank_sum");
    render_test(&rank_sum, level, json);
    json_member_number(json, "level", level);
    buffer_text(json, "}");
    return json_text_finish(json, error);
}

Status job_compare_render(const StoredJob *a, const StoredJob *b, Query query, Buffer *json,
                          Error *error) {
    double level = 0.05;
    Runs first, second;
    Status status = arguments_check(query, "level", error);
    if (status == STATUS_OK)
        status = argument_positive(query, "level", 1, &level, error);
    if (status == STATUS_OK)
        status = read_runs(a, &first, error);
    if (status == STATUS_OK)
        status = read_runs(b, &second, error);
    if (status != STATUS_OK)
        return status;
    if (first.kind != second.kind)
        return FAIL(error, STATUS_INVALID, "kind",
                    "The runs of a %s and of a %s measure different things.",
                    KIND_NAMES[first.kind], KIND_NAMES[second.kind]);
    match_constant(a, &first, &second);
    match_constant(b, &second, &first);
    if (first.criterion != second.criterion)
        return FAIL(error, STATUS_INVALID, "criterion",
                    "One search minimised %s and the other %s: give both the same `criterion`.",
                    CRITERION_NAMES[first.criterion], CRITERION_NAMES[second.criterion]);
    return render_tests(&first, &second, level, json, error);
}
