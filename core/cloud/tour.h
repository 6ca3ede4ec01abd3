/* A short and straight route through points. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "base/vec3.h"

#include <stdint.h>

/* Fills `route` with the indices of `count` distinct points, as a ring or a row. */
Status tour_find(const Vec3 *points, size_t count, bool closed, const Observer *observer,
                 uint32_t *route, Error *error);
