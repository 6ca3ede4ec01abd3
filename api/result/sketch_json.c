#include "result/sketch_json.h"

#include "geometry/sketch.h"
#include "text/json_text.h"

#include <stdlib.h>
#include <string.h>

static const char *const JOIN_NAMES[] = {"\"corner\"", "\"tangent\""};

static double degrees(double radians) {
    return radians * 180 / PI;
}

/* In space a turn has no side. */
static double turn_of(Vec3 arriving, Vec3 leaving, int dim) {
    const Vec3 cross = vec3_cross(arriving, leaving);
    return atan2(dim == 2 ? cross.z : vec3_norm(cross), vec3_dot(arriving, leaving));
}

static void render_dimensions(const Model *model, size_t index, Buffer *json) {
    const Sketch *sketch = &model->sketch;
    const Model *element = &sketch->elements[index];
    const ElementSize size = sketch_element_size(element);
    json_text_next(json);
    buffer_text(json, "{");
    json_member_number(json, "length", size.length);
    if (model->dim == 2)
        json_member_number(json, "angle", degrees(atan2(size.tangents[0].y, size.tangents[0].x)));
    if (element->type == MODEL_CIRCLE) {
        json_member_number(json, "radius", element->circle.radius);
        json_member_number(json, "sweep", degrees(size.sweep));
    }
    if ((sketch->closed || index + 1 < sketch->count) && !sketch->is_tangent[index]) {
        const ElementSize next =
            sketch_element_size(&sketch->elements[(index + 1) % sketch->count]);
        json_member_number(json, "turn",
                           degrees(turn_of(size.tangents[1], next.tangents[0], model->dim)));
    }
    buffer_text(json, "}");
}

void sketch_render_joins(const Model *model, Buffer *json) {
    const Sketch *sketch = &model->sketch;
    json_member_flag(json, "closed", sketch->closed);
    buffer_text(json, ",\"joins\":[");
    for (size_t i = 0; i + !sketch->closed < sketch->count; i++) {
        json_text_next(json);
        buffer_text(json, JOIN_NAMES[sketch->is_tangent[i]]);
    }
    buffer_text(json, "],\"dimensions\":[");
    for (size_t i = 0; i < sketch->count; i++)
        render_dimensions(model, i, json);
    buffer_text(json, "]");
}

static bool is_element(const Model *element, int dim) {
    return element->dim == dim && (element->type == MODEL_LINE || element->type == MODEL_CURVE ||
                                   (element->type == MODEL_CIRCLE && element->circle.is_arc));
}

Status sketch_parse_joins(JsonCursor json, Model *model) {
    Sketch *sketch = &model->sketch;
    JsonCursor closed = cursor_member(json, "closed"), joins = cursor_member(json, "joins");
    sketch->closed = cursor_peek(&closed) == 't';
    model->dim = sketch->elements[0].dim;
    if (!(sketch->is_tangent = calloc(sketch->count, sizeof *sketch->is_tangent)))
        return STATUS_NO_MEMORY;
    if (cursor_length(joins) + !sketch->closed != sketch->count)
        return STATUS_INTERNAL;
    cursor_take(&joins, '[');
    for (size_t i = 0; i < sketch->count && cursor_next(&joins, ']', i); i++) {
        cursor_peek(&joins);
        sketch->is_tangent[i] = strncmp(joins.at, JOIN_NAMES[1], 2) == 0;
        cursor_skip(&joins);
    }
    for (size_t i = 0; i < sketch->count; i++)
        if (!is_element(&sketch->elements[i], model->dim))
            return STATUS_INTERNAL;
    return STATUS_OK;
}
