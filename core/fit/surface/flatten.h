/* Parameters for the methods that need them before they fit a surface. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"

/* Parameters in [0, 1]^2 (two a point) that lay a scattered cloud out as one open sheet. */
Status surface_flatten(const Scan *scan, const Observer *observer, double *parameters,
                       Error *error);
