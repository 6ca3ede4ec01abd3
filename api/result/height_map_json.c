#include "result/height_map_json.h"

#include "geometry/spline/height_map.h"
#include "text/json_text.h"

#include <stdlib.h>

void height_map_render(const Surface *map, Buffer *json) {
    buffer_format(json, ",\"degree\":[%d,%d],\"knots\":[", map->degree[0], map->degree[1]);
    for (int axis = 0; axis < 2; axis++) {
        json_text_next(json);
        json_text_numbers(json, map->knots[axis], map->count[axis] + (size_t)map->degree[axis] + 1);
    }
    buffer_text(json, "],\"coefficients\":[");
    for (size_t i = 0; i < map->count[0]; i++) {
        json_text_next(json);
        buffer_text(json, "[");
        for (size_t j = 0; j < map->count[1]; j++) {
            json_text_next(json);
            json_text_number(json, surface_control(map, i, j).z);
        }
        buffer_text(json, "]");
    }
    buffer_text(json, "]");
}

static bool is_degree(double degree, size_t count) {
    return degree >= 1 && degree <= SPLINE_MAX_DEGREE && degree < (double)count;
}

Status height_map_parse(JsonCursor json, Model *model) {
    const JsonCursor heights = cursor_member(json, "coefficients");
    JsonCursor row = heights, knots = cursor_member(json, "knots");
    cursor_take(&row, '[');
    const size_t count[2] = {cursor_length(heights), cursor_length(row)};
    double degree[2];
    model->dim = 3;
    if (!cursor_numbers(cursor_member(json, "degree"), degree, 2) ||
        !is_degree(degree[0], count[0]) || !is_degree(degree[1], count[1]))
        return STATUS_INTERNAL;
    Surface *map = &model->surface;
    if (!surface_create(map, (int[]){(int)degree[0], (int)degree[1]}, count))
        return STATUS_NO_MEMORY;
    cursor_take(&knots, '[');
    for (size_t axis = 0; axis < 2; axis++) {
        if (!cursor_next(&knots, ']', axis) ||
            !cursor_numbers(knots, map->knots[axis], count[axis] + (size_t)map->degree[axis] + 1))
            return STATUS_INTERNAL;
        cursor_skip(&knots);
    }
    if (!cursor_numbers(heights, map->control, count[0] * count[1]))
        return STATUS_INTERNAL;
    for (size_t i = count[0] * count[1]; i-- > 0;)
        map->control[3 * i + 2] = map->control[i];
    height_map_place(map);
    return loops_parse(json, &model->loops);
}

void loops_render(const Loops *loops, Buffer *json) {
    if (loops->count == 0)
        return;
    buffer_text(json, ",\"loops\":[");
    for (const Curve *loop = loops->curves; loop < loops->curves + loops->count; loop++) {
        json_text_next(json);
        buffer_format(json, "{\"type\":\"bspline_curve\",\"degree\":%d,\"knots\":", loop->degree);
        json_text_numbers(json, loop->knots, loop->count + (size_t)loop->degree + 1);
        json_text_key(json, "control_points");
        json_text_rows(json, loop->control, loop->count, 2);
        buffer_text(json, ",\"closed\":true}");
    }
    buffer_text(json, "]");
}

static Status parse_loop(JsonCursor json, Curve *loop) {
    const JsonCursor control = cursor_member(json, "control_points");
    const size_t count = cursor_length(control);
    double degree;
    if (!cursor_numbers(cursor_member(json, "degree"), &degree, 1) || !is_degree(degree, count))
        return STATUS_INTERNAL;
    if (!curve_create(loop, (int)degree, 2, count))
        return STATUS_NO_MEMORY;
    loop->closed = true;
    const bool sound =
        cursor_numbers(cursor_member(json, "knots"), loop->knots, count + (size_t)degree + 1) &&
        cursor_numbers(control, loop->control, 2 * count);
    return sound ? STATUS_OK : STATUS_INTERNAL;
}

Status loops_parse(JsonCursor json, Loops *loops) {
    JsonCursor list = cursor_member(json, "loops");
    const size_t count = list.fault ? 0 : cursor_length(list);
    if (count == 0)
        return STATUS_OK;
    loops->curves = calloc(count, sizeof *loops->curves);
    if (!loops->curves)
        return STATUS_NO_MEMORY;
    loops->count = count;
    Status status = STATUS_OK;
    cursor_take(&list, '[');
    for (size_t n = 0; n < count && status == STATUS_OK; n++) {
        status = cursor_next(&list, ']', n) ? parse_loop(list, loops->curves + n) : STATUS_INTERNAL;
        cursor_skip(&list);
    }
    return status;
}
