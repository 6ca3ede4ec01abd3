/* Where a scan lies on its nominal. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"

enum { NOMINAL_NAME_SIZE = 65, NOMINAL_DIGEST_SIZE = 65 };

/* Lengths are in the scan's unit. */
typedef struct {
    char name[NOMINAL_NAME_SIZE], digest[NOMINAL_DIGEST_SIZE]; /* of the nominal */
    double matrix[3][4];                                       /* from the scan to the nominal */
    double border_margin; /* a point farther than this past an open border is beyond the nominal */
    /* Not stored with the model: whoever measures it lends the nominal. */
    const struct Nominal *nominal;
    double scale; /* a length of the scan, times this, is in the nominal's unit */
} Alignment;

static inline Vec3 alignment_apply(const Alignment *alignment, Vec3 point) {
    const double(*m)[4] = alignment->matrix;
    return (Vec3){vec3_dot(vec3_load(m[0], 3), point) + m[0][3],
                  vec3_dot(vec3_load(m[1], 3), point) + m[1][3],
                  vec3_dot(vec3_load(m[2], 3), point) + m[2][3]};
}

/* An entry a point in each array; `faces` may be NULL. Stops for a cancel. */
Status alignment_measure(const Alignment *alignment, const Scan *scan, const Observer *observer,
                         double *distances, uint32_t *faces, bool *beyond, Error *error);
