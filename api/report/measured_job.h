/* A job with its deviations, as reports and coloured clouds show it. */
#pragma once

#include "exchange/exchange.h"
#include "fit/options.h"
#include "geometry/measure.h"

/* Bands of colour between the limits, and one more at either end for what lies outside. */
enum { SCALE_BANDS = 9, SCALE_COLOURS = SCALE_BANDS + 2 };

typedef struct {
    double low, high;
    bool are_limits; /* the user's; else they just hold the deviations */
} ColourScale;

/* Borrows all of it. */
typedef struct {
    const StoredJob *stored;
    const FitOptions *options;
    const char *unit, *deviation_unit;
    const Scan *scan;
    const Model *model;
    const Deviations *deviations;
    const bool *outliers;
    ColourScale scale;
} MeasuredJob;

/* Sets the scale from the rest. */
void measured_job_set_scale(MeasuredJob *job);

/* In the nominal's frame for an inspection, else as it was sent. */
Vec3 measured_point(const MeasuredJob *job, size_t index);

/* It was measured, and is no outlier. */
static inline bool measured_counts(const MeasuredJob *job, size_t index) {
    return !job->outliers[index] && isfinite(job->deviations->distances[index]);
}

/* The distance from the middle of the scale. */
static inline double measured_severity(const MeasuredJob *job, size_t index) {
    return fabs(job->deviations->distances[index] - (job->scale.low + job->scale.high) / 2);
}

int scale_colour_index(const ColourScale *scale, double deviation);

/* 0xRRGGBB */
unsigned scale_colour(int index);
