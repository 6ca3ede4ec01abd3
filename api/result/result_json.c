#include "result/result_json.h"

#include "options/option_table.h"
#include "result/form_json.h"
#include "result/inspection_json.h"
#include "result/model_json.h"
#include "text/json_text.h"

#include <string.h>

static void render_series(const char *name, const double *values, size_t count, Buffer *json) {
    if (!values)
        return;
    json_text_key(json, name);
    json_text_numbers(json, values, count);
}

static void render_front(const SearchReport *search, Buffer *json) {
    buffer_text(json, ",\"front\":[");
    for (size_t i = 0; i < search->front_count; i++) {
        json_text_next(json);
        buffer_text(json, "{");
        json_member_number(json, "discrepancy", search->front[i].discrepancy);
        json_member_number(json, "length", search->front[i].length);
        json_text_key(json, "model");
        model_render(&search->front[i].model, json);
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}

static void render_search(const SearchReport *search, int dim, Buffer *json) {
    buffer_text(json, ",\"search\":{");
    json_member_number(json, "objective", search->objective);
    render_series("runs", search->runs, search->run_count, json);
    json_member_number(json, "best", search->best);
    json_member_number(json, "mean", search->mean);
    json_member_number(json, "variance", search->variance);
    json_member_number(json, "std", search->std);
    json_member_number(json, "parametric_rmse", search->parametric_rmse);
    json_member_numbers(json, "sse_by_axis", search->sse_by_axis, (size_t)dim);
    json_member_number(json, "discrepancy", search->discrepancy);
    json_member_number(json, "length", search->length);
    render_series("history", search->history, search->history_count, json);
    render_series("mean_history", search->mean_history, search->history_count, json);
    if (search->front)
        render_front(search, json);
    buffer_text(json, "}");
}

void result_render(const FitResult *result, double seconds, Buffer *json) {
    buffer_text(json, "{\"model\":");
    model_render(&result->model, json);
    json_text_key(json, "metrics");
    metrics_render(&result->metrics, json);
    if (result->verdict != VERDICT_NONE)
        json_member_string(json, "verdict", result->verdict == VERDICT_PASS ? "pass" : "fail");
    form_render(&result->form, &result->model, json);
    face_figures_render(result->faces, result->face_count, json);
    if (result->search.present)
        render_search(&result->search, result->model.dim, json);
    if (result->topology != TOPOLOGY_AUTO)
        json_member_string(json, "topology", TOPOLOGY_NAMES[result->topology]);
    if (result->corners) {
        json_text_key(json, "corners");
        json_text_counts(json, result->corners, result->corner_count);
    }
    json_member_number(json, "noise", result->noise);
    json_member_number(json, "seconds", seconds);
    buffer_text(json, "}");
}

JsonCursor result_member(const char *result, const char *name) {
    return cursor_member(cursor_over(result, strlen(result)), name);
}

void warnings_render(const char *earlier, const Warnings *warnings, Buffer *json) {
    const char *end = earlier ? strrchr(earlier, ']') : NULL;
    if (end)
        buffer_append(json, earlier, (size_t)(end - earlier));
    else
        buffer_text(json, "[");
    for (size_t i = 0; i < warnings->count; i++) {
        json_text_next(json);
        buffer_text(json, "{");
        json_member_string(json, "code", warnings->items[i].code);
        json_member_string(json, "message", warnings->items[i].message);
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}
