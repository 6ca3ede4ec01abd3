/* Where guesses of a pose come from. */
#pragma once

#include "inspect/probes.h"
#include "inspect/race.h"

/* Centroid on centroid: principal axes on principal axes, and `random_turns` other rotations. */
void guess_by_moments(const Registration *registration, size_t random_turns, Guesses *guesses);

/* Lays the first few of `places` at which the scan has a direction on the nominal, wherever the
 * rest of the scan agrees. False when memory runs out. */
bool guess_by_pivots(const Registration *registration, const Probes *probes, const Vec3 *places,
                     size_t place_count, Guesses *guesses);

/* Motions that would leave most of a nearly symmetric part in place: turns and half turns about the
 * nominal's principal axes, and the slackest motions of the points that fit at `pose`. */
void guess_by_symmetry(const Registration *registration, const Pose *pose,
                       const PoseEquations *fitting, Guesses *guesses);

/* Small random moves, of which one may cross a thin wall or a rib. */
void guess_nearby(const Registration *registration, const Pose *pose, uint64_t seed,
                  Guesses *guesses);
