/* Turns the polygons around a region into smooth curves of far fewer points. Each vertex may move
 * by a share of its distance from the measured points and from other borders, so no point is cut
 * off and no curves cross. */
#pragma once

#include "fit/trim/contours.h"

/* Fills `curves`, one for each polygon: closed, quadratic and in cells. They have corners only on
 * the lattice's sides. False when memory runs out; free the curves either way. */
bool loop_curves_make(const MeasuredRegion *region, const Contours *contours, Curve *curves);
