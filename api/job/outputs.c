/* What can be fetched of a job, by name. */
#include "geometry/model_brep.h"
#include "job/job.h"
#include "job/measured_outputs.h"
#include "output/arguments.h"
#include "output/file_name.h"
#include "output/mesh_json.h"
#include "output/points.h"
#include "output/samples.h"
#include "result/result_json.h"
#include "text/json_text.h"

#include <string.h>

static const char JSON[] = "application/json", EXPORT_PREFIX[] = "model.";

typedef struct {
    const char *name, *argument; /* the query arguments that it takes, with commas, or NULL */
    bool needs_scan, needs_result;
    Status (*render)(Source *source, Output *output, Error *error);
} OutputKind;

static Status render_points(Source *source, Output *output, Error *error) {
    size_t limit = SIZE_MAX;
    const Status status = argument_counts(source->query, "limit", 1, UINT32_MAX, &limit, 1, error);
    if (status == STATUS_OK)
        points_render(&source->view.scan, limit, &output->body);
    return status;
}

static Status check_has_shape(const Source *source, Error *error) {
    if (source->model.type == MODEL_ALIGNMENT)
        return FAIL(error, STATUS_INVALID, NULL,
                    "An inspection has no shape of its own. Ask for `report.html`, `deviations`, "
                    "`deviations.csv`, `deviations.ply` or `model.json`.");
    return STATUS_OK;
}

static Status render_samples(Source *source, Output *output, Error *error) {
    const Status status = check_has_shape(source, error);
    return status != STATUS_OK
               ? status
               : samples_render(&source->model, source->query, &output->body, error);
}

static Status render_mesh(Source *source, Output *output, Error *error) {
    Status status = source_hold_nominal(source, error);
    if (status != STATUS_OK)
        return status;
    if (source->nominal)
        return mesh_render_nominal(&source->model.alignment, source->query, source->observer,
                                   &output->body, error);
    Brep brep;
    status = model_brep(&source->model, &brep, error);
    if (status == STATUS_OK)
        status = mesh_render_brep(&brep, source->query, source->observer, &output->body, error);
    brep_free(&brep);
    return status;
}

/* The stored text itself, which has just been read as a model. */
static Status render_model_json(Source *source, Output *output, Error *error) {
    (void)error;
    JsonCursor model = result_member(source->job->result, "model");
    const char *start = model.at;
    cursor_skip(&model);
    buffer_append(&output->body, start, (size_t)(model.at - start));
    file_name_make(source->job, ".json", output->file_name, sizeof output->file_name);
    return STATUS_OK;
}

static Status render_export(Source *source, Output *output, Error *error) {
    const StoredJob *job = source->job;
    const char *extension = source->name + strlen(EXPORT_PREFIX);
    ExportOptions options = {source->settings.units, job->label, job->finished_at, 0};
    model_as_cad(&source->model, settings_height_factor(&source->settings));
    Status status = check_has_shape(source, error);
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
        {"deviations", "limit", true, true, output_deviations_json},
        {"deviations.csv", NULL, true, true, output_deviations_csv},
        {"deviations.ply", NULL, true, true, output_deviations_ply},
        {"report.html", NULL, true, true, output_report},
        {"samples", "count,at", false, true, render_samples},
        {"mesh", "chord_tolerance", false, true, render_mesh},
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
    if (status == STATUS_OK)
        status = source_open(&source, job_output_needs(name), error);
    if (status == STATUS_OK)
        status = kind->render(&source, output, error);
    source_close(&source);
    if (status == STATUS_OK)
        return json_text_finish(&output->body, error);
    buffer_free(&output->body);
    return status;
}
