#include "output/arguments.h"

#include "text/text_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_listed(const char *names, const char *name) {
    TextList list = text_list((Bytes){names, strlen(names)});
    for (Bytes item; text_list_next(&list, &item);)
        if (item.size == strlen(name) && memcmp(item.bytes, name, item.size) == 0)
            return true;
    return false;
}

Status arguments_check(Query query, const char *allowed, Error *error) {
    for (size_t i = 0; i < query.count; i++) {
        const char *name = query.items[i].name;
        if (!name[0] || (allowed && is_listed(allowed, name)))
            continue;
        if (!allowed)
            return FAIL(error, STATUS_INVALID, name,
                        "There is no argument `%.60s`: this route takes none.", name);
        return FAIL(error, STATUS_INVALID, name,
                    "There is no argument `%.60s`: this route takes `%s`.", name, allowed);
    }
    return STATUS_OK;
}

static const char *find_argument(Query query, const char *name) {
    for (size_t i = 0; i < query.count; i++)
        if (strcmp(query.items[i].name, name) == 0)
            return query.items[i].value;
    return NULL;
}

Status argument_counts(Query query, const char *name, size_t low, size_t high, size_t *counts,
                       size_t most, Error *error) {
    const char *text = find_argument(query, name);
    if (!text)
        return STATUS_OK;
    TextList list = text_list((Bytes){text, strlen(text)});
    Bytes item = {text, 0};
    bool valid = true;
    for (size_t i = 0; i < most && valid; i++) {
        double number;
        text_list_next(&list, &item);
        valid = text_number(item, &number) && number == floor(number) && number >= (double)low &&
                number <= (double)high;
        if (valid)
            counts[i] = (size_t)number;
    }
    if (valid && list.done)
        return STATUS_OK;
    return FAIL(error, STATUS_INVALID, name, "`%s` must be %s from %zu to %zu; it is \"%.40s\".",
                name, most > 1 ? "one or two whole numbers" : "a whole number", low, high, text);
}

Status argument_positive(Query query, const char *name, double limit, double *number,
                         Error *error) {
    const char *text = find_argument(query, name);
    if (!text ||
        (text_number((Bytes){text, strlen(text)}, number) && *number > 0 && *number < limit))
        return STATUS_OK;
    return FAIL(error, STATUS_INVALID, name,
                "`%s` must be a number above 0 and below %g; it is \"%.40s\".", name, limit, text);
}

Status argument_numbers(Query query, const char *name, double **numbers, size_t *count,
                        Error *error) {
    const char *text = find_argument(query, name);
    if (!text)
        return STATUS_OK;
    *numbers = malloc((strlen(text) / 2 + 1) * sizeof **numbers);
    if (!*numbers)
        return FAIL_NO_MEMORY(error);
    TextList list = text_list((Bytes){text, strlen(text)});
    bool valid = true;
    *count = 0;
    for (Bytes item; valid && text_list_next(&list, &item); *count += valid)
        valid = text_number(item, *numbers + *count);
    if (valid && *count > 0)
        return STATUS_OK;
    return FAIL(error, STATUS_INVALID, name, "`%s` must be a list of numbers; it is \"%.40s\".",
                name, text);
}

bool argument_is_given(Query query, const char *name) {
    return find_argument(query, name) != NULL;
}
