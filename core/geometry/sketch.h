/* What can be asked of a sketch. Its parameter is an element's index plus the share of that
 * element's own parameter range. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "geometry/model.h"

enum { SKETCH_MAX_ELEMENTS = 2000 };

/* Of a line, an arc or a spline. */
typedef struct {
    double length;
    double sweep;     /* of an arc, in radians: positive counterclockwise about its normal */
    Vec3 tangents[2]; /* at its start and its end */
} ElementSize;

ElementSize sketch_element_size(const Model *element);
double sketch_length(const Sketch *sketch);

/* The element that holds a parameter, and the share of it. */
const Model *sketch_locate(const Sketch *sketch, double parameter, double *share);

/* For each point: the parameter and the distance, which in the plane is positive on the left.
 * Stops for a cancel, never for a deadline. */
Status sketch_nearest_all(const Model *model, const Scan *scan, const Observer *observer,
                          double *parameters, double *distances, Error *error);

/* As curve_even_parameters. False without memory. */
bool sketch_even_parameters(const Model *model, size_t count, double *parameters);
