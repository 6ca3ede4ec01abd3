#include "search/walk.h"

#include <string.h>

bool walk_create(Walk *walk, WalkProblem problem, const double *start, Random random,
                 const Observer *observer, Scratch *scratch) {
    *walk = (Walk){
        .problem = problem,
        .observer = observer,
        .random = random,
        .values = SCRATCH(scratch, double, problem.size),
        .best = SCRATCH(scratch, double, problem.size),
        .best_cost = NAN,
    };
    if (scratch->failed)
        return false;
    walk_jump(walk, start);
    return true;
}

bool walk_propose(Walk *walk, const int *crystallization) {
    const WalkProblem *problem = &walk->problem;
    const size_t i = walk->changed = random_index(&walk->random, problem->size);
    const int terms = crystallization && problem->steps[i] > 0 ? crystallization[i] : 1;
    double sum = 0;
    for (int term = 0; term < terms; term++)
        sum += 2 * random_uniform(&walk->random) - 1;
    walk->before = walk->values[i];
    walk->values[i] += problem->steps[i] > 0 ? problem->steps[i] * sum / terms : copysign(1, sum);
    if (problem->evaluate(problem->context, walk->values, i, walk->candidate))
        return true;
    walk_reject(walk);
    return false;
}

void walk_accept(Walk *walk) {
    walk->problem.accept(walk->problem.context);
    memcpy(walk->costs, walk->candidate, sizeof walk->costs);
    const double cost = walk_combined(walk, walk->costs);
    if (!(cost >= walk->best_cost)) {
        walk->best_cost = cost;
        memcpy(walk->best, walk->values, walk->problem.size * sizeof *walk->best);
    }
}

void walk_reject(Walk *walk) {
    walk->values[walk->changed] = walk->before;
}

void walk_jump(Walk *walk, const double *values) {
    memcpy(walk->values, values, walk->problem.size * sizeof *values);
    walk->problem.evaluate(walk->problem.context, walk->values, WALK_ALL, walk->candidate);
    walk_accept(walk);
}
