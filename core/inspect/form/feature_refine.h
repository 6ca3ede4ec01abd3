/* Minimises  sum w d^2  over some of a feature's freedoms, d being its signed distance. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "inspect/form/feature.h"

/* The eigenvectors of the normal equations: steps that change the distances independently.
 * Combinations that the points leave free are left out. */
typedef struct {
    size_t count;
    bool is_complete;                     /* none was left out */
    double steps[FREE_COUNT][FREE_COUNT]; /* each changes the distances by 1, as an rms */
    double strength[FREE_COUNT];          /* its eigenvalue: 1 for a plain shift of all points */
    double slope[FREE_COUNT];             /* half the derivative of the cost along it */
    double cost;                          /* the weighted mean of the squared distances */
    size_t points;                        /* of weight above zero */
} Modes;

Modes feature_modes(const Feature *feature, Freedoms freedoms, const Scan *scan,
                    const Observer *observer);

/* The sum of the modes, each times its amount. */
void modes_step(const Modes *modes, const double *amounts, double step[FREE_COUNT]);

/* At most so many Levenberg-Marquardt steps, with all freedoms but the `held`. Returns the cost,
 * or INFINITY. Returns early on a cancel, which the caller must test for. */
double feature_refine(const Scan *scan, const Observer *observer, Freedoms held, int steps,
                      Feature *feature);
