/* Comma-separated lists, as queries and forms carry them. */
#pragma once

#include "text/span.h"

#include <stdbool.h>

/* Without white space at either end. */
Bytes text_trimmed(Bytes text);

/* Is the text just this word, ignoring case? */
bool text_is(Bytes text, const char *word);

/* Is the whole text one finite number? */
bool text_number(Bytes text, double *number);

typedef struct {
    Bytes rest;
    bool done;
} TextList;

/* Square brackets around the list are left out. */
TextList text_list(Bytes text);

/* The next item, trimmed; false after the last. */
bool text_list_next(TextList *list, Bytes *item);
