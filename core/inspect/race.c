#include "inspect/race.h"

#include <stdlib.h>

static const double DAMPING = 1e-4;
/* Shares of the scan's size: the longest step, and the least scale of the weights. */
static const double LONGEST_STEP = 0.3, LEAST_SCALE = 1e-7;
/* A step under this share of the score's scale is the last. */
static const double SETTLED = 0.02;
/* Distances count for the next scale up to this many present ones, so far points cannot hold it. */
static const double SCALE_CLIP = 3;
/* After its descent, a guess that scores this much above the best has its points about twice as far
 * off, and drops out. */
static const double HOPELESS = 1.3;

void guesses_add(Guesses *guesses, const Registration *registration, Pose pose) {
    if (guesses->count < guesses->capacity)
        guesses->items[guesses->count++] =
            (Guess){.pose = freedoms_constrain(&registration->freedoms, pose)};
}

typedef struct {
    const Registration *registration;
    const Heat *heat;
    Guess *guesses;
} Race;

/* Scores the pose, fills the equations, and sets the weights' next scale. */
static double survey(const Race *race, const Pose *pose, uint32_t *hints, double *scale,
                     PoseEquations *equations) {
    const Heat *heat = race->heat;
    double score = 0, clipped = 0;
    for (size_t i = 0; i < heat->count; i++) {
        const Vec3 offset = pose_turn(pose, heat->points[i]);
        const Contact contact = (heat->exact ? nominal_search_contact : nominal_rough_contact)(
            &race->registration->target->nominal, vec3_add(offset, pose->shift), hints[i]);
        hints[i] = contact.triangle;
        const double distance = fabs(contact.distance);
        score += log(1 + distance * distance / (heat->scale * heat->scale));
        clipped += min_double(distance, SCALE_CLIP * *scale);
        pose_equations_add(equations, offset, &contact,
                           1 / (1 + distance * distance / (*scale * *scale)));
    }
    *scale = max_double(max_double(clipped / (double)heat->count, heat->scale),
                        LEAST_SCALE * race->registration->freedoms.spread.size);
    return score / (double)heat->count;
}

static void descend(void *argument, size_t index) {
    const Race *race = argument;
    const Freedoms *freedoms = &race->registration->freedoms;
    Guess *best = race->guesses + index;
    const int steps =
        observer_stop(race->registration->observer) == STOP_NONE ? race->heat->steps : 0;
    uint32_t hints[HEAT_MOST_POINTS];
    for (size_t i = 0; i < race->heat->count; i++)
        hints[i] = NO_TRIANGLE;
    Pose pose = best->pose;
    double scale = race->heat->start_scale;
    best->score = INFINITY;
    for (int step = 0;; step++) {
        PoseEquations equations = {0};
        const double score = survey(race, &pose, hints, &scale, &equations);
        if (score < best->score)
            *best = (Guess){.pose = pose, .score = score};
        if (step == steps)
            return;
        const Motions motions = freedoms_motions(freedoms, &pose);
        double amounts[MOST_FREEDOMS];
        const double length =
            freedoms_solve(freedoms, &pose, &motions, &equations, DAMPING, amounts);
        if (!(length > SETTLED * race->heat->scale))
            return;
        for (size_t k = 0; k < motions.count; k++)
            amounts[k] *= min_double(1, LONGEST_STEP * freedoms->spread.size / length);
        pose = freedoms_step(freedoms, &pose, &motions, amounts);
    }
}

/* Brings the best of the guesses from `first` on to that place; the earlier wins a tie. */
static void select_best(Guesses *guesses, size_t first) {
    Guess *items = guesses->items;
    size_t best = first;
    for (size_t i = first + 1; i < guesses->count; i++)
        best = items[i].score < items[best].score ? i : best;
    const Guess swapped = items[first];
    items[first] = items[best];
    items[best] = swapped;
}

void race_run(const Registration *registration, Heat heat, Guesses *guesses) {
    heat.count = min_size(heat.count, HEAT_MOST_POINTS);
    Race race = {.registration = registration, .heat = &heat, .guesses = guesses->items};
    observer_parallel(registration->observer, guesses->count, descend, &race);
    Guess *items = guesses->items;
    for (size_t kept = 0; kept < min_size(guesses->count, heat.survivors); kept++) {
        select_best(guesses, kept);
        size_t left = kept + 1;
        for (size_t i = left; i < guesses->count; i++)
            if ((heat.steps == 0 || items[i].score <= items[0].score + HOPELESS) &&
                freedoms_distance(&registration->freedoms, &items[kept].pose, &items[i].pose) >
                    heat.apart)
                items[left++] = items[i];
        guesses->count = left;
    }
    guesses->count = min_size(guesses->count, heat.survivors);
}
