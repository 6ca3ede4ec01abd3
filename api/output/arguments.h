/* The query arguments of outputs. Each reader leaves its value alone if the argument is absent. */
#pragma once

#include "exchange/exchange.h"

/* Refuses any argument but the `allowed` ones: names with commas between them, or NULL. */
Status arguments_check(Query query, const char *allowed, Error *error);

/* Up to `most` whole numbers from `low` to `high`; the last one given stands for the rest. */
Status argument_counts(Query query, const char *name, size_t low, size_t high, size_t *counts,
                       size_t most, Error *error);

/* A number above zero and below `limit`. */
Status argument_positive(Query query, const char *name, double limit, double *number, Error *error);

/* One or more. The caller frees `*numbers`, which starts as NULL, also after a failure. */
Status argument_numbers(Query query, const char *name, double **numbers, size_t *count,
                        Error *error);

bool argument_is_given(Query query, const char *name);
