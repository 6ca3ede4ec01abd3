/* A scan in one pose on its nominal, with every point's true distance. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "inspect/race.h"

enum {
    POINT_BEYOND = 1, /* past an open border of the nominal */
    POINT_STRAY = 2,  /* set aside */
    POINT_IDLE = 4,   /* takes no part in the alignment */
};

/* Owns its arrays; lengths are in the nominal's unit. */
typedef struct {
    const Registration *registration;
    const Scan *scan;
    double scale; /* of the scan's unit to the nominal's */
    Pose pose;
    double overhang; /* a point farther than this past a border is beyond the nominal */
    double *distances;
    uint32_t *triangles, *faces; /* of the feet; `faces` only on a CAD nominal */
    uint8_t *flags;
    uint32_t *order;   /* in which a large scan is measured; or NULL */
    bool idles_beyond; /* measuring makes the points idle that it finds beyond the nominal */
    /* Of the points that are not idle. */
    PoseEquations equations;
    double sse;
} Placement;

/* False when memory runs out; free it either way. */
bool placement_create(Placement *placement, const Registration *registration, const Scan *scan,
                      double scale);
void placement_free(Placement *placement);

/* The scan's origin, and one of its points, about its centre: as poses take them. */
static inline Vec3 placement_origin(const Placement *placement) {
    const Registration *registration = placement->registration;
    return vec3_sub((Vec3){0, 0, registration->level}, registration->freedoms.centre);
}

static inline Vec3 placement_point(const Placement *placement, size_t index) {
    return vec3_add_scaled(placement_origin(placement), placement->scale,
                           scan_point(placement->scan, index));
}

/* Moves the scan and measures it. */
Status placement_measure(Placement *placement, Pose pose, Error *error);

/* Minimises  sum w d^2  over the points that are not idle, from the measured pose, by Levenberg and
 * Marquardt's method. The placement is measured afterwards too. */
Status placement_fit_squares(Placement *placement, Error *error);
