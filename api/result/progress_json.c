#include "result/progress_json.h"

#include "result/model_json.h"
#include "text/json_text.h"

void progress_render(const Progress *progress, const struct Model *best, Buffer *json) {
    buffer_text(json, "{\"fraction\":");
    json_text_number(json, clamp(progress->fraction, 0, 1));
    json_member_string(json, "phase", progress->phase ? progress->phase : "fitting");
    json_member_number(json, "iteration", (double)progress->iteration);
    json_text_key(json, "best");
    json_text_number(json, progress->best);
    if (best && best->type != MODEL_NONE) {
        json_text_key(json, "model");
        model_render(best, json);
    }
    buffer_text(json, "}");
}
