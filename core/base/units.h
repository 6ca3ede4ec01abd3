/* The units of length that a job can be in. */
#pragma once

typedef enum { UNITS_MM, UNITS_M, UNITS_UM, UNITS_INCH, UNITS_NM, UNITS_CM, UNITS_COUNT } Units;

/* As the option `units` spells them, ended by NULL. */
extern const char *const UNITS_NAMES[];

static inline const char *units_name(Units units) {
    return UNITS_NAMES[units];
}

double millimetres_per_unit(Units units);

/* What a length in `from` is multiplied by to be in `to`. */
double units_factor(Units from, Units to);
