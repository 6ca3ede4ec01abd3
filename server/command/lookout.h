/* Finds the files that an instrument has finished, and copies each to the ledger's outbox once.
 * It looks again and again instead of asking the kernel, which hears nothing of a network share. */
#pragma once

#include "command/ledger.h"

#include <jansson.h>

typedef struct {
    const char *folder, *pattern;
    double settle; /* seconds for which a file must have stayed the same */
    const Ledger *ledger;
    json_t
        *sightings; /* by each file's stamp: since when it has been so, or true once it is taken */
    size_t unsettled; /* files that were still changing at the last look */
    double next_look;
} Lookout;

/* Does nothing unless a look is due. A file that cannot be read holds up no other. */
Status lookout_look(Lookout *lookout, Error *error);
void lookout_free(Lookout *lookout);
