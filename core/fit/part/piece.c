#include "fit/part/piece.h"

#include <string.h>

Scan piece_pinned_scan(const Piece *piece, Scratch *scratch) {
    Scan scan = piece->scan;
    const size_t dim = (size_t)scan.dim;
    scan.coordinates = SCRATCH(scratch, double, scan.count *dim);
    if (!scan.coordinates)
        return scan;
    memcpy(scan.coordinates, piece->scan.coordinates, scan.count * dim * sizeof(double));
    for (size_t end = 0; end < 2; end++)
        if (piece->pinned[end])
            vec3_store(piece->pins[end], scan.coordinates + end * (scan.count - 1) * dim, scan.dim);
    return scan;
}
