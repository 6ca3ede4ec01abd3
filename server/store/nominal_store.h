/* The nominals in the store. A name points to a version, which is kept under its digest for as long
 * as a name or a job refers to it. Every function may block; writes are durable on return. */
#pragma once

#include "store/store.h"

enum { NOMINALS_MAX = 10000, NOMINAL_BYTES_MAX = 256 << 20 };

/* A name with its present version. Owns its buffers. */
typedef struct {
    Buffer name, digest;
    Buffer description; /* JSON */
    int64_t stored_at;  /* milliseconds since 1970 */
    size_t size;        /* of the packed bytes */
    size_t memory;      /* that using it takes */
} NominalEntry;

void nominal_entry_free(NominalEntry *entry);

/* Fills in `stored_at`. STORE_DUPLICATE says that it has replaced a nominal of that name. */
StoreResult store_put_nominal(Store *store, NominalEntry *entry, const Buffer *packed);

/* The caller frees the entry whatever the result. */
StoreResult store_find_nominal(Store *store, const char *name, NominalEntry *entry);

/* In the order of their names' bytes. The visitor must not call the store. */
StoreResult store_list_nominals(Store *store,
                                void (*visit)(void *context, const NominalEntry *entry),
                                void *context);
StoreResult store_delete_nominal(Store *store, const char *name);

/* For a job that names a nominal: the memory that its version takes, and its packed bytes. */
StoreResult store_measure_nominal(Store *store, const JobRecord *job, size_t *memory);
StoreResult store_load_nominal(Store *store, JobRecord *job);

/* Removes one version that nothing refers to; STORE_MISSING if there is none. */
StoreResult store_drop_unused_nominal(Store *store);
