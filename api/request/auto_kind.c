#include "request/auto_kind.h"

#include "fit/dispatch/fit.h"
#include "options/option_table.h"
#include "read/markers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A new layout can bring markers to light, so the advice is taken more than once. */
enum { MOST_READINGS = 3 };

typedef struct {
    const AutoPoints *points;
    GivenOptions *given;
    Suggestion *suggestion;
    Error *error;
    Scan scan; /* owned */
    ReadReport report;
} Chooser;

static const json_t *given_value(const GivenOptions *given, const char *name) {
    return json_object_get(given->values, name);
}

bool auto_kind_is_asked(const GivenOptions *given) {
    const char *kind = json_string_value(given_value(given, "kind"));
    return kind && strcmp(kind, "auto") == 0;
}

/* Takes over `value`. An option that was given stays as it is. */
static Status add_option(Chooser *chooser, const char *name, json_t *value) {
    const bool failed =
        !value || (!given_value(chooser->given, name) &&
                   (json_object_set(chooser->given->values, name, value) != 0 ||
                    json_object_set(chooser->suggestion->options, name, value) != 0));
    json_decref(value);
    return failed ? FAIL_NO_MEMORY(chooser->error) : STATUS_OK;
}

static Status assume(Chooser *chooser, const char *name, json_t *value) {
    char *assumed = chooser->suggestion->assumed;
    const size_t used = strlen(assumed);
    snprintf(assumed + used, sizeof chooser->suggestion->assumed - used, "%s`%s`",
             used ? " and " : "", name);
    return add_option(chooser, name, value);
}

static json_t *list_of(const double *values, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; list && i < count; i++)
        if (json_array_append_new(list, json_real(values[i])) != 0) {
            json_decref(list);
            return NULL;
        }
    return list;
}

/* Adds the first reading option that the report advises and that is still open. */
static Status follow_advice(Chooser *chooser, bool *followed) {
    const ReadAdvice *advice = &chooser->report.advice;
    const GivenOptions *given = chooser->given;
    const bool is_laid_out = given_value(given, "layout") || given_value(given, "columns");
    *followed = true;
    if (advice->layout && !is_laid_out)
        return assume(chooser, "layout",
                      json_string(option_find("layout")->choices[advice->layout - 1]));
    if (advice->column_count && !is_laid_out) {
        const double columns[] = {(double)advice->columns[0], (double)advice->columns[1],
                                  (double)advice->columns[2]};
        return assume(chooser, "columns",
                      list_of(columns, min_size(advice->column_count, READ_MAX_COLUMNS)));
    }
    if (advice->no_data.count && !given_value(given, "no_data"))
        return assume(chooser, "no_data", list_of(advice->no_data.values, advice->no_data.count));
    *followed = false;
    return STATUS_OK;
}

static Status copy_present_points(Chooser *chooser, const Markers *no_data) {
    const Scan *from = chooser->points->scan;
    const size_t dim = (size_t)from->dim;
    Scan *scan = &chooser->scan;
    *scan = (Scan){.dim = from->dim, .grid = {from->grid[0], from->grid[1]}};
    scan->coordinates = malloc((from->count * dim + 1) * sizeof(double));
    if (!scan->coordinates)
        return FAIL_NO_MEMORY(chooser->error);
    for (size_t i = 0; i < from->count && dim > 0; i++) {
        const Vec3 point = scan_point(from, i);
        if (!isnan(point.x + point.y + point.z) &&
            !markers_include(no_data, vec3_axis(point, from->dim - 1)))
            vec3_store(point, scan->coordinates + dim * scan->count++, from->dim);
    }
    chooser->report.advice.curves = from->piece_count;
    if (scan->count > 0 && from->piece_count == 0 && from->triangle_count == 0)
        markers_suspect(scan, &chooser->report);
    return STATUS_OK;
}

static void forget_points(Chooser *chooser) {
    scan_free(&chooser->scan);
    free(chooser->report.positions);
    chooser->report = (ReadReport){0};
}

static Status read_once(Chooser *chooser) {
    forget_points(chooser);
    Settings settings;
    Status status = settings_resolve(chooser->given, false, &settings, chooser->error);
    if (status != STATUS_OK)
        return status;
    settings.read.max_bytes = chooser->points->max_bytes;
    status = chooser->points->scan ? copy_present_points(chooser, &settings.read.no_data)
                                   : read_scan(chooser->points->file, &settings.read,
                                               &chooser->scan, &chooser->report, chooser->error);
    settings_free(&settings);
    return status;
}

static Status read_as_advised(Chooser *chooser) {
    Status status = read_once(chooser);
    bool followed = true;
    for (int i = 1; i < MOST_READINGS && followed && status == STATUS_OK; i++) {
        status = follow_advice(chooser, &followed);
        if (status == STATUS_OK && followed)
            status = read_once(chooser);
    }
    return status;
}

