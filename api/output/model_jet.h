/* Any model but a part as a parametric curve or surface. The parameters are those that its
 * deviations report. */
#pragma once

#include "geometry/model.h"

/* Surfaces, planes, spheres, cylinders, tori and cones have two parameters; the rest have one. */
bool model_is_face(const Model *model);

/* The range of a parameter over what the model covers. */
void model_range(const Model *model, int axis, double range[2]);

/* A point of a curve with its first and second derivatives. */
void model_curve_jet(const Model *model, double t, Vec3 jet[3]);

/* du x dv points to the side on which deviations are positive. */
SurfaceJet model_face_jet(const Model *model, double u, double v);
