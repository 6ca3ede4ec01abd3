/* Rigid motions. */
#pragma once

#include "base/vec3.h"

/* A point p goes to p.x axes[0] + p.y axes[1] + p.z axes[2] + shift. */
typedef struct {
    Vec3 axes[3], shift;
} Pose;

/* A velocity: the point at `offset` from the pose's shift moves by slide + turn x offset. */
typedef struct {
    Vec3 turn, slide;
} Twist;

static inline Pose pose_identity(void) {
    return (Pose){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static inline Vec3 pose_turn(const Pose *pose, Vec3 v) {
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(pose->axes[0], v.x), v.y, pose->axes[1]), v.z,
                           pose->axes[2]);
}

static inline Vec3 pose_turn_back(const Pose *pose, Vec3 v) {
    return (Vec3){vec3_dot(pose->axes[0], v), vec3_dot(pose->axes[1], v),
                  vec3_dot(pose->axes[2], v)};
}

static inline Vec3 pose_apply(const Pose *pose, Vec3 point) {
    return vec3_add(pose_turn(pose, point), pose->shift);
}

/* The pose that takes one right-handed orthonormal frame to another. */
Pose pose_between(Vec3 from_origin, const Vec3 from[3], Vec3 to_origin, const Vec3 to[3]);

/* Follows the twist's screw motion for unit time. */
Pose pose_moved(const Pose *pose, Twist twist);

/* Turns on by `angle` about the line through `point` along the unit `axis`. */
Pose pose_turned_about(const Pose *pose, Vec3 point, Vec3 axis, double angle);
