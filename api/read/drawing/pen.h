/* Turns a drawing's curves into points, so dense that a fit which holds at the points holds between
 * them; for a nominal, that the chords stray about a millionth of the size. */
#pragma once

#include "read/reader.h"

/* p -> rows * p + shift */
typedef struct {
    Vec3 rows[3];
    Vec3 shift;
} Placement;

#define PLACEMENT_IDENTITY ((Placement){.rows = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

Vec3 placement_apply(const Placement *placement, Vec3 p);

/* `inner` first. */
Placement placement_compose(const Placement *outer, const Placement *inner);

/* Counts work, in units of about one parameter read, and fails when entities that refer to each
 * other multiply it without bound. */
Status drawing_spend(Reader *reader, size_t work);

/* Whether a drawing with so many single points and curves is read for its points. */
bool drawing_prefers_points(const Reader *reader, size_t points, size_t curves);

typedef struct {
    Reader *reader;
    Placement placement;
} Pen;

Status pen_point(const Pen *pen, Vec3 point);

/* These two leave out the start, which the curve before may have drawn. */
Status pen_line_to(const Pen *pen, Vec3 start, Vec3 end);

/* centre + cos(t) u + sin(t) v, for t from `from` on by `sweep`, which ends at `end`. */
typedef struct {
    Vec3 centre, u, v, end;
    double from, sweep; /* at most a turn either way */
} EllipticArc;

Vec3 elliptic_arc_point(const EllipticArc *arc, double angle);
Status pen_arc_to(const Pen *pen, const EllipticArc *arc);

/* The steps for a full turn, and for each of so many polynomial spans. */
size_t pen_turn_steps(const Pen *pen);
size_t pen_span_steps(const Pen *pen, size_t spans);

static inline double step_between(double from, double to, size_t step, size_t steps) {
    return step == steps ? to : from + (to - from) * (double)step / (double)steps;
}

/* Files hold higher degrees than models do. */
enum { NURBS_MAX_DEGREE = 30 };

typedef struct {
    size_t degree, count;
    const double *knots;   /* count + degree + 1 */
    const double *weights; /* or NULL */
    const double *control; /* three values a point */
    double from, to;
} Nurbs;

/* Its knots rise, its weights are positive, and its range holds part of a span. */
bool nurbs_is_sound(const Nurbs *nurbs);
Status pen_nurbs(const Pen *pen, const Nurbs *nurbs);

/* Makes a piece of the points from `first` on. Ends that only rounding keeps apart are joined, and
 * with `is_closed` any others. */
Status pen_end_curve(const Pen *pen, size_t first, bool is_closed, Bytes label);
