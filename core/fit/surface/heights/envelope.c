#include "fit/surface/heights/envelope.h"

#include "base/scratch.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SIDE = 160 };
/* A place looks this many doublings further than its nearest reading: far enough that the top of a
 * dome stays within the margin where it was not measured. */
enum { DOUBLINGS = 2 };
/* The margin, as a share of the range. A cubic through a step overshoots by about as much. */
static const double OVERSHOOT = 0.08;

static const HeightRange EMPTY = {INFINITY, -INFINITY};

static HeightRange joined(HeightRange a, HeightRange b) {
    return (HeightRange){min_double(a.low, b.low), max_double(a.high, b.high)};
}

/* Joins each cell with those `step` before and after it in its row, and transposes. */
static void widen_rows(const HeightRange *from, size_t side, size_t step, HeightRange *to) {
    for (size_t i = 0; i < side; i++) {
        const HeightRange *row = from + i * side;
        for (size_t j = 0; j < side; j++)
            to[j * side + i] = joined(
                row[j], joined(row[j - min_size(j, step)], row[min_size(j + step, side - 1)]));
    }
}

/* `ages` counts the doublings since a cell first saw a reading. */
static void fill(Envelope *envelope, HeightRange *seen, HeightRange *spare, uint8_t *ages) {
    const size_t side = envelope->side;
    for (size_t reach = 0, open = 1; open > 0; reach = max_size(2 * reach, 1)) {
        open = 0;
        for (size_t k = 0; k < side * side; k++) {
            if (ages[k] > DOUBLINGS)
                continue;
            envelope->cells[k] = seen[k];
            ages[k] = (uint8_t)(ages[k] + (seen[k].low <= seen[k].high || reach > side));
            open++;
        }
        widen_rows(seen, side, max_size(reach, 1), spare);
        widen_rows(spare, side, max_size(reach, 1), seen);
    }
}

bool envelope_create(Envelope *envelope, const Readings *readings, double margin) {
    const size_t side = (size_t)clamp(sqrt((double)readings->count) / 1.5, 1, MOST_SIDE);
    *envelope = (Envelope){.side = side, .cells = calloc(side * side, sizeof(HeightRange))};
    Scratch scratch = {0};
    HeightRange *seen = SCRATCH(&scratch, HeightRange, side * side);
    HeightRange *spare = SCRATCH(&scratch, HeightRange, side * side);
    uint8_t *ages = SCRATCH(&scratch, uint8_t, side * side);
    const bool allocated = envelope->cells && seen && spare && ages;
    if (allocated) {
        for (size_t k = 0; k < side * side; k++)
            seen[k] = EMPTY;
        for (const Reading *own = readings->items; own < readings->items + readings->count; own++) {
            HeightRange *cell = seen + envelope_cell(envelope, own->at[0]) * side +
                                envelope_cell(envelope, own->at[1]);
            *cell = own->aside ? *cell : joined(*cell, (HeightRange){own->height, own->height});
        }
        fill(envelope, seen, spare, ages);
        for (HeightRange *cell = envelope->cells; cell < envelope->cells + side * side; cell++) {
            const double room = OVERSHOOT * (cell->high - cell->low) + margin;
            *cell = (HeightRange){cell->low - room, cell->high + room};
        }
    }
    scratch_free(&scratch);
    return allocated;
}

void envelope_free(Envelope *envelope) {
    free(envelope->cells);
    *envelope = (Envelope){0};
}
