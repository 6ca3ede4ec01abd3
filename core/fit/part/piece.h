/* One curve of a part while it is being fitted. */
#pragma once

#include "base/scratch.h"
#include "fit/problem.h"

typedef struct {
    Scan scan;        /* borrowed, until piece_order copies it */
    uint32_t *order;  /* each point's place in the input, or NULL if it kept it */
    Scratch ordering; /* holds that copy */
    bool closed;
    bool *outliers;   /* a flag a point, borrowed; NULL where none may be set aside */
    PartCurve *curve; /* borrowed: takes the outcome */
    double limit;     /* how far its line or circle may be from its points */
    bool pinned[2];   /* the start, or the end, must lie at `pins` */
    Vec3 pins[2];
    bool meets_others; /* and not only itself */
    Warning *warning;  /* its first, from malloc; or NULL */
} Piece;

static inline bool piece_keeps(const Piece *piece, size_t index) {
    return !piece->outliers || !piece->outliers[index];
}

static inline Vec3 piece_end(const Piece *piece, int end) {
    return scan_point(&piece->scan, end ? piece->scan.count - 1 : 0);
}

/* A copy of the points with the pins in place of the ends. It borrows the weights, and its
 * coordinates belong to `scratch`: test that. */
Scan piece_pinned_scan(const Piece *piece, Scratch *scratch);

/* Puts the points, and with them the outlier flags, in their order along the curve. */
Status piece_order(Piece *piece, const Observer *observer, Error *error);

void piece_free(Piece *piece);
