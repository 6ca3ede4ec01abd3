/* A population in a box: what the firefly and cuckoo searches share. */
#pragma once

#include "base/observer.h"
#include "base/order.h"
#include "base/scratch.h"
#include "search/random_lanes.h"

/* All that a swarm knows of its problem. */
typedef struct {
    size_t size;      /* unknowns */
    double low, high; /* the bounds of each */
    size_t rising[2]; /* the first so many unknowns are kept sorted, and so are the next so many */
    double (*cost)(void *context, const double *position); /* to be lowered; never NaN */
    void *context;
} SwarmProblem;

/* Belongs to one thread. Once the observer says stop, every call returns early; `best` holds. */
typedef struct {
    SwarmProblem problem;
    const Observer *observer;
    size_t population, stride;  /* a position is `stride` values: the unknowns, then zeros */
    double *positions, *trials; /* `population` positions each */
    double *costs;
    Ranked *ranking;
    double *best; /* the best position ever seen */
    double best_cost;
    double *spare; /* for sorting */
    Random random;
    RandomLanes random_lanes;
    LanesLevel level;
} Swarm;

/* The arrays belong to `scratch`; nothing is allocated later. False when memory runs out. */
bool swarm_create(Swarm *swarm, SwarmProblem problem, size_t population, Random random,
                  const Observer *observer, Scratch *scratch);

/* Starts from uniform random positions. */
void swarm_scatter(Swarm *swarm);

/* Starts from `count` seeds, one after the other in `seeds`, and copies of the first with normal
 * noise. The noise falls geometrically over the copies, from jitter[0] to jitter[1]. */
void swarm_seed(Swarm *swarm, const double *seeds, size_t count, const double jitter[2]);

static inline double *swarm_position(const Swarm *swarm, size_t member) {
    return swarm->positions + member * swarm->stride;
}

static inline bool swarm_stopped(const Swarm *swarm) {
    return observer_stop(swarm->observer) != STOP_NONE;
}

/* Clamps and sorts a position in place, notes it if it is the best, and returns its cost. */
double swarm_evaluate(Swarm *swarm, double *position);

/* Puts the best position ever seen in place of the worst member, if the swarm has lost it. */
void swarm_recall_best(Swarm *swarm);
