/* What kind=auto chose for a request. */
#pragma once

#include "fit/choice/choice.h"
#include "text/buffer.h"

#include <jansson.h>

typedef struct {
    json_t *options; /* those that it added, owned; NULL where a kind was given */
    Choice choice;
    char assumed[200]; /* those of them that steer reading, as a list in words; or empty */
    bool lacks_radius, lacks_pitch; /* the file leaves out what a model in true size needs */
} Suggestion;

/* The preview's `suggestion`, whose options include a tolerance. */
void suggestion_render(const Suggestion *suggestion, Buffer *json);

/* Tells of the reading options that were assumed, and of what the file lacks. */
void suggestion_warn(const Suggestion *suggestion, Warnings *warnings);
