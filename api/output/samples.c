#include "output/samples.h"

#include "geometry/sketch.h"
#include "output/arguments.h"
#include "output/model_jet.h"
#include "text/json_text.h"

#include <stdlib.h>

enum { MAX_SAMPLES = 250000, CURVE_SAMPLES = 100, FACE_SAMPLES = 20 };

/* A tangent or normal that vanishes, as at a pole, is taken this share of the range further in. */
static const double INSET = 1e-6;

/* A direction or curvature that is undefined is NAN. */
typedef struct {
    double parameters[2], point[3], direction[3], curvature, gaussian;
} Sample;

static double spaced(const double range[2], size_t index, size_t count) {
    const double share = (double)index / (double)(count - 1);
    return index + 1 == count ? range[1] : range[0] + share * (range[1] - range[0]);
}

/* A fitted spline's speed varies too much for even parameters to trace it. */
static void space_along(const Model *model, const double range[2], size_t count, double *along) {
    if (model->type == MODEL_CURVE || model->type == MODEL_PATH) {
        curve_even_parameters(&model->curve, count, along);
        return;
    }
    if (model->type == MODEL_SKETCH && sketch_even_parameters(model, count, along))
        return;
    for (size_t i = 0; i < count; i++)
        along[i] = spaced(range, i, count);
}

static double inset(const double range[2], double t) {
    return t + (2 * t < range[0] + range[1] ? INSET : -INSET) * (range[1] - range[0]);
}

static Sample sample_curve(const Model *model, const double range[2], double t) {
    Sample sample = {.parameters = {t}};
    Vec3 jet[3];
    model_curve_jet(model, t, jet);
    vec3_store(jet[0], sample.point, 3);
    if (vec3_norm(jet[1]) == 0)
        model_curve_jet(model, inset(range, t), jet);
    const double speed = vec3_norm(jet[1]);
    const Vec3 tangent = vec3_scale(jet[1], 1 / speed), turn = vec3_cross(tangent, jet[2]);
    vec3_store(tangent, sample.direction, 3);
    sample.curvature = (model->dim == 2 ? turn.z : vec3_norm(turn)) / speed / speed;
    return sample;
}

/* Mean and Gaussian curvature from the two fundamental forms. */
static Sample sample_face(const Model *model, double range[2][2], double u, double v) {
    Sample sample = {.parameters = {u, v}};
    SurfaceJet jet = model_face_jet(model, u, v);
    vec3_store(jet.point, sample.point, 3);
    const double along_u = vec3_norm(jet.du) * (range[0][1] - range[0][0]);
    const double along_v = vec3_norm(jet.dv) * (range[1][1] - range[1][0]);
    if (min_double(along_u, along_v) <= 1e-9 * max_double(along_u, along_v))
        jet = model_face_jet(model, inset(range[0], u), inset(range[1], v));
    const Vec3 cross = vec3_cross(jet.du, jet.dv);
    const double area_squared = vec3_dot(cross, cross);
    const Vec3 normal = vec3_scale(cross, 1 / sqrt(area_squared));
    const double e = vec3_dot(jet.du, jet.du), f = vec3_dot(jet.du, jet.dv);
    const double g = vec3_dot(jet.dv, jet.dv), l = vec3_dot(jet.duu, normal);
    const double m = vec3_dot(jet.duv, normal), n = vec3_dot(jet.dvv, normal);
    vec3_store(normal, sample.direction, 3);
    sample.curvature = (e * n - 2 * f * m + g * l) / (2 * area_squared);
    sample.gaussian = (l * n - m * m) / area_squared;
    return sample;
}

/* `first` is a member of the first sample; a `width` of 1 gives plain numbers. */
static void render_column(const char *name, const double *first, size_t width, size_t count,
                          Buffer *json) {
    json_text_key(json, name);
    buffer_text(json, "[");
    for (size_t i = 0; i < count; i++) {
        const double *values = (const void *)((const char *)first + i * sizeof(Sample));
        json_text_next(json);
        if (width == 1)
            json_text_number(json, *values);
        else
            json_text_numbers(json, values, width);
    }
    buffer_text(json, "]");
}

static void render_samples(const Model *model, const Sample *samples, size_t count, Buffer *json) {
    const bool is_face = model_is_face(model);
    const size_t dim = (size_t)model->dim;
    render_column("parameters", samples->parameters, is_face ? 2 : 1, count, json);
    render_column("points", samples->point, dim, count, json);
    render_column(is_face ? "normals" : "tangents", samples->direction, dim, count, json);
    render_column("curvature", &samples->curvature, 1, count, json);
    if (is_face)
        render_column("gaussian_curvature", &samples->gaussian, 1, count, json);
}

