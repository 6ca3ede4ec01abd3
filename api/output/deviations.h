/* Each point's distance from the model, as JSON and as CSV. */
#pragma once

#include "geometry/measure.h"
#include "text/buffer.h"

typedef struct {
    const Scan *scan;
    const Deviations *deviations;
    const bool *outliers; /* a flag for each point */
} DeviationTable;

/* With a `limit` other than zero, the worst point and the worst outlier of each of that many even
 * stretches, with their indices and coordinates. */
void deviations_render_json(const DeviationTable *table, size_t limit, Buffer *json);

void deviations_render_csv(const DeviationTable *table, Buffer *csv);
