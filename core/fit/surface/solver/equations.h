/* Gauss and Newton's normal equations for the control points of a net, as a band matrix.
 *
 * The cost is  sum w d^2 + fairing * bending + bracing * edges + holding * sum hold * drift^2
 *              + pressing * sum max(d - level, 0)^2,
 * where d is an observation's distance from the surface and drift is how far its foot has moved
 * from its home. */
#pragma once

#include "fit/surface/solver/fairing.h"

typedef enum {
    MOTION_PINNED, /* feet stay where they are, so the problem is linear */
    MOTION_NORMAL, /* control points move along the normal only: a third of the unknowns */
    MOTION_FREE,
} Motion;

typedef struct {
    double fairing, bracing, holding;
    double pressing, level;
} Balance;

/* For one net's knots. A slot is a control point, counted once across a seam or around a pole. */
typedef struct {
    Motion motion;
    size_t slot_count, columns;
    size_t dims;      /* rows of the matrix a slot */
    uint32_t *slots;  /* by control point */
    Vec3 *directions; /* by slot, for MOTION_NORMAL */
    double *support;  /* by slot: the weight of data that it carries */
    Fairing fairing;
    Band matrix, factor;
    double *side;              /* minus half the gradient, then the step */
    double *products[2];       /* [span][pair of functions][power] */
    uint32_t *starts, *sorted; /* observations by patch */
} Equations;

/* The arrays come from `scratch`. */
bool equations_create(Equations *equations, const Net *net, const Patches *patches, Motion motion,
                      const Sample *sample, Scratch *scratch);

/* Copies control points between a net and an array by slot. */
void equations_read(const Equations *equations, const Net *net, Vec3 *values);
void equations_write(const Equations *equations, const Vec3 *values, Net *net);

typedef struct {
    const Sample *sample;
    const Patches *patches;
    const Foot *feet;
    const Vec3 *values;
    Balance balance;
} Linearisation;

/* Fills the right side, and the matrix too if asked. */
void equations_assemble(Equations *equations, const Linearisation *at, bool with_matrix);

/* Factors the matrix with Marquardt's damping. False if it is not positive definite. */
bool equations_factor(Equations *equations, double damping);

/* Solves for the present right side, and adds the step to `values`. */
void equations_step(Equations *equations, Vec3 *values);

static inline double observation_weight(const Observation *observation) {
    return observation->aside ? 0 : observation->weight;
}

static inline double observation_drift(const Observation *observation, const Foot *foot, int axis,
                                       bool round) {
    const double drift = foot->uv[axis] - observation->home[axis];
    return axis == 0 && round ? drift - (drift > 0.5) + (drift < -0.5) : drift;
}
