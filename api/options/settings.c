#include "options/settings.h"

#include "fit/dispatch/fit.h"
#include "options/conflicts.h"
#include "options/name_match.h"
#include "options/option_table.h"
#include "options/option_types.h"
#include "text/json_memory.h"
#include "text/json_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char SEARCH_PREFIX[] = "search.";

static Status read_option(const GivenOptions *given, const Option *option, Settings *settings,
                          Error *error) {
    const json_t *value = json_object_get(given->values, option->name);
    return value ? option->type->read(option, value, settings, error) : STATUS_OK;
}

static Status check_method(const FitOptions *fit, Error *error) {
    if (fit->kind == KIND_COUNT || fit_supports(fit->kind, fit->method))
        return STATUS_OK;
    unsigned methods = 0;
    for (Method method = 0; method < METHOD_COUNT; method++)
        methods |= fit_supports(fit->kind, method) ? OPTION_BIT(method) : 0;
    char list[NAME_LIST_SIZE];
    names_join(METHOD_NAMES, methods, list);
    return FAIL(error, STATUS_INVALID, "method", "For kind %s, `method` must be %s; it is %s.",
                KIND_NAMES[fit->kind], list, METHOD_NAMES[fit->method]);
}

/* `auto` has been replaced by now, but a refusal must offer it. */
static Status check_kind(const GivenOptions *given, Error *error) {
    const char *names[KIND_COUNT + 2] = {"auto"};
    memcpy(names + 1, KIND_NAMES, KIND_COUNT * sizeof *names);
    const json_t *value = json_object_get(given->values, "kind");
    unsigned index;
    return value ? option_choice(&(Option){.name = "kind", .choices = names}, value, &index, error)
                 : STATUS_OK;
}

/* Reads the kind and the method, and takes their defaults. */
static Status read_defaults(const GivenOptions *given, Settings *settings, Error *error) {
    *settings = (Settings){.fit.kind = KIND_COUNT};
    Status status = check_kind(given, error);
    if (status == STATUS_OK)
        status = read_option(given, option_find("kind"), settings, error);
    if (status == STATUS_OK)
        status = read_option(given, option_find("method"), settings, error);
    if (status == STATUS_OK)
        status = check_method(&settings->fit, error);
    if (status == STATUS_OK && settings->fit.kind != KIND_COUNT)
        settings->fit = fit_options_default(settings->fit.kind, settings->fit.method);
    settings->read.kind = settings->fit.kind;
    return status;
}

/* Reads the rest; those without effect are left for check_uses to refuse. */
static Status read_values(const GivenOptions *given, Settings *settings, Error *error) {
    FitOptions *fit = &settings->fit;
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        const bool taken = fit->kind == KIND_COUNT ? OPTIONS[i].flags & OPTION_READING
                                                   : option_is_used(&OPTIONS[i], fit);
        const Status status = taken ? read_option(given, &OPTIONS[i], settings, error) : STATUS_OK;
        if (status != STATUS_OK)
            return status;
    }
    fit->start_tangent = vec3_load(settings->tangents[0].values, 3);
    fit->form.direction = vec3_load(settings->axis.values, 3);
    fit->end_tangent = vec3_load(settings->tangents[1].values, 3);
    if (json_object_get(given->values, "search.iterations") &&
        !json_object_get(given->values, "search.alpha_decay"))
        fit->search.alpha_decay = search_default_alpha_decay(fit->search.iterations);
    return STATUS_OK;
}

static bool is_valid_name(const char *name, const FitOptions *fit) {
    const Option *option = option_find(name);
    return !option || fit->kind == KIND_COUNT || option_is_used(option, fit);
}

/* Words that are near in meaning, though not in spelling. */
static const char *other_word_for(const char *typed, const FitOptions *fit) {
    static const char *const WORDS[][2] = {
        {"control_points", "segments"},
        {"segments", "control_points"},
        {"data", "points"},
        {"x", "points"},
        {"y", "points"},
        {"vertices", "points"},
        {"type", "kind"},
        {"algorithm", "method"},
        {"max_error", "tolerance"},
        {"periodic", "closed"},
        {"name", "label"},
        {"timeout", "time_limit"},
    };
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
        if (strcmp(typed, WORDS[i][0]) == 0 && is_valid_name(WORDS[i][1], fit))
            return WORDS[i][1];
    return NULL;
}

/* NULL if none is near: within two letters, or a third of a long name. */
static const char *nearest_valid_name(const char *typed, const FitOptions *fit) {
    static const char *const ARRAYS[] = {"points", "weights",  "curves",
                                         "source", "priority", "metadata"};
    const char *nearest = other_word_for(typed, fit);
    if (nearest)
        return nearest;
    size_t least = 1 + max_size(strlen(typed) > 3 ? 2 : 1, strlen(typed) / 3);
    for (size_t i = 0; i < OPTION_COUNT + sizeof ARRAYS / sizeof *ARRAYS; i++) {
        const char *name = i < OPTION_COUNT ? OPTIONS[i].name : ARRAYS[i - OPTION_COUNT];
        const size_t distance = name_distance(typed, name);
        if (distance < least && is_valid_name(name, fit)) {
            least = distance;
            nearest = name;
        }
    }
    return nearest;
}

