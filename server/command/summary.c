#include "command/summary.h"

#include <string.h>

static const char *text_of(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

ExitCode summary_exit_code(const json_t *job) {
    const json_t *summary = json_object_get(job, "summary");
    if (strcmp(text_of(job, "state"), "succeeded") != 0)
        return EXIT_TROUBLE;
    const bool missed = json_is_false(json_object_get(summary, "tolerance_met")) ||
                        strcmp(text_of(summary, "verdict"), "fail") == 0;
    return missed ? EXIT_MISSED : EXIT_GOOD;
}

static void add_item(Buffer *text, const char *name) {
    buffer_text(text, text->size ? ", " : "");
    for (const char *c = name; *c; c++)
        buffer_append(text, *c == '_' ? " " : c, 1);
}

static void add_number(Buffer *text, const json_t *object, const char *name, int digits,
                       const char *unit) {
    const json_t *value = json_object_get(object, name);
    if (!json_is_number(value))
        return;
    add_item(text, name);
    buffer_format(text, " %.*g%s%s", digits, json_number_value(value), *unit ? " " : "", unit);
}

static void add_count(Buffer *text, const json_t *model, const char *name) {
    const json_t *list = json_object_get(model, name);
    if (!json_is_array(list))
        return;
    add_item(text, name);
    buffer_format(text, " %zu", json_array_size(list));
    if (json_is_array(json_object_get(model, "degree")))
        buffer_format(text, " x %zu", json_array_size(json_array_get(list, 0)));
}

static void print_line(Buffer *text) {
    if (text->size)
        command_say(stdout, "  %s", text->bytes);
    buffer_free(text);
}

static void print_model(const json_t *model, const char *unit) {
    static const char *const COUNTS[] = {"control_points", "coefficients", "segments",
                                         "elements",       "curves",       "faces"};
    static const char *const LENGTHS[] = {"radius", "major_radius", "minor_radius"};
    Buffer text = {0};
    for (size_t i = 0; i < sizeof COUNTS / sizeof *COUNTS; i++)
        add_count(&text, model, COUNTS[i]);
    for (size_t i = 0; i < sizeof LENGTHS / sizeof *LENGTHS; i++)
        add_number(&text, model, LENGTHS[i], 7, unit);
    add_number(&text, model, "half_angle", 7, "degrees");
    add_number(&text, model, "volume", 7, "");
    print_line(&text);
}

static void print_metrics(const json_t *metrics, const char *unit) {
    static const char *const LENGTHS[] = {"max_deviation", "rmse", "zone", "lowest", "highest"};
    static const char *const COUNTS[] = {"outliers", "outside"};
    Buffer text = {0};
    for (size_t i = 0; i < sizeof LENGTHS / sizeof *LENGTHS; i++)
        add_number(&text, metrics, LENGTHS[i], 4, unit);
    for (size_t i = 0; i < sizeof COUNTS / sizeof *COUNTS; i++)
        if (json_number_value(json_object_get(metrics, COUNTS[i])) > 0)
            add_number(&text, metrics, COUNTS[i], 9, "");
    print_line(&text);
}

static void print_result(const json_t *result, const json_t *options) {
    const char *heights = text_of(options, "height_units"),
               *unit = *heights ? heights : text_of(options, "units");
    const json_t *metrics = json_object_get(result, "metrics"),
                 *met = json_object_get(metrics, "tolerance_met");
    const json_t *tolerance = json_object_get(options, "tolerance");
    print_model(json_object_get(result, "model"), unit);
    print_metrics(metrics, unit);
    if (json_is_boolean(met) && tolerance)
        command_say(stdout, "  tolerance %g %s: %s", json_number_value(tolerance), unit,
                    json_is_true(met) ? "met" : "MISSED");
    if (*text_of(result, "verdict"))
        command_say(stdout, "  verdict: %s",
                    strcmp(text_of(result, "verdict"), "pass") == 0 ? "pass" : "FAIL");
}

void summary_print(const char *file_name, const json_t *job) {
    const json_t *options = json_object_get(job, "options"),
                 *warnings = json_object_get(job, "warnings");
    const json_t *result = json_object_get(job, "result");
    if (!json_is_object(result)) {
        const char *detail = text_of(json_object_get(job, "error"), "detail");
        command_say(stderr, "batten: %s: %s", file_name,
                    *detail ? detail : "The job was cancelled.");
        return;
    }
    command_say(stdout, "%s: %s from %.0f points", file_name, text_of(options, "kind"),
                json_number_value(json_object_get(json_object_get(job, "input"), "points")));
    print_result(result, options);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        command_say(stdout, "  warning: %s", text_of(json_array_get(warnings, i), "message"));
}
