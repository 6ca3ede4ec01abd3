/* Models to and from JSON. */
#pragma once

#include "geometry/model.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

/* null for MODEL_NONE. */
void model_render(const Model *model, Buffer *json);

void metrics_render(const Metrics *metrics, Buffer *json);

/* Reads what model_render wrote, but for the metrics and errors of a part's curves. On failure
 * `model` holds nothing. */
Status model_parse(JsonCursor json, Model *model, Error *error);

/* A model within another. Returns STATUS_OK, STATUS_NO_MEMORY or, for damaged text,
 * STATUS_INTERNAL, and leaves what it allocated for model_free. */
Status model_parse_inner(JsonCursor json, Model *model);