/* Adds the nearest valid name, if there is one, to an error about a name. */
static Status add_hint(const char *typed, const FitOptions *fit, Error *error) {
    const char *nearest = nearest_valid_name(typed, fit);
    const size_t used = strlen(error->message);
    if (nearest)
        snprintf(error->message + used, sizeof error->message - used,
                 " The nearest valid name is `%s`.", nearest);
    return error->status;
}

static Status check_names(const GivenOptions *given, const FitOptions *fit, Error *error) {
    for (void *at = json_object_iter(given->values); at;
         at = json_object_iter_next(given->values, at)) {
        const char *name = json_object_iter_key(at);
        if (!option_find(name)) {
            error_describe(error, STATUS_INVALID, name, "There is no option `%.60s`.", name);
            return add_hint(name, fit, error);
        }
    }
    return STATUS_OK;
}

static Status refuse_unused(const Option *option, const FitOptions *fit, Error *error) {
    const bool by_kind = !(option->kinds & OPTION_BIT(fit->kind));
    char users[NAME_LIST_SIZE];
    names_join(by_kind ? KIND_NAMES : METHOD_NAMES, by_kind ? option->kinds : option->methods,
               users);
    error_describe(error, STATUS_INVALID, option->name,
                   "Kind %s with method %s would ignore `%s`, which is for %s %s.",
                   KIND_NAMES[fit->kind], METHOD_NAMES[fit->method], option->name,
                   by_kind ? "kind" : "method", users);
    return add_hint(option->name, fit, error);
}

static Status check_uses(const GivenOptions *given, const Settings *settings, Error *error) {
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++)
        if (!option_is_used(option, &settings->fit) && json_object_get(given->values, option->name))
            return refuse_unused(option, &settings->fit, error);
    return conflicts_check(settings, error);
}

Status settings_check_overruled(const GivenOptions *given, const Settings *settings, Error *error) {
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        const char *reason = option->overruled ? option->overruled(settings) : NULL;
        if (reason && json_object_get(given->values, option->name))
            return FAIL(error, STATUS_INVALID, option->name, "`%s` would be ignored: %s.",
                        option->name, reason);
    }
    return STATUS_OK;
}

Status settings_resolve(const GivenOptions *given, bool needs_kind, Settings *settings,
                        Error *error) {
    Status status = read_defaults(given, settings, error);
    if (status == STATUS_OK)
        status = check_names(given, &settings->fit, error);
    const bool has_kind = settings->fit.kind != KIND_COUNT;
    if (status == STATUS_OK && needs_kind && !has_kind) {
        char kinds[NAME_LIST_SIZE];
        names_join(KIND_NAMES, ~0U, kinds);
        status = FAIL(error, STATUS_INVALID, "kind",
                      "`kind` is required, in the query, the JSON or the form: %s; or auto, to "
                      "have it chosen.",
                      kinds);
    }
    if (status == STATUS_OK)
        status = read_values(given, settings, error);
    if (status == STATUS_OK && has_kind)
        status = check_uses(given, settings, error);
    if (status != STATUS_OK)
        settings_free(settings);
    return status;
}

static void render_member(const Option *option, const char *name, const Settings *settings,
                          Buffer *json) {
    const size_t before_key = json->size;
    json_text_key(json, name);
    const size_t before_value = json->size;
    option->type->write(option, settings, json);
    if (!json->failed && json->size == before_value) {
        json->size = before_key;
        json->bytes[before_key] = '\0';
    }
}

void settings_render(const Settings *settings, Buffer *json) {
    const size_t prefix = strlen(SEARCH_PREFIX);
    bool in_search = false;
    buffer_text(json, "{");
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        if (!option_is_in_force(option, settings) || (option->flags & OPTION_TRANSIENT))
            continue;
        if (!in_search && strncmp(option->name, SEARCH_PREFIX, prefix) == 0) {
            buffer_text(json, ",\"search\":{");
            in_search = true;
        }
        render_member(option, option->name + (in_search ? prefix : 0), settings, json);
    }
    buffer_text(json, in_search ? "}}" : "}");
}

Status settings_restore(const char *json, Settings *settings, Error *error) {
    *settings = (Settings){0};
    json_memory_watch();
    json_t *stored = json_loads(json, JSON_DECODE_INT_AS_REAL, NULL);
    GivenOptions given = {0};
    Status status = json_object_get(stored, "kind")
                        ? STATUS_OK
                        : FAIL(error, STATUS_INTERNAL, NULL, "The stored options are damaged.");
    for (void *at = json_object_iter(stored); at && status == STATUS_OK;
         at = json_object_iter_next(stored, at))
        status =
            given_add_json(&given, json_object_iter_key(at), json_object_iter_value(at), error);
    if (status == STATUS_OK)
        status = read_defaults(&given, settings, error);
    if (status == STATUS_OK)
        status = read_values(&given, settings, error);
    status = json_memory_verdict(status, error);
    if (status != STATUS_OK)
        settings_free(settings);
    given_free(&given);
    json_decref(stored);
    return status;
}

void settings_free(Settings *settings) {
    free(settings->label);
    free(settings->knots);
    free(settings->corners);
    free(settings->through);
    *settings = (Settings){0};
}
