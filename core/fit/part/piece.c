#include "fit/part/piece.h"

#include "cloud/ordering.h"
#include "cloud/subsample.h"

#include <stdlib.h>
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

Status piece_order(Piece *piece, const Observer *observer, Error *error) {
    const size_t count = piece->scan.count;
    Scratch *scratch = &piece->ordering;
    Scan sorted = {.dim = piece->scan.dim,
                   .coordinates = SCRATCH(scratch, double, count *(size_t)piece->scan.dim),
                   .weights = SCRATCH(scratch, double, count)};
    uint32_t *order = SCRATCH(scratch, uint32_t, count);
    bool *flags = piece->outliers ? SCRATCH(scratch, bool, count) : NULL;
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    const Status status = ordering_find(&piece->scan, piece->closed, observer, order, count, error);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; i < count; i++)
        sample_append(&sorted, &piece->scan, order[i]);
    piece->scan = sorted;
    piece->order = order;
    piece->outliers = flags;
    return STATUS_OK;
}

void piece_free(Piece *piece) {
    free(piece->warning);
    scratch_free(&piece->ordering);
}
