/* Distances to the six primitives. */
#pragma once

#include "base/scan.h"
#include "fit/model.h"

/* A line or circle has one parameter a point and the others two. */
void primitive_distances(const Model *model, const Scan *scan, double *parameters,
                         double *distances);
