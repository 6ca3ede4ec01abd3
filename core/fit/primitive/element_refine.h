/* Minimises  sum w d^2  over a round shape's unknowns, d being the orthogonal distance. */
#pragma once

#include "fit/primitive/element.h"

/* At most so many Levenberg-Marquardt steps on a round shape or a ring; sets its cost. A circle
 * keeps its plane. Returns early on a cancel, which the caller must test for. */
void element_refine(const Scan *scan, const Observer *observer, int steps, Element *element);

/* The standard error of each unknown of a round shape, judged by the residuals. False where the
 * points leave some combination of the unknowns free. */
bool element_errors(const Element *element, const Scan *scan, const Observer *observer,
                    double errors[UNKNOWN_COUNT]);
