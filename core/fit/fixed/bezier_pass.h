/* A pass over the points of a surface without interior knots. A product of two Bernstein
 * polynomials is a multiple of one of twice the degree, so N'WN follows from (2p + 1)(2q + 1) sums:
 * at degree (9, 9), 361 in place of 5050. */
#pragma once

#include "fit/fixed/surface_state.h"

void bezier_pass(SurfaceSystem *system, NormalPass pass);
