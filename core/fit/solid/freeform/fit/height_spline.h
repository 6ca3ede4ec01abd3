/* A bicubic spline z = h(x, y), and its fit by penalised least squares. */
#pragma once

#include "base/vec3.h"
#include "linalg/band.h"

enum { HEIGHT_MOST_SPANS = 80 };

/* Owns `heights`. Index 0 is x and index 1 is y. The knots are clamped. */
typedef struct {
    size_t spans[2];
    size_t stride[2]; /* of the heights: 1 along the direction with fewer, for a narrow band */
    double knots[2][HEIGHT_MOST_SPANS + 7];
    double *heights;
} HeightSpline;

static inline size_t height_spline_size(const HeightSpline *spline) {
    return (spline->spans[0] + 3) * (spline->spans[1] + 3);
}

static inline double height_spline_width(const HeightSpline *spline, int axis, size_t span) {
    return spline->knots[axis][span + 4] - spline->knots[axis][span + 3];
}

/* Where control point `index` stands, so that x and y are the parameters themselves. */
static inline double height_spline_greville(const HeightSpline *spline, int axis, size_t index) {
    const double *knots = spline->knots[axis] + index;
    return (knots[1] + knots[2] + knots[3]) / 3;
}

/* `breaks` are the spans' ends. The heights are zero. False without memory. */
bool height_spline_lay(HeightSpline *spline, const size_t spans[2], const double *const breaks[2]);

/* The basis functions that live at a place. Outside the knots, the last span goes on. */
typedef struct {
    size_t cell[2];
    double values[2][4], slopes[2][4];
} Stencil;

Stencil height_spline_stencil(const HeightSpline *spline, double x, double y);

typedef struct {
    double height, dx, dy;
} HeightSlope;

HeightSlope height_spline_at(const HeightSpline *spline, const Stencil *stencil);

/* Of unit length, upwards. */
static inline Vec3 height_normal(HeightSlope at) {
    return vec3_unit((Vec3){-at.dx, -at.dy, 1});
}

typedef struct {
    Vec3 point, normal;
} HeightFoot;

/* The nearest point that is found downhill from straight above or below `point`. */
HeightFoot height_spline_foot(const HeightSpline *spline, Vec3 point);

/* A linear form in the 16 heights of a cell. */
typedef struct {
    size_t first;
    double terms[4][4]; /* [i][j] belongs to height first + i * (the longer stride) + j */
} HeightRow;

/* The form  value * h + dx * dh/dx + dy * dh/dy. */
HeightRow height_row(const HeightSpline *spline, const Stencil *stencil, double value, double dx,
                     double dy);
double height_row_apply(const HeightSpline *spline, const HeightRow *row);

/* sides += factor * row */
void height_row_spread(const HeightSpline *spline, const HeightRow *row, double factor,
                       double *sides);

/* The normal equations. Owns its arrays. */
typedef struct {
    Band band;
    double *sides;
} HeightSystem;

/* Begins with the bending energy, which smooths over about the length `stiffness` where the data
 * have a weight of 1 per area. False without memory; free the system either way. */
bool height_system_create(HeightSystem *system, const HeightSpline *spline, double stiffness);
void height_system_free(HeightSystem *system);

/* Adds weight * (row - target)^2. */
void height_system_add(const HeightSystem *system, const HeightSpline *spline, const HeightRow *row,
                       double weight, double target);
