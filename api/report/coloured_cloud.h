/* The points with their deviations, as a binary PLY file for other viewers. */
#pragma once

#include "report/measured_job.h"

void coloured_cloud_render(const MeasuredJob *job, Buffer *out);
