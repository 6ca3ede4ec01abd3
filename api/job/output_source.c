#include "job/output_source.h"

#include "options/settings.h"
#include "result/model_json.h"
#include "result/result_json.h"

Status source_open(Source *source, OutputNeeds needs, Error *error) {
    const StoredJob *job = source->job;
    Status status = STATUS_OK;
    if (needs.needs_scan)
        status = scan_view_open(job->scan, &source->view, error);
    if (status == STATUS_OK && needs.needs_result)
        status = settings_restore(job->options, &source->settings, error);
    if (status == STATUS_OK && needs.needs_result)
        status = model_parse(result_member(job->result, "model"), &source->model, error);
    return status;
}

void source_close(Source *source) {
    if (source->nominal)
        nominal_release(source->nominal);
    model_free(&source->model);
    settings_free(&source->settings);
    scan_view_close(&source->view);
}

Status source_hold_nominal(Source *source, Error *error) {
    FitOptions *options = &source->settings.fit;
    const Status status = nominal_lend(&source->job->nominal, source->settings.units,
                                       source->observer, options, &source->nominal, error);
    if (source->nominal) {
        source->model.alignment.nominal = &source->nominal->target.nominal;
        source->model.alignment.scale = options->inspection.scale;
    }
    return status;
}
