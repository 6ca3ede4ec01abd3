#include "request/skipped_readings.h"

#include "read/markers.h"

#include <stdlib.h>
#include <string.h>

static size_t reading_count(const Request *request) {
    return request->scan.count + (request->report.positions ? request->report.skipped : 0);
}

static size_t position(const Request *request, size_t point) {
    return request->report.positions ? request->report.positions[point] : point;
}

/* The first point at or after a reading. */
static size_t point_from(const Request *request, size_t reading) {
    size_t low = 0, high = request->scan.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (position(request, middle) < reading)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_missing(const double *row, size_t dim, const ReadOptions *read) {
    for (size_t axis = 0; axis < dim; axis++)
        if (isnan(row[axis]) ||
            (markers_include(&read->no_data, row[axis]) && (row[axis] != 0 || axis + 1 == dim)))
            return true;
    return false;
}

Status align_skip_missing(Request *request, Error *error) {
    Scan *scan = &request->scan;
    ReadReport *report = &request->report;
    const size_t dim = (size_t)scan->dim, readings = scan->count;
    for (size_t i = 0; i < readings; i++)
        report->skipped +=
            dim == 0 || is_missing(scan->coordinates + i * dim, dim, &request->settings.read);
    if (report->skipped == readings)
        return FAIL(error, STATUS_INVALID, scan->pieces ? "curves" : "points",
                    "There are no points%s.", readings > 0 ? ": every reading is missing" : "");
    if (report->skipped == 0)
        return STATUS_OK;
    report->positions = calloc(readings - report->skipped, sizeof *report->positions);
    if (!report->positions)
        return FAIL_NO_MEMORY(error);
    scan->count = 0;
    for (size_t i = 0; i < readings; i++) {
        const double *row = scan->coordinates + i * dim;
        if (is_missing(row, dim, &request->settings.read))
            continue;
        memmove(scan->coordinates + scan->count * dim, row, dim * sizeof *row);
        report->positions[scan->count++] = (uint32_t)i;
    }
    for (size_t i = 0; i < scan->piece_count; i++) {
        ScanPiece *piece = &scan->pieces[i];
        const size_t end = point_from(request, piece->first + piece->count);
        piece->first = point_from(request, piece->first);
        piece->count = end - piece->first;
    }
    return STATUS_OK;
}

/* There may be one weight for each reading, or one for each point that is left. */
static Status align_weights(Request *request, Submitted *submitted, Error *error) {
    Scan *scan = &request->scan;
    double *weights = (double *)(void *)submitted->weights.bytes;
    const size_t count = submitted->weights.size / sizeof *weights;
    if (count != scan->count && count != reading_count(request))
        return FAIL(error, STATUS_INVALID, "weights",
                    "There are %zu `weights` for %zu points: each point needs one.", count,
                    reading_count(request));
    bool all_one = true;
    for (size_t i = 0; i < scan->count; i++) {
        const size_t source = count == scan->count ? i : position(request, i);
        weights[i] = weights[source];
        all_one &= weights[i] == 1;
        if (isnan(weights[i]))
            return FAIL(error, STATUS_INVALID, "weights",
                        "`weights` has no number at index %zu, where there is a point.", source);
    }
    if (!all_one) {
        scan->weights = weights;
        submitted->weights = (Buffer){0};
    }
    return STATUS_OK;
}

/* Turns the rows that an option names into indices of the points that are left. */
static Status align_rows(const Request *request, const char *name, size_t *rows, size_t count,
                         Error *error) {
    for (size_t i = 0; i < count; i++) {
        if (rows[i] >= reading_count(request))
            return FAIL(error, STATUS_INVALID, name,
                        "`%s` names point %zu, but the points are numbered from 0 to %zu.", name,
                        rows[i], reading_count(request) - 1);
        const size_t point = point_from(request, rows[i]);
        if (point == request->scan.count || position(request, point) != rows[i])
            return FAIL(error, STATUS_INVALID, name,
                        "`%s` names point %zu, whose reading is missing.", name, rows[i]);
        rows[i] = point;
    }
    return STATUS_OK;
}

static Status align_grid(Request *request, Error *error) {
    Scan *scan = &request->scan;
    const size_t rows = request->settings.grid[0], columns = request->settings.grid[1];
    if (scan->grid[0] == rows && scan->grid[1] == columns)
        return STATUS_OK;
    if (scan->grid[0] > 0)
        return FAIL(error, STATUS_INVALID, "grid",
                    "`grid` is %zu by %zu, but the file states a grid of %zu by %zu.", rows,
                    columns, scan->grid[0], scan->grid[1]);
    if (rows * columns != reading_count(request) && rows * columns != scan->count)
        return FAIL(error, STATUS_INVALID, "grid",
                    "A `grid` of %zu by %zu needs %zu points; there are %zu.", rows, columns,
                    rows * columns, reading_count(request));
    scan->grid[0] = rows;
    scan->grid[1] = columns;
    if (rows * columns != scan->count) {
        scan->cells = request->report.positions;
        request->report.positions = NULL;
    }
    return STATUS_OK;
}

Status align_to_points(Request *request, Submitted *submitted, Error *error) {
    Settings *settings = &request->settings;
    Status status = submitted->has_weights ? align_weights(request, submitted, error) : STATUS_OK;
    if (status == STATUS_OK)
        status =
            align_rows(request, "corners", settings->corners, settings->fit.corner_count, error);
    if (status == STATUS_OK)
        status = align_rows(request, "through", settings->through,
                            settings->fit.conditions.through_count, error);
    if (status == STATUS_OK && settings->grid[0] > 0)
        status = align_grid(request, error);
    if (request->scan.grid[0] > 1 && request->scan.grid[1] > 1)
        memcpy(settings->grid, request->scan.grid, sizeof settings->grid);
    return status;
}
