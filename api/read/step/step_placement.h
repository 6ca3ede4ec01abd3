/* Points, directions, frames and units of a STEP file. Each takes the entity itself. */
#pragma once

#include "geometry/brep/brep_curve.h"
#include "read/step/step_file.h"

Vec3 step_read_point(StepFile *file, const StepValue *entity);

/* A DIRECTION or a VECTOR, at unit length. */
Vec3 step_read_direction(StepFile *file, const StepValue *entity);

/* An AXIS2_PLACEMENT_3D or an AXIS1_PLACEMENT. */
BrepFrame step_read_frame(StepFile *file, const StepValue *entity);

typedef struct {
    double millimetres; /* in a unit of length; 0 if none is stated */
    double radians;     /* in a unit of angle */
} StepUnits;

/* Of a representation's context. */
StepUnits step_read_units(StepFile *file, const StepValue *context);
