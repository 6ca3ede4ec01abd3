/* How much memory a fit takes, so that the scheduler starts only what there is room for. */
#pragma once

#include "fit/problem.h"

/* In bytes, the stored scan included; it errs on the high side. */
size_t memory_estimate(const FitProblem *problem);
