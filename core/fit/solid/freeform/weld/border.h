/* A seam while it is drawn and welded: a curve, and stations along it at which the two sides are
 * compared. Side 0 is on the left, seen from outside. */
#pragma once

#include "fit/solid/freeform/fit/chart.h"

typedef struct {
    Vec3 point, tangent;
    Vec3 normals[2];   /* outwards; an open border has its chart's twice */
    double room;       /* how far it may be drawn from the mesh's edges */
    double risen;      /* along the normal, since it was drawn */
    double sway;       /* points within this distance may have changed sides */
    double smoothness; /* 1 where the normals should agree, 0 at a crease */
    double gaps[2];    /* to each side, from here to the next station */
    double boosts[2];  /* on the weight that holds each side to it */
} Station;

/* Owns its arrays. */
typedef struct Border {
    uint64_t key; /* a digest of the seam */
    Station *stations;
    size_t count;
    double pitch; /* no two stations in a row are farther apart */
    Curve curve;
    double gap, angle, kink;
    bool known;  /* from the last weld, so it stays as it is */
    bool failed; /* memory ran out */
} Border;

void border_free(Border *border);

/* The middle of the two sides' normals. */
Vec3 station_normal(const Station *station);

/* Rounds off the sharp turns that moving the stations has made, hooks at the ends above all. */
void border_unhook(const Border *border);

/* Fits the curve to the stations, to within `across` of the two surfaces and `along` within them,
 * and spreads the stations evenly on it. */
void border_fit_curve(Border *border, double across, double along);

/* The station nearest to a point, if it is nearer than `*distance`, which it then lowers.
 * Otherwise NULL. */
const Station *border_nearest(const Border *border, Vec3 point, double *distance);
