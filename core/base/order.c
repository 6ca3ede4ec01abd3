#include "base/order.h"

#include <stdlib.h>

static int compare_doubles(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static int compare_ranked(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void sort_doubles(double *values, size_t count) {
    if (count > 1)
        qsort(values, count, sizeof *values, compare_doubles);
}

void sort_ranked(Ranked *items, size_t count) {
    if (count > 1)
        qsort(items, count, sizeof *items, compare_ranked);
}

double select_rank(double *values, size_t count, size_t rank) {
    const ptrdiff_t wanted = (ptrdiff_t)rank;
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1;
    for (int round = 0; low < high; round++) {
        if (round == 100) { /* bad pivots throughout: sorting bounds the time */
            sort_doubles(values + low, (size_t)(high - low + 1));
            break;
        }
        const double pivot = values[low + (high - low) / 2];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (values[j] > pivot)
                j--;
            if (i <= j) {
                const double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        if (j < wanted)
            low = i;
        if (wanted < i)
            high = j;
    }
    return values[rank];
}
