/* Finds the knots of an amended spline: those of the free fit, and more where the rules take away
 * freedom that the points need. */
#pragma once

#include "fit/conditions/amendment.h"

typedef struct {
    double domain[2]; /* it holds the free fit's */
    double tolerance; /* 0 to add knots only while Schwarz's criterion falls */
    bool sized;       /* no knots may be added */
} Refinement;

/* Leaves the best in `best`, which starts as {0}; its `breach` tells whether the rules hold. */
void refinement_run(Amendment *amendment, const Refinement *refinement, Candidate *best);
