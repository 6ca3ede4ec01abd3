/* The JSON members of a height map, and the loops that it shares with a surface. The readers return
 * STATUS_OK, STATUS_NO_MEMORY or, for damaged text, STATUS_INTERNAL, and leave what they allocated
 * for model_free. */
#pragma once

#include "base/status.h"
#include "geometry/model.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

/* `degree`, `knots` and `coefficients`. */
void height_map_render(const Surface *map, Buffer *json);
Status height_map_parse(JsonCursor json, Model *model);

/* The member `loops`, if there are any. */
void loops_render(const Loops *loops, Buffer *json);
Status loops_parse(JsonCursor json, Loops *loops);
