#include "options/terms.h"

#include "text/json_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const PRIORITIES[] = {"low", "normal", "high"};

/* NULL for any other name. */
static const char *metadata_key(const char *name) {
    const size_t length = strlen(METADATA_PREFIX);
    return strncmp(name, METADATA_PREFIX, length) == 0 ? name + length : NULL;
}

bool terms_include(const char *name) {
    return metadata_key(name) || strcmp(name, "metadata") == 0 || strcmp(name, "source") == 0 ||
           strcmp(name, "priority") == 0;
}

/* Past the end for an unknown name. */
static int priority_index(const char *name) {
    int index = 0;
    while (index < 3 && strcmp(name, PRIORITIES[index]) != 0)
        index++;
    return index;
}

static size_t count_pairs(json_t *terms) {
    return json_object_size(terms) - (json_object_get(terms, "source") != NULL) -
           (json_object_get(terms, "priority") != NULL);
}

static Status check_pair(json_t *terms, const char *name, const json_t *value, Error *error) {
    const char *key = metadata_key(name);
    json_t *as_text = json_string(key);
    const bool is_utf8 = as_text != NULL;
    json_decref(as_text);
    if (!is_utf8 || !key[0] || strlen(key) > METADATA_MAX_KEY_BYTES)
        return FAIL(error, STATUS_INVALID, "metadata",
                    "A key of `metadata` is 1 to %d bytes of UTF-8 text.", METADATA_MAX_KEY_BYTES);
    if (json_string_length(value) > METADATA_MAX_VALUE_BYTES)
        return FAIL(error, STATUS_INVALID, name, "`%s` is longer than %d bytes.", name,
                    METADATA_MAX_VALUE_BYTES);
    if (count_pairs(terms) == METADATA_MAX_PAIRS && !json_object_get(terms, name))
        return FAIL(error, STATUS_INVALID, "metadata", "`metadata` has more than %d pairs.",
                    METADATA_MAX_PAIRS);
    return STATUS_OK;
}

static Status add_pairs(json_t **terms, json_t *object, Error *error) {
    if (!json_is_object(object))
        return FAIL(error, STATUS_INVALID, "metadata",
                    "`metadata` must be an object; in a query or a form, use dotted names such as "
                    "`metadata.serial`.");
    Status status = STATUS_OK;
    for (void *at = json_object_iter(object); at && status == STATUS_OK;
         at = json_object_iter_next(object, at)) {
        char name[sizeof error->field]; /* a key that is cut short here is still too long */
        snprintf(name, sizeof name, METADATA_PREFIX "%s", json_object_iter_key(at));
        status = terms_add(terms, name, json_object_iter_value(at), error);
    }
    return status;
}

Status terms_add(json_t **terms, const char *name, json_t *value, Error *error) {
    if (json_is_null(value))
        return STATUS_OK;
    if (strcmp(name, "metadata") == 0)
        return add_pairs(terms, value, error);
    if (!json_is_string(value))
        return FAIL(error, STATUS_INVALID, name, "`%.60s` must be a string.", name);
    if (strcmp(name, "priority") == 0 && priority_index(json_string_value(value)) == 3)
        return FAIL(error, STATUS_INVALID, name,
                    "`priority` must be low, normal or high; it is \"%.40s\".",
                    json_string_value(value));
    if (metadata_key(name) && check_pair(*terms, name, value, error))
        return error->status;
    const json_t *earlier = json_object_get(*terms, name);
    if (earlier && !json_equal(earlier, value))
        return FAIL(error, STATUS_INVALID, name, "`%s` is given twice, with different values.",
                    name);
    if (!*terms)
        *terms = json_object();
    return json_object_set(*terms, name, value) == 0 ? STATUS_OK : FAIL_NO_MEMORY(error);
}

const char *terms_source(const json_t *terms) {
    return json_string_value(json_object_get(terms, "source"));
}

int terms_priority(const json_t *terms) {
    const char *name = json_string_value(json_object_get(terms, "priority"));
    return name ? priority_index(name) - 1 : 0;
}

const char *terms_priority_name(int priority) {
    return PRIORITIES[1 + (priority > 0) - (priority < 0)];
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void terms_render_metadata(json_t *terms, Buffer *json) {
    const char *names[METADATA_MAX_PAIRS];
    size_t count = 0;
    for (void *at = json_object_iter(terms); at; at = json_object_iter_next(terms, at))
        if (metadata_key(json_object_iter_key(at)))
            names[count++] = json_object_iter_key(at);
    qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++) {
        buffer_text(json, i == 0 ? "{" : ",");
        json_text_string(json, metadata_key(names[i]));
        buffer_text(json, ":");
        json_text_string(json, json_string_value(json_object_get(terms, names[i])));
    }
    if (count > 0)
        buffer_text(json, "}");
}
