#include "search/swarm.h"

/* Insertion sort gives way to merging after this many shifts a value. */
enum { SHIFTS_A_VALUE = 12 };

bool swarm_create(Swarm *swarm, SwarmProblem problem, size_t population, Random random,
                  const Observer *observer, Scratch *scratch) {
    const size_t stride = (problem.size + LANES - 1) / LANES * LANES;
    *swarm = (Swarm){
        .problem = problem,
        .observer = observer,
        .population = population,
        .stride = stride,
        .positions = SCRATCH(scratch, double, (population * stride)),
        .trials = SCRATCH(scratch, double, (population * stride)),
        .costs = SCRATCH(scratch, double, population),
        .ranking = SCRATCH(scratch, Ranked, population),
        .best = SCRATCH(scratch, double, stride),
        .best_cost = NAN,
        .spare = SCRATCH(scratch, double, stride),
        .random = random,
        .level = lanes_level(),
    };
    random_lanes_seed(&swarm->random_lanes, &swarm->random);
    return !scratch->failed;
}

/* False if it gave up, leaving the values in some order. */
static bool sort_by_insertion(double *values, size_t count) {
    size_t shifts = 0;
    for (size_t i = 1; i < count; i++) {
        const double value = values[i];
        size_t j = i;
        for (; j > 0 && values[j - 1] > value; j--)
            values[j] = values[j - 1];
        values[j] = value;
        shifts += i - j;
        if (shifts > SHIFTS_A_VALUE * (i + 32))
            return false;
    }
    return true;
}

static void merge(const double *from, size_t begin, size_t middle, size_t end, double *to) {
    size_t i = begin, j = middle;
    while (i < middle && j < end) {
        const size_t right = from[j] < from[i];
        to[begin++] = min_double(from[j], from[i]);
        j += right;
        i += 1 - right;
    }
    while (i < middle)
        to[begin++] = from[i++];
    while (j < end)
        to[begin++] = from[j++];
}

/* A position is nearly sorted as a rule. (qsort would allocate.) */
static void sort_rising(double *values, size_t count, double *spare) {
    if (sort_by_insertion(values, count))
        return;
    for (size_t width = 1; width < count; width *= 2) {
        for (size_t at = 0; at < count; at += 2 * width)
            merge(values, at, min_size(at + width, count), min_size(at + 2 * width, count), spare);
        memcpy(values, spare, count * sizeof *values);
    }
}

double swarm_evaluate(Swarm *swarm, double *position) {
    const SwarmProblem problem = swarm->problem;
    for (size_t i = 0; i < problem.size; i++)
        position[i] = clamp(position[i], problem.low, problem.high);
    for (size_t i = problem.size; i < swarm->stride; i++)
        position[i] = 0;
    sort_rising(position, problem.rising[0], swarm->spare);
    sort_rising(position + problem.rising[0], problem.rising[1], swarm->spare);
    const double cost = problem.cost(problem.context, position);
    if (!(cost >= swarm->best_cost)) {
        swarm->best_cost = cost;
        memcpy(swarm->best, position, problem.size * sizeof *position);
    }
    return cost;
}

void swarm_scatter(Swarm *swarm) {
    const SwarmProblem *problem = &swarm->problem;
    for (size_t member = 0; member < swarm->population; member++) {
        double *position = swarm_position(swarm, member);
        for (size_t i = 0; i < problem->size; i++)
            position[i] =
                problem->low + (problem->high - problem->low) * random_uniform(&swarm->random);
        swarm->costs[member] = swarm_evaluate(swarm, position);
        if (swarm_stopped(swarm))
            return;
    }
}

void swarm_seed(Swarm *swarm, const double *seeds, size_t count, const double jitter[2]) {
    const size_t size = swarm->problem.size;
    for (size_t member = 0; member < swarm->population; member++) {
        double *position = swarm_position(swarm, member);
        memcpy(position, seeds + (member < count ? member : 0) * size, size * sizeof *position);
        const double share = (double)member / (double)swarm->population;
        const double deviation = jitter[0] * pow(jitter[1] / jitter[0], share);
        for (size_t i = 0; i < size && member >= count; i++)
            position[i] += deviation * random_normal(&swarm->random);
        swarm->costs[member] = swarm_evaluate(swarm, position);
        if (swarm_stopped(swarm))
            return;
    }
}

void swarm_recall_best(Swarm *swarm) {
    size_t worst = 0;
    for (size_t member = 0; member < swarm->population; member++) {
        if (swarm->costs[member] <= swarm->best_cost)
            return;
        if (swarm->costs[member] > swarm->costs[worst])
            worst = member;
    }
    swarm->costs[worst] = swarm->best_cost;
    memcpy(swarm_position(swarm, worst), swarm->best, swarm->stride * sizeof *swarm->best);
}
