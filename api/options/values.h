/* The value of every option. */
#pragma once

#include "read/read.h"
#include "write/export.h"

#include <jansson.h>

/* A direction as it was sent; `dim` is zero if none was. */
typedef struct {
    double values[3];
    size_t dim;
} Direction;

/* Every value in force. Owns the label and the lists that `fit` borrows. */
typedef struct {
    FitOptions fit; /* its kind is KIND_COUNT in a preview without one */
    ReadOptions read;
    size_t grid[2];
    Direction tangents[2]; /* at the start and at the end */
    Direction axis;        /* of a primitive */
    double time_limit, wait;
    Units units;
    unsigned height_units; /* one more than the Units of heights that have their own, or zero */
    char *label;
    double *knots;
    size_t *corners, *through;
} Settings;

/* What heights are multiplied by to be in `units`. */
static inline double settings_height_factor(const Settings *settings) {
    return settings->height_units ? units_factor(settings->height_units - 1, settings->units) : 1;
}
