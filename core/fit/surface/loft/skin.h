/* The least-squares surface through a guide's samples, with its knots on the guide's lines. The
 * samples form a lattice, so the problem parts into one along each axis. */
#pragma once

#include "fit/surface/loft/guide.h"
#include "geometry/spline/surface.h"

/* The knots of one axis. */
typedef struct {
    int degree;
    uint8_t *repeats; /* by inner line of the course: how many knots lie on it */
} SkinAxis;

typedef struct {
    const Guide *guide;
    SkinAxis axes[2];
    double line_weight; /* of a sample on a line; one between them has 1 */
} Skin;

/* How far the samples lie from their places on the surface. */
typedef struct {
    double worst;
    double burden;      /* the sum of the distances' fourth powers */
    double *by_line[2]; /* the same for each gap; the caller provides the room */
} SkinErrors;

/* The control points along an axis of the clamped surface. */
size_t skin_count(const Skin *skin, int axis);

/* Fills `errors`, with INFINITY if the knots are too many for the samples, and else `surface` too
 * unless it is NULL. False when memory runs out. */
bool skin_fit(const Skin *skin, SkinErrors *errors, Surface *surface);
