#include "linalg/band.h"

#include <lapacke.h>
#include <math.h>

/* Below this width a column's update is shorter than the BLAS call that would do it. */
enum { NARROW = 32 };

static size_t rows_below(const Band *band, size_t column) {
    return band->size - 1 - column < band->width ? band->size - 1 - column : band->width;
}

static bool factor_narrow(const Band *band) {
    const size_t stride = band->width + 1;
    for (size_t j = 0; j < band->size; j++) {
        double *restrict column = band->values + j * stride;
        if (!(column[0] > 0))
            return false;
        const size_t below = rows_below(band, j);
        column[0] = sqrt(column[0]);
        const double inverse = 1 / column[0];
        for (size_t i = 1; i <= below; i++)
            column[i] *= inverse;
        for (size_t k = 1; k <= below; k++) {
            double *restrict later = band->values + (j + k) * stride;
            const double factor = column[k];
            for (size_t i = 0; i <= below - k; i++)
                later[i] -= factor * column[k + i];
        }
    }
    return true;
}

bool band_factor(Band *band) {
    const bool factored = band->width < NARROW
                              ? factor_narrow(band)
                              : LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)band->size,
                                                    (lapack_int)band->width, band->values,
                                                    (lapack_int)band->width + 1) == 0;
    for (size_t j = 0; factored && j < band->size; j++)
        if (!isfinite(*band_at(band, j, j))) /* LAPACK lets NaN through */
            return false;
    return factored;
}

static void solve_narrow(const Band *factor, double *restrict side) {
    const size_t size = factor->size, stride = factor->width + 1;
    for (size_t j = 0; j < size; j++) {
        const double *restrict column = factor->values + j * stride;
        const double value = side[j] *= 1 / column[0];
        for (size_t i = 1; i <= rows_below(factor, j); i++)
            side[j + i] -= column[i] * value;
    }
    for (size_t j = size; j-- > 0;) {
        const double *restrict column = factor->values + j * stride;
        double value = side[j];
        for (size_t i = rows_below(factor, j); i > 0; i--) /* the newest unknown last */
            value -= column[i] * side[j + i];
        side[j] = value * (1 / column[0]);
    }
}

void band_solve(const Band *factor, double *sides, size_t count) {
    if (factor->width < NARROW) {
        for (size_t k = 0; k < count; k++)
            solve_narrow(factor, sides + k * factor->size);
    } else if (factor->size > 0) {
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', (lapack_int)factor->size,
                            (lapack_int)factor->width, (lapack_int)count, factor->values,
                            (lapack_int)factor->width + 1, sides, (lapack_int)factor->size);
    }
}
