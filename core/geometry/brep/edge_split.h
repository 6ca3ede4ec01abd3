/* Cuts an edge of a B-rep in two. */
#pragma once

#include "geometry/brep/brep.h"

/* A clamped copy of a spline between two of its parameters. False when memory runs out. */
bool spline_stretch(const Curve *curve, double from, double to, Curve *piece);

/* The edge keeps the part before `t`, and a new edge follows it in every loop. Splines, which must
 * be polynomial, and pcurves are cut too. Returns the new vertex, or BREP_NONE once the B-rep has
 * failed. */
size_t brep_split_edge(Brep *brep, size_t edge, double t);
