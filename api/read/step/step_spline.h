/* The B-spline curves and surfaces of a STEP file, in all their forms. */
#pragma once

#include "geometry/brep/brep_surface.h"
#include "read/step/step_file.h"

bool step_is_spline(const StepFile *file, const StepValue *entity, bool of_surface);

/* Knots stay as they are, clamped or not, and `closed` is judged from the shape. A degree above
 * SPLINE_MAX_DEGREE, up to 25, is lowered. Free the result whatever the file's status. */
BrepCurve step_read_spline_curve(StepFile *file, const StepValue *entity);
BrepSurface step_read_spline_surface(StepFile *file, const StepValue *entity);
