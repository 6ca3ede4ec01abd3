/* The heights between which a calm surface stays: at each place, the range of the readings around
 * it, and a little more. The further a place is from all readings, the further it looks. */
#pragma once

#include "fit/surface/heights/readings.h"

typedef struct {
    double low, high;
} HeightRange;

/* A raster over the unit square. Owns its cells. */
typedef struct {
    size_t side;
    HeightRange *cells;
} Envelope;

/* Of the readings that are not set aside, widened by `margin`. False when memory runs out. */
bool envelope_create(Envelope *envelope, const Readings *readings, double margin);
void envelope_free(Envelope *envelope);

static inline size_t envelope_cell(const Envelope *envelope, double t) {
    return min_size((size_t)(t * (double)envelope->side), envelope->side - 1);
}

static inline HeightRange envelope_at(const Envelope *envelope, double u, double v) {
    return envelope
        ->cells[envelope_cell(envelope, u) * envelope->side + envelope_cell(envelope, v)];
}
