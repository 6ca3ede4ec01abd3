/* A walk that changes one variable at a time: what annealing and AMOSA share. */
#pragma once

#include "base/observer.h"
#include "base/random.h"
#include "base/scratch.h"

#define WALK_ALL SIZE_MAX

/* All that a walk knows of its problem, which has two costs to lower. */
typedef struct {
    size_t size;
    const double *steps; /* each variable's largest move; 0 for an integer, which moves by one */
    double weights[2];   /* combine the costs into one */
    /* The costs of `values`, which differ from the last accepted ones in variable `changed` alone,
     * unless that is WALK_ALL. False outside the bounds. */
    bool (*evaluate)(void *context, const double *values, size_t changed, double costs[2]);
    /* The values last evaluated become the accepted ones. */
    void (*accept)(void *context);
    void *context;
} WalkProblem;

/* Belongs to one thread. */
typedef struct {
    WalkProblem problem;
    const Observer *observer;
    Random random;
    double *values, costs[2]; /* where it stands */
    double *best, best_cost;  /* the least combined cost ever accepted */
    size_t changed;           /* the pending candidate: its variable, the value before, its costs */
    double before, candidate[2];
} Walk;

/* `start` must be within the bounds. The arrays belong to `scratch`; false without memory. */
bool walk_create(Walk *walk, WalkProblem problem, const double *start, Random random,
                 const Observer *observer, Scratch *scratch);

static inline double walk_combined(const Walk *walk, const double costs[2]) {
    return walk->problem.weights[0] * costs[0] + walk->problem.weights[1] * costs[1];
}

/* Moves a random variable, a continuous one by the mean of `crystallization[variable]` uniform
 * numbers (one if NULL). True leaves a candidate, to be accepted or rejected next. */
bool walk_propose(Walk *walk, const int *crystallization);
void walk_accept(Walk *walk);
void walk_reject(Walk *walk);

/* Goes to values within the bounds, dropping any candidate. */
void walk_jump(Walk *walk, const double *values);
