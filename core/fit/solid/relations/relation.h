/* Equations between two analytic surfaces that designers mean to hold exactly. */
#pragma once

#include "fit/solid/analytic/analytic.h"

#include <stdint.h>

typedef enum {
    RELATION_PARALLEL, /* of the axes; two equations */
    RELATION_PERPENDICULAR,
    RELATION_COAXIAL, /* the second's origin is on the first's axis; two equations */
    RELATION_COPLANAR,
    RELATION_CONCURRENT, /* the axes cross */
    RELATION_EQUAL_RADIUS,
    RELATION_EQUAL_ANGLE,
    RELATION_FLUSH,   /* coaxial cones of one angle are one */
    RELATION_TANGENT, /* the second's ball rolls on the first at `place` */
} RelationKind;

typedef struct {
    RelationKind kind;
    uint32_t surfaces[2];
    Vec3 place;
} Relation;

static inline int relation_equations(RelationKind kind) {
    return kind == RELATION_PARALLEL || kind == RELATION_COAXIAL ? 2 : 1;
}

/* Zero where it holds. A length, or for directions an angle. */
double relation_residual(const Relation *relation, int equation, const Analytic pair[2]);

/* The residual's derivatives by a step of each surface. `size` is the part's. */
void relation_gradient(const Relation *relation, int equation, const Analytic pair[2], double size,
                       double gradient[2][STEP_SIZE]);
