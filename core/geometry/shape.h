/* A model in the terms of CAD formats: a list of wires, or one face. */
#pragma once

#include "base/scratch.h"
#include "geometry/analytic/arc.h"
#include "geometry/model.h"

typedef enum { WIRE_LINE, WIRE_ARC, WIRE_SPLINE, WIRE_ELLIPSE } WireType;

typedef struct {
    WireType type;
    const char *label; /* or NULL */
    Vec3 start, end;
    Arc arc;     /* of WIRE_ARC, which may be a whole circle */
    bool closed; /* a whole circle or a closed spline */
    Curve curve; /* of WIRE_SPLINE: without jumps, in 2D or 3D; its arrays are borrowed */
    /* An ellipse has its centre, axes, major radius and sweep in `arc`. It runs counterclockwise
     * from the parameter `first` of (a cos t, b sin t), which is from 0 to 2 pi. */
    double minor_radius, first;
} Wire;

/* A share of the way from an ellipse's `start` to its `end`. */
Vec3 wire_ellipse_point(const Wire *wire, double share);

/* The sides of a face's parameter rectangle. Side ^ 1 is the opposite one. */
enum { SIDE_U_LOW, SIDE_U_HIGH, SIDE_V_LOW, SIDE_V_HIGH, SIDE_COUNT };

/* A sphere, cylinder or cone: u turns about the normal of the rims, and v runs along `profile`. */
typedef struct {
    Arc rims[2];  /* at either end of the profile; a radius may be zero */
    Wire profile; /* at u = 0 */
} Revolution;

/* Its normal, du x dv, points to the side on which deviations are positive. */
typedef struct {
    const Model *model;
    Surface surface;    /* a spline, or a plane's rectangle; its arrays are borrowed */
    bool is_revolution; /* and then there is no `surface` */
    Revolution revolution;
    bool seam[2];          /* the two sides in u, or in v, coincide */
    bool pole[SIDE_COUNT]; /* the side is one point */
} Face;

/* Borrows from the model. */
typedef struct {
    Wire *wires;
    size_t wire_count;
    Face face;      /* where there are no wires */
    Vec3 low, high; /* a box around it all */
    Scratch scratch;
} Shape;

/* A part's failed curves are left out. False when memory runs out; free the shape either way. */
bool shape_create(Shape *shape, const Model *model, const char *label);
void shape_free(Shape *shape);

/* True for wires in one plane z = constant. */
bool shape_is_flat(const Shape *shape);

/* The control point `index` along a side of a surface. */
Vec3 side_control(const Surface *surface, int side, size_t index);
