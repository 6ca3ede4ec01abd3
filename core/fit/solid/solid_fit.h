/* A scan of a whole object as a solid: a mesh, its analytic regions, their relations, and then
 * faces, edges and vertices that are repaired until they are sound. */
#pragma once

#include "fit/problem.h"

Status solid_check(const FitProblem *problem, Error *error);
Status solid_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error);

/* A bound on the memory that the fit takes beside the scan. */
size_t solid_fit_bytes(const Scan *scan);
