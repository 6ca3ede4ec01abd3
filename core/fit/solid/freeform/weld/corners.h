/* Where the seams meet. */
#pragma once

#include "fit/solid/freeform/weld/network.h"

/* How far the mesh may lie from a true crease or corner. */
double crease_reach(const Network *network);

/* Puts a corner back on its analytic surfaces. */
void corner_hold(const Network *network, size_t index);

/* Moves a corner that is not pinned onto its analytic surfaces and among its charts: to where they
 * cross if they do so clearly, else midway between them. */
void corner_place(const Network *network, size_t index);
