/* Yang's firefly algorithm. */
#pragma once

#include "search/swarm.h"

typedef struct {
    double alpha;            /* the width of the random step */
    double beta0, gamma, mu; /* the attraction at a distance r is beta0 exp(-gamma r^mu) */
} FireflySettings;

/* Every firefly moves towards each brighter one, the brightest last, then takes one random step
 * and is evaluated. */
void firefly_generation(Swarm *swarm, FireflySettings settings);
