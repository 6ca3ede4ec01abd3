#include "output/deviations.h"

#include "output/points.h"
#include "text/json_text.h"
#include "text/number_print.h"

#include <stdlib.h>

/* The points to list; all of them where `indices` is NULL. */
typedef struct {
    size_t *indices;
    size_t count;
} Selection;

static size_t selected(const Selection *selection, size_t entry) {
    return selection->indices ? selection->indices[entry] : entry;
}

static void select_worst(const DeviationTable *table, size_t first, size_t end,
                         Selection *selection) {
    const double *distances = table->deviations->distances;
    size_t worst[2] = {end, end}; /* among the points that count, and among the outliers */
    for (size_t i = first; i < end; i++) {
        size_t *held = &worst[table->outliers[i]];
        if (*held == end || fabs(distances[i]) > fabs(distances[*held]) || isnan(distances[*held]))
            *held = i;
    }
    selection->indices[selection->count++] = min_size(worst[0], worst[1]);
    if (worst[0] < end && worst[1] < end)
        selection->indices[selection->count++] = max_size(worst[0], worst[1]);
}

static bool select_points(const DeviationTable *table, size_t limit, Selection *selection) {
    const size_t count = table->scan->count;
    *selection = (Selection){NULL, count};
    if (limit == 0 || limit >= count)
        return true;
    *selection = (Selection){malloc(2 * limit * sizeof(size_t)), 0};
    for (size_t i = 0; selection->indices && i < limit; i++)
        select_worst(table, i * count / limit, (i + 1) * count / limit, selection);
    return selection->indices != NULL;
}

/* A member with a number, or a row of `width` numbers, for each selected point. */
static void render_column(const char *name, const double *values, size_t width,
                          const Selection *selection, Buffer *json) {
    json_text_key(json, name);
    buffer_text(json, "[");
    for (size_t i = 0; i < selection->count; i++) {
        json_text_next(json);
        if (width == 1)
            json_text_number(json, values[selected(selection, i)]);
        else
            json_text_numbers(json, values + selected(selection, i) * width, width);
    }
    buffer_text(json, "]");
}

/* A member with each selected point's index, or with that of its piece in `pieces_of`. */
static void render_indices(const char *name, const Scan *pieces_of, const Selection *selection,
                           Buffer *json) {
    json_text_key(json, name);
    buffer_text(json, "[");
    for (size_t i = 0, index = 0; i < selection->count; i++) {
        const size_t point = selected(selection, i);
        index = pieces_of ? points_piece_of(pieces_of, point, index) : point;
        json_text_next(json);
        json_text_count(json, index);
    }
    buffer_text(json, "]");
}

/* A member with the indices of the selected points that have the flag. */
static void render_flagged(const char *name, const bool *flags, const Selection *selection,
                           Buffer *json) {
    json_text_key(json, name);
    buffer_text(json, "[");
    for (size_t i = 0; i < selection->count; i++)
        if (flags[selected(selection, i)]) {
            json_text_next(json);
            json_text_count(json, selected(selection, i));
        }
    buffer_text(json, "]");
}

static void render_faces(const uint32_t *faces, const Selection *selection, Buffer *json) {
    buffer_text(json, ",\"faces\":[");
    for (size_t i = 0; i < selection->count; i++) {
        json_text_next(json);
        json_text_count(json, faces[selected(selection, i)]);
    }
    buffer_text(json, "]");
}

void deviations_render_json(const DeviationTable *table, size_t limit, Buffer *json) {
    const Scan *scan = table->scan;
    const Deviations *deviations = table->deviations;
    Selection selection;
    if (!select_points(table, limit, &selection)) {
        json->failed = true;
        return;
    }
    buffer_text(json, "{");
    if (!deviations->parameters)
        buffer_text(json, "\"parameters\":[]");
    else
        render_column("parameters", deviations->parameters, (size_t)deviations->parameter_count,
                      &selection, json);
    render_column("deviations", deviations->distances, 1, &selection, json);
    render_flagged("outliers", table->outliers, &selection, json);
    if (deviations->beyond)
        render_flagged("beyond", deviations->beyond, &selection, json);
    if (limit > 0) {
        render_indices("indices", NULL, &selection, json);
        render_column("points", scan->coordinates, (size_t)scan->dim, &selection, json);
    }
    if (scan->piece_count > 0)
        render_indices("curves", scan, &selection, json);
    if (deviations->faces)
        render_faces(deviations->faces, &selection, json);
    buffer_text(json, "}");
    free(selection.indices);
}

/* Each is followed by a comma; one that is not finite stays empty. */
static void append_cells(const double *values, size_t count, Buffer *csv) {
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i]))
            buffer_number(csv, values[i]);
        buffer_append(csv, ",", 1);
    }
}

void deviations_render_csv(const DeviationTable *table, Buffer *csv) {
    const Scan *scan = table->scan;
    const size_t dim = (size_t)scan->dim, width = (size_t)table->deviations->parameter_count;
    static const char *const PARAMETERS[] = {"", "parameter,", "u,v,"};
    const uint32_t *faces = table->deviations->faces;
    const char *owner = faces ? "face," : scan->piece_count > 0 ? "curve," : "";
    buffer_format(csv, "index,x,y,%s%sdeviation,%soutlier\r\n", dim == 3 ? "z," : "",
                  PARAMETERS[width], owner);
    for (size_t i = 0, piece = 0; i < scan->count && !csv->failed; i++) {
        buffer_checkpoint(csv);
        append_cells(&(double){(double)i}, 1, csv);
        append_cells(scan->coordinates + i * dim, dim, csv);
        if (width > 0)
            append_cells(table->deviations->parameters + i * width, width, csv);
        append_cells(table->deviations->distances + i, 1, csv);
        piece = points_piece_of(scan, i, piece);
        append_cells(&(double){(double)(faces ? faces[i] : piece)}, scan->piece_count > 0 || faces,
                     csv);
        buffer_append(csv, table->outliers[i] ? "1\r\n" : "0\r\n", 3);
    }
}
