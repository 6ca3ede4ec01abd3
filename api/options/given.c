/* Gathers options from JSON, queries and forms as JSON values by dotted name. */
#include "options/option_table.h"
#include "options/settings.h"
#include "options/terms.h"
#include "text/text_list.h"

#include <stdio.h>
#include <string.h>

enum { MAX_GIVEN = 200, MAX_ITEMS = FIT_MAX_CURVE_CONTROL + 1, MAX_TEXT_BYTES = 400000 };

static Status add_members(GivenOptions *given, json_t *object, Error *error) {
    Status status = STATUS_OK;
    for (void *at = json_object_iter(object); at && status == STATUS_OK;
         at = json_object_iter_next(object, at)) {
        char name[sizeof error->field];
        snprintf(name, sizeof name, "search.%s", json_object_iter_key(at));
        status = given_add_json(given, name, json_object_iter_value(at), error);
    }
    return status;
}

Status given_add_json(GivenOptions *given, const char *name, json_t *value, Error *error) {
    if (terms_include(name))
        return terms_add(&given->terms, name, value, error);
    if (strcmp(name, "search") == 0 && !json_is_null(value))
        return json_is_object(value)
                   ? add_members(given, value, error)
                   : FAIL(error, STATUS_INVALID, name,
                          "`search` must be an object; in a query or a form, use dotted names "
                          "such as `search.iterations`.");
    if (json_is_null(value) && (option_find(name) || strcmp(name, "search") == 0))
        return STATUS_OK;
    if (!given->values && !(given->values = json_object()))
        return FAIL_NO_MEMORY(error);
    const json_t *earlier = json_object_get(given->values, name);
    if (earlier && !json_equal(earlier, value))
        return FAIL(error, STATUS_INVALID, name, "`%.60s` is given twice, with different values.",
                    name);
    if (json_object_size(given->values) == MAX_GIVEN)
        return FAIL(error, STATUS_INVALID, name, "There are more than %d options.", MAX_GIVEN);
    return json_object_set_nocheck(given->values, name, value) == 0 ? STATUS_OK
                                                                    : FAIL_NO_MEMORY(error);
}

/* NULL for text that is not UTF-8. */
static json_t *text_as_is(Bytes text) {
    return json_stringn(text.bytes, text.size);
}

/* A bare name in a query, and what a ticked checkbox sends, mean true. */
static json_t *text_as_flag(Bytes text) {
    if (text.size == 0 || text_is(text, "true") || text_is(text, "1") || text_is(text, "on"))
        return json_true();
    if (text_is(text, "false") || text_is(text, "0") || text_is(text, "off"))
        return json_false();
    return text_as_is(text);
}

static json_t *text_as_item(Bytes text) {
    double number;
    return text_number(text, &number) ? json_real(number) : text_as_is(text);
}

/* A list is cut one item past the longest that any option takes. */
static json_t *text_as_list(Bytes text) {
    TextList list = text_list(text);
    if (list.rest.size == text.size && !memchr(text.bytes, ',', text.size))
        return text_as_item(text);
    json_t *array = json_array();
    for (Bytes item; array && json_array_size(array) < MAX_ITEMS && text_list_next(&list, &item);)
        if (json_array_append_new(array, text_as_item(item)) != 0) {
            json_decref(array);
            return NULL;
        }
    return array;
}

Status given_add_text(GivenOptions *given, const char *name, Bytes text, Error *error) {
    const Option *option = option_find(name);
    if (!option && !terms_include(name))
        return given_add_json(given, name, json_true(), error); /* to be refused by name */
    if (text.size > MAX_TEXT_BYTES)
        return FAIL(error, STATUS_INVALID, name, "`%s` is longer than %d bytes.", name,
                    MAX_TEXT_BYTES);
    const TextForm form = option ? option->type->form : TEXT_AS_IS;
    json_t *value = memchr(text.bytes, '\0', text.size) ? NULL
                    : form == TEXT_AS_FLAG              ? text_as_flag(text_trimmed(text))
                    : form == TEXT_AS_LIST              ? text_as_list(text_trimmed(text))
                                                        : text_as_is(text);
    if (!value)
        return FAIL(error, STATUS_INVALID, name, "`%s` must be UTF-8 text.", name);
    const Status status = given_add_json(given, name, value, error);
    json_decref(value);
    return status;
}

void given_free(GivenOptions *given) {
    json_decref(given->values);
    json_decref(given->terms);
    *given = (GivenOptions){0};
}
