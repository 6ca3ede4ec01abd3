/* Whether a curve's points travel along a line or circle, and where it then starts and ends. */
#pragma once

#include "fit/part/piece.h"

/* Moves a line or circle that already passes very near the piece's pins exactly through them, and
 * cuts it to the stretch that the points travel. False if they turn back by more than `slack`, or
 * if a closed piece does not go round. */
bool traverse(const Piece *piece, double slack, Model *model);

/* The nearest point of the uncut line or circle, and the unit tangent there. */
Vec3 carrier_foot(const Model *model, Vec3 point, Vec3 *tangent);
