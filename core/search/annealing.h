/* Simulated annealing with an adaptive neighbourhood (Martins, Sato and Tsuzuki). */
#pragma once

#include "search/walk.h"

/* The bounds on the adaptive cooling factor. */
#define ANNEALING_FASTEST_COOLING 0.8
#define ANNEALING_SLOWEST_COOLING 0.99

typedef struct {
    Walk *walk;
    int *crystallization; /* a factor a variable: the higher, the finer its moves */
} Annealing;

/* The array belongs to `scratch`. False when memory runs out. */
bool annealing_create(Annealing *annealing, Walk *walk, Scratch *scratch);

typedef struct {
    double cooling; /* exp(-T / the standard deviation of the cost), within the bounds */
    bool frozen;    /* at most one candidate in a hundred was accepted */
} AnnealingLevel;

/* Tries `candidates` moves at one temperature, or until half as many are accepted. */
AnnealingLevel annealing_level(Annealing *annealing, double temperature, size_t candidates);
