/* Distances to the primitives, less the offset of a probe. */
#pragma once

#include "base/scan.h"
#include "geometry/model.h"

/* Lines and arcs end where the model says; the other shapes are unbounded. The parameters are:
 *   line: the length from `start`;      circle: the angle from `start`, or from a fixed radius;
 *   plane: x and y from `point`;        sphere: longitude and latitude;
 *   cylinder, cone: the angle about the axis, and the height from `point` or the apex.
 *   ellipse: its parameter t, from `start`;  torus: the angles about the axis and the tube.
 * Angles are in radians. */
void primitive_distances(const Model *model, const Scan *scan, double *parameters,
                         double *distances);
