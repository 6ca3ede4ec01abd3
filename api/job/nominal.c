#include "job/nominal.h"

#include "nominal/nominal_cache.h"
#include "nominal/nominal_file.h"
#include "nominal/nominal_model.h"
#include "options/settings.h"
#include "result/model_json.h"
#include "result/result_json.h"
#include "text/json_text.h"

/* Preparing takes up to this many times what the prepared nominal holds. */
enum { PREPARATION_FACTOR = 2 };

static Status check_size(const Scan *scan, Error *error) {
    if (scan->triangle_count > NOMINAL_MAX_TRIANGLES)
        return FAIL(error, STATUS_TOO_LARGE, NULL, "A nominal has at most %d triangles, not %zu.",
                    NOMINAL_MAX_TRIANGLES, scan->triangle_count);
    if (!scan->triangles && scan->count > NOMINAL_MAX_CURVE_POINTS)
        return FAIL(error, STATUS_TOO_LARGE, NULL, "A nominal's curves take at most %d points.",
                    NOMINAL_MAX_CURVE_POINTS);
    return STATUS_OK;
}

static void describe(const NominalSource *source, const Nominal *nominal, Buffer *json) {
    static const char *const FORMS[] = {
        [NOMINAL_FACES] = "faces", [NOMINAL_MESH] = "mesh", [NOMINAL_CURVES] = "curves"};
    buffer_text(json, "{");
    json_member_string(json, "format", source->format);
    json_member_string(json, "geometry", FORMS[nominal->form]);
    json_member_string(json, "units", units_name(source->units));
    json_member_flag(json, "closed", nominal->closed);
    if (nominal->form == NOMINAL_FACES)
        json_member_count(json, "faces", nominal->brep.face_count);
    else
        json_member_count(json, nominal->form == NOMINAL_MESH ? "triangles" : "segments",
                          nominal->mesh.triangle_count);
    buffer_text(json, ",\"bounds\":{");
    json_member_point(json, "min", nominal->low, 3);
    json_member_point(json, "max", nominal->high, 3);
    buffer_text(json, "},\"warnings\":");
    warnings_render(NULL, &source->warnings, json);
    buffer_text(json, "}");
}

/* Preparing it proves that it can be used, and leaves it ready for the first job. */
static Status record_source(NominalSource *source, NominalRecord *record, Error *error) {
    Status status = check_size(&source->scan, error);
    if (status == STATUS_OK)
        status = nominal_source_pack(source, &record->packed, error);
    const StoredNominal stored = {.digest = record->digest,
                                  .packed = {record->packed.bytes, record->packed.size}};
    if (status == STATUS_OK && !digest_text(stored.packed, record->digest))
        status = FAIL_NO_MEMORY(error);
    const PreparedNominal *held = NULL;
    if (status == STATUS_OK)
        status = nominal_hold(&stored, NULL, &held, error);
    if (status != STATUS_OK)
        return status;
    describe(source, &held->target.nominal, &record->description);
    record->memory =
        record->packed.size + PREPARATION_FACTOR * nominal_memory(&held->target.nominal);
    nominal_release(held);
    return json_text_finish(&record->description, error);
}

static Status finish(Status status, NominalSource *source, NominalRecord *record, Error *error) {
    *record = (NominalRecord){0};
    if (status == STATUS_OK)
        status = record_source(source, record, error);
    nominal_source_free(source);
    if (status != STATUS_OK)
        nominal_record_free(record);
    return status;
}

Status nominal_prepare(const Upload *upload, NominalRecord *record, Error *error) {
    NominalSource source;
    return finish(nominal_read(upload, &source, error), &source, record, error);
}

Status nominal_prepare_from_job(const StoredJob *job, NominalRecord *record, Error *error) {
    NominalSource source = {0};
    Settings settings;
    Model model = {0};
    Status status = settings_restore(job->options, &settings, error);
    if (status == STATUS_OK)
        status = model_parse(result_member(job->result, "model"), &model, error);
    if (status == STATUS_OK) {
        model_as_cad(&model, settings_height_factor(&settings));
        status = nominal_from_model(&model, &source, error);
    }
    source.units = settings.units;
    model_free(&model);
    settings_free(&settings);
    return finish(status, &source, record, error);
}

void nominal_record_free(NominalRecord *record) {
    buffer_free(&record->packed);
    buffer_free(&record->description);
    *record = (NominalRecord){0};
}
