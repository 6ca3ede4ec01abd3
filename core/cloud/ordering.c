#include "cloud/ordering.h"

Status ordering_find(const Scan *scan, bool closed, const Observer *observer, uint32_t *indices,
                     size_t count, Error *error) {
    (void)scan, (void)closed, (void)observer, (void)indices, (void)count;
    return FAIL(error, STATUS_INVALID, "ordered", "Unordered points are not available yet.");
}
