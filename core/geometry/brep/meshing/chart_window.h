/* The part of a chart that is triangulated, and its map onto the lattice. */
#pragma once

#include "geometry/brep/meshing/face_outline.h"
#include "geometry/brep/meshing/lattice_triangulation.h"

typedef struct {
    const FaceChart *chart;
    Uv low, high;
    Uv scale;         /* lattice units a unit of u and of v */
    bool periodic[2]; /* it goes all the way round */
    bool has_pole[4];
    Lattice corner, period; /* of the triangulation */
} ChartWindow;

/* A tight window holds just the outline. A `whole` one holds every period and pole of the chart,
 * for a face that reaches past its outline's box, as a dome does. False if it has no area. */
bool chart_window_create(ChartWindow *window, const FaceChart *chart, const FaceOutline *outline,
                         bool whole);

/* `at`, by whole periods, as near the window's middle as it comes. */
Uv chart_window_wrap(const ChartWindow *window, Uv at);

Lattice chart_window_position(const ChartWindow *window, Uv at);
Uv chart_window_parameters(const ChartWindow *window, Lattice position);
