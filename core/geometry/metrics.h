/* The error figures of a model: true, unweighted distances of the points that are no outliers. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* Of an inspection, or of one face of its nominal. */
typedef struct {
    size_t points;
    size_t outside; /* of the limits */
    size_t beyond;  /* an open border of the nominal */
    bool has_limits;
    double lowest, highest, sse;
    double profile; /* ISO 1101: the width of the narrowest zone about the middle of the limits */
} ProfileFigures;

/* A figure that does not apply to the model is NAN. */
typedef struct {
    size_t points, outliers;
    double sse, rmse, max_deviation;
    bool has_tolerance, tolerance_met;
    double length;                          /* curves and paths */
    double aic, bic;                        /* functions */
    double rmse_by_axis[3], max_by_axis[3]; /* surfaces */
    double form;                            /* primitives: peak to valley */
    double zone;                            /* a primitive by itself: the minimum zone */
    ProfileFigures profile;
} Metrics;

/* Of no points, and with no figure that applies only to some models. */
static inline Metrics metrics_blank(void) {
    return (Metrics){.length = NAN,
                     .aic = NAN,
                     .bic = NAN,
                     .rmse_by_axis = {NAN, NAN, NAN},
                     .max_by_axis = {NAN, NAN, NAN},
                     .form = NAN,
                     .zone = NAN};
}
