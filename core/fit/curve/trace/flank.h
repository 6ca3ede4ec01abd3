/* What the points on one side of a point say about the direction there. */
#pragma once

#include "fit/curve/trace/trace.h"

/* How far a point may lie off a chord by noise or rounding alone. */
double flank_margin(const Trace *trace, double tolerance);

/* A station is a point far enough from the last one for its direction to mean something. This is
 * the next on the way from `from` to `limit`: it passes the points that lie within `margin` of the
 * chord, but goes no further than it takes to be `reach` away. Indices wrap in a closed trace. */
ptrdiff_t flank_next_station(const Trace *trace, ptrdiff_t from, ptrdiff_t limit, double margin,
                             double reach);

/* The circle through three points as curvature times binormal (Menger's curvature). */
Vec3 circle_bend(Vec3 a, Vec3 b, Vec3 c);

/* The unit tangent of such a circle at the start of one of its chords; with the bend negated, at
 * the end. */
Vec3 circle_tangent(Vec3 chord, Vec3 bend);

/* Directions point away from the point, and angles are in radians. */
typedef struct {
    Vec3 chord;         /* to the first station */
    size_t passed;      /* the points on that chord */
    double next_length; /* of the chord after it; infinite at an end */
    double next_turn;   /* between the two; pi at an end */
    Vec3 tangent;       /* unit: of the line or the circle that the side follows */
    double curvature;   /* of that circle */
    double doubt;       /* of the tangent; infinite where the side is one bare chord */
} Flank;

/* Of a curve, in `direction` (1 or -1), where there must be a point. */
Flank flank_of(const Trace *trace, ptrdiff_t index, int direction, double margin);

static inline double angle_between(Vec3 a, Vec3 b) {
    return atan2(vec3_norm(vec3_cross(a, b)), vec3_dot(a, b));
}

/* The turn of a curve that arrives against `back` and leaves along `ahead`. */
static inline double turn_between(Vec3 back, Vec3 ahead) {
    return PI - angle_between(back, ahead);
}
