#include "inspect/zone_alignment.h"

#include "base/scratch.h"
#include "linalg/minimax.h"

enum { ADDED_A_ROUND = 400, MOST_ROUNDS = 12, MOST_ACTIVE = ADDED_A_ROUND * MOST_ROUNDS };
enum { MOST_STEPS = 60 };

/* A step, or a round, that gains less than this share of the zone is the last. */
static const double LEAST_GAIN = 1e-7;
/* The first trust region, in zones. */
static const double FIRST_REACH = 2;

typedef struct {
    Placement *placement;
    double middle;
    uint32_t *active;
    size_t count;
    double *residuals, *jacobian;
} Zone;

/* The worst point of each of many runs of the scan, where it is beyond `limit`. Returns the largest
 * distance from the middle. */
static double add_worst(Zone *zone, double limit) {
    const Placement *placement = zone->placement;
    const size_t total = placement->scan->count;
    double largest = 0;
    for (size_t run = 0; run < ADDED_A_ROUND; run++) {
        double worst = limit;
        size_t chosen = total;
        for (size_t i = run * total / ADDED_A_ROUND; i < (run + 1) * total / ADDED_A_ROUND; i++) {
            const double off = fabs(placement->distances[i] - zone->middle);
            if (placement->flags[i] & POINT_IDLE)
                continue;
            largest = max_double(largest, off);
            chosen = off > worst ? i : chosen;
            worst = max_double(worst, off);
        }
        if (chosen < total && zone->count < MOST_ACTIVE)
            zone->active[zone->count++] = (uint32_t)chosen;
    }
    return largest;
}

/* The largest residual of the active points; with `motions`, also their linearisation. */
static double evaluate(const Zone *zone, const Pose *pose, const Motions *motions) {
    const Placement *placement = zone->placement;
    double largest = 0;
    for (size_t k = 0; k < zone->count; k++) {
        const Vec3 offset = pose_turn(pose, placement_point(placement, zone->active[k]));
        const Contact contact =
            nominal_contact(&placement->registration->target->nominal,
                            vec3_add(offset, pose->shift), placement->triangles[zone->active[k]]);
        largest = max_double(largest, fabs(contact.distance - zone->middle));
        for (size_t m = 0; motions && m < motions->count; m++) {
            const Twist twist = motions->twists[m];
            zone->residuals[k] = contact.distance - zone->middle;
            zone->jacobian[k * motions->count + m] =
                vec3_dot(contact.normal, vec3_add(twist.slide, vec3_cross(twist.turn, offset)));
        }
    }
    return largest;
}

/* Returns the active points' zone at the new pose. */
static double descend(const Zone *zone, Pose *pose) {
    const Registration *registration = zone->placement->registration;
    const Freedoms *freedoms = &registration->freedoms;
    double value = evaluate(zone, pose, NULL), reach = FIRST_REACH * value;
    for (int step = 0; step < MOST_STEPS && observer_stop(registration->observer) == STOP_NONE;
         step++) {
        const Motions motions = freedoms_motions(freedoms, pose);
        evaluate(zone, pose, &motions);
        double box[MOST_FREEDOMS], amounts[MOST_FREEDOMS];
        for (size_t m = 0; m < motions.count; m++)
            box[m] =
                reach / sqrt(freedoms_metric(freedoms, pose, motions.twists[m], motions.twists[m]));
        const Minimax problem = {.goal = MINIMAX_LARGEST,
                                 .rows = zone->count,
                                 .unknowns = motions.count,
                                 .residuals = zone->residuals,
                                 .jacobian = zone->jacobian,
                                 .box = box};
        const double promised = value - minimax_solve(&problem, amounts);
        if (promised <= LEAST_GAIN * value)
            break;
        const Pose trial = freedoms_step(freedoms, pose, &motions, amounts);
        const double reached = evaluate(zone, &trial, NULL);
        reach *= value - reached > promised / 2 ? 2 : 0.25;
        if (reached < value) {
            *pose = trial;
            value = reached;
        }
    }
    return value;
}

static Status exchange(Zone *zone, Error *error) {
    Placement *placement = zone->placement;
    Pose pose = placement->pose, best = pose;
    double least = add_worst(zone, 0);
    bool is_best = true;
    for (int round = 1; round < MOST_ROUNDS && zone->count > 0; round++) {
        const double limit = descend(zone, &pose) * (1 + LEAST_GAIN);
        const Status status = placement_measure(placement, pose, error);
        if (status != STATUS_OK)
            return status;
        const double largest = add_worst(zone, limit);
        is_best = largest <= least;
        best = is_best ? pose : best;
        least = min_double(least, largest);
        if (largest <= limit || observer_stop(placement->registration->observer) != STOP_NONE)
            break;
    }
    return is_best ? STATUS_OK : placement_measure(placement, best, error);
}

Status placement_fit_zone(Placement *placement, double middle, Error *error) {
    Scratch scratch = {0};
    Zone zone = {.placement = placement,
                 .middle = middle,
                 .active = SCRATCH(&scratch, uint32_t, MOST_ACTIVE),
                 .residuals = SCRATCH(&scratch, double, MOST_ACTIVE),
                 .jacobian = SCRATCH(&scratch, double, (size_t)MOST_ACTIVE *MOST_FREEDOMS)};
    const Status status = scratch.failed ? FAIL_NO_MEMORY(error) : exchange(&zone, error);
    scratch_free(&scratch);
    return status;
}
