/* The query arguments of outputs. Each reader leaves its value alone if the argument is absent. */
#pragma once

#include "exchange/exchange.h"

/* Refuses any argument but `allowed`, which may be NULL. */
Status arguments_check(Query query, const char *allowed, Error *error);

/* Up to `most` whole numbers from `low` to `high`; the last one given stands for the rest. */
Status argument_counts(Query query, const char *name, size_t low, size_t high, size_t *counts,
                       size_t most, Error *error);

/* A number above zero and below `limit`. */
Status argument_positive(Query query, const char *name, double limit, double *number, Error *error);
