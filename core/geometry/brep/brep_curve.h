/* The curve that an edge lies on. */
#pragma once

#include "geometry/spline/curve.h"

/* Right-handed unit axes. */
typedef struct {
    Vec3 origin, x, y, z;
} BrepFrame;

/* `z` need not be of unit length. x is the part of `x_hint` across z, or any direction across z
 * where there is no such part. */
BrepFrame brep_frame(Vec3 origin, Vec3 z, Vec3 x_hint);

static inline Vec3 brep_frame_direction(const BrepFrame *frame, Vec3 local) {
    const Vec3 flat = vec3_add_scaled(vec3_scale(frame->x, local.x), local.y, frame->y);
    return vec3_add_scaled(flat, local.z, frame->z);
}

static inline Vec3 brep_frame_point(const BrepFrame *frame, Vec3 local) {
    return vec3_add(frame->origin, brep_frame_direction(frame, local));
}

static inline Vec3 brep_frame_local(const BrepFrame *frame, Vec3 point) {
    const Vec3 offset = vec3_sub(point, frame->origin);
    return (Vec3){vec3_dot(offset, frame->x), vec3_dot(offset, frame->y),
                  vec3_dot(offset, frame->z)};
}

typedef enum {
    BREP_LINE,         /* origin + t z */
    BREP_CIRCLE,       /* origin + radius[0] (x cos t + y sin t); both radii are equal */
    BREP_ELLIPSE,      /* origin + radius[0] x cos t + radius[1] y sin t; radius[0] is the larger */
    BREP_SPLINE_CURVE, /* `spline`, of dimension 3 */
} BrepCurveType;

/* Owns its arrays, which come from malloc. */
typedef struct {
    BrepCurveType type;
    BrepFrame frame;
    double radius[2];
    Curve spline;
    double *weights; /* one for each control point, all positive; NULL unless rational */
} BrepCurve;

BrepCurve brep_line(Vec3 point, Vec3 direction);
/* These run counterclockwise about `normal`. */
BrepCurve brep_circle(Vec3 center, Vec3 normal, double radius);
BrepCurve brep_ellipse(Vec3 center, Vec3 normal, Vec3 major_axis, double major, double minor);
/* Takes the spline's arrays. */
BrepCurve brep_spline_curve(Curve spline);

bool brep_curve_copy(BrepCurve *copy, const BrepCurve *curve);
void brep_curve_free(BrepCurve *curve);

/* A point with its first and second derivatives. */
typedef struct {
    Vec3 point, dt, dtt;
} BrepCurveJet;

Vec3 brep_curve_point(const BrepCurve *curve, double t);
BrepCurveJet brep_curve_jet(const BrepCurve *curve, double t);

/* The parameter of the nearest point of the whole curve; an angle is in [0, 2 pi). */
double brep_curve_project(const BrepCurve *curve, Vec3 point);

/* The same within `range`. A spline or an ellipse is searched downhill from `start`. */
double brep_curve_descend(const BrepCurve *curve, Vec3 point, const double range[2], double start);

/* Makes the curve run the other way: the point at t is then at -t. */
void brep_curve_reverse(BrepCurve *curve);
