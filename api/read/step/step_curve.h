/* The curves of a STEP file. Free a curve whatever the file's status. */
#pragma once

#include "read/step/step_placement.h"

/* The whole curve under an edge, whose `ends` bound a parabola or a hyperbola. Flips `reversed`
 * where the entity runs against the curve. */
BrepCurve step_read_edge_curve(StepFile *file, const StepValue *entity, const Vec3 ends[2],
                               bool *reversed);

/* The curve that a surface sweeps. A trimmed line, circle or ellipse keeps its ends, which may be
 * the surface's poles. */
BrepCurve step_read_profile(StepFile *file, const StepValue *entity, StepUnits units,
                            bool *reversed);
