/* Finds where a chain strays from the polygon of its points, between two of them. */
#pragma once

#include "fit/curve/additions.h"
#include "fit/curve/trace.h"

/* Counts the gaps between samples in which a window strays. `error` is the distance that the
 * samples themselves may have. With `guards`, each such gap gets a loose sample on the polygon that
 * will pull the chain back, or a corner there a stricter anchor. */
size_t guards_find(const Chain *chain, const Trace *trace, Window window, double error,
                   Additions *guards);
