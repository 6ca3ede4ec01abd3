/* A scan's points as JSON. */
#pragma once

#include "base/scan.h"
#include "text/buffer.h"

/* An array of at most `limit` points, evenly spread from the first to the last. */
void points_render_thinned(const Scan *scan, size_t limit, Buffer *json);

/* {"points": ...}, and for a part `curves`: the curve of each point. */
void points_render(const Scan *scan, size_t limit, Buffer *json);

/* The piece that holds a point, searched from the piece `from` on. */
size_t points_piece_of(const Scan *scan, size_t point, size_t from);
