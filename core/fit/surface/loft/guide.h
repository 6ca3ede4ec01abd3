/* The shape that a lattice stands for between its lines: the cubic spline through each smooth run,
 * first along one axis and then along the other, as a denser lattice of samples. */
#pragma once

#include "fit/surface/loft/course.h"

/* The samples along one axis. Those of line n are at index n * steps. */
typedef struct {
    Course course;
    size_t steps, count;
} GuideAxis;

/* Where two reasonable guides differ most. */
typedef struct {
    double size;
    Vec3 place; /* in the scan's frame */
    int axis;   /* of the lines that it lies between */
} Doubt;

typedef struct {
    GuideAxis axes[2];
    Vec3 *samples; /* row by row, about `centre`; a round axis ends with its start */
    Vec3 centre;
    Doubt doubt;
} Guide;

/* With enough samples in a gap to determine a spline of `degree` there, unless the lines are very
 * many. The arrays come from `scratch`; false when memory runs out. */
bool guide_create(Guide *guide, const Lattice *lattice, const int degree[2], double tolerance,
                  Scratch *scratch);

double guide_place(const GuideAxis *axis, size_t sample);

/* Writes a matrix of points with its rows and columns exchanged. */
void transpose_points(const Vec3 *from, size_t rows, size_t columns, Vec3 *to);
