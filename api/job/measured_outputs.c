#include "job/measured_outputs.h"

#include "output/arguments.h"
#include "output/deviations.h"
#include "output/file_name.h"
#include "report/coloured_cloud.h"
#include "report/report.h"

#include <stdlib.h>

typedef void Renderer(const MeasuredJob *job, size_t limit, Buffer *body);

static Status measure_and_render(Source *source, Renderer *render, Buffer *body, Error *error) {
    const Settings *settings = &source->settings;
    const Scan *scan = &source->view.scan;
    size_t limit = 0;
    Deviations deviations;
    Status status = argument_counts(source->query, "limit", 1, UINT32_MAX, &limit, 1, error);
    if (status == STATUS_OK)
        status = source_hold_nominal(source, error);
    if (status == STATUS_OK)
        status = deviations_measure(&source->model, scan, source->observer, &deviations, error);
    if (status != STATUS_OK)
        return status;
    free(deviations.offsets); /* the largest array, and of no use here */
    deviations.offsets = NULL;
    bool *outliers = outliers_unpack(source->job->outliers, scan->count);
    MeasuredJob job = {.stored = source->job,
                       .options = &settings->fit,
                       .unit = units_name(settings->units),
                       .deviation_unit = units_name(
                           settings->height_units ? settings->height_units - 1 : settings->units),
                       .scan = scan,
                       .model = &source->model,
                       .deviations = &deviations,
                       .outliers = outliers};
    if (outliers) {
        measured_job_set_scale(&job);
        render(&job, limit, body);
    }
    status = outliers ? STATUS_OK : FAIL_NO_MEMORY(error);
    free(outliers);
    deviations_free(&deviations);
    return status;
}

static DeviationTable table_of(const MeasuredJob *job) {
    return (DeviationTable){
        .scan = job->scan, .deviations = job->deviations, .outliers = job->outliers};
}

static void render_json(const MeasuredJob *job, size_t limit, Buffer *body) {
    const DeviationTable table = table_of(job);
    deviations_render_json(&table, limit, body);
}

static void render_csv(const MeasuredJob *job, size_t limit, Buffer *body) {
    (void)limit;
    const DeviationTable table = table_of(job);
    deviations_render_csv(&table, body);
}

static void render_ply(const MeasuredJob *job, size_t limit, Buffer *body) {
    (void)limit;
    coloured_cloud_render(job, body);
}

static void render_report(const MeasuredJob *job, size_t limit, Buffer *body) {
    (void)limit;
    report_render(job, body);
}

Status output_deviations_json(Source *source, Output *output, Error *error) {
    return measure_and_render(source, render_json, &output->body, error);
}

Status output_deviations_csv(Source *source, Output *output, Error *error) {
    output->media_type = "text/csv";
    file_name_make(source->job, "-deviations.csv", output->file_name, sizeof output->file_name);
    return measure_and_render(source, render_csv, &output->body, error);
}

Status output_deviations_ply(Source *source, Output *output, Error *error) {
    output->media_type = "application/octet-stream";
    file_name_make(source->job, "-deviations.ply", output->file_name, sizeof output->file_name);
    return measure_and_render(source, render_ply, &output->body, error);
}

Status output_report(Source *source, Output *output, Error *error) {
    output->media_type = "text/html; charset=utf-8";
    return measure_and_render(source, render_report, &output->body, error);
}
