#include "inspect/form/uncertainty.h"

static Vec3 plus_squares(Vec3 sums, Vec3 v) {
    return vec3_add(sums, (Vec3){v.x * v.x, v.y * v.y, v.z * v.z});
}

static Vec3 roots(Vec3 v) {
    return (Vec3){sqrt(v.x), sqrt(v.y), sqrt(v.z)};
}

/* The apex is  origin - z radius / tan a. */
static Vec3 apex_shift(const Feature *cone, const Motion *motion) {
    const double slope = tan(cone->second), sine = sin(cone->second);
    const double along = cone->radius * motion->second / (sine * sine) - motion->radius / slope;
    const Vec3 swing = vec3_scale(vec3_cross(motion->turn, cone->z), -cone->radius / slope);
    return vec3_add_scaled(vec3_add(motion->shift, swing), along, cone->z);
}

static void add_motion(const Feature *feature, const Motion *motion, Uncertainty *variance) {
    const bool is_cone = feature->type == MODEL_CONE;
    const Vec3 axis = feature->type == MODEL_LINE && feature->dim == 2 ? feature->x : feature->z;
    variance->point =
        plus_squares(variance->point, is_cone ? apex_shift(feature, motion) : motion->shift);
    variance->axis = plus_squares(variance->axis, vec3_cross(motion->turn, axis));
    variance->major_axis = plus_squares(variance->major_axis, vec3_cross(motion->turn, feature->x));
    variance->radius += motion->radius * motion->radius;
    variance->second += motion->second * motion->second;
}

/* Adds what the least-squares fit of `part` leaves in doubt. */
static void add_fit(const Feature *feature, const Feature *part, Freedoms held, const Scan *scan,
                    const Observer *observer, Uncertainty *variance) {
    const Modes modes = feature_modes(part, feature_freedoms(part) & ~held, scan, observer);
    variance->is_known &= modes.is_complete && modes.points > modes.count;
    for (size_t m = 0; m < modes.count && variance->is_known; m++) {
        double amounts[FREE_COUNT] = {0}, step[FREE_COUNT];
        amounts[m] = sqrt(modes.cost / (double)(modes.points - modes.count));
        modes_step(&modes, amounts, step);
        const Motion motion = feature_motion(part, step);
        add_motion(feature, &motion, variance);
    }
}

/* A line in space is two lines in planes through it. */
static Feature seen_along(const Feature *axis, Vec3 normal) {
    Feature line = *axis;
    line.dim = 2;
    line.x = axis->z;
    feature_aim(&line, normal);
    return line;
}

Uncertainty uncertainty_of(const Feature *feature, Freedoms held, Motions motions, const Scan *scan,
                           const Observer *observer) {
    Uncertainty variance = {.is_known = true};
    for (size_t i = 0; i < motions.count; i++)
        add_motion(feature, &motions.items[i], &variance);
    if (motions.count == 0 && feature_is_axis(feature)) {
        const Feature lines[] = {seen_along(feature, feature->x), seen_along(feature, feature->y)};
        add_fit(feature, &lines[0], held, scan, observer, &variance);
        add_fit(feature, &lines[1], held, scan, observer, &variance);
    } else if (motions.count == 0) {
        add_fit(feature, feature, held, scan, observer, &variance);
    }
    if (feature->dim == 3 && (feature->type == MODEL_CIRCLE || feature->type == MODEL_ELLIPSE)) {
        Feature plane = *feature;
        plane.type = MODEL_PLANE;
        plane.offset = 0;
        add_fit(feature, &plane, held & ~FREEDOM(TURN_Z), scan, observer, &variance);
    }
    return (Uncertainty){.is_known = variance.is_known,
                         .point = roots(variance.point),
                         .axis = roots(variance.axis),
                         .major_axis = roots(variance.major_axis),
                         .radius = sqrt(variance.radius),
                         .second = sqrt(variance.second)};
}
