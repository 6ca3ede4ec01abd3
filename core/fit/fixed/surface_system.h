/* The least-squares problem of a surface on given point parameters and knots. */
#pragma once

#include "fit/fixed/surface_state.h"

/* The arrays belong to `scratch`. */
bool surface_system_create(SurfaceSystem *system, const Samples *samples, SplineSize size,
                           const Observer *observer, Scratch *scratch);

/* Sorts the points into their cells. */
void surface_system_prepare(SurfaceSystem *system);

/* The last solution in the data's frame. False when memory runs out. */
bool surface_system_model(const SurfaceSystem *system, Model *model);
