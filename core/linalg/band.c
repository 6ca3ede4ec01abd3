#include "linalg/band.h"

#include <lapacke.h>
#include <math.h>

/* Below this width a column's update is shorter than the BLAS call that would do it. */
enum { NARROW = 32 };

static bool factor_narrow(const Band *band) {
    const size_t stride = band->width + 1;
    for (size_t j = 0; j < band->size; j++) {
        double *restrict column = band->values + j * stride;
        if (!(column[0] > 0))
            return false;
        const size_t below = band->size - 1 - j < band->width ? band->size - 1 - j : band->width;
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

void band_solve(const Band *factor, double *sides, size_t count) {
    if (factor->size > 0)
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', (lapack_int)factor->size,
                            (lapack_int)factor->width, (lapack_int)count, factor->values,
                            (lapack_int)factor->width + 1, sides, (lapack_int)factor->size);
}
