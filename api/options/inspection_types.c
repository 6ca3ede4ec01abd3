/* The options of an inspection. Each type knows its place in Settings. */
#include "options/option_types.h"
#include "text/json_text.h"

#include <stdio.h>
#include <string.h>

static Status read_nominal(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    static const char ALLOWED[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-";
    const char *name = json_string_value(value);
    const size_t length = json_string_length(value);
    if (length == 0 || length >= NOMINAL_NAME_SIZE || name[0] == '.' ||
        strspn(name, ALLOWED) < length)
        return option_refuse(option, value, "a name of up to 64 letters, digits, '.', '_' and '-'",
                             error);
    snprintf(settings->fit.inspection.nominal, NOMINAL_NAME_SIZE, "%s", name);
    return STATUS_OK;
}

static void write_nominal(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->fit.inspection.nominal[0])
        json_text_string(json, settings->fit.inspection.nominal);
}

static Status read_numbers(const Option *option, const json_t *array, double *numbers,
                           Error *error) {
    Status status = STATUS_OK;
    for (size_t i = 0; i < json_array_size(array) && status == STATUS_OK; i++)
        status = option_number(option, json_array_get(array, i), false, numbers + i, error);
    return status;
}

static Status read_limits(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    InspectionOptions *own = &settings->fit.inspection;
    own->has_limits = json_array_size(value) == 2;
    const Status status =
        own->has_limits ? read_numbers(option, value, own->limits, error) : STATUS_OK;
    if (status == STATUS_OK && own->limits[0] >= own->limits[1])
        return option_refuse(option, value, "two numbers, the smaller first", error);
    return status;
}

static void write_limits(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->fit.inspection.has_limits)
        json_text_numbers(json, settings->fit.inspection.limits, 2);
}

static Status read_lock(const Option *option, const json_t *value, Settings *settings,
                        Error *error) {
    const bool is_list = json_is_array(value);
    for (size_t i = 0; i < (is_list ? json_array_size(value) : 1); i++) {
        unsigned index;
        const Status status =
            option_choice(option, is_list ? json_array_get(value, i) : value, &index, error);
        if (status != STATUS_OK)
            return status;
        settings->fit.inspection.locked |= OPTION_BIT(index);
    }
    return STATUS_OK;
}

static void write_lock(const Option *option, const Settings *settings, Buffer *json) {
    const unsigned locked = settings->fit.inspection.locked;
    if (!locked)
        return;
    buffer_text(json, "[");
    for (unsigned index = 0; option->choices[index]; index++)
        if (locked & OPTION_BIT(index)) {
            json_text_next(json);
            json_text_string(json, option->choices[index]);
        }
    buffer_text(json, "]");
}

static Status read_region(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    InspectionOptions *own = &settings->fit.inspection;
    const size_t dim = json_array_size(value) / 2;
    double numbers[6] = {0};
    bool is_box = json_array_size(value) == 4 || json_array_size(value) == 6;
    const Status status = is_box ? read_numbers(option, value, numbers, error) : STATUS_OK;
    for (size_t axis = 0; is_box && axis < dim; axis++) {
        own->region[0][axis] = numbers[axis];
        own->region[1][axis] = numbers[dim + axis];
        is_box = numbers[axis] < numbers[dim + axis];
    }
    own->region_dim = is_box ? (int)dim : 0;
    if (status == STATUS_OK && !is_box)
        return option_refuse(option, value, "a box: its low corner, then its high one", error);
    return status;
}

static void write_region(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    const InspectionOptions *own = &settings->fit.inspection;
    const size_t dim = (size_t)own->region_dim;
    double numbers[6];
    for (size_t i = 0; i < 2 * dim; i++)
        numbers[i] = own->region[i / dim][i % dim];
    if (dim > 0)
        json_text_numbers(json, numbers, 2 * dim);
}

const OptionType OPTION_NOMINAL = {TEXT_AS_IS, read_nominal, write_nominal};
const OptionType OPTION_DEVIATION_LIMITS = {TEXT_AS_LIST, read_limits, write_limits};
const OptionType OPTION_LOCK = {TEXT_AS_LIST, read_lock, write_lock};
const OptionType OPTION_REGION = {TEXT_AS_LIST, read_region, write_region};
