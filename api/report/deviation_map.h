/* The points in the colours of their deviations, as SVG. */
#pragma once

#include "report/measured_job.h"

/* One view of a profile or a sheet, six of a body. Where points crowd, the worst one shows. */
void deviation_map_render(const MeasuredJob *job, Buffer *out);

void colour_legend_render(const MeasuredJob *job, Buffer *out);
