/* Options that take a list. A single value counts as a list of one, as it must in a query. */
#include "base/scan.h"
#include "options/option_types.h"
#include "text/json_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t list_length(const json_t *value) {
    return json_is_array(value) ? json_array_size(value) : 1;
}

static const json_t *list_item(const json_t *value, size_t index) {
    return json_is_array(value) ? json_array_get(value, index) : value;
}

static Status read_items(const Option *option, const json_t *value, bool whole, double *numbers,
                         Error *error) {
    Status status = STATUS_OK;
    for (size_t i = 0; i < list_length(value) && status == STATUS_OK; i++)
        status = option_number(option, list_item(value, i), whole, &numbers[i], error);
    return status;
}

/* One number stands for both. */
static Status read_pair(const Option *option, const json_t *value, bool whole, double pair[2],
                        Error *error) {
    pair[0] = pair[1] = 0;
    if (list_length(value) != 1 && list_length(value) != 2)
        return option_refuse(option, value, "one number or two", error);
    const Status status = read_items(option, value, whole, pair, error);
    pair[1] = pair[list_length(value) - 1];
    return status;
}

static Status read_by_axis(const Option *option, const json_t *value, const Settings *settings,
                           double pair[2], Error *error) {
    const Status status = read_pair(option, value, true, pair, error);
    if (status == STATUS_OK && !kind_has_net(settings->fit.kind) && list_length(value) == 2)
        return option_refuse(option, value, "one number, unless the kind is surface or height_map",
                             error);
    return status;
}

static void write_by_axis(const Settings *settings, double u, double v, Buffer *json) {
    if (kind_has_net(settings->fit.kind))
        json_text_numbers(json, (double[]){u, v}, 2);
    else
        json_text_number(json, u);
}

static Status read_sizes(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    double pair[2];
    const Status status = read_by_axis(option, value, settings, pair, error);
    size_t *sizes = option_place(option, settings);
    for (int axis = 0; status == STATUS_OK && axis <= kind_has_net(settings->fit.kind); axis++)
        sizes[axis] = (size_t)pair[axis];
    return status;
}

static void write_sizes(const Option *option, const Settings *settings, Buffer *json) {
    const size_t *sizes = option_value(option, settings);
    if (sizes[0] > 0)
        write_by_axis(settings, (double)sizes[0], (double)sizes[1], json);
}

static Status read_degrees(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    double pair[2];
    const Status status = read_by_axis(option, value, settings, pair, error);
    int *degrees = option_place(option, settings);
    for (int axis = 0; status == STATUS_OK && axis < 2; axis++)
        degrees[axis] = (int)pair[axis];
    return status;
}

static void write_degrees(const Option *option, const Settings *settings, Buffer *json) {
    const int *degrees = option_value(option, settings);
    write_by_axis(settings, degrees[0], degrees[1], json);
}

static Status read_grid(const Option *option, const json_t *value, Settings *settings,
                        Error *error) {
    if (list_length(value) != 2)
        return option_refuse(option, value, "two numbers: rows and columns", error);
    double pair[2];
    const Status status = read_pair(option, value, true, pair, error);
    for (int axis = 0; status == STATUS_OK && axis < 2; axis++)
        settings->grid[axis] = (size_t)pair[axis];
    return status;
}

static void write_grid(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->grid[0] > 0)
        json_text_counts(json, settings->grid, 2);
}

static Status read_direction(const Option *option, const json_t *value, Settings *settings,
                             Error *error) {
    Direction *direction = option_place(option, settings);
    direction->dim = list_length(value);
    if (direction->dim != 2 && direction->dim != 3)
        return option_refuse(option, value, "a direction of 2 or 3 numbers", error);
    const Status status = read_items(option, value, false, direction->values, error);
    if (status == STATUS_OK && vec3_norm(vec3_load(direction->values, 3)) < 1e-100)
        return option_refuse(option, value, "a direction other than zero", error);
    return status;
}

static void write_direction(const Option *option, const Settings *settings, Buffer *json) {
    const Direction *direction = option_value(option, settings);
    if (direction->dim > 0)
        json_text_numbers(json, direction->values, direction->dim);
}

