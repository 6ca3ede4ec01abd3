/* The stored forms of a scan and of its outliers. Numbers are little-endian.
 *
 * A scan, version 1: coordinates, weights, cells, pieces, and a trailer that gives the counts and
 * ends with the version. With the trailer last, packing reuses the coordinates' own memory.
 * Version 2 is written for a mesh only: its triangles follow the cells, and their count precedes
 * the trailer.
 * Outliers: their indices, 32 bits each. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "text/buffer.h"
#include "text/span.h"

/* Takes the scan's coordinates, and leaves it for scan_free. */
Status scan_pack(Scan *scan, Buffer *packed, Error *error);

/* A scan whose long arrays view the packed bytes, where their alignment allows. */
typedef struct {
    Scan scan;
    Buffer aligned_copy;
} ScanView;

Status scan_view_open(Bytes packed, ScanView *view, Error *error);
void scan_view_close(ScanView *view);

void outliers_pack(const bool *flags, size_t count, Buffer *packed);

/* A flag for each of `count` points, for the caller to free. NULL without memory. */
bool *outliers_unpack(Bytes packed, size_t count);
