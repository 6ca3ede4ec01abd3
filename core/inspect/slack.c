#include "inspect/slack.h"

#include "linalg/dense.h"

/* A motion is slack if less than this share of it leaves the nominal. Facets make it look stiffer
 * than it is, so the share is generous, and whoever asks tries the motion out. */
static const double SLACK_SHARE = 0.15;
/* A turn about an axis farther than this many sizes is a slide. */
static const double FARTHEST_AXIS = 20;

static Twist twist_add_scaled(Twist a, double factor, Twist b) {
    return (Twist){.turn = vec3_add_scaled(a.turn, factor, b.turn),
                   .slide = vec3_add_scaled(a.slide, factor, b.slide)};
}

/* Gram and Schmidt's process, in the metric of displacements. */
static void orthonormalise(const Freedoms *freedoms, const Pose *pose, Motions *motions) {
    Twist *twists = motions->twists;
    for (size_t i = 0; i < motions->count; i++) {
        for (size_t j = 0; j < i; j++)
            twists[i] = twist_add_scaled(
                twists[i], -freedoms_metric(freedoms, pose, twists[i], twists[j]), twists[j]);
        const double length = sqrt(freedoms_metric(freedoms, pose, twists[i], twists[i]));
        twists[i] = twist_add_scaled((Twist){0}, 1 / length, twists[i]);
    }
}

/* The eigenvectors of a form on the motions, up to the eigenvalue `most`. */
static Motions lowest_modes(const Motions *motions, double *form, double most) {
    double values[MOST_FREEDOMS];
    Motions modes = {0};
    if (motions->count == 0 || !dense_eigen(motions->count, form, values))
        return modes;
    for (; modes.count < motions->count && values[modes.count] <= most; modes.count++)
        modes.twists[modes.count] = motions_combine(motions, form + modes.count * motions->count);
    return modes;
}

Motions slack_find(const Freedoms *freedoms, const Pose *pose, const PoseEquations *equations) {
    Motions all = freedoms_motions(freedoms, pose);
    orthonormalise(freedoms, pose, &all);
    double form[MOST_FREEDOMS * MOST_FREEDOMS];
    for (size_t i = 0; i < all.count; i++)
        for (size_t j = 0; j < all.count; j++)
            form[i * all.count + j] =
                pose_equations_product(equations, all.twists[i], all.twists[j]);
    const Motions slack = lowest_modes(&all, form, SLACK_SHARE * SLACK_SHARE * equations->weight);
    for (size_t i = 0; i < slack.count; i++)
        for (size_t j = 0; j < slack.count; j++)
            form[i * slack.count + j] = vec3_dot(slack.twists[i].turn, slack.twists[j].turn);
    return lowest_modes(&slack, form, INFINITY);
}

bool twist_is_turn(const Pose *pose, Twist twist, double size, Vec3 *point) {
    const double rate = vec3_norm(twist.turn);
    if (!(FARTHEST_AXIS * size * rate > vec3_norm(twist.slide)))
        return false;
    *point = vec3_add_scaled(pose->shift, 1 / (rate * rate), vec3_cross(twist.turn, twist.slide));
    return true;
}
