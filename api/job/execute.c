/* Runs a stored job. */
#include "exchange/packed.h"
#include "fit/dispatch/fit.h"
#include "job/job.h"
#include "nominal/nominal_cache.h"
#include "options/settings.h"
#include "result/result_json.h"

#include <time.h>

static double monotonic_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static Status fit_and_render(const StoredJob *job, const FitProblem *problem,
                             const Observer *observer, Outcome *outcome, Error *error) {
    const double start = monotonic_seconds();
    FitResult result;
    const Status status = fit_run(problem, observer, &result, error);
    if (status != STATUS_OK)
        return status;
    const double seconds = round(1e6 * (monotonic_seconds() - start)) / 1e6;
    result_render(&result, seconds, &outcome->result);
    warnings_render(job->warnings, &result.warnings, &outcome->warnings);
    outliers_pack(result.outliers, problem->scan->count, &outcome->outliers);
    fit_result_free(&result);
    if (!outcome->result.failed && !outcome->warnings.failed && !outcome->outliers.failed)
        return STATUS_OK;
    outcome_free(outcome);
    return FAIL_NO_MEMORY(error);
}

Status job_execute(const StoredJob *job, const Observer *observer, Outcome *outcome, Error *error) {
    *outcome = (Outcome){0};
    Settings settings;
    ScanView view = {0};
    const PreparedNominal *nominal = NULL;
    Status status = settings_restore(job->options, &settings, error);
    if (status == STATUS_OK)
        status =
            nominal_lend(&job->nominal, settings.units, observer, &settings.fit, &nominal, error);
    if (status == STATUS_OK)
        status = scan_view_open(job->scan, &view, error);
    if (status == STATUS_OK)
        status =
            fit_and_render(job, &(FitProblem){&settings.fit, &view.scan}, observer, outcome, error);
    nominal_release(nominal);
    scan_view_close(&view);
    settings_free(&settings);
    return status;
}

void outcome_free(Outcome *outcome) {
    buffer_free(&outcome->result);
    buffer_free(&outcome->warnings);
    buffer_free(&outcome->outliers);
}
