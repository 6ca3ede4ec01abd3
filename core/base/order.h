/* Sorting and order statistics of arrays without NaN. */
#pragma once

#include <stddef.h>

void sort_doubles(double *values, size_t count);

typedef struct {
    double key;
    size_t index;
} Ranked;

/* By rising key, and by index among equal keys. */
void sort_ranked(Ranked *items, size_t count);

/* The value that sorting would put at `rank`, in linear time. Reorders `values`. */
double select_rank(double *values, size_t count, size_t rank);

/* A normal distribution's standard deviation, over the median of its absolute values. */
#define MEDIAN_TO_SIGMA 1.4826
