/* The surfaces of a STEP file. */
#pragma once

#include "geometry/brep/brep_surface.h"
#include "read/step/step_placement.h"

/* `witnesses` are points of the face: they tell which sheet of a cone or of a torus that crosses
 * its axis is meant. Flips `reversed` where the entity's normal is opposite to the result's. Free
 * the surface whatever the file's status. */
BrepSurface step_read_surface(StepFile *file, const StepValue *entity, StepUnits units,
                              const Vec3 *witnesses, size_t witness_count, bool *reversed);
