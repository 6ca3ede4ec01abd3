/* The measured points of a job, with the structure that came with them. */
#pragma once

#include "base/vec3.h"

#include <stdbool.h>
#include <stdint.h>

/* Larger coordinates are refused on reading, so that no power that a fit takes overflows. */
#define SCAN_MAX_COORDINATE 1e30
enum { SCAN_MAX_POINTS = 20000000, SCAN_MAX_TRIANGLES = 40000000, SCAN_MAX_PIECES = 100000 };

/* One curve of a part: the points [first, first + count). */
typedef struct {
    size_t first, count;
    bool closed;
    char *label; /* UTF-8, or NULL */
} ScanPiece;

/* Owns its arrays, which come from malloc. */
typedef struct {
    size_t count;
    int dim;             /* 2 or 3 */
    double *coordinates; /* count * dim, point by point, all finite */
    double *weights;     /* count, none negative; NULL when all are 1 */
    size_t grid[2];      /* rows and columns; zero without a grid */
    uint32_t *cells;     /* each point's row * columns + column, rising; NULL for a full grid */
    ScanPiece *pieces;
    size_t piece_count;
    /* A mesh's faces, wound as in its file: three different point indices each. NULL for a bare
     * cloud. Nothing more is promised: they may be flat, repeated or no manifold. */
    uint32_t (*triangles)[3];
    size_t triangle_count;
} Scan;

static inline Vec3 scan_point(const Scan *scan, size_t index) {
    return vec3_load(scan->coordinates + index * (size_t)scan->dim, scan->dim);
}

static inline double scan_weight(const Scan *scan, size_t index) {
    return scan->weights ? scan->weights[index] : 1;
}

/* The bounding box of a scan with at least one point. */
void scan_bounds(const Scan *scan, Vec3 *low, Vec3 *high);

/* A piece as a scan of its own. It borrows the arrays: never free it. */
Scan scan_piece(const Scan *scan, size_t index);

void scan_free(Scan *scan);
