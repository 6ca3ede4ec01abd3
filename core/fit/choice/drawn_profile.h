/* Whether a profile was drawn with a rule and compasses. */
#pragma once

#include "fit/choice/study.h"

/* Sketches a sample of the profile as lines and arcs, within `tolerance`, and chooses `sketch` if
 * they are few and much of it is straight. */
bool drawn_profile_choose(const Study *study, double tolerance);
