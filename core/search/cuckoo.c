#include "search/cuckoo.h"

typedef struct {
    Swarm *swarm;
    CuckooSettings settings;
} Brood;

double mantegna_sigma(double beta) {
    return pow(tgamma(1 + beta) * sin(PI * beta / 2) /
                   (tgamma((1 + beta) / 2) * beta * pow(2, (beta - 1) / 2)),
               1 / beta);
}

LANES_INLINE void try_flights_body(Brood *brood) {
    Swarm *swarm = brood->swarm;
    const double beta = brood->settings.levy_beta;
    const double scale = brood->settings.step * mantegna_sigma(beta);
    RandomLanes random = swarm->random_lanes;
    for (size_t nest = 0, at = 0; nest < swarm->population; nest++)
        for (size_t i = 0; i < swarm->stride; i += LANES, at += LANES) {
            const Lanes x = lanes_load(swarm->positions + at);
            const Lanes offset = x - lanes_load(swarm->best + i);
            lanes_store(swarm->trials + at, x + scale * random_lanes_levy(&random, beta) * offset);
        }
    swarm->random_lanes = random;
}

LANES_KERNEL(try_flights, Brood)

LANES_INLINE void try_differences_body(Brood *brood) {
    Swarm *swarm = brood->swarm;
    const Lanes pa = lanes_all(brood->settings.pa);
    RandomLanes random = swarm->random_lanes;
    for (size_t nest = 0, at = 0; nest < swarm->population; nest++) {
        const double *a = swarm_position(swarm, random_index(&swarm->random, swarm->population));
        const double *b = swarm_position(swarm, random_index(&swarm->random, swarm->population));
        const double share = random_uniform(&swarm->random);
        for (size_t i = 0; i < swarm->stride; i += LANES, at += LANES) {
            const Lanes x = lanes_load(swarm->positions + at);
            const Lanes moved = x + share * (lanes_load(a + i) - lanes_load(b + i));
            const LaneMask moves = lanes_less(pa, random_lanes_uniform(&random));
            lanes_store(swarm->trials + at, lanes_select(moves, moved, x));
        }
    }
    swarm->random_lanes = random;
}

LANES_KERNEL(try_differences, Brood)

static void keep_better_trials(Swarm *swarm) {
    for (size_t nest = 0; nest < swarm->population && !swarm_stopped(swarm); nest++) {
        double *trial = swarm->trials + nest * swarm->stride;
        const double cost = swarm_evaluate(swarm, trial);
        if (cost <= swarm->costs[nest]) {
            swarm->costs[nest] = cost;
            memcpy(swarm_position(swarm, nest), trial, swarm->stride * sizeof *trial);
        }
    }
}

void cuckoo_generation(Swarm *swarm, CuckooSettings settings) {
    Brood brood = {swarm, settings};
    try_flights(swarm->level, &brood);
    keep_better_trials(swarm);
    try_differences(swarm->level, &brood);
    keep_better_trials(swarm);
}
