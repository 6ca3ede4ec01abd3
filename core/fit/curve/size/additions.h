/* New samples for a chain, gathered first and put in at once. */
#pragma once

#include "fit/curve/solver/chain.h"

typedef struct {
    size_t after; /* the old sample that it follows */
    size_t node;  /* the span that takes it */
    Sample sample;
} Addition;

/* Starts as {0}. */
typedef struct {
    Addition *items;
    size_t count, capacity;
    bool failed;
} Additions;

void additions_push(Additions *additions, Addition addition);

/* Appends all of `more`, and frees that. */
void additions_take(Additions *additions, Additions *more);

/* Puts them in, and frees the list. False without memory. */
bool additions_apply(Additions *additions, Chain *chain);
