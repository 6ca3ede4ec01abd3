/* The report's tables. */
#pragma once

#include "report/measured_job.h"

/* The result's metrics, and the model's dimensions with their uncertainties. */
void figures_table_render(const MeasuredJob *job, Buffer *out);
void dimensions_table_render(const MeasuredJob *job, Buffer *out);

/* The largest deviations that lie well apart. */
void worst_places_render(const MeasuredJob *job, Buffer *out);

/* Of a CAD nominal; nothing for other jobs. */
void faces_table_render(const MeasuredJob *job, Buffer *out);

void options_table_render(const MeasuredJob *job, Buffer *out);
void warnings_list_render(const MeasuredJob *job, Buffer *out);
void metadata_render(const MeasuredJob *job, Buffer *out);
