/* The Gaussian filter for the profile of a circle, or of a line in the plane. A wave keeps
 * 2^-(cutoff / wavelength)^2 of its amplitude. */
#pragma once

#include "base/scan.h"
#include "geometry/model.h"
#include "inspect/form/form.h"

/* The most cutoff lengths that a profile may hold. */
enum { FILTER_MAX_WAVES = 10000 };

static inline bool form_has_filter(const FormOptions *options) {
    return options->filter_upr > 0 || options->filter_wavelength > 0;
}

/* How many cutoff lengths the model covers. */
double profile_waves(const Model *model, const FormOptions *options);

/* For each point: its position, which is the angle of arc_angle on a circle and the length from
 * `start` on a line; and its deviation in the model's plane, filtered if the options say so.
 * Outliers (which may be NULL) and points of weight zero have no say in the filter, and keep their
 * own deviation. Linear in the number of points. */
Status profile_deviations(const Model *model, const Scan *scan, const bool *outliers,
                          const FormOptions *options, double *positions, double *deviations,
                          Error *error);
