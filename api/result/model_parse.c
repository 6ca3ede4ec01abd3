/* Stored models back from JSON. Each reader returns STATUS_OK, STATUS_NO_MEMORY or, for text that
 * is no model, STATUS_INTERNAL, and leaves what it allocated in the model. */
#include "result/height_map_json.h"
#include "result/inspection_json.h"
#include "result/model_fields.h"
#include "result/model_json.h"
#include "result/sketch_json.h"
#include "result/solid_json.h"
#include "text/json_memory.h"

#include <stdlib.h>
#include <string.h>

static Status sound_if(bool condition) {
    return condition ? STATUS_OK : STATUS_INTERNAL;
}

static JsonCursor item(JsonCursor array, size_t index) {
    cursor_take(&array, '[');
    for (size_t i = 0; cursor_next(&array, ']', i) && i < index; i++)
        cursor_skip(&array);
    return array;
}

static bool is_true(JsonCursor value) {
    return cursor_peek(&value) == 't';
}

static bool read_degree(JsonCursor value, size_t count, int *degree) {
    double number;
    if (!cursor_number(&value, &number) || !(number >= 1 && number <= SPLINE_MAX_DEGREE))
        return false;
    *degree = (int)number;
    return count > (size_t)*degree;
}

/* The length of a point. */
static bool read_dim(JsonCursor point, Model *model) {
    const size_t dim = cursor_length(point);
    model->dim = dim == 2 ? 2 : 3;
    return dim == 2 || dim == 3;
}

static Status parse_curve(JsonCursor json, Model *model) {
    const bool is_function = model->type == MODEL_FUNCTION;
    const JsonCursor control = cursor_member(json, is_function ? "coefficients" : "control_points");
    const size_t count = cursor_length(control);
    int degree;
    model->dim = 2;
    if (!read_degree(cursor_member(json, "degree"), count, &degree) ||
        (!is_function && !read_dim(item(control, 0), model)))
        return STATUS_INTERNAL;
    Curve *curve = &model->curve;
    if (!curve_create(curve, degree, is_function ? 1 : model->dim, count))
        return STATUS_NO_MEMORY;
    curve->closed = is_true(cursor_member(json, "closed"));
    return sound_if(
        cursor_numbers(cursor_member(json, "knots"), curve->knots, count + (size_t)degree + 1) &&
        cursor_numbers(control, curve->control, count * (size_t)curve->dim));
}

static Status parse_path(JsonCursor json, Model *model) {
    JsonCursor segments = cursor_member(json, "segments");
    const size_t count = cursor_length(segments);
    if (count == 0 || !read_dim(item(item(segments, 0), 0), model))
        return STATUS_INTERNAL;
    const size_t dim = (size_t)model->dim;
    if (!model_create_path(model, model->dim, count))
        return STATUS_NO_MEMORY;
    model->curve.closed = is_true(cursor_member(json, "closed"));
    cursor_take(&segments, '[');
    for (size_t i = 0; i < count && cursor_next(&segments, ']', i); i++) {
        if (!cursor_numbers(segments, model->curve.control + 3 * i * dim, 4 * dim))
            return STATUS_INTERNAL;
        cursor_skip(&segments);
    }
    return STATUS_OK;
}

static Status parse_surface(JsonCursor json, Model *model) {
    const JsonCursor control = cursor_member(json, "control_points");
    const size_t count[2] = {cursor_length(control), cursor_length(item(control, 0))};
    int degree[2];
    model->dim = 3;
    for (size_t axis = 0; axis < 2; axis++)
        if (!read_degree(item(cursor_member(json, "degree"), axis), count[axis], &degree[axis]))
            return STATUS_INTERNAL;
    Surface *surface = &model->surface;
    if (!surface_create(surface, degree, count))
        return STATUS_NO_MEMORY;
    for (size_t axis = 0; axis < 2; axis++) {
        surface->closed[axis] = is_true(item(cursor_member(json, "closed"), axis));
        if (!cursor_numbers(item(cursor_member(json, "knots"), axis), surface->knots[axis],
                            count[axis] + (size_t)degree[axis] + 1))
            return STATUS_INTERNAL;
    }
    if (!cursor_numbers(control, surface->control, 3 * count[0] * count[1]))
        return STATUS_INTERNAL;
    return loops_parse(json, &model->loops);
}

