/* Archived multi-objective simulated annealing (Bandyopadhyay, Saha, Maulik and Deb), for two
 * costs. */
#pragma once

#include "search/walk.h"

typedef struct {
    double costs[2];
    double *values;
} Archived;

typedef struct {
    Walk *walk;
    Archived *archive; /* by rising first cost, so by falling second; no two alike */
    size_t count, capacity;
} Amosa;

/* The archive starts with the walk's position and holds `capacity` >= 3 solutions. The arrays
 * belong to `scratch`. False when memory runs out. */
bool amosa_create(Amosa *amosa, Walk *walk, size_t capacity, Scratch *scratch);

/* Tries `candidates` moves at one temperature. */
void amosa_level(Amosa *amosa, double temperature, size_t candidates);

/* Drops the most crowded solutions until `count` >= 2 are left. The two ends stay, and so does the
 * one of least combined cost, if there is room. */
void amosa_thin(Amosa *amosa, size_t count);
