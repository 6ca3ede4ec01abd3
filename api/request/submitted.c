#include "request/submitted.h"

#include "text/text_list.h"

#include <string.h>

Status submitted_begin_weights(Submitted *submitted, Error *error) {
    if (submitted->has_weights)
        return FAIL(error, STATUS_INVALID, "weights", "`weights` is given twice.");
    submitted->has_weights = true;
    return STATUS_OK;
}

Status submitted_add_weight(Submitted *submitted, double weight, Error *error) {
    const size_t index = submitted->weights.size / sizeof weight;
    if (weight < 0 || weight > SCAN_MAX_COORDINATE)
        return FAIL(error, STATUS_INVALID, "weights",
                    "`weights` must be numbers from 0 to %g; the one at index %zu is not.",
                    SCAN_MAX_COORDINATE, index);
    if (index == SCAN_MAX_POINTS)
        return FAIL(error, STATUS_TOO_LARGE, "weights", "There are more than %d `weights`.",
                    SCAN_MAX_POINTS);
    buffer_append(&submitted->weights, &weight, sizeof weight);
    return submitted->weights.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

static Status add_weights(Submitted *submitted, Bytes text, Error *error) {
    Status status = submitted_begin_weights(submitted, error);
    TextList list = text_list(text);
    for (Bytes item; status == STATUS_OK && text_list_next(&list, &item);) {
        double weight = NAN;
        const bool missing = item.size == 0 || text_is(item, "null") || text_is(item, "nan");
        if (!missing && !text_number(item, &weight))
            weight = INFINITY;
        status = submitted_add_weight(submitted, weight, error);
    }
    return status;
}

Status submitted_add_text(Submitted *submitted, const char *name, Bytes text, Error *error) {
    if (strcmp(name, "weights") == 0)
        return add_weights(submitted, text, error);
    if (strcmp(name, "points") == 0 || strcmp(name, "curves") == 0)
        return FAIL(error, STATUS_INVALID, name,
                    "`%s` belongs in a JSON body; a form takes its data as the part `file`.", name);
    return given_add_text(&submitted->options, name, text, error);
}

void submitted_free(Submitted *submitted) {
    given_free(&submitted->options);
    buffer_free(&submitted->weights);
    scan_free(&submitted->readings);
    *submitted = (Submitted){0};
}
