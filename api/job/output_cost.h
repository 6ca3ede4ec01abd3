/* What making an output of a job takes, known before its scan is loaded. */
#pragma once

#include "exchange/exchange.h"

typedef struct {
    size_t memory;      /* an estimate in bytes, given a drain; a nominal comes on top */
    bool is_open_ended; /* the query asks for a fineness that may take long on any model */
} OutputCost;

/* `input` is the job's JSON member of that name. */
OutputCost job_output_cost(const char *name, Query query, const char *input, size_t scan_size);
