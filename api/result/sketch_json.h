/* A sketch's members other than its elements, which are models. */
#pragma once

#include "geometry/model.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

/* `closed`, `joins` and `dimensions`. */
void sketch_render_joins(const Model *model, Buffer *json);

/* Into a sketch that has its elements. STATUS_INTERNAL where they or the text are no sketch. */
Status sketch_parse_joins(JsonCursor json, Model *model);
