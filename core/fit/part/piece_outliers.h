/* What the order of a curve's points says about its outliers. */
#pragma once

#include "fit/part/piece.h"

/* Flags up to `most` single points that lie out of turn by more than `slack`: a stray may happen to
 * land on the line or circle, only at the wrong place. Returns how many. */
size_t strays_flag_out_of_turn(Piece *piece, double slack, size_t most);

/* False if several outliers in a row lie as close together as the other points do. They are then a
 * feature of the curve, such as a hook, which a spline should follow. */
bool outliers_are_strays(const Piece *piece);
