/* What the solver minimises. */
#pragma once

#include <stdbool.h>

/* With z = (distance / unit)^2, a sample costs squares * weight * z + z^m, where
 * m = 2^sharpness + 2; a sharpness of zero leaves the second term out. As m grows, the minimum
 * approaches that of the largest distance. */
typedef struct {
    double unit;
    double squares;
    int sharpness;
    double fairness;     /* multiplies each span's energy: see span_block.h */
    double slack, bulge; /* how far the chain may stray between samples: see excursions.h */
    bool linear;         /* feet and knots stay, so that one step solves it; strays are free */
} Loss;

static inline int loss_exponent(const Loss *loss) {
    return (1 << loss->sharpness) + 2;
}
