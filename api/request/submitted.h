/* What a request brought, before any of it is checked against the rest. */
#pragma once

#include "options/settings.h"
#include "request/suggestion.h"

typedef struct {
    Settings settings;
    Scan scan;
    ReadReport report;
    Suggestion suggestion;
    json_t *terms; /* see options/terms.h */
} Request;

/* Starts as {0}. */
typedef struct {
    GivenOptions options;
    Buffer weights; /* doubles, one a reading; NAN where one is missing */
    bool has_weights;

    /* From a JSON body. A reading is a row, with NAN for what is missing. */
    Scan readings;
    const char *readings_name; /* "points" or "curves"; NULL if there were none */
    bool has_open_curve;       /* one of `curves` says that it is not closed */
} Submitted;

/* An argument of a query or a field of a form. */
Status submitted_add_text(Submitted *submitted, const char *name, Bytes text, Error *error);

/* Call before the first weight. */
Status submitted_begin_weights(Submitted *submitted, Error *error);
Status submitted_add_weight(Submitted *submitted, double weight, Error *error);

void submitted_free(Submitted *submitted);
