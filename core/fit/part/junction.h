/* The places where the ends of a part's curves meet. */
#pragma once

#include "fit/part/piece.h"

/* Pins the ends that lie within `gap` of each other to one point. With `on_data` that is their
 * mean, and lone ends are pinned too; otherwise it leans towards where the pieces' lines and arcs
 * cross. Closed and failed pieces have no ends. False when memory runs out. */
bool junctions_pin(Piece *pieces, size_t count, double gap, bool on_data);
