/* Which samples are a chart's own, once its seams are drawn. */
#pragma once

#include "fit/solid/freeform/weld/network.h"

/* Near a seam, a sample belongs to the side of the plane that halves the angle there. Also widens
 * the chart to hold its seams. */
void claim_samples(const Network *network, size_t index);
