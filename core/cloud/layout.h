/* Ways to give every point of a cloud a place in the unit square. */
#pragma once

#include "base/scan.h"
#include "cloud/field.h"

/* How the sides of the square are glued. */
typedef struct {
    bool round;   /* u goes all the way round */
    bool pole[2]; /* the side v = 0, or v = 1, is a single point */
} Gluing;

/* How much of its full length the line of constant v has. */
static inline double gluing_girth(const Gluing *gluing, double v) {
    const double from_pole = min_double(gluing->pole[0] ? v : 1, gluing->pole[1] ? 1 - v : 1);
    return sin(PI * min_double(from_pole, 0.5));
}

typedef struct {
    double *uv; /* two a point; the caller provides the room */
    Gluing gluing;
    bool height_field;
    Vec3 view; /* the direction of a projection */
    bool from_grid;
    bool transposed;  /* the grid's rows run along v here */
    double length[2]; /* of the square's sides, in space */
    double overlap;   /* the share of the cloud that shares its place with another layer */
    double torn;      /* the share that lies far from its neighbours */
    double vacant;    /* the share of the square without points */
    bool misglued;    /* a seam or pole crosses a gap, or a rim lies where the cloud has none */
} Layout;

/* The signed difference of two values of a parameter with period 1. */
static inline double wrapped(double difference) {
    return difference - floor(difference + 0.5);
}

/* Those that return bool give false where they do not apply. */

/* The direction from which the cloud looks flattest, and the cosine of its steepest slope. */
Vec3 layout_best_view(const Graph *graph, double *cosine);
/* The direction from which least is hidden or seen edge on: for a range scan, about the scanner's.
 */
Vec3 layout_clearest_view(const Graph *graph);
void layout_project(const Graph *graph, Vec3 direction, Layout *layout);
/* Angle and height about an axis, with the layout's gluing. */
void layout_around_axis(const Graph *graph, Vec3 axis, Layout *layout);

/* Flattens the main piece, keeping lengths as well as it can. */
void layout_unfold(Graph *graph, const Laplacian *laplacian, Layout *layout);
/* For an outline with four corners, however its sides curve. */
bool layout_between_corners(Graph *graph, Layout *layout);
/* From rim or pole to rim or pole along the surface, with the layout's gluing. */
bool layout_along_surface(Graph *graph, const Laplacian *laplacian, Layout *layout);

/* `indices` says which point of the scan each point of the graph's cloud is. */
bool layout_grid(const Graph *graph, const Scan *scan, const size_t *indices, Layout *layout);

/* Turns plane coordinates in `uv` to their smallest rectangle. */
void layout_turn(const Graph *graph, Layout *layout);
/* Stretches the open directions over [0, 1], bending the sides to the outline where that pays. */
void layout_fill(const Graph *graph, Layout *layout);
/* Sets the lengths, from the points of the graph's landmarks. */
void layout_measure_sides(const Graph *graph, Layout *layout);
/* Sets the lengths and the flaws. */
void layout_assess(const Graph *graph, const Landmarks *landmarks, Layout *layout);
