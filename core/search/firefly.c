#include "search/firefly.h"

/* So many fireflies move at once: they share the brighter one's trip from memory, and one's
 * exponential is worked out while the next is measured. */
enum { GROUP = 4 };

typedef struct {
    Swarm *swarm;
    FireflySettings settings;
    size_t first, end; /* the ranks that move */
} Flight;

LANES_INLINE double squared_distance(const double *a, const double *b, size_t stride) {
    Lanes sum = lanes_all(0);
    for (size_t i = 0; i < stride; i += LANES) {
        const Lanes difference = lanes_load(a + i) - lanes_load(b + i);
        sum += difference * difference;
    }
    return lanes_sum(sum);
}

static inline double attraction(const FireflySettings *settings, double squared) {
    const double power = settings->mu == 2 ? squared : pow(squared, settings->mu / 2);
    const double absorbed = settings->gamma * power;
    return absorbed < 40 ? settings->beta0 * exp(-absorbed) : 0;
}

LANES_INLINE void approach(double *position, const double *target, double share, size_t stride) {
    for (size_t i = 0; i < stride; i += LANES) {
        const Lanes from = lanes_load(position + i);
        lanes_store(position + i, from + share * (lanes_load(target + i) - from));
    }
}

LANES_INLINE void fly_body(Flight *flight) {
    Swarm *swarm = flight->swarm;
    const Ranked *ranking = swarm->ranking;
    for (size_t rank = flight->end - 1; rank-- > 0;) {
        const double *brighter = swarm_position(swarm, ranking[rank].index);
        double shares[GROUP] = {0};
        for (size_t k = flight->first; k < flight->end; k++)
            if (ranking[rank].key < ranking[k].key)
                shares[k - flight->first] = attraction(
                    &flight->settings, squared_distance(swarm_position(swarm, ranking[k].index),
                                                        brighter, swarm->stride));
        for (size_t k = flight->first; k < flight->end; k++)
            if (shares[k - flight->first] > 0)
                approach(swarm_position(swarm, ranking[k].index), brighter,
                         shares[k - flight->first], swarm->stride);
    }
    RandomLanes random = swarm->random_lanes;
    for (size_t k = flight->first; k < flight->end; k++) {
        double *position = swarm_position(swarm, ranking[k].index);
        for (size_t i = 0; i < swarm->stride; i += LANES) {
            const Lanes step = flight->settings.alpha * (random_lanes_uniform(&random) - 0.5);
            lanes_store(position + i, lanes_load(position + i) + step);
        }
    }
    swarm->random_lanes = random;
}

LANES_KERNEL(fly, Flight)

/* By insertion, which is no more work than the moves and allocates nothing. */
static void rank_by_cost(Swarm *swarm) {
    for (size_t member = 0; member < swarm->population; member++) {
        size_t rank = member;
        for (; rank > 0 && swarm->ranking[rank - 1].key > swarm->costs[member]; rank--)
            swarm->ranking[rank] = swarm->ranking[rank - 1];
        swarm->ranking[rank] = (Ranked){swarm->costs[member], member};
    }
}

void firefly_generation(Swarm *swarm, FireflySettings settings) {
    rank_by_cost(swarm);
    /* The dimmest move first, so each sees the brighter ones where they were evaluated. */
    for (size_t end = swarm->population; end > 0;) {
        Flight flight = {swarm, settings, end - min_size(end, GROUP), end};
        fly(swarm->level, &flight);
        for (; end > flight.first; end--) {
            if (swarm_stopped(swarm))
                return;
            const size_t member = swarm->ranking[end - 1].index;
            swarm->costs[member] = swarm_evaluate(swarm, swarm_position(swarm, member));
        }
    }
}
