/* What is asked about a primitive's size and form, and what is found. See docs/form.md. */
#pragma once

#include "base/vec3.h"
#include "inspect/verdict.h"

#include <stdbool.h>

typedef enum {
    ASSOCIATION_LEAST_SQUARES,
    ASSOCIATION_MINIMUM_ZONE,
    ASSOCIATION_INSCRIBED,
    ASSOCIATION_CIRCUMSCRIBED,
} Association;

/* The balls of a probe lie on the negative side of an inner feature. */
typedef enum { FEATURE_UNSTATED, FEATURE_INNER, FEATURE_OUTER } FeatureSide;

/* Zero means "not given". */
typedef struct {
    Association association;
    double radius;
    Vec3 direction; /* of any length */
    double probe_radius;
    FeatureSide side;
    double filter_upr, filter_wavelength;
    double form_tolerance;
    double diameter_limits[2];
} FormOptions;

enum { FORM_MAX_CONTACTS = 12 };

/* The points that touch the two walls of a zone: [0] the high one, [1] the low one. */
typedef struct {
    size_t points[2][FORM_MAX_CONTACTS], count[2];
} Contacts;

/* Standard uncertainties, coordinate by coordinate. */
typedef struct {
    bool is_known;
    Vec3 point; /* or the centre, or the apex */
    Vec3 axis;  /* or the normal */
    Vec3 major_axis;
    double radius; /* or the major radius */
    double second; /* the minor radius, or the half angle in radians */
} Uncertainty;

/* A value held to its limits. */
typedef struct {
    Verdict verdict;
    double value, limits[2];
} LimitCheck;

typedef struct {
    bool present;
    double zone;
    Contacts contacts;
    Uncertainty uncertainty;
    LimitCheck zone_check, diameter_check;
} FormReport;
