#include "fit/solid/relations/relation.h"

/* Of central differences: in radians, or as a share of the part's size. */
#define DIFFERENCE 1e-6

double relation_residual(const Relation *relation, int equation, const Analytic pair[2]) {
    const Analytic *a = &pair[0], *b = &pair[1];
    const Vec3 sideways = equation == 0 ? a->across : vec3_cross(a->axis, a->across);
    switch (relation->kind) {
    case RELATION_PARALLEL:
        return vec3_dot(sideways, b->axis);
    case RELATION_PERPENDICULAR:
        return vec3_dot(a->axis, b->axis);
    case RELATION_COAXIAL:
        return vec3_dot(sideways, vec3_sub(b->origin, a->origin));
    case RELATION_COPLANAR:
        return vec3_dot(a->axis, vec3_sub(b->origin, a->origin));
    case RELATION_CONCURRENT:
        return vec3_dot(vec3_unit(vec3_cross(a->axis, b->axis)), vec3_sub(b->origin, a->origin));
    case RELATION_EQUAL_RADIUS:
        return analytic_ball_radius(a) - analytic_ball_radius(b);
    case RELATION_FLUSH:
        return analytic_distance(a, vec3_add_scaled(b->origin, b->radius, b->across));
    case RELATION_EQUAL_ANGLE:
        return fabs(a->sine) - fabs(b->sine);
    default:
        return analytic_distance(a, analytic_spine(b, relation->place)) +
               b->side * analytic_ball_radius(b);
    }
}

void relation_gradient(const Relation *relation, int equation, const Analytic pair[2], double size,
                       double gradient[2][STEP_SIZE]) {
    for (int s = 0; s < 2; s++)
        for (int k = 0; k < STEP_SIZE; k++) {
            const double length = DIFFERENCE * (analytic_step_is_angle(pair[s].type, k) ? 1 : size);
            gradient[s][k] = 0;
            for (int sign = -1; sign <= 1 && analytic_moves_by(pair[s].type, k); sign += 2) {
                double step[STEP_SIZE] = {0};
                step[k] = sign * length;
                Analytic moved[2] = {pair[0], pair[1]};
                moved[s] = analytic_stepped(&pair[s], step);
                gradient[s][k] +=
                    sign * relation_residual(relation, equation, moved) / (2 * length);
            }
        }
}
