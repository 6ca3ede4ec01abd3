/* What can be fetched of a job, by name. */
#include "job/job.h"
#include "job/packed.h"
#include "options/settings.h"
#include "output/arguments.h"
#include "output/deviations.h"
#include "output/file_name.h"
#include "output/points.h"
#include "output/samples.h"
#include "result/model_json.h"
#include "result/result_json.h"
#include "text/json_text.h"

#include <stdlib.h>
#include <string.h>

static const char JSON[] = "application/json", EXPORT_PREFIX[] = "model.";

/* A job with the parts that an output needs unpacked. */
typedef struct {
    const StoredJob *job;
    const char *name;
    Query query;
    const Observer *observer;
    ScanView view;
    Model model;
} Source;

typedef struct {
    const char *name, *argument; /* the one query argument that it takes, or NULL */
    bool needs_scan, needs_result;
    Status (*render)(const Source *source, Output *output, Error *error);
} OutputKind;

static Status read_limit(const Source *source, size_t *limit, Error *error) {
    return argument_counts(source->query, "limit", 1, UINT32_MAX, limit, 1, error);
}

static Status render_points(const Source *source, Output *output, Error *error) {
    size_t limit = SIZE_MAX;
    const Status status = read_limit(source, &limit, error);
    if (status == STATUS_OK)
        points_render(&source->view.scan, limit, &output->body);
    return status;
}

static Status render_deviations(const Source *source, Output *output, Error *error) {
    const Scan *scan = &source->view.scan;
    size_t limit = 0;
    Deviations deviations;
    Status status = read_limit(source, &limit, error);
    if (status == STATUS_OK)
        status = deviations_measure(&source->model, scan, source->observer, &deviations, error);
    if (status != STATUS_OK)
        return status;
    free(deviations.offsets); /* the largest array, and of no use here */
    deviations.offsets = NULL;
    bool *outliers = outliers_unpack(source->job->outliers, scan->count);
    const DeviationTable table = {scan, &deviations, outliers};
    if (!outliers) {
        status = FAIL_NO_MEMORY(error);
    } else if (strcmp(source->name, "deviations") == 0) {
        deviations_render_json(&table, limit, &output->body);
    } else {
        deviations_render_csv(&table, &output->body);
        output->media_type = "text/csv";
        file_name_make(source->job, "-deviations.csv", output->file_name, sizeof output->file_name);
    }
    free(outliers);
    deviations_free(&deviations);
    return status;
}

static Status render_samples(const Source *source, Output *output, Error *error) {
    return samples_render(&source->model, source->query, &output->body, error);
}

/* The stored text itself, which has just been read as a model. */
static Status render_model_json(const Source *source, Output *output, Error *error) {
    (void)error;
    JsonCursor model = result_member(source->job->result, "model");
    const char *start = model.at;
    cursor_skip(&model);
    buffer_append(&output->body, start, (size_t)(model.at - start));
    file_name_make(source->job, ".json", output->file_name, sizeof output->file_name);
    return STATUS_OK;
}

static Status render_export(const Source *source, Output *output, Error *error) {
    const StoredJob *job = source->job;
    const char *extension = source->name + strlen(EXPORT_PREFIX);
    Settings settings;
    Status status = settings_restore(job->options, &settings, error);
    ExportOptions options = {settings.units, job->label, job->finished_at, 0};
    const double height_factor = settings_height_factor(&settings);
    for (size_t i = 0; source->model.type == MODEL_FUNCTION && i < source->model.curve.count; i++)
        source->model.curve.control[i] *= height_factor;
    settings_free(&settings);
    if (status == STATUS_OK)
        status = argument_positive(source->query, "chord_tolerance", SCAN_MAX_COORDINATE,
                                   &options.chord_tolerance, error);
    if (status != STATUS_OK)
        return status;
    output->media_type = export_media_type(extension);
    file_name_make(job, extension - 1, output->file_name, sizeof output->file_name);
    return export_model(&source->model, extension, &options, &output->body, error);
}

static const OutputKind *find_kind(const char *name) {
    static const OutputKind KINDS[] = {
        {"points", "limit", true, false, render_points},
        {"deviations", "limit", true, true, render_deviations},
        {"deviations.csv", NULL, true, true, render_deviations},
        {"samples", "count", false, true, render_samples},
        {"model.json", NULL, false, true, render_model_json},
    };
    static const OutputKind EXPORT = {NULL, "chord_tolerance", false, true, render_export};
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++)
        if (strcmp(name, KINDS[i].name) == 0)
            return &KINDS[i];
    const size_t prefix = strlen(EXPORT_PREFIX);
    const bool is_export = strncmp(name, EXPORT_PREFIX, prefix) == 0;
    return is_export && export_media_type(name + prefix) ? &EXPORT : NULL;
}

OutputNeeds job_output_needs(const char *name) {
    const OutputKind *kind = find_kind(name);
    return kind ? (OutputNeeds){true, kind->needs_scan, kind->needs_result} : (OutputNeeds){0};
}

Status job_output_render(const StoredJob *job, const char *name, Query query,
                         const Observer *observer, Output *output, Error *error) {
    return job_output_stream(job, name, query, observer, NULL, output, error);
}

Status job_output_stream(const StoredJob *job, const char *name, Query query,
                         const Observer *observer, const Drain *drain, Output *output,
                         Error *error) {
    *output = (Output){.body.drain = drain, .media_type = JSON};
    const OutputKind *kind = find_kind(name);
    if (!kind)
        return FAIL(error, STATUS_NOT_FOUND, NULL, "A job has no output \"%.60s\".", name);
    Source source = {.job = job, .name = name, .query = query, .observer = observer};
    Status status = arguments_check(query, kind->argument, error);
    if (status == STATUS_OK && kind->needs_scan)
        status = scan_view_open(job->scan, &source.view, error);
    if (status == STATUS_OK && kind->needs_result)
        status = model_parse(result_member(job->result, "model"), &source.model, error);
    if (status == STATUS_OK && kind->render == render_export)
        model_as_cad(&source.model, 1);
    if (status == STATUS_OK)
        status = kind->render(&source, output, error);
    model_free(&source.model);
    scan_view_close(&source.view);
    if (status == STATUS_OK)
        return json_text_finish(&output->body, error);
    buffer_free(&output->body);
    return status;
}
