/* Finds the order of a curve's points. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"

/* Rearranges `indices`, which name `count` points of the scan, along the curve that they sample. */
Status ordering_find(const Scan *scan, bool closed, const Observer *observer, uint32_t *indices,
                     size_t count, Error *error);

typedef struct {
    double share; /* of the points, at most */
    /* The caller's, zeroed and indexed like the scan. Gets each stray's distance from the curve. */
    float *distances;
} Strays;

/* Likewise, but the curve makes no detour for points that lie alone. They take the place on it that
 * is nearest. */
Status ordering_find_among_strays(const Scan *scan, bool closed, const Observer *observer,
                                  uint32_t *indices, size_t count, Strays *strays, Error *error);