static Status read_knots(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    FitOptions *fit = &settings->fit;
    unsigned rule;
    if (json_is_string(value) && option_choice(option, value, &rule, error) == STATUS_OK) {
        fit->knot_rule = (KnotRule)rule;
        return STATUS_OK;
    }
    const size_t count = list_length(value);
    if (json_is_string(value) || count > FIT_MAX_CURVE_CONTROL)
        return option_refuse(option, value, "uniform, de_boor or up to 10000 knots", error);
    settings->knots = calloc(count + 1, sizeof(double));
    if (!settings->knots)
        return FAIL_NO_MEMORY(error);
    fit->knot_rule = KNOTS_GIVEN;
    fit->knots = settings->knots;
    fit->knot_count = count;
    const Status status = read_items(option, value, false, settings->knots, error);
    for (size_t i = 1; i < count && status == STATUS_OK; i++)
        if (fit->knots[i] < fit->knots[i - 1])
            return option_refuse(option, value, "in rising order", error);
    return status;
}

static void write_knots(const Option *option, const Settings *settings, Buffer *json) {
    if (settings->fit.knot_rule == KNOTS_GIVEN)
        json_text_numbers(json, settings->fit.knots, settings->fit.knot_count);
    else
        json_text_string(json, option->choices[settings->fit.knot_rule]);
}

static int compare_indices(const void *a, const void *b) {
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

/* Sorts them and drops repeats. Returns how many are left. */
static size_t sort_indices(size_t *indices, size_t count) {
    qsort(indices, count, sizeof *indices, compare_indices);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || indices[i] != indices[kept - 1])
            indices[kept++] = indices[i];
    return kept;
}

static Status read_indices(const Option *option, const json_t *value, size_t **indices,
                           size_t *count, Error *error) {
    *indices = calloc(list_length(value) + 1, sizeof(size_t));
    if (!*indices)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < list_length(value); i++) {
        double index;
        const Status status = option_number(option, list_item(value, i), true, &index, error);
        if (status != STATUS_OK)
            return status;
        (*indices)[i] = (size_t)index;
    }
    *count = sort_indices(*indices, list_length(value));
    return STATUS_OK;
}

static Status read_corners(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    FitOptions *fit = &settings->fit;
    unsigned rule;
    if (json_is_string(value) && option_choice(option, value, &rule, error) == STATUS_OK) {
        fit->corner_rule = (CornerRule)rule;
        return STATUS_OK;
    }
    const size_t count = list_length(value);
    if (json_is_string(value) || count > FIT_MAX_CURVE_CONTROL)
        return option_refuse(option, value, "auto, none or up to 10000 point indices", error);
    const Status status =
        read_indices(option, value, &settings->corners, &fit->corner_count, error);
    fit->corner_rule = count > 0 ? CORNERS_GIVEN : CORNERS_NONE;
    fit->corners = settings->corners;
    return status;
}

static void write_corners(const Option *option, const Settings *settings, Buffer *json) {
    if (settings->fit.corner_rule == CORNERS_GIVEN)
        json_text_counts(json, settings->fit.corners, settings->fit.corner_count);
    else
        json_text_string(json, option->choices[settings->fit.corner_rule]);
}

static Status read_through(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    Conditions *conditions = &settings->fit.conditions;
    unsigned word;
    conditions->through_all = option_choice(option, value, &word, error) == STATUS_OK;
    if (conditions->through_all)
        return STATUS_OK;
    if (json_is_string(value) || list_length(value) > FIT_MAX_CURVE_CONTROL / 2)
        return option_refuse(option, value, "all or up to 5000 point indices", error);
    const Status status =
        read_indices(option, value, &settings->through, &conditions->through_count, error);
    conditions->through = settings->through;
    return status;
}

static void write_through(const Option *option, const Settings *settings, Buffer *json) {
    const Conditions *conditions = &settings->fit.conditions;
    if (conditions->through_all)
        json_text_string(json, option->choices[0]);
    else if (conditions->through_count > 0)
        json_text_counts(json, conditions->through, conditions->through_count);
}

