#include "request/suggestion.h"

#include "options/option_table.h"
#include "text/json_text.h"

static void render_scalar(const json_t *value, Buffer *json) {
    if (json_is_string(value))
        json_text_string(json, json_string_value(value));
    else if (json_is_boolean(value))
        json_text_flag(json, json_is_true(value));
    else
        json_text_number(json, json_number_value(value));
}

void suggestion_render(const Suggestion *suggestion, Buffer *json) {
    buffer_text(json, "{");
    json_member_string(json, "kind", KIND_NAMES[suggestion->choice.kind]);
    buffer_text(json, ",\"options\":{");
    for (void *at = json_object_iter(suggestion->options); at;
         at = json_object_iter_next(suggestion->options, at)) {
        const json_t *value = json_object_iter_value(at);
        json_text_key(json, json_object_iter_key(at));
        if (json_array_size(value) <= 1) {
            render_scalar(json_is_array(value) ? json_array_get(value, 0) : value, json);
            continue;
        }
        buffer_text(json, "[");
        for (size_t i = 0; i < json_array_size(value); i++) {
            json_text_next(json);
            render_scalar(json_array_get(value, i), json);
        }
        buffer_text(json, "]");
    }
    buffer_text(json, "}");
    json_member_string(json, "reason", suggestion->choice.reason);
    buffer_text(json, "}");
}

void suggestion_warn(const Suggestion *suggestion, Warnings *warnings) {
    if (suggestion->lacks_radius && suggestion->choice.kind == KIND_FUNCTION)
        warnings_add(warnings, "possible_polar",
                     "x seems to be an angle that goes once round, and the readings were fitted "
                     "over it. For roundness, give the part's radius as `base_radius`.");
    if (suggestion->lacks_pitch)
        warnings_add(warnings, "units_assumed",
                     "The file states no pitch, so its heights were put 1 apart. Set `spacing`.");
    if (suggestion->assumed[0])
        warnings_add(warnings, "reading_assumed",
                     "The file leaves open how it is to be read, so %s had to be assumed. Check "
                     "the job's options, and send your own if they are wrong.",
                     suggestion->assumed);
}
