/* What `batten watch` remembers, as small files in a folder of its own. Every change is durable on
 * return. A scan moves from shelf to shelf under one entry name, which sorts by when it was found
 * and ends with its key. */
#pragma once

#include "text/buffer.h"
#include "text/digest.h"

#include <dirent.h>

typedef enum {
    SHELF_SEEN,    /* empty marks for the files that have been taken */
    SHELF_OUTBOX,  /* copies of the scans that are still to be posted */
    SHELF_POSTED,  /* the ids of the jobs whose results are still to be fetched */
    SHELF_REFUSED, /* copies of the scans that the server refused; tried again at the next start */
    SHELF_COUNT,
} Shelf;

typedef struct {
    const char *path;
    int lock;
} Ledger;

/* Creates the folder if need be, and locks it. The caller closes it whatever the status. */
Status ledger_open(Ledger *ledger, const char *path, Error *error);
void ledger_close(Ledger *ledger);

/* An entry holds a file's name, a NUL, and the scan or the job's id. */
Status ledger_put(const Ledger *ledger, Shelf shelf, const char *entry, const Buffer *content,
                  Error *error);
Status ledger_get(const Ledger *ledger, Shelf shelf, const char *entry, Buffer *content,
                  Error *error);
bool ledger_has(const Ledger *ledger, Shelf shelf, const char *entry);
Status ledger_move(const Ledger *ledger, Shelf from, Shelf to, const char *entry, Error *error);
Status ledger_remove(const Ledger *ledger, Shelf shelf, const char *entry, Error *error);

/* The names in a folder that do not start with a dot, in the order of their bytes. */
typedef struct {
    struct dirent **items;
    size_t count;
} Names;

Status names_read(const char *folder, Names *names, Error *error);
Status ledger_list(const Ledger *ledger, Shelf shelf, Names *names, Error *error);
void names_free(Names *names);
