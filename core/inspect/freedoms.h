/* The motions that an alignment may make, and Gauss and Newton's step within them.
 *
 * Poses act on the scan's points less their centre. A lock holds for the matrix that the user
 * sees: with `x` locked its translation has no x, and a rotation is Rz Ry Rx without the locked
 * factors. */
#pragma once

#include "cloud/principal_axes.h"
#include "geometry/nominal.h"
#include "inspect/inspection_options.h"
#include "inspect/pose.h"

enum { MOST_FREEDOMS = 6 };

typedef struct {
    unsigned locked; /* LOCK_ bits */
    Vec3 centre;     /* of the scan, in the nominal's unit */
    Spread spread;   /* of the scan about it; `size` is its root mean square radius */
} Freedoms;

/* The twists that are free at one pose, turns first. */
typedef struct {
    size_t count;
    Twist twists[MOST_FREEDOMS];
} Motions;

/* Sums of w J J' and -w J r for residuals r with the gradient J = (offset x normal, normal). */
typedef struct {
    double matrix[6][6], side[6], weight;
} PoseEquations;

Motions freedoms_motions(const Freedoms *freedoms, const Pose *pose);

/* The pose as the scan was sent. */
Pose freedoms_start(const Freedoms *freedoms);

/* A pose near this one that keeps the locks. */
Pose freedoms_constrain(const Freedoms *freedoms, Pose pose);

/* Moves by so much of each motion, keeping the locks exactly. */
Pose freedoms_step(const Freedoms *freedoms, const Pose *pose, const Motions *motions,
                   const double *amounts);

Twist motions_combine(const Motions *motions, const double *amounts);

/* The mean over the scan of the product of the displacements that two twists cause. */
double freedoms_metric(const Freedoms *freedoms, const Pose *pose, Twist a, Twist b);

/* About the root mean square distance between the scan's places in two poses. A slender scan counts
 * as stout, so that its turns show. */
double freedoms_distance(const Freedoms *freedoms, const Pose *a, const Pose *b);

/* Adds the contact of the point at `offset` from the pose's shift. */
void pose_equations_add(PoseEquations *equations, Vec3 offset, const Contact *contact,
                        double weight);
void pose_equations_join(PoseEquations *sum, const PoseEquations *part);

/* a' (sum w J J') b */
double pose_equations_product(const PoseEquations *equations, Twist a, Twist b);

/* Minimises  sum w (r + J x)^2 + damping * sum w * |displacement(x)|^2  over the amounts x.
 * Returns the root mean square displacement, which is zero where there is no step. */
double freedoms_solve(const Freedoms *freedoms, const Pose *pose, const Motions *motions,
                      const PoseEquations *equations, double damping, double *amounts);