/* Each choice is a bit, the first the lowest. */
static Status read_shape(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    for (size_t i = 0; i < list_length(value); i++) {
        unsigned rule;
        const Status status = option_choice(option, list_item(value, i), &rule, error);
        if (status != STATUS_OK)
            return status;
        settings->fit.conditions.shape |= 1U << rule;
    }
    return STATUS_OK;
}

static void write_shape(const Option *option, const Settings *settings, Buffer *json) {
    const unsigned shape = settings->fit.conditions.shape;
    for (unsigned rule = 0; shape >> rule; rule++)
        if (shape >> rule & 1) {
            buffer_text(json, shape & ((1U << rule) - 1) ? "," : "[");
            json_text_string(json, option->choices[rule]);
        }
    buffer_text(json, shape ? "]" : "");
}

static Status read_interval(const Option *option, const json_t *value, Settings *settings,
                            Error *error) {
    double *ends = option_place(option, settings);
    const Status status = read_pair(option, value, false, ends, error);
    if (status == STATUS_OK && ends[0] >= ends[1])
        return option_refuse(option, value, "two numbers, the smaller first", error);
    return status;
}

static void write_interval(const Option *option, const Settings *settings, Buffer *json) {
    const double *ends = option_value(option, settings);
    if (ends[0] < ends[1])
        json_text_numbers(json, ends, 2);
}

static Status read_domain(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    settings->fit.has_domain = true;
    return read_interval(option, value, settings, error);
}

static Status read_columns(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    ReadOptions *read = &settings->read;
    const size_t count = list_length(value);
    if (count < 1 || count > READ_MAX_COLUMNS)
        return option_refuse(option, value, "2 or 3 names or positions, or one for a series",
                             error);
    for (; read->column_count < count; read->column_count++) {
        const json_t *item = list_item(value, read->column_count);
        char *column = read->columns[read->column_count];
        double position;
        if (json_string_length(item) > 0 && json_string_length(item) < READ_COLUMN_NAME_SIZE)
            snprintf(column, READ_COLUMN_NAME_SIZE, "%s", json_string_value(item));
        else if (option_number(option, item, true, &position, error) == STATUS_OK)
            snprintf(column, READ_COLUMN_NAME_SIZE, "%.0f", position);
        else
            return option_refuse(option, item, "names of up to 63 bytes or positions from 1",
                                 error);
    }
    return STATUS_OK;
}

static void write_columns(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    const size_t count = settings->read.column_count;
    for (size_t i = 0; i < count; i++) {
        const char *column = settings->read.columns[i];
        buffer_text(json, i == 0 ? "[" : ",");
        if (column[0] != '0' && strlen(column) < 7 && column[strspn(column, "0123456789")] == '\0')
            buffer_text(json, column);
        else
            json_text_string(json, column);
        buffer_text(json, i + 1 == count ? "]" : "");
    }
}

static Status read_spacing(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    return read_pair(option, value, false, settings->read.spacing, error);
}

static void write_spacing(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->read.spacing[0] > 0)
        json_text_numbers(json, settings->read.spacing, 2);
}

const OptionType OPTION_SIZES = {TEXT_AS_LIST, read_sizes, write_sizes};
const OptionType OPTION_DEGREES = {TEXT_AS_LIST, read_degrees, write_degrees};
const OptionType OPTION_GRID = {TEXT_AS_LIST, read_grid, write_grid};
const OptionType OPTION_DIRECTION = {TEXT_AS_LIST, read_direction, write_direction};
const OptionType OPTION_KNOTS = {TEXT_AS_LIST, read_knots, write_knots};
const OptionType OPTION_CORNERS = {TEXT_AS_LIST, read_corners, write_corners};
const OptionType OPTION_THROUGH = {TEXT_AS_LIST, read_through, write_through};
const OptionType OPTION_SHAPE = {TEXT_AS_LIST, read_shape, write_shape};
const OptionType OPTION_DOMAIN = {TEXT_AS_LIST, read_domain, write_interval};
const OptionType OPTION_INTERVAL = {TEXT_AS_LIST, read_interval, write_interval};
const OptionType OPTION_COLUMNS = {TEXT_AS_LIST, read_columns, write_columns};
const OptionType OPTION_SPACING = {TEXT_AS_LIST, read_spacing, write_spacing};
