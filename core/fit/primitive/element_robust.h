/* Fitting a primitive while setting aside points that do not belong to it. */
#pragma once

#include "fit/primitive/element_fit.h"

typedef struct {
    double share;     /* the most that may be set aside */
    double tolerance; /* a point this near always belongs */
    bool *flags;      /* out: one for each point */
    size_t count;     /* out: how many were set aside */
    size_t suspects;  /* out: how many do not belong, which is more where the share ran out */
    double limit;     /* out: the distance beyond which a point does not belong */
} Outliers;

static inline size_t outliers_allowed(double share, size_t points) {
    return (size_t)(share * (double)points + 1e-9);
}

/* The least-squares shape of the points that were kept. */
Status element_fit_robust(Kind kind, const Scan *scan, const Observer *observer, Outliers *outliers,
                          Element *element, Error *error);
