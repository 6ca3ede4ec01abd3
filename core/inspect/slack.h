/* The motions that a scan hardly resists, because it slides along its nominal (after Gelfand,
 * Ikemoto, Rusinkiewicz and Levoy): the lowest eigenvectors of  (sum w J J') x = s^2 (sum w) G x,
 * where x' G x is the mean square displacement. */
#pragma once

#include "inspect/freedoms.h"

/* Slides and turns come out apart, slides first. Each has a root mean square displacement of 1. */
Motions slack_find(const Freedoms *freedoms, const Pose *pose, const PoseEquations *equations);

/* Whether a twist is a turn about an axis near a scan of this size; `point` then lies on it. */
bool twist_is_turn(const Pose *pose, Twist twist, double size, Vec3 *point);
