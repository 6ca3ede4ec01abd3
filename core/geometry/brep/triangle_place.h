/* Ties a triangle to the face that it stands for. */
#pragma once

#include "geometry/brep/brep_surface.h"

#include <stdint.h>

#define NO_EDGE UINT32_MAX

/* A triangle's place on its face. */
typedef struct {
    Uv corners[3];      /* not wrapped: they lie side by side even across a seam */
    double along[3][2]; /* on a side that follows an edge, the curve's parameters at its ends */
    uint32_t edges[3];  /* the edge that the side from corner i to i + 1 follows, or NO_EDGE */
    int8_t pole;        /* the corner that lies at a pole, or -1 */
    int8_t pole_axis;   /* the parameter that is constant there */
} TrianglePlace;

/* Where a side starts and ends in the chart. One into a pole runs straight to it. */
void triangle_side(const TrianglePlace *place, int side, Uv ends[2]);

/* The parameters of the point that has these barycentric weights. */
Uv triangle_parameters(const TrianglePlace *place, const double weights[3]);
