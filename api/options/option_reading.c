/* Options that steer reading and have types of their own. */
#include "options/option_types.h"
#include "text/json_text.h"

#include <stdio.h>

static Status read_no_data(const Option *option, const json_t *value, Settings *settings,
                           Error *error) {
    Markers *markers = &settings->read.no_data;
    markers->count = json_is_array(value) ? json_array_size(value) : 1;
    bool is_sound = markers->count >= 1 && markers->count <= READ_MAX_MARKERS;
    for (size_t i = 0; i < markers->count && is_sound; i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        markers->values[i] = json_number_value(item);
        is_sound = json_is_number(item);
    }
    return is_sound ? STATUS_OK : option_refuse(option, value, "a number, or up to 8", error);
}

static void write_no_data(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    const Markers *markers = &settings->read.no_data;
    if (markers->count == 1)
        json_text_number(json, markers->values[0]);
    else if (markers->count > 1)
        json_text_numbers(json, markers->values, markers->count);
}

static Status read_sheet(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    char *sheet = settings->read.sheet;
    const double number = json_number_value(value);
    if (json_string_length(value) > 0 && json_string_length(value) < READ_SHEET_NAME_SIZE)
        snprintf(sheet, READ_SHEET_NAME_SIZE, "%s", json_string_value(value));
    else if (number >= 1 && number < 1e9 && number == floor(number))
        snprintf(sheet, READ_SHEET_NAME_SIZE, "%.0f", number);
    else
        return option_refuse(option, value, "a name of up to 127 bytes or a number from 1", error);
    return STATUS_OK;
}

static void write_sheet(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->read.sheet[0])
        json_text_string(json, settings->read.sheet);
}

const OptionType OPTION_NO_DATA = {TEXT_AS_LIST, read_no_data, write_no_data};
const OptionType OPTION_SHEET = {TEXT_AS_IS, read_sheet, write_sheet};
