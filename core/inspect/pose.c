#include "inspect/pose.h"

/* Below this angle the series of the sine and cosine are exact after their first term. */
static const double SMALL_ANGLE = 1e-5;

Pose pose_between(Vec3 from_origin, const Vec3 from[3], Vec3 to_origin, const Vec3 to[3]) {
    Pose pose = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < 3; k++)
            pose.axes[axis] = vec3_add_scaled(pose.axes[axis], vec3_axis(from[k], axis), to[k]);
    pose.shift = vec3_sub(to_origin, pose_turn(&pose, from_origin));
    return pose;
}

/* v + a (w x v) + b (w x w x v) */
static Vec3 rodrigues(Vec3 v, Vec3 w, double a, double b) {
    const Vec3 across = vec3_cross(w, v);
    return vec3_add_scaled(vec3_add_scaled(v, a, across), b, vec3_cross(w, across));
}

Pose pose_moved(const Pose *pose, Twist twist) {
    const double angle = vec3_norm(twist.turn), square = angle * angle;
    const double half = angle < SMALL_ANGLE ? 0.5 : sin(angle / 2) / angle;
    const double a = angle < SMALL_ANGLE ? 1 : sin(angle) / angle, b = 2 * half * half;
    const double c = angle < SMALL_ANGLE ? 1.0 / 6 : (1 - a) / square;
    Pose moved = {.shift = vec3_add(pose->shift, rodrigues(twist.slide, twist.turn, b, c))};
    for (int axis = 0; axis < 3; axis++)
        moved.axes[axis] = rodrigues(pose->axes[axis], twist.turn, a, b);
    return moved;
}

Pose pose_turned_about(const Pose *pose, Vec3 point, Vec3 axis, double angle) {
    const Vec3 turn = vec3_scale(axis, angle);
    return pose_moved(
        pose, (Twist){.turn = turn, .slide = vec3_cross(turn, vec3_sub(pose->shift, point))});
}
