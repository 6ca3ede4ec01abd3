/* The options that place a job in a station's day and have no effect on its fit: `source`,
 * `priority` and `metadata.KEY`. They are gathered as a JSON object of strings, by those names. */
#pragma once

#include "text/buffer.h"

#include <jansson.h>

enum { METADATA_MAX_PAIRS = 32, METADATA_MAX_KEY_BYTES = 50, METADATA_MAX_VALUE_BYTES = 1000 };

#define METADATA_PREFIX "metadata."

bool terms_include(const char *name);

/* Checks the value and borrows it. Creates the object if need be. A null counts as not given. */
Status terms_add(json_t **terms, const char *name, json_t *value, Error *error);

/* NULL if not given. */
const char *terms_source(const json_t *terms);

/* -1, 0 or 1, for low, normal and high; and back. */
int terms_priority(const json_t *terms);
const char *terms_priority_name(int priority);

/* An object in the order of its keys, or nothing if there are no pairs. */
void terms_render_metadata(json_t *terms, Buffer *json);
