/* Options with a single value. */
#include "options/name_match.h"
#include "options/option_types.h"
#include "text/json_text.h"
#include "text/number_print.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 60 };

Status option_refuse(const Option *option, const json_t *value, const char *expected,
                     Error *error) {
    char *quoted = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    if (!quoted)
        return FAIL_NO_MEMORY(error);
    if (json_is_number(value) && json_number_value(value) == floor(json_number_value(value)) &&
        strstr(quoted, ".0") && !strchr(quoted, 'e'))
        *strstr(quoted, ".0") = '\0';
    error_describe(error, STATUS_INVALID, option->name, "`%s` must be %s; it is %.*s%s.",
                   option->name, expected, QUOTED_BYTES, quoted,
                   strlen(quoted) > QUOTED_BYTES ? "..." : "");
    free(quoted);
    return STATUS_INVALID;
}

Status option_number(const Option *option, const json_t *value, bool whole, double *number,
                     Error *error) {
    const bool above = option->flags & OPTION_ABOVE_LOW, below = option->flags & OPTION_BELOW_HIGH;
    const double x = *number = json_number_value(value);
    if (json_is_number(value) && (above ? x > option->low : x >= option->low) &&
        (below ? x < option->high : x <= option->high) && (!whole || x == floor(x)))
        return STATUS_OK;
    char low[NUMBER_TEXT_SIZE], high[NUMBER_TEXT_SIZE], expected[128];
    number_print(option->low, low);
    number_print(option->high, high);
    const char *joint = below ? "and below" : above ? "and at most" : "to";
    snprintf(expected, sizeof expected, "a %snumber %s %s %s %s", whole ? "whole " : "",
             above ? "above" : "from", low, joint, high);
    return option_refuse(option, value, expected, error);
}

Status option_choice(const Option *option, const json_t *value, unsigned *index, Error *error) {
    for (*index = 0; option->choices[*index]; ++*index)
        if (json_is_string(value) && strcmp(json_string_value(value), option->choices[*index]) == 0)
            return STATUS_OK;
    char expected[NAME_LIST_SIZE];
    names_join(option->choices, ~0U, expected);
    return option_refuse(option, value, expected, error);
}

static Status read_number(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    return option_number(option, value, false, option_place(option, settings), error);
}

static void write_unless_unset(const Option *option, double number, Buffer *json) {
    if (number != 0 || !(option->flags & OPTION_OPTIONAL))
        json_text_number(json, number);
}

static void write_number(const Option *option, const Settings *settings, Buffer *json) {
    write_unless_unset(option, *(const double *)option_value(option, settings), json);
}

static Status read_whole(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    double number;
    const Status status = option_number(option, value, true, &number, error);
    if (status == STATUS_OK)
        *(size_t *)option_place(option, settings) = (size_t)number;
    return status;
}

static void write_whole(const Option *option, const Settings *settings, Buffer *json) {
    write_unless_unset(option, (double)*(const size_t *)option_value(option, settings), json);
}

static Status read_seed(const Option *option, const json_t *value, Settings *settings,
                        Error *error) {
    double number;
    const Status status = option_number(option, value, true, &number, error);
    if (status == STATUS_OK)
        *(uint64_t *)option_place(option, settings) = (uint64_t)number;
    return status;
}

static void write_seed(const Option *option, const Settings *settings, Buffer *json) {
    json_text_number(json, (double)*(const uint64_t *)option_value(option, settings));
}

static Status read_flag(const Option *option, const json_t *value, Settings *settings,
                        Error *error) {
    *(bool *)option_place(option, settings) = json_is_true(value);
    return json_is_boolean(value) ? STATUS_OK
                                  : option_refuse(option, value, "true or false", error);
}

static void write_flag(const Option *option, const Settings *settings, Buffer *json) {
    json_text_flag(json, *(const bool *)option_value(option, settings));
}

_Static_assert(sizeof(Kind) == sizeof(unsigned), "choices are stored as unsigned");

static Status read_choice(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    unsigned index;
    const Status status = option_choice(option, value, &index, error);
    if (status == STATUS_OK)
        memcpy(option_place(option, settings), &index, sizeof index);
    return status;
}

static void write_choice(const Option *option, const Settings *settings, Buffer *json) {
    unsigned index;
    memcpy(&index, option_value(option, settings), sizeof index);
    json_text_string(json, option->choices[index]);
}

static Status read_label(const Option *option, const json_t *value, Settings *settings,
                         Error *error) {
    if (!json_is_string(value) || json_string_length(value) > OPTION_MAX_LABEL_BYTES)
        return option_refuse(option, value, "a string of at most 1000 bytes", error);
    if (json_string_length(value) == 0)
        return STATUS_OK;
    settings->label = strdup(json_string_value(value));
    return settings->label ? STATUS_OK : FAIL_NO_MEMORY(error);
}

static void write_label(const Option *option, const Settings *settings, Buffer *json) {
    (void)option;
    if (settings->label)
        json_text_string(json, settings->label);
}

static Status read_stated(const Option *option, const json_t *value, Settings *settings,
                          Error *error) {
    unsigned index;
    const Status status = option_choice(option, value, &index, error);
    if (status == STATUS_OK)
        memcpy(option_place(option, settings), &(unsigned){index + 1}, sizeof index);
    return status;
}

static void write_stated(const Option *option, const Settings *settings, Buffer *json) {
    unsigned stated;
    memcpy(&stated, option_value(option, settings), sizeof stated);
    if (stated > 0)
        json_text_string(json, option->choices[stated - 1]);
}

const OptionType OPTION_NUMBER = {TEXT_AS_LIST, read_number, write_number};
const OptionType OPTION_WHOLE = {TEXT_AS_LIST, read_whole, write_whole};
const OptionType OPTION_SEED = {TEXT_AS_LIST, read_seed, write_seed};
const OptionType OPTION_FLAG = {TEXT_AS_FLAG, read_flag, write_flag};
const OptionType OPTION_CHOICE = {TEXT_AS_IS, read_choice, write_choice};
const OptionType OPTION_LABEL = {TEXT_AS_IS, read_label, write_label};
const OptionType OPTION_STATED = {TEXT_AS_IS, read_stated, write_stated};
