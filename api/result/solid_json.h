/* The JSON members of a solid. */
#pragma once

#include "geometry/model.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

void solid_render(const Solid *solid, Buffer *json);

/* All but the faces' metrics. Returns STATUS_OK, STATUS_NO_MEMORY or, for damaged text,
 * STATUS_INTERNAL, and leaves what it allocated for model_free. */
Status solid_parse(JsonCursor json, Model *model);
