/* Where a seam can cross a face: along a line on which one parameter is constant, from rim or pole
 * to rim or pole, by way of any holes on that line. */
#pragma once

#include "geometry/brep/seaming/face_trace.h"

enum { ROUTE_MAX_LEGS = 16 };

/* Where a leg meets a loop, or with loop BREP_NONE a pole. */
typedef struct {
    size_t loop, edge;
    size_t vertex; /* that is there already, or BREP_NONE */
    double t;      /* on the edge */
    double along;  /* the other parameter */
} Landing;

typedef struct {
    int axis; /* the constant parameter */
    double level;
    Landing legs[ROUTE_MAX_LEGS][2];
    size_t leg_count;
    double cost; /* infinite if there is no route */
} SeamRoute;

/* The route with the fewest legs that best avoids the vertices, but for those that are `smooth`,
 * where it would rather land. */
SeamRoute seam_route_find(const Brep *brep, const BrepSurface *surface, const FaceTrace *trace,
                          int axis, const bool *smooth);

/* The level of a parameter that is farthest from the loops, or NAN if they reach every level. */
double seam_opening(const FaceTrace *trace, int axis);
