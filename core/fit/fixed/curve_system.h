/* The least-squares problem of a function or curve on given parameters and knots. */
#pragma once

#include "fit/fixed/classical.h"
#include "fit/fixed/normal.h"
#include "fit/fixed/scaled_scan.h"
#include "linalg/lanes.h"

/* Set `parameters` and `knots`, call curve_system_prepare, then solve `normal`. Never moved. */
typedef struct {
    const Samples *samples;
    const double *parameters; /* rising, within the knots' range; a samples_array */
    KnotVector knots;
    bool closed, pinned;
    Normal normal;
    NormalPass pass;
    LanesLevel level;
} CurveSystem;

/* For `count` control points over `domain`. The arrays belong to `scratch`. */
bool curve_system_create(CurveSystem *system, const Samples *samples, const FitOptions *options,
                         size_t count, const double domain[2], Scratch *scratch);

/* Closes the knots and places the pins. */
void curve_system_prepare(CurveSystem *system);

/* The last solution in the data's frame. False when memory runs out. */
bool curve_system_model(const CurveSystem *system, const Scan *scan, Model *model);
