/* Yang and Deb's cuckoo search with Levy flights, in the form of Yang's vectorised program. */
#pragma once

#include "search/swarm.h"

typedef struct {
    double pa;        /* the chance that a component sits out the second move */
    double step;      /* scales the Levy flight */
    double levy_beta; /* the index of the Levy distribution, from 0.3 to below 2 */
} CuckooSettings;

/* The standard deviation of the numerator in Mantegna's algorithm. */
double mantegna_sigma(double beta);

/* Every nest tries a Levy flight, scaled by its offset from the best; then a move along the
 * difference of two random nests. Each try is kept only if it is no worse. */
void cuckoo_generation(Swarm *swarm, CuckooSettings settings);
