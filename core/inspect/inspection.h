/* A scan against its nominal: where it lies, how far each point is off, and whether that passes. */
#pragma once

#include "geometry/measure.h"
#include "inspect/inspection_options.h"
#include "inspect/target.h"

typedef struct {
    const Target *target;
    const Scan *scan;
    const InspectionOptions *options;
    double scale;         /* a length of the scan, times this, is in the nominal's unit */
    double outlier_share; /* that may be set aside as strays */
} InspectionProblem;

/* In the scan's unit. The caller owns the arrays. */
typedef struct {
    Alignment alignment; /* without the nominal's name and digest */
    Deviations deviations;
    bool *outliers; /* or NULL */
} Inspection;

/* On failure `inspection` holds nothing. */
Status inspection_run(const InspectionProblem *problem, const Observer *observer,
                      Inspection *inspection, Warnings *warnings, Error *error);
