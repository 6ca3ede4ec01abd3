/* Prepared nominals, shared by digest among the jobs and outputs of one process. Those that nobody
 * holds stay, the latest first, up to NOMINAL_CACHE_BYTES. Any thread. */
#pragma once

#include "exchange/exchange.h"
#include "fit/options.h"
#include "nominal/nominal_source.h"

enum { NOMINAL_CACHE_BYTES = 128 << 20 };

typedef struct {
    Target target;
    Units units;
} PreparedNominal;

/* Prepares it if need be. `*held` is NULL after a failure. */
Status nominal_hold(const StoredNominal *stored, const Observer *observer,
                    const PreparedNominal **held, Error *error);

/* `held` may be NULL. */
void nominal_release(const PreparedNominal *held);

/* Holds a job's nominal and lends it to the job's options, until it is released. For a job that is
 * no inspection, `*held` is NULL. `units` are the job's. */
Status nominal_lend(const StoredNominal *stored, Units units, const Observer *observer,
                    FitOptions *options, const PreparedNominal **held, Error *error);
