/* The geometry and topology of a STEP file (ISO 10303-21 and -42). */
#pragma once

#include "write/writers.h"

typedef size_t StepId;

typedef struct {
    Buffer *out;
    StepId last;
} Step;

/* Writes one numbered entity. In `format`: # takes a StepId, %r a double, %v a Vec3, %d an int,
 * %s a keyword, %l a label, %# a first StepId and a count, %a an array of them and its length, and
 * %k and %m a knot array and its length, for the distinct knots and their multiplicities. */
StepId step_add(Step *step, const char *format, ...);

/* The same in pieces: the number, then any text. The last piece ends in ";\n". */
StepId step_begin(Step *step);
void step_text(Step *step, const char *format, ...);

StepId step_point(Step *step, Vec3 point);
StepId step_placement(Step *step, Vec3 origin, Vec3 z_axis, Vec3 x_axis);

/* The whole line, circle or spline that a wire lies on. A line runs from 0 to its length. */
StepId step_carrier(Step *step, const Wire *wire, const char *label);

/* A spline whose control points are the last `count` entities. */
StepId step_spline(Step *step, const char *label, int degree, size_t count, const double *knots,
                   bool closed);

StepId step_spline_surface(Step *step, const Surface *s, const bool closed[2]);

/* The context of curves in a surface's (u, v). */
StepId step_parameter_space(Step *step);

static inline const char *step_logical(bool value) {
    return value ? ".T." : ".F.";
}

/* An ADVANCED_FACE with its boundary. */
StepId step_face(Step *step, const Face *face, const char *label);