static bool is_method(const GivenOptions *given, Method method) {
    const char *name = json_string_value(given_value(given, "method"));
    return name ? strcmp(name, METHOD_NAMES[method]) == 0 : method == METHOD_AUTO;
}

/* The kinds that the method can fit, and that use every option that was given. */
static Status find_allowed_kinds(const GivenOptions *given, unsigned *kinds, Error *error) {
    *kinds = 0;
    for (Method method = 0; method < METHOD_COUNT; method++)
        for (Kind kind = 0; kind < KIND_COUNT && is_method(given, method); kind++)
            *kinds |= fit_supports(kind, method) ? OPTION_BIT(kind) : 0;
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        if (!given_value(given, option->name))
            continue;
        *kinds &= option->kinds;
        if (*kinds == 0)
            return FAIL(error, STATUS_INVALID, option->name,
                        "No kind takes `%s` together with the other options.", option->name);
    }
    return STATUS_OK;
}

/* Zero for a value that will be refused once the kind is known. */
static double given_number(const GivenOptions *given, const char *name) {
    const double value = json_number_value(given_value(given, name));
    return value > 0 && value <= option_find(name)->high ? value : 0;
}

static Status choose(Chooser *chooser) {
    const ReadAdvice *advice = &chooser->report.advice;
    if (advice->point_sets > 1)
        return FAIL(chooser->error, STATUS_INVALID, "sheet",
                    "The file holds the points of %zu features, which no one model describes. "
                    "Choose one with `sheet`, from 1 to %zu.",
                    advice->point_sets, advice->point_sets);
    chooser->suggestion->lacks_radius = advice->is_turn;
    chooser->suggestion->lacks_pitch = advice->lacks_pitch;
    ChoiceHints hints = {.tolerance = given_number(chooser->given, "tolerance"),
                         .outliers = given_number(chooser->given, "outliers"),
                         .height_factor = advice->height_factor > 0 ? advice->height_factor : 1,
                         .may_set_aside = is_method(chooser->given, METHOD_AUTO) &&
                                          !given_value(chooser->given, "outliers"),
                         .is_graph = advice->is_graph,
                         .is_drawing = advice->curves > 1,
                         .names_curves = advice->names_curves,
                         .has_sections = advice->has_sections || advice->names_curves};
    const Status status = find_allowed_kinds(chooser->given, &hints.kinds, chooser->error);
    if (status != STATUS_OK)
        return status;
    const Scan *stored = chooser->points->scan;
    if (stored && stored->piece_count > 0)
        hints.kinds = OPTION_BIT(KIND_PART);
    hints.is_drawing |= hints.kinds == OPTION_BIT(KIND_PART);
    /* A stored mesh has no missing readings, and its triangles count. */
    const Scan *scan = stored && stored->triangle_count > 0 ? stored : &chooser->scan;
    return choice_make(scan, &hints, &chooser->suggestion->choice, chooser->error);
}

static Status add_choice(Chooser *chooser) {
    const Choice *choice = &chooser->suggestion->choice;
    const struct {
        const char *name;
        bool is_chosen, value;
    } flags[] = {{"closed", choice->closed, true},
                 {"ordered", !choice->ordered && is_method(chooser->given, METHOD_AUTO), false},
                 {"trim", choice->trim, true}};
    if (json_object_set_new(chooser->given->values, "kind", json_string(KIND_NAMES[choice->kind])))
        return FAIL_NO_MEMORY(chooser->error);
    Status status = STATUS_OK;
    for (size_t i = 0; i < sizeof flags / sizeof *flags && status == STATUS_OK; i++)
        if (flags[i].is_chosen && (option_find(flags[i].name)->kinds & OPTION_BIT(choice->kind)))
            status = add_option(chooser, flags[i].name, json_boolean(flags[i].value));
    if (status == STATUS_OK && choice->outliers > 0)
        status = add_option(chooser, "outliers", json_real(choice->outliers));
    /* The tolerance is only offered, and not where the size of the model is settled. */
    static const char *const SIZES[] = {"tolerance", "control_points", "segments", "knots"};
    bool is_open = status == STATUS_OK && choice->tolerance > 0;
    for (size_t i = 0; i < sizeof SIZES / sizeof *SIZES; i++)
        is_open &= !given_value(chooser->given, SIZES[i]);
    if (is_open && json_object_set_new(chooser->suggestion->options, "tolerance",
                                       json_real(choice->tolerance)))
        return FAIL_NO_MEMORY(chooser->error);
    return status;
}

Status auto_kind_choose(const AutoPoints *points, GivenOptions *given, Suggestion *suggestion,
                        Error *error) {
    Chooser chooser = {.points = points, .given = given, .suggestion = suggestion, .error = error};
    suggestion->options = json_object();
    if (!suggestion->options)
        return FAIL_NO_MEMORY(error);
    json_object_del(given->values, "kind");
    Status status = read_as_advised(&chooser);
    if (status == STATUS_OK)
        status = choose(&chooser);
    forget_points(&chooser);
    return status == STATUS_OK ? add_choice(&chooser) : status;
}
