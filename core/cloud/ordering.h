/* Finds the order of a curve's points. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"

/* Rearranges `indices`, which name `count` points of the scan, along the curve that they sample. */
Status ordering_find(const Scan *scan, bool closed, const Observer *observer, uint32_t *indices,
                     size_t count, Error *error);
