#include "nominal/nominal_file.h"

#include "options/option_table.h"
#include "read/step/step_read.h"
#include "request/multipart.h"
#include "request/upload.h"

#include <stdlib.h>
#include <string.h>

/* Points are no profile if more than this share of their steps turn back, */
static const double MOST_REVERSALS = 0.25;
/* or if they wander through space for this many times their box's diagonal. */
static const double MOST_WANDERING = 50;
enum { FEWEST_JUDGED_STEPS = 30 };

static Status check_arguments(Query query, bool is_step, Error *error) {
    for (size_t i = 0; i < query.count; i++) {
        const char *name = query.items[i].name;
        const Option *option = option_find(name);
        const bool steers =
            strcmp(name, "closed") == 0 || (option && option->flags & OPTION_READING);
        if (name[0] && strcmp(name, "units") != 0 && (is_step || !steers))
            return FAIL(error, STATUS_INVALID, name, "`%.60s` would be ignored: %s.", name,
                        is_step ? "a STEP nominal takes only `units`"
                                : "a nominal takes `units`, `closed` and the options that steer "
                                  "reading");
    }
    return STATUS_OK;
}

static Status read_given_units(Query query, bool *given, Units *units, Error *error) {
    for (size_t i = 0; i < query.count; i++) {
        if (strcmp(query.items[i].name, "units") != 0)
            continue;
        for (*units = 0; *units < UNITS_COUNT; ++*units)
            if (strcmp(query.items[i].value, units_name(*units)) == 0)
                break;
        if (*units == UNITS_COUNT)
            return FAIL(error, STATUS_INVALID, "units", "There is no unit \"%.60s\".",
                        query.items[i].value);
        *given = true;
    }
    return STATUS_OK;
}

static Status read_step(Bytes content, Query query, NominalSource *source, Error *error) {
    bool given = false;
    double millimetres = 0;
    source->format = "step";
    Status status = read_given_units(query, &given, &source->units, error);
    if (status == STATUS_OK)
        status = step_read(content.bytes, content.size, NULL, &source->brep, &millimetres,
                           &source->warnings, error);
    if (status != STATUS_OK || millimetres == 0)
        return status;
    Units stated = 0;
    while (stated < UNITS_COUNT && fabs(millimetres_per_unit(stated) / millimetres - 1) > 1e-9)
        stated++;
    if (given && stated != source->units)
        warnings_add(&source->warnings, "units_overridden",
                     "The file's unit is %.6g mm long, but `units` labels its numbers as %s.",
                     millimetres, units_name(source->units));
    if (!given && stated < UNITS_COUNT)
        source->units = stated;
    else if (!given)
        brep_transform(&source->brep, &(BrepFrame){.x = {1, 0, 0}, .y = {0, 1, 0}, .z = {0, 0, 1}},
                       millimetres);
    return STATUS_OK;
}

static bool is_cloud(const Scan *scan) {
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    for (size_t p = 0; p < scan->piece_count; p++) {
        const Scan piece = scan_piece(scan, p);
        double length = 0, reversals = 0;
        for (size_t i = 2; i < piece.count; i++) {
            const Vec3 step = vec3_sub(scan_point(&piece, i), scan_point(&piece, i - 1));
            length += vec3_norm(step);
            reversals +=
                vec3_dot(step, vec3_sub(scan_point(&piece, i - 1), scan_point(&piece, i - 2))) < 0;
        }
        if (piece.count > FEWEST_JUDGED_STEPS &&
            (reversals > MOST_REVERSALS * (double)piece.count ||
             (high.z > low.z && length > MOST_WANDERING * vec3_distance(low, high))))
            return true;
    }
    return false;
}

static Status read_points(const Upload *upload, NominalSource *source, Error *error) {
    Argument *arguments = calloc(upload->query.count + 1, sizeof *arguments);
    if (!arguments)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < upload->query.count; i++)
        arguments[i] = upload->query.items[i];
    arguments[upload->query.count] = (Argument){.name = "kind", .value = "part"};
    Upload as_part = *upload;
    as_part.query = (Query){.items = arguments, .count = upload->query.count + 1};
    as_part.for_nominal = true;
    Request request;
    const Status status = request_read(&as_part, true, NULL, &request, error);
    free(arguments);
    if (status != STATUS_OK)
        return status;
    *source = (NominalSource){.scan = request.scan,
                              .units = request.settings.units,
                              .format = request.report.format,
                              .warnings = request.report.warnings};
    request.scan = (Scan){0};
    request_free(&request);
    if (!source->scan.triangles && is_cloud(&source->scan))
        return FAIL(error, STATUS_INVALID, "points",
                    "These points have no triangles, and do not follow a profile in order. Fit "
                    "them first, and store that job as the nominal with `source`.");
    return STATUS_OK;
}

Status nominal_read(const Upload *upload, NominalSource *source, Error *error) {
    *source = (NominalSource){0};
    Submitted form = {0};
    Buffer storage = {0};
    Bytes content = upload->body;
    Status status = STATUS_OK;
    if (content.size > 0 && multipart_matches(upload->content_type))
        status = multipart_read(upload->body, upload->content_type, &form, &content, error);
    if (status == STATUS_OK && content.size > 0)
        status = read_unwrap(&content, upload->max_bytes, &storage, error);
    const bool is_step =
        status == STATUS_OK && content.size > 0 && step_is_recognised(content.bytes, content.size);
    if (status == STATUS_OK)
        status = check_arguments(upload->query, is_step, error);
    if (status == STATUS_OK && is_step)
        status = read_step(content, upload->query, source, error);
    buffer_free(&storage);
    submitted_free(&form);
    return status == STATUS_OK && !is_step ? read_points(upload, source, error) : status;
}
