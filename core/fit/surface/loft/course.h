/* How a lattice runs along one axis: the parameter of each line, and the lines at which it has a
 * crease. Between two creases it is taken to be one smooth run. */
#pragma once

#include "fit/surface/loft/lattice.h"

typedef struct {
    size_t gaps; /* line `gaps` is the last, or on a round axis the first again */
    bool round;
    double *at;   /* by line, from 0 to 1 */
    bool *crease; /* by line; the ends of an open axis count as creases */
} Course;

/* The arrays come from `scratch`. A crease is found only if it stands out by `tolerance`. */
bool course_create(Course *course, const Lattice *lattice, int axis, double tolerance,
                   Scratch *scratch);

/* Lines are counted on past a seam, either way. */
size_t course_line(const Course *course, long line);
double course_place(const Course *course, long line);

/* Consecutive lines. */
typedef struct {
    long first;
    size_t count;
} Stretch;

/* Up to `most` lines of the run that holds a gap, as evenly about the gap as the run allows. */
Stretch course_around(const Course *course, size_t gap, size_t most);

/* How far a node usually lies from the cubic through its neighbours along an axis. On dense lines
 * that is one to two standard deviations of the noise. Negative when memory runs out. */
double lattice_roughness(const Lattice *lattice, int axis);
