/* One self-contained page about a job, to print and file. */
#pragma once

#include "report/measured_job.h"

void report_render(const MeasuredJob *job, Buffer *out);
