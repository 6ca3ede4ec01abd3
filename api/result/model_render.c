#include "result/error_json.h"
#include "result/height_map_json.h"
#include "result/inspection_json.h"
#include "result/model_fields.h"
#include "result/model_json.h"
#include "result/sketch_json.h"
#include "result/solid_json.h"
#include "text/json_text.h"

static void render_curve(const Model *model, Buffer *json) {
    const Curve *curve = &model->curve;
    json_member_count(json, "degree", (size_t)curve->degree);
    json_text_key(json, "knots");
    json_text_numbers(json, curve->knots, curve->count + (size_t)curve->degree + 1);
    if (model->type == MODEL_FUNCTION) {
        json_text_key(json, "coefficients");
        json_text_numbers(json, curve->control, curve->count);
        return;
    }
    json_text_key(json, "control_points");
    json_text_rows(json, curve->control, curve->count, (size_t)curve->dim);
    json_member_flag(json, "closed", curve->closed);
}

static void render_path(const Curve *curve, Buffer *json) {
    const size_t dim = (size_t)curve->dim;
    buffer_text(json, ",\"segments\":[");
    for (size_t first = 0; first + 3 < curve->count; first += 3) {
        json_text_next(json);
        json_text_rows(json, curve->control + first * dim, 4, dim);
    }
    buffer_text(json, "]");
    json_member_flag(json, "closed", curve->closed);
}

static void render_surface(const Surface *surface, Buffer *json) {
    buffer_format(json, ",\"degree\":[%d,%d],\"knots\":[", surface->degree[0], surface->degree[1]);
    for (int axis = 0; axis < 2; axis++) {
        json_text_next(json);
        json_text_numbers(json, surface->knots[axis],
                          surface->count[axis] + (size_t)surface->degree[axis] + 1);
    }
    buffer_text(json, "],\"control_points\":[");
    for (size_t i = 0; i < surface->count[0]; i++) {
        json_text_next(json);
        json_text_rows(json, surface->control + 3 * i * surface->count[1], surface->count[1], 3);
    }
    buffer_text(json, "],\"closed\":[");
    for (int axis = 0; axis < 2; axis++) {
        json_text_next(json);
        json_text_flag(json, surface->closed[axis]);
    }
    buffer_text(json, "]");
}

static void render_field(const Model *model, const ModelField *field, Buffer *json) {
    const bool is_ellipse = model->type == MODEL_ELLIPSE;
    if ((field->shape == FIELD_NORMAL && model->dim == 2) ||
        (field->shape == FIELD_ON_ARC &&
         !(is_ellipse ? model->ellipse.is_arc : model->circle.is_arc)))
        return;
    const double *values = (const void *)((const char *)model + field->offset);
    json_text_key(json, field->name);
    if (field->shape == FIELD_NUMBER || field->shape == FIELD_ANGLE)
        json_text_number(json, field->shape == FIELD_ANGLE ? values[0] * 180 / PI : values[0]);
    else if (field->shape == FIELD_RANGES)
        json_text_rows(json, values, 2, 2);
    else
        json_text_numbers(json, values, field->shape == FIELD_RANGE ? 2 : (size_t)model->dim);
}

static void render_part(const Part *part, Buffer *json) {
    buffer_text(json, ",\"curves\":[");
    for (size_t i = 0; i < part->count; i++) {
        const PartCurve *curve = &part->curves[i];
        json_text_next(json);
        buffer_text(json, "{");
        json_member_string(json, "label", curve->label);
        json_text_key(json, "model");
        model_render(&curve->model, json);
        json_text_key(json, "metrics");
        if (curve->model.type == MODEL_NONE)
            buffer_text(json, "null");
        else
            metrics_render(&curve->metrics, json);
        if (curve->error) {
            json_text_key(json, "error");
            problem_render(problem_http_status(curve->error->status), curve->error, json);
        }
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}

static void render_sketch(const Model *model, Buffer *json) {
    buffer_text(json, ",\"elements\":[");
    for (size_t i = 0; i < model->sketch.count; i++) {
        json_text_next(json);
        model_render(&model->sketch.elements[i], json);
    }
    buffer_text(json, "]");
    sketch_render_joins(model, json);
}

void model_render(const Model *model, Buffer *json) {
    if (model->type == MODEL_NONE) {
        buffer_text(json, "null");
        return;
    }
    buffer_text(json, "{");
    json_member_string(json, "type", MODEL_TYPE_NAMES[model->type]);
    if (model->type == MODEL_FUNCTION || model->type == MODEL_CURVE)
        render_curve(model, json);
    else if (model->type == MODEL_PATH)
        render_path(&model->curve, json);
    else if (model->type == MODEL_SURFACE)
        render_surface(&model->surface, json);
    else if (model->type == MODEL_HEIGHT_MAP)
        height_map_render(&model->surface, json);
    else if (model->type == MODEL_ALIGNMENT)
        alignment_render(&model->alignment, json);
    else if (model->type == MODEL_SOLID)
        solid_render(&model->solid, json);
    else if (model->type == MODEL_SKETCH)
        render_sketch(model, json);
    else if (model->type == MODEL_PART)
        render_part(&model->part, json);
    loops_render(&model->loops, json);
    for (size_t i = 0; i < MODEL_FIELD_COUNT; i++)
        if (MODEL_FIELDS[i].type == model->type)
            render_field(model, &MODEL_FIELDS[i], json);
    if (model->probe_offset != 0)
        json_member_number(json, "probe_offset", model->probe_offset);
    buffer_text(json, "}");
}

void metrics_render(const Metrics *metrics, Buffer *json) {
    buffer_text(json, "{");
    json_member_count(json, "points", metrics->points);
    json_member_count(json, "outliers", metrics->outliers);
    json_member_number(json, "sse", metrics->sse);
    json_member_number(json, "rmse", metrics->rmse);
    json_member_number(json, "max_deviation", metrics->max_deviation);
    if (metrics->has_tolerance)
        json_member_flag(json, "tolerance_met", metrics->tolerance_met);
    json_member_number(json, "length", metrics->length);
    json_member_number(json, "aic", metrics->aic);
    json_member_number(json, "bic", metrics->bic);
    json_member_numbers(json, "rmse_by_axis", metrics->rmse_by_axis, 3);
    json_member_numbers(json, "max_by_axis", metrics->max_by_axis, 3);
    json_member_number(json, "form", metrics->form);
    json_member_number(json, "zone", metrics->zone);
    profile_figures_render(&metrics->profile, json);
    buffer_text(json, "}");
}
