/* Fits of analytic surfaces: min sum distance(point)^2, by Levenberg and Marquardt's method from
 * starts that the normals give. Made for many small trials: nothing is allocated. */
#pragma once

#include "fit/solid/analytic/analytic_start.h"

typedef struct {
    Analytic surface;
    double rms; /* INFINITY where the points determine no such surface */
} AnalyticFit;

AnalyticFit analytic_refine(const Analytic *start, const Patch *patch, int iterations);

/* `hints` are surfaces nearby, whose axes are worth trying. */
AnalyticFit analytic_fit(AnalyticType type, const Patch *patch, const Analytic *hints,
                         size_t hint_count);

/* The simplest type that no other beats by more than chance. An rms below `floor` is no gain.
 * `known` may be NULL, or is a surface that already fits. */
AnalyticFit analytic_choose(const Patch *patch, const Analytic *known, const Analytic *hints,
                            size_t hint_count, double floor);

/* A surface about the axis of one of the `others`, where that is likelier than `fit`: a small piece
 * of a cone passes for a cylinder until its axis is known. */
AnalyticFit analytic_share_axis(const AnalyticFit *fit, const Patch *patch, const Analytic *others,
                                size_t count, double floor);
