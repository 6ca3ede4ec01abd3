#include "output/points.h"

#include "text/json_text.h"

static size_t thinned_index(size_t index, size_t kept, size_t count) {
    return kept < 2 ? 0 : index * (count - 1) / (kept - 1);
}

void points_render_thinned(const Scan *scan, size_t limit, Buffer *json) {
    const size_t kept = min_size(limit, scan->count), dim = (size_t)scan->dim;
    buffer_text(json, "[");
    for (size_t i = 0; i < kept; i++) {
        json_text_next(json);
        json_text_numbers(json, scan->coordinates + thinned_index(i, kept, scan->count) * dim, dim);
    }
    buffer_text(json, "]");
}

size_t points_piece_of(const Scan *scan, size_t point, size_t from) {
    while (from + 1 < scan->piece_count && scan->pieces[from + 1].first <= point)
        from++;
    return from;
}

void points_render(const Scan *scan, size_t limit, Buffer *json) {
    buffer_text(json, "{\"points\":");
    points_render_thinned(scan, limit, json);
    if (scan->piece_count > 0) {
        const size_t kept = min_size(limit, scan->count);
        buffer_text(json, ",\"curves\":[");
        for (size_t i = 0, piece = 0; i < kept; i++) {
            piece = points_piece_of(scan, thinned_index(i, kept, scan->count), piece);
            json_text_next(json);
            json_text_count(json, piece);
        }
        buffer_text(json, "]");
    }
    buffer_text(json, "}");
}
