/* A seam while it is drawn and welded: a curve, and stations along it at which the two sides are
 * compared. Side 0 is on the left, seen from outside. */
#pragma once

#include "fit/solid/freeform/fit/chart.h"

/* Radians between the two sides, from where they are one smooth surface to a crease. */
static const double SMOOTH_ANGLE = 0.44, CREASE_ANGLE = 0.7;
/* The cosine of a lean at which a chart can no longer follow a surface closely. */
static const double EDGE_ON = 0.3;

typedef struct {
    Vec3 point, tangent;
    Vec3 normals[2];   /* outwards; an open border has its chart's twice */
    double room;       /* how far it may be drawn from the mesh's edges */
    double risen;      /* along the normal, since it was drawn */
    double sway;       /* points within this distance may have changed sides */
    double smoothness; /* 1 where the normals should agree, 0 at a crease */
    double stiffness;  /* the same for their tilts */
    double gaps[2];    /* to each side, from here to the next station */
    double boosts[2];  /* on the weight that holds each side to it */
    bool sharp;
} Station;

/* Owns its arrays. */
typedef struct Track {
    uint64_t key; /* a digest of the seam */
    uint32_t charts[2];
    Station *stations;
    size_t count;
    double pitch; /* no two stations in a row are farther apart */
    Curve curve;
    double gap, angle, kink;
    bool known;  /* from the last weld, so it stays as it is */
    bool failed; /* memory ran out */
} Track;

void track_free(Track *track);

/* The middle of the two sides' normals. */
Vec3 station_normal(const Station *station);

static inline double angle_between(const Vec3 normals[2]) {
    return 2 * asin(min_double(vec3_distance(normals[0], normals[1]) / 2, 1));
}

/* From the angles between the normals at and around each station. Above the angle `sharp`, a
 * station is a crease for good. */
void track_judge_smoothness(const Track *track, double sharp);

/* Rounds off the sharp turns that moving the stations has made, hooks at the ends above all. */
void track_unhook(const Track *track);

/* Fits the curve to the stations, to within `across` of the two surfaces and `along` within them,
 * and spreads the stations evenly on it. */
void track_fit_curve(Track *track, double across, double along);

/* The station nearest to a point, if it is nearer than `*distance`, which it then lowers.
 * Otherwise NULL. */
const Station *track_nearest(const Track *track, Vec3 point, double *distance);
