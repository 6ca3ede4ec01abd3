/* The report's charts, as SVG. */
#pragma once

#include "report/measured_job.h"

void histogram_render(const MeasuredJob *job, Buffer *out);

/* The deviations in the order of the points. */
void run_chart_render(const MeasuredJob *job, Buffer *out);

/* A roundness trace: radial deviations, magnified, against angles in radians. NAN is left out. */
void polar_plot_render(const double *angles, const double *deviations, size_t count,
                       const char *unit, Buffer *out);
