#include "base/units.h"

#include <stddef.h>

const char *const UNITS_NAMES[] = {"mm", "m", "um", "inch", "nm", "cm", NULL};

/* Whole numbers, so that a ratio is rounded only once. */
static const double NANOMETRES[] = {[UNITS_MM] = 1e6,      [UNITS_M] = 1e9, [UNITS_UM] = 1e3,
                                    [UNITS_INCH] = 25.4e6, [UNITS_NM] = 1,  [UNITS_CM] = 1e7};

double units_factor(Units from, Units to) {
    return NANOMETRES[from] / NANOMETRES[to];
}

double millimetres_per_unit(Units units) {
    return units_factor(units, UNITS_MM);
}
