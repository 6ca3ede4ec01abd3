#include "inspect/guessing.h"

#include "base/random.h"
#include "inspect/slack.h"
#include "inspect/voting.h"

enum { PIVOTS = 6, VOTERS = 100, WINNERS = 100, PLANE_PIVOTS = 3, PLANE_ANCHORS = 300 };
enum { TURN_STEPS = 72, FLIP_STEPS = 24, SLIDE_STEPS = 40, SLACK_MOTIONS = 3, NEARBY = 60 };

/* The shortest and the longest of the small moves, as shares of the scan's size. */
static const double LEAST_HOP = 0.01, MOST_HOP = 0.4;

static Vec3 random_vector(Random *random) {
    const double x = random_normal(random), y = random_normal(random);
    return (Vec3){x, y, random_normal(random)};
}

void guess_by_moments(const Registration *registration, size_t random_turns, Guesses *guesses) {
    const Spread *scan = &registration->freedoms.spread, *nominal = &registration->target->spread;
    for (int k = 0; k < 24; k++) {
        const int first = k / 8, second = (first + 1 + k / 4 % 2) % 3;
        Vec3 to[3] = {vec3_scale(nominal->axes[first], k & 1 ? -1 : 1),
                      vec3_scale(nominal->axes[second], k & 2 ? -1 : 1)};
        to[2] = vec3_cross(to[0], to[1]);
        guesses_add(guesses, registration,
                    pose_between((Vec3){0}, scan->axes, nominal->centroid, to));
    }
    Random random = random_seeded(1, 0);
    for (size_t k = 0; k < random_turns; k++) {
        Pose pose = {.axes = {vec3_unit(random_vector(&random))}, .shift = nominal->centroid};
        pose.axes[1] = vec3_unit(vec3_cross(pose.axes[0], random_vector(&random)));
        pose.axes[2] = vec3_cross(pose.axes[0], pose.axes[1]);
        guesses_add(guesses, registration, pose);
    }
}

/* In the plane a tangent laid on a tangent leaves nothing to vote on. */
static void lay_in_plane(const Registration *registration, const Anchor *pivot, Guesses *guesses) {
    const Vec3 up = {0, 0, 1}, from[3] = {pivot->axis, vec3_cross(up, pivot->axis), up};
    for (size_t k = 0; k < (size_t)2 * PLANE_ANCHORS; k++) {
        const Anchor *anchor = registration->target->anchors + k / 2;
        const Vec3 along = vec3_scale(anchor->axis, k % 2 ? -1 : 1);
        guesses_add(guesses, registration,
                    pose_between(pivot->point, from, anchor->point,
                                 (Vec3[]){along, vec3_cross(up, along), up}));
    }
}

bool guess_by_pivots(const Registration *registration, const Probes *probes, const Vec3 *places,
                     size_t place_count, Guesses *guesses) {
    Anchor pivots[PIVOTS], voters[VOTERS];
    Ballot ballot = {.pivots = pivots, .voters = voters, .winners = WINNERS};
    for (size_t i = 0; i < place_count && ballot.pivot_count < PIVOTS; i++) {
        pivots[ballot.pivot_count] = probes_anchor(probes, places[i]);
        ballot.pivot_count += vec3_norm(pivots[ballot.pivot_count].axis) > 0;
    }
    if (registration->in_plane) {
        for (size_t i = 0; i < min_size(ballot.pivot_count, PLANE_PIVOTS); i++)
            lay_in_plane(registration, pivots + i, guesses);
        return true;
    }
    for (; ballot.voter_count < min_size(VOTERS, probes->even_count); ballot.voter_count++)
        voters[ballot.voter_count] = probes_anchor(probes, probes->even[ballot.voter_count]);
    return voting_add_guesses(registration, &ballot, guesses);
}

static void sweep_turn(const Registration *registration, const Pose *pose, Vec3 point, Vec3 axis,
                       Guesses *guesses) {
    for (int step = 1; step < TURN_STEPS; step++)
        guesses_add(guesses, registration,
                    pose_turned_about(pose, point, axis, 2 * PI * step / TURN_STEPS));
}

static void sweep_slack(const Registration *registration, const Pose *pose, Twist twist,
                        Guesses *guesses) {
    const double size = registration->freedoms.spread.size;
    Vec3 point;
    if (twist_is_turn(pose, twist, size, &point)) {
        sweep_turn(registration, pose, point, vec3_unit(twist.turn), guesses);
        return;
    }
    for (int step = -SLIDE_STEPS / 2; step <= SLIDE_STEPS / 2; step++) {
        const double length = 2 * registration->target->spread.widths[0] * 2 * step / SLIDE_STEPS;
        guesses_add(guesses, registration,
                    pose_moved(pose, (Twist){.slide = vec3_scale(vec3_unit(twist.slide), length)}));
    }
}

void guess_by_symmetry(const Registration *registration, const Pose *pose,
                       const PoseEquations *fitting, Guesses *guesses) {
    const Spread *spread = &registration->target->spread;
    for (int k = registration->in_plane ? 2 : 0; k < 3; k++) {
        const Vec3 axis = registration->in_plane ? (Vec3){0, 0, 1} : spread->axes[k];
        sweep_turn(registration, pose, spread->centroid, axis, guesses);
        for (int step = 1; !registration->in_plane && step < FLIP_STEPS; step++) {
            const double angle = PI * step / FLIP_STEPS;
            const Vec3 across = vec3_add_scaled(vec3_scale(spread->axes[(k + 1) % 3], cos(angle)),
                                                sin(angle), spread->axes[(k + 2) % 3]);
            guesses_add(guesses, registration,
                        pose_turned_about(pose, spread->centroid, across, PI));
        }
    }
    const Motions slack = slack_find(&registration->freedoms, pose, fitting);
    for (size_t i = 0; i < min_size(slack.count, SLACK_MOTIONS); i++)
        sweep_slack(registration, pose, slack.twists[i], guesses);
}

void guess_nearby(const Registration *registration, const Pose *pose, uint64_t seed,
                  Guesses *guesses) {
    Random random = random_seeded(seed, 1);
    for (int k = 0; k < NEARBY; k++) {
        const double share = LEAST_HOP * pow(MOST_HOP / LEAST_HOP, (double)k / NEARBY) / sqrt(3);
        const Vec3 turn = vec3_scale(random_vector(&random), k % 2 ? share : 0);
        const Vec3 slide =
            vec3_scale(random_vector(&random), share * registration->freedoms.spread.size);
        guesses_add(guesses, registration, pose_moved(pose, (Twist){.turn = turn, .slide = slide}));
    }
}
