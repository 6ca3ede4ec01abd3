/* Whether points that lie on a circle are evidence for the arc between them. Any four symmetric
 * ones do, such as the ends of a straight between two chamfers. */
#pragma once

#include "fit/part/piece.h"

/* Clears `kept` if the circle bows away from a side that the piece's points show to be straight. */
Status arc_check_straights(const Piece *piece, const Model *circle, const Observer *observer,
                           bool *kept, Error *error);

/* Warns if the piece's circle rests on four points and bows far in one leap between them. */
void arc_warn_of_leap(const Piece *piece, Warnings *warnings);
