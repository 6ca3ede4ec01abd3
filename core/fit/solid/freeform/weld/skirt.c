#include "fit/solid/freeform/weld/skirt.h"

#include "base/scratch.h"
#include "fit/solid/freeform/weld/track.h"

typedef enum { CELL_INSIDE, CELL_SEAM, CELL_OUTSIDE } CellPlace;

enum { SMOOTHING_SWEEPS = 12 };

typedef struct {
    const HeightSpline *spline;
    uint8_t *cells; /* CellPlace, at i * spans[1] + j */
    bool *kept;     /* by height */
    size_t *queue;  /* room for every height */
} Skirt;

static void mark_track(const Skirt *skirt, const Chart *chart, const Track *track) {
    for (size_t k = 0; k < track->count; k++) {
        const Vec3 at = brep_frame_local(&chart->frame, track->stations[k].point);
        const Stencil low =
            height_spline_stencil(skirt->spline, at.x - track->pitch, at.y - track->pitch);
        const Stencil high =
            height_spline_stencil(skirt->spline, at.x + track->pitch, at.y + track->pitch);
        for (size_t i = low.cell[0]; i <= high.cell[0]; i++)
            for (size_t j = low.cell[1]; j <= high.cell[1]; j++)
                skirt->cells[i * skirt->spline->spans[1] + j] = CELL_SEAM;
    }
}

/* The up to four neighbours of a place in a grid, at i * columns + j. */
static size_t list_neighbours(size_t place, size_t rows, size_t columns, size_t neighbours[4]) {
    const size_t column = place % max_size(columns, 1);
    size_t count = 0;
    if (place >= columns)
        neighbours[count++] = place - columns;
    if (place + columns < rows * columns)
        neighbours[count++] = place + columns;
    if (column > 0)
        neighbours[count++] = place - 1;
    if (column + 1 < columns)
        neighbours[count++] = place + 1;
    return count;
}

static void flood_outside(const Skirt *skirt) {
    const size_t *spans = skirt->spline->spans;
    size_t end = 0, neighbours[4];
    for (size_t cell = 0; cell < spans[0] * spans[1]; cell++)
        if (skirt->cells[cell] == CELL_INSIDE &&
            list_neighbours(cell, spans[0], spans[1], neighbours) < 4)
            skirt->cells[skirt->queue[end++] = cell] = CELL_OUTSIDE;
    for (size_t i = 0; i < end; i++)
        for (size_t k = list_neighbours(skirt->queue[i], spans[0], spans[1], neighbours); k-- > 0;)
            if (skirt->cells[neighbours[k]] == CELL_INSIDE)
                skirt->cells[skirt->queue[end++] = neighbours[k]] = CELL_OUTSIDE;
}

/* Each of the others takes its height from the nearest that is kept, and is then smoothed. */
static void spread_heights(const Skirt *skirt, double *heights) {
    const HeightSpline *spline = skirt->spline;
    const size_t size = height_spline_size(spline);
    const size_t columns = max_size(spline->stride[0], spline->stride[1]), rows = size / columns;
    size_t end = 0, neighbours[4];
    for (size_t place = 0; place < size; place++)
        if (skirt->kept[place])
            skirt->queue[end++] = place;
    const size_t kept = end;
    for (size_t i = 0; i < end; i++)
        for (size_t k = list_neighbours(skirt->queue[i], rows, columns, neighbours); k-- > 0;)
            if (!skirt->kept[neighbours[k]]) {
                skirt->kept[skirt->queue[end++] = neighbours[k]] = true;
                heights[neighbours[k]] = heights[skirt->queue[i]];
            }
    for (int sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++)
        for (size_t i = kept; i < end; i++) {
            const size_t count = list_neighbours(skirt->queue[i], rows, columns, neighbours);
            double mean = 0;
            for (size_t k = 0; k < count; k++)
                mean += heights[neighbours[k]] / (double)count;
            heights[skirt->queue[i]] = mean;
        }
}

bool skirt_level(const Charts *charts, uint32_t chart, double *heights) {
    const HeightSpline *spline = &charts->items[chart].spline;
    const size_t size = height_spline_size(spline);
    Scratch scratch = {0};
    const Skirt skirt = {spline, SCRATCH(&scratch, uint8_t, size), SCRATCH(&scratch, bool, size),
                         SCRATCH(&scratch, size_t, size)};
    const bool ready = !scratch.failed;
    for (size_t i = 0; ready && i < charts->track_count; i++)
        if (charts->tracks[i].charts[0] == chart || charts->tracks[i].charts[1] == chart)
            mark_track(&skirt, &charts->items[chart], &charts->tracks[i]);
    if (ready) {
        flood_outside(&skirt);
        for (size_t cell = 0; cell < spline->spans[0] * spline->spans[1]; cell++)
            for (size_t k = 0; k < 16 && skirt.cells[cell] != CELL_OUTSIDE; k++)
                skirt.kept[(cell / spline->spans[1] + k / 4) * spline->stride[0] +
                           (cell % spline->spans[1] + k % 4) * spline->stride[1]] = true;
        spread_heights(&skirt, heights);
    }
    scratch_free(&scratch);
    return ready;
}
