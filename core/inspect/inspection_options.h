/* How a scan is laid on its nominal, and what it must keep. Lengths are in the scan's unit. */
#pragma once

#include "geometry/alignment.h"

typedef enum { ALIGN_BEST_FIT, ALIGN_LOCAL, ALIGN_MINIMUM_ZONE, ALIGN_NONE } AlignRule;

enum { LOCK_X = 1, LOCK_Y = 2, LOCK_Z = 4, LOCK_RX = 8, LOCK_RY = 16, LOCK_RZ = 32, LOCK_ALL = 63 };

typedef struct {
    char nominal[NOMINAL_NAME_SIZE];
    AlignRule align;
    unsigned locked;
    bool has_limits;
    double limits[2];    /* the lowest and the highest deviation that passes */
    int region_dim;      /* of `region`; zero without one */
    double region[2][3]; /* the low and the high corner of the box whose points align */
    /* No options: whoever runs the job lends the version of the nominal that it named. */
    const struct Target *target;
    char digest[NOMINAL_DIGEST_SIZE];
    double scale; /* a length of the scan, times this, is in the nominal's unit */
} InspectionOptions;