/* Writes the members for any model but a part. */
static void render_members(const Model *model, const size_t counts[2], Buffer *json) {
    const bool is_face = model_is_face(model);
    const size_t columns = is_face ? counts[1] : 1, count = counts[0] * columns;
    Sample *samples = malloc(count * sizeof *samples);
    double *along = malloc(counts[0] * sizeof *along);
    if (!samples || !along) {
        json->failed = true;
        free(samples);
        free(along);
        return;
    }
    double range[2][2];
    for (int axis = 0; axis < 2; axis++)
        model_range(model, axis, range[axis]);
    space_along(model, range[0], counts[0], along);
    for (size_t i = 0; i < count; i++) {
        const double u = along[i / columns];
        samples[i] = is_face ? sample_face(model, range, u, spaced(range[1], i % columns, columns))
                             : sample_curve(model, range[0], u);
    }
    render_samples(model, samples, count, json);
    if (is_face) {
        json_text_key(json, "grid");
        json_text_counts(json, counts, 2);
    }
    free(samples);
    free(along);
}

static void render_part(const Part *part, const size_t counts[2], Buffer *json) {
    buffer_text(json, "\"curves\":[");
    for (size_t i = 0; i < part->count; i++) {
        json_text_next(json);
        buffer_text(json, "{");
        json_member_string(json, "label", part->curves[i].label);
        if (part->curves[i].model.type != MODEL_NONE)
            render_members(&part->curves[i].model, counts, json);
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}

/* `places` holds parameters, or on a face pairs of them. */
static Status render_at(const Model *model, const double *places, size_t count, Buffer *json,
                        Error *error) {
    const size_t width = model_is_face(model) ? 2 : 1;
    if (count < width || count % width != 0)
        return FAIL(error, STATUS_INVALID, "at",
                    "On a surface `at` takes pairs; it has %zu numbers.", count);
    double range[2][2];
    for (int axis = 0; axis < 2; axis++)
        model_range(model, axis, range[axis]);
    for (size_t i = 0; i < count; i++)
        if (places[i] < range[i % width][0] || places[i] > range[i % width][1])
            return FAIL(error, STATUS_INVALID, "at",
                        "`at` has %.15g, but the model runs only from %.17g to %.17g there.",
                        places[i], range[i % width][0], range[i % width][1]);
    Sample *samples = malloc(count / width * sizeof *samples);
    if (!samples)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count / width; i++)
        samples[i] = width == 2 ? sample_face(model, range, places[2 * i], places[2 * i + 1])
                                : sample_curve(model, range[0], places[i]);
    buffer_text(json, "{");
    render_samples(model, samples, count / width, json);
    buffer_text(json, "}");
    free(samples);
    return STATUS_OK;
}

static Status render_given(const Model *model, Query query, Buffer *json, Error *error) {
    if (argument_is_given(query, "count"))
        return FAIL(error, STATUS_INVALID, "at",
                    "`at` and `count` both decide where the samples lie: give one of them.");
    if (model->type == MODEL_PART)
        return FAIL(error, STATUS_INVALID, "at",
                    "This model has many pieces, each with its own parameters: use `count`.");
    double *places = NULL;
    size_t count = 0;
    Status status = argument_numbers(query, "at", &places, &count, error);
    if (status == STATUS_OK)
        status = render_at(model, places, count, json, error);
    free(places);
    return status;
}

Status samples_render(const Model *model, Query query, Buffer *json, Error *error) {
    if (model->type == MODEL_SOLID)
        return FAIL(error, STATUS_INVALID, NULL,
                    "A solid has no one grid of parameters to sample. Ask for its `mesh`.");
    if (argument_is_given(query, "at"))
        return render_given(model, query, json, error);
    const bool is_face = model_is_face(model), is_part = model->type == MODEL_PART;
    const size_t most = MAX_SAMPLES / (is_part ? model->part.count : 1);
    size_t counts[2] = {is_face ? FACE_SAMPLES : min_size(CURVE_SAMPLES, most), FACE_SAMPLES};
    const Status status = argument_counts(query, "count", 2, most, counts, is_face ? 2 : 1, error);
    if (status != STATUS_OK)
        return status;
    if (is_face && counts[0] * counts[1] > MAX_SAMPLES)
        return FAIL(error, STATUS_INVALID, "count",
                    "On a surface `count` is the number each way, and %zu by %zu is more than the "
                    "limit of %d samples.",
                    counts[0], counts[1], MAX_SAMPLES);
    buffer_text(json, "{");
    if (is_part)
        render_part(&model->part, counts, json);
    else
        render_members(model, counts, json);
    buffer_text(json, "}");
    return STATUS_OK;
}
