/* The layout of a scan that came in rows and columns. */
#include "base/order.h"
#include "cloud/layout.h"
#include "cloud/principal_axes.h"

enum { PROBES = 48, MOST_LINES = 2048 };

static bool find_cell(const Scan *scan, size_t cell, Vec3 *point) {
    size_t low = scan->cells ? 0 : cell;
    for (size_t count = scan->cells ? scan->count : 0; count > 1; count -= count / 2)
        low += scan->cells[low + count / 2] <= cell ? count / 2 : 0;
    if (low >= scan->count || (scan->cells && scan->cells[low] != cell))
        return false;
    *point = scan_point(scan, low);
    return true;
}

/* The k-th of PROBES points along a line: a row for axis 0, a column for axis 1. */
static bool probe(const Scan *scan, int axis, size_t line, size_t k, Vec3 *point) {
    const size_t across = (2 * k + 1) * scan->grid[1 - axis] / (2 * (size_t)PROBES);
    return find_cell(scan, axis ? across * scan->grid[1] + line : line * scan->grid[1] + across,
                     point);
}

/* The median distance between two lines, which depth jumps do not sway; NAN if they share no
 * place. */
static double line_gap(const Scan *scan, int axis, size_t a, size_t b) {
    double gaps[PROBES];
    size_t count = 0;
    for (size_t k = 0; k < PROBES; k++) {
        Vec3 first, second;
        if (probe(scan, axis, a, k, &first) && probe(scan, axis, b, k, &second))
            gaps[count++] = vec3_distance(first, second);
    }
    return count > 0 ? select_rank(gaps, count, count / 2) : NAN;
}

static double line_width(const Scan *scan, int axis, size_t line) {
    Scatter scatter = {0};
    for (size_t k = 0; k < PROBES; k++) {
        Vec3 point;
        if (probe(scan, axis, line, k, &point))
            scatter_add(&scatter, point);
    }
    return 2 * scatter.count > PROBES ? scatter_spread(&scatter).widths[0] : NAN;
}

/* Distances along one direction of the grid, measured at every `stride`-th line. */
typedef struct {
    size_t stride, steps;
    double *at; /* steps + 1 */
    double length;
    bool round, pole[2];
} Ruler;

static void measure_steps(const Scan *scan, int axis, Ruler *ruler) {
    const size_t last = scan->grid[axis] - 1;
    double sum = 0, known = 0;
    for (size_t i = 0; i < ruler->steps; i++) {
        const size_t from = i * ruler->stride, to = min_size(from + ruler->stride, last);
        const double gap = line_gap(scan, axis, from, to);
        ruler->at[i + 1] = gap * (double)ruler->stride / (double)(to - from);
        sum += isnan(gap) ? 0 : ruler->at[i + 1];
        known += !isnan(gap);
    }
    const double mean = sum > 0 ? sum / known : 1;
    for (size_t i = 1; i <= ruler->steps; i++)
        ruler->at[i] = ruler->at[i - 1] + (isnan(ruler->at[i]) ? mean : ruler->at[i]);
}

static double ruler_read(const Ruler *ruler, size_t line) {
    const size_t step = min_size(line / ruler->stride, ruler->steps - 1);
    const double share = (double)(line - step * ruler->stride) / (double)ruler->stride;
    return ruler->at[step] + share * (ruler->at[step + 1] - ruler->at[step]);
}

static bool make_ruler(const Scan *scan, int axis, Scratch *scratch, Ruler *ruler) {
    const size_t last = scan->grid[axis] - 1;
    *ruler = (Ruler){.stride = last / MOST_LINES + 1};
    ruler->steps = (last + ruler->stride - 1) / ruler->stride;
    ruler->at = SCRATCH(scratch, double, ruler->steps + 1);
    if (!ruler->at)
        return false;
    measure_steps(scan, axis, ruler);
    ruler->length = ruler_read(ruler, last);
    const double ends[2] = {ruler_read(ruler, 1), ruler->length - ruler_read(ruler, last - 1)};
    const double seam = line_gap(scan, axis, 0, last);
    ruler->round = last >= 4 && seam < 0.8 * (ends[0] + ends[1]) && seam < 0.3 * ruler->length;
    if (ruler->round && last >= 12) /* a sharp edge at the seam, as of a blade, stays open */
        ruler->round =
            line_gap(scan, axis, 2, last - 2) >
            0.7 * (line_gap(scan, axis, 0, 2) + seam + line_gap(scan, axis, last - 2, last));
    for (size_t end = 0; end < 2; end++) {
        const double width = line_width(scan, axis, end * last);
        ruler->pole[end] =
            width < 0.1 * ends[end] && width < 0.05 * line_width(scan, axis, last / 2);
    }
    ruler->length += ruler->round ? seam : 0;
    return ruler->length > 0;
}

bool layout_grid(const Graph *graph, const Scan *scan, const size_t *indices, Layout *layout) {
    Ruler rulers[2];
    if (scan->grid[0] < 2 || scan->grid[1] < 2 || !make_ruler(scan, 0, graph->scratch, rulers) ||
        !make_ruler(scan, 1, graph->scratch, rulers + 1))
        return false;
    const bool rows_collapse = rulers[0].pole[0] || rulers[0].pole[1];
    const bool columns_collapse = rulers[1].pole[0] || rulers[1].pole[1];
    const int u = rows_collapse || (!columns_collapse && rulers[1].round && !rulers[0].round);
    const Ruler *along = rulers + 1 - u;
    layout->from_grid = true;
    layout->transposed = u == 1;
    layout->gluing = (Gluing){rulers[u].round, {along->pole[0], along->pole[1]}};
    for (size_t i = 0; i < graph->point_count; i++) {
        const size_t cell = scan->cells ? scan->cells[indices[i]] : indices[i];
        const size_t line[2] = {cell / scan->grid[1], cell % scan->grid[1]};
        layout->uv[2 * i] = ruler_read(rulers + u, line[u]) / rulers[u].length;
        layout->uv[2 * i + 1] =
            ruler_read(along, line[1 - u]) / ruler_read(along, scan->grid[1 - u] - 1);
    }
    return true;
}
