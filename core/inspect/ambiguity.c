#include "inspect/ambiguity.h"

#include "inspect/slack.h"

#include <stdio.h>

/* A motion is free if this share of the scan's size of it */
static const double TRIAL_MOTION = 0.05;
/* raises the squared error by no more than this factor, */
static const double FREE_FACTOR = 1.1;
/* or leaves a root mean square under this share of the size. */
static const double EXACT = 1e-5;
/* Shares of a length that are printed as zero. */
static const double NEGLIGIBLE = 1e-3;

enum { TEXT_SIZE = 300 };

static Vec3 tidied(Vec3 v, double size) {
    const double least = NEGLIGIBLE * size;
    return (Vec3){fabs(v.x) < least ? 0 : v.x, fabs(v.y) < least ? 0 : v.y,
                  fabs(v.z) < least ? 0 : v.z};
}

static Vec3 direction_of(Vec3 v) {
    const Vec3 unit = vec3_unit(v);
    return tidied(vec3_scale(unit, unit.x + 2 * unit.y + 4 * unit.z < 0 ? -1 : 1), 1);
}

static void describe(const Placement *placement, const Pose *pose, Twist twist, char *text,
                     size_t size) {
    const double radius = placement->registration->freedoms.spread.size;
    Vec3 point;
    if (!twist_is_turn(pose, twist, radius, &point)) {
        const Vec3 along = direction_of(twist.slide);
        snprintf(text, size, "slide along (%.3g, %.3g, %.3g)", along.x, along.y, along.z);
        return;
    }
    const Vec3 axis = direction_of(twist.turn);
    const Vec3 at = vec3_scale(tidied(point, radius), 1 / placement->scale);
    snprintf(text, size, "turn about (%.3g, %.3g, %.3g) through (%.4g, %.4g, %.4g)", axis.x, axis.y,
             axis.z, at.x, at.y, at.z);
}

static void warn_of_rival(const Placement *placement, const FoundPose *found, Warnings *warnings) {
    double trace = 0;
    for (int k = 0; k < 3; k++)
        trace += vec3_dot(found->pose.axes[k], found->rival.axes[k]);
    warnings_add(warnings, "pose_undetermined",
                 "Another pose fits as well: turned by %.0f degrees, with the scan's centre %.3g "
                 "away. Deviations may be shown on the wrong one of like features. To choose, send "
                 "the scan roughly in place with `align` local.",
                 acos(clamp((trace - 1) / 2, -1, 1)) * 180 / PI,
                 vec3_distance(found->pose.shift, found->rival.shift) / placement->scale);
}

Status ambiguity_warn(Placement *placement, const FoundPose *found, Warnings *warnings,
                      Error *error) {
    const Freedoms *freedoms = &placement->registration->freedoms;
    const Pose pose = placement->pose;
    const double size = freedoms->spread.size;
    const double limit =
        FREE_FACTOR * placement->sse + placement->equations.weight * EXACT * EXACT * size * size;
    const Motions slack = slack_find(freedoms, &pose, &placement->equations);
    char text[TEXT_SIZE] = "";
    for (size_t i = 0, used = 0; i < slack.count && used + 2 < sizeof text; i++) {
        bool is_free = false;
        for (int sign = -1; sign <= 1 && !is_free; sign += 2) {
            double amounts[MOST_FREEDOMS] = {0};
            amounts[i] = sign * TRIAL_MOTION * size;
            const Status status = placement_measure(
                placement, freedoms_step(freedoms, &pose, &slack, amounts), error);
            if (status != STATUS_OK)
                return status;
            is_free = placement->sse <= limit;
        }
        char motion[TEXT_SIZE / 3];
        describe(placement, &pose, slack.twists[i], motion, sizeof motion);
        if (is_free)
            used +=
                (size_t)snprintf(text + used, sizeof text - used, "%s%s", used ? "; " : "", motion);
    }
    if (text[0])
        warnings_add(
            warnings, "pose_undetermined",
            "The points do not fix the pose. In the nominal's frame the scan is free to %s.", text);
    else if (found->has_rival)
        warn_of_rival(placement, found, warnings);
    return STATUS_OK;
}