static bool parse_field(JsonCursor json, const ModelField *field, Model *model) {
    const JsonCursor value = cursor_member(json, field->name);
    double *values = (void *)((char *)model + field->offset);
    if (model->dim == 0 && !read_dim(value, model))
        return false;
    switch (field->shape) {
    case FIELD_NUMBER:
        return cursor_numbers(value, values, 1);
    case FIELD_ANGLE: {
        const bool found = cursor_numbers(value, values, 1);
        values[0] = values[0] * PI / 180;
        return found;
    }
    case FIELD_RANGE:
        return cursor_numbers(value, values, 2);
    case FIELD_RANGES:
        return cursor_numbers(value, values, 4);
    case FIELD_NORMAL:
        values[2] = 1;
        return model->dim == 2 || cursor_numbers(value, values, 3);
    case FIELD_ON_ARC:
        *(model->type == MODEL_ELLIPSE ? &model->ellipse.is_arc : &model->circle.is_arc) =
            !value.fault;
        return value.fault || cursor_numbers(value, values, (size_t)model->dim);
    default:
        return cursor_numbers(value, values, (size_t)model->dim);
    }
}

static Status parse_part(JsonCursor json, Model *model) {
    JsonCursor curves = cursor_member(json, "curves");
    const size_t count = cursor_length(curves);
    if (count == 0)
        return STATUS_INTERNAL;
    if (!(model->part.curves = calloc(count, sizeof *model->part.curves)))
        return STATUS_NO_MEMORY;
    model->part.count = count;
    model->dim = 2;
    cursor_take(&curves, '[');
    for (size_t i = 0; i < count && cursor_next(&curves, ']', i); i++) {
        PartCurve *curve = &model->part.curves[i];
        JsonCursor label = cursor_member(curves, "label"), inner = cursor_member(curves, "model");
        if (cursor_peek(&label) == '"' && !(curve->label = cursor_string(&label)))
            return STATUS_NO_MEMORY;
        const Status status =
            cursor_take_missing(&inner) ? STATUS_OK : model_parse_inner(inner, &curve->model);
        if (status != STATUS_OK)
            return status;
        model->dim = curve->model.dim == 3 ? 3 : model->dim;
        cursor_skip(&curves);
    }
    return STATUS_OK;
}

static Status parse_sketch(JsonCursor json, Model *model) {
    JsonCursor elements = cursor_member(json, "elements");
    const size_t count = cursor_length(elements);
    if (count == 0)
        return STATUS_INTERNAL;
    if (!(model->sketch.elements = calloc(count, sizeof *model->sketch.elements)))
        return STATUS_NO_MEMORY;
    model->sketch.count = count;
    cursor_take(&elements, '[');
    for (size_t i = 0; i < count && cursor_next(&elements, ']', i); i++) {
        const Status status = model_parse_inner(elements, &model->sketch.elements[i]);
        if (status != STATUS_OK)
            return status;
        cursor_skip(&elements);
    }
    return sketch_parse_joins(json, model);
}

static ModelType read_type(JsonCursor json) {
    JsonCursor value = cursor_member(json, "type");
    char *name = cursor_string(&value);
    ModelType type = MODEL_PART;
    while (type > MODEL_NONE && !(name && strcmp(name, MODEL_TYPE_NAMES[type]) == 0))
        type--;
    free(name);
    return type;
}

Status model_parse_inner(JsonCursor json, Model *model) {
    memset(model, 0, sizeof *model);
    model->type = read_type(json);
    switch (model->type) {
    case MODEL_NONE:
        return STATUS_INTERNAL;
    case MODEL_FUNCTION:
    case MODEL_CURVE:
        return parse_curve(json, model);
    case MODEL_PATH:
        return parse_path(json, model);
    case MODEL_SURFACE:
        return parse_surface(json, model);
    case MODEL_HEIGHT_MAP:
        return height_map_parse(json, model);
    case MODEL_ALIGNMENT:
        model->dim = 3;
        return sound_if(alignment_parse(json, &model->alignment));
    case MODEL_SOLID:
        return solid_parse(json, model);
    case MODEL_SKETCH:
        return parse_sketch(json, model);
    case MODEL_PART:
        return parse_part(json, model);
    default:
        if (!cursor_numbers(cursor_member(json, "probe_offset"), &model->probe_offset, 1))
            model->probe_offset = 0;
        for (size_t i = 0; i < MODEL_FIELD_COUNT; i++)
            if (MODEL_FIELDS[i].type == model->type && !parse_field(json, &MODEL_FIELDS[i], model))
                return STATUS_INTERNAL;
        return STATUS_OK;
    }
}

Status model_parse(JsonCursor json, Model *model, Error *error) {
    JsonCursor whole = json;
    cursor_skip(&whole);
    *model = (Model){0};
    json_memory_watch();
    const Status status =
        json_memory_verdict(whole.fault ? STATUS_INTERNAL : model_parse_inner(json, model), error);
    if (status == STATUS_OK)
        return status;
    model_free(model);
    return status == STATUS_NO_MEMORY
               ? FAIL_NO_MEMORY(error)
               : FAIL(error, STATUS_INTERNAL, NULL, "The stored model is damaged.");
}
