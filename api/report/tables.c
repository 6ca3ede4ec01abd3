#include "report/tables.h"

#include "report/html.h"
#include "result/result_json.h"

#include <stdlib.h>
#include <string.h>

enum { WORST_PLACES = 5, MOST_FACE_ROWS = 60, MOST_LISTED = 16, MOST_VALUE_BYTES = 600 };
enum { FIGURE_DIGITS = 5, DIMENSION_DIGITS = 8, MATRIX_DIGITS = 5, UNCERTAINTY_DIGITS = 2 };

/* Two places are apart at this share of the scan's diagonal. */
static const double APART = 0.08;

static void render_value(JsonCursor *value, int digits, Buffer *out);

static void render_items(JsonCursor *value, int digits, Buffer *out) {
    for (size_t i = 0; cursor_next(value, ']', i); i++) {
        const bool is_row = cursor_peek(value) == '[';
        buffer_text(out, i == 0 || i > MOST_LISTED ? "" : is_row ? "<br>" : ", ");
        buffer_text(out, i == MOST_LISTED ? "…" : "");
        if (i < MOST_LISTED)
            render_value(value, digits, out);
        else
            cursor_skip(value);
    }
}

/* Steps over any JSON value, writing it for a reader. */
static void render_value(JsonCursor *value, int digits, Buffer *out) {
    const char first = cursor_peek(value);
    double number;
    char name[JSON_KEY_SIZE];
    if (cursor_take(value, '[')) {
        render_items(value, digits, out);
    } else if (cursor_take(value, '{')) {
        for (size_t i = 0; cursor_next(value, '}', i) && cursor_key(value, name); i++) {
            buffer_text(out, i ? "<br>" : "");
            html_string(out, name);
            buffer_text(out, ": ");
            render_value(value, digits, out);
        }
    } else if (first == '"') {
        char *text = cursor_string(value);
        html_string(out, text);
        free(text);
    } else if (first != 't' && first != 'f' && cursor_number(value, &number)) {
        if (isfinite(number))
            buffer_format(out, "%.*g", number == floor(number) ? 15 : digits, number + 0.0);
    } else {
        buffer_text(out, first == 't' ? "yes" : "no");
        cursor_skip(value);
    }
}

static double number_at(JsonCursor object, const char *name) {
    double number = NAN;
    return cursor_numbers(cursor_member(object, name), &number, 1) ? number : NAN;
}

void figures_table_render(const MeasuredJob *job, Buffer *out) {
    static const struct {
        const char *member, *title;
        bool is_deviation;
    } ROWS[] = {{"zone", "Form, minimum zone", true},
                {"form", "Peak to valley about the fitted shape", true},
                {"profile", "Profile", true},
                {"lowest", "Lowest deviation", true},
                {"highest", "Highest deviation", true},
                {"max_deviation", "Largest deviation", true},
                {"rmse", "Root mean square", true},
                {"points", "Points", false},
                {"outside", "Outside the limits", false},
                {"beyond", "Beyond the nominal", false},
                {"outliers", "Set aside", false}};
    const JsonCursor metrics = result_member(job->stored->result, "metrics");
    buffer_text(out, "<section><h2>Figures</h2><table>\n");
    for (size_t i = 0; i < sizeof ROWS / sizeof *ROWS; i++) {
        const double value = number_at(metrics, ROWS[i].member);
        if (!isnan(value))
            buffer_format(out, "<tr><th>%s</th><td class=\"figure\">%.*g %s</td></tr>\n",
                          ROWS[i].title, ROWS[i].is_deviation ? FIGURE_DIGITS : 15, value,
                          ROWS[i].is_deviation ? job->deviation_unit : "");
    }
    buffer_text(out, "</table></section>\n");
}

void dimensions_table_render(const MeasuredJob *job, Buffer *out) {
    JsonCursor model = result_member(job->stored->result, "model");
    const JsonCursor uncertainty = result_member(job->stored->result, "uncertainty");
    buffer_format(out, "<section><h2>%s</h2><table>\n",
                  job->model->type == MODEL_ALIGNMENT ? "Alignment" : "Model");
    char name[JSON_KEY_SIZE];
    cursor_take(&model, '{');
    for (size_t i = 0; cursor_next(&model, '}', i) && cursor_key(&model, name); i++) {
        JsonCursor value = model, error = cursor_member(uncertainty, name);
        cursor_skip(&model);
        const size_t length = cursor_length(value);
        const bool is_list = strcmp(name, "control_points") == 0 ||
                             strcmp(name, "coefficients") == 0 ||
                             memchr(value.at, '{', (size_t)(model.at - value.at)) ||
                             model.at - value.at > MOST_VALUE_BYTES;
        if (strcmp(name, "knots") == 0 || strcmp(name, "border_margin") == 0 ||
            (is_list && length == 0))
            continue;
        buffer_text(out, "<tr><th>");
        html_string(out, name);
        buffer_text(out, "</th><td>");
        JsonCursor row = value;
        cursor_take(&row, '[');
        const bool is_net = job->scan->dim == 3 && job->deviations->parameter_count == 2 &&
                            name[0] == 'c' && cursor_length(row) > 0;
        if (is_list && is_net)
            buffer_format(out, "%zu × %zu", length, cursor_length(row));
        else if (is_list)
            buffer_format(out, "%zu", length);
        else
            render_value(&value, strcmp(name, "matrix") == 0 ? MATRIX_DIGITS : DIMENSION_DIGITS,
                         out);
        if (!error.fault) {
            buffer_text(out, " <small>± ");
            render_value(&error, UNCERTAINTY_DIGITS, out);
            buffer_text(out, "</small>");
        }
        buffer_text(out, "</td></tr>\n");
    }
    const double radius = number_at(result_member(job->stored->result, "model"), "radius");
    if (!isnan(radius))
        buffer_format(out, "<tr><th>diameter</th><td>%.*g</td></tr>\n", DIMENSION_DIGITS,
                      2 * radius);
    buffer_format(
        out, "</table><p><small>Lengths in %s, angles in degrees.%s</small></p></section>\n",
        job->unit,
        uncertainty.fault ? "" : " ± is the standard uncertainty from the scatter alone.");
}

/* The worst point that is apart from those found; `count` where there is none. */
static size_t next_worst(const MeasuredJob *job, const Vec3 *found, size_t found_count,
                         double apart) {
    size_t worst = job->scan->count;
    for (size_t i = 0; i < job->scan->count; i++) {
        bool is_new =
            measured_counts(job, i) && (worst == job->scan->count ||
                                        measured_severity(job, i) > measured_severity(job, worst));
        for (size_t k = 0; is_new && k < found_count; k++)
            is_new = vec3_distance(scan_point(job->scan, i), found[k]) > apart;
        worst = is_new ? i : worst;
    }
    return worst;
}

void worst_places_render(const MeasuredJob *job, Buffer *out) {
    Vec3 low, high, found[WORST_PLACES];
    scan_bounds(job->scan, &low, &high);
    const uint32_t *faces = job->deviations->faces;
    buffer_format(out,
                  "<section><h2>Worst places</h2><table class=\"grid\"><tr><th>Index</th><th>x</th>"
                  "<th>y</th>%s%s<th>Deviation, %s</th></tr>\n",
                  job->scan->dim == 3 ? "<th>z</th>" : "", faces ? "<th>Face</th>" : "",
                  job->deviation_unit);
    for (size_t k = 0; k < WORST_PLACES; k++) {
        const size_t index = next_worst(job, found, k, APART * vec3_distance(low, high));
        if (index == job->scan->count)
            break;
        found[k] = scan_point(job->scan, index);
        buffer_format(out, "<tr><td>%zu</td>", index);
        for (int axis = 0; axis < job->scan->dim; axis++)
            buffer_format(out, "<td>%.7g</td>", vec3_axis(measured_point(job, index), axis));
        if (faces)
            buffer_format(out, "<td>%u</td>", (unsigned)faces[index]);
        buffer_format(out, "<td>%+.*g</td></tr>\n", FIGURE_DIGITS,
                      job->deviations->distances[index]);
    }
    buffer_text(out, "</table></section>\n");
}

static void render_face(JsonCursor face, size_t index, Buffer *out) {
    static const char *const MEMBERS[] = {"type", "points",  "lowest", "highest",
                                          "rmse", "outside", "verdict"};
    buffer_format(out, "<tr%s><td>%zu</td>", number_at(face, "outside") > 0 ? " class=\"out\"" : "",
                  index);
    for (size_t k = 0; k < sizeof MEMBERS / sizeof *MEMBERS; k++) {
        JsonCursor value = cursor_member(face, MEMBERS[k]);
        buffer_text(out, "<td>");
        if (!value.fault)
            render_value(&value, FIGURE_DIGITS - 1, out);
        buffer_text(out, "</td>");
    }
    buffer_text(out, "</tr>\n");
}

void faces_table_render(const MeasuredJob *job, Buffer *out) {
    const JsonCursor faces = result_member(job->stored->result, "faces");
    const size_t count = cursor_length(faces);
    if (count == 0)
        return;
    buffer_text(
        out, "<h2>Faces</h2><table class=\"grid\"><tr><th>Face</th><th>Type</th><th>Points</th>"
             "<th>Lowest</th><th>Highest</th><th>RMS</th><th>Outside</th><th>Verdict</th></tr>\n");
    size_t rows = 0, unmeasured = 0;
    for (int failing = 1; failing >= 0; failing--) {
        JsonCursor face = faces;
        cursor_take(&face, '[');
        for (size_t i = 0; cursor_next(&face, ']', i); i++, cursor_skip(&face)) {
            const bool is_measured = number_at(face, "points") > 0;
            unmeasured += failing && !is_measured;
            if (is_measured && (number_at(face, "outside") > 0) == failing &&
                rows++ < MOST_FACE_ROWS)
                render_face(face, i, out);
        }
    }
    buffer_format(out,
                  "</table><p>%zu of the nominal's %zu faces have no points, and are not judged.",
                  unmeasured, count);
    if (rows > MOST_FACE_ROWS)
        buffer_format(out, " Failing faces come first; %zu more are in the job's result.",
                      rows - MOST_FACE_ROWS);
    buffer_text(out, "</p>\n");
}

void options_table_render(const MeasuredJob *job, Buffer *out) {
    JsonCursor options = cursor_over(job->stored->options, strlen(job->stored->options));
    char name[JSON_KEY_SIZE];
    buffer_text(out, "<section><h2>Options</h2><table>\n");
    cursor_take(&options, '{');
    for (size_t i = 0; cursor_next(&options, '}', i) && cursor_key(&options, name); i++) {
        buffer_text(out, "<tr><th>");
        html_string(out, name);
        buffer_text(out, "</th><td>");
        render_value(&options, 15, out);
        buffer_text(out, "</td></tr>\n");
    }
    buffer_text(out, "</table></section>\n");
}

void warnings_list_render(const MeasuredJob *job, Buffer *out) {
    const char *text = job->stored->warnings ? job->stored->warnings : "[]";
    JsonCursor warning = cursor_over(text, strlen(text));
    if (cursor_length(warning) == 0)
        return;
    buffer_text(out, "<h2>Warnings</h2><ul class=\"warnings\">\n");
    cursor_take(&warning, '[');
    for (size_t i = 0; cursor_next(&warning, ']', i); i++, cursor_skip(&warning)) {
        JsonCursor message = cursor_member(warning, "message");
        buffer_text(out, "<li>");
        render_value(&message, 0, out);
        buffer_text(out, "</li>\n");
    }
    buffer_text(out, "</ul>\n");
}

void metadata_render(const MeasuredJob *job, Buffer *out) {
    const char *json = job->stored->metadata ? job->stored->metadata : "{}";
    JsonCursor pairs = cursor_over(json, strlen(json));
    if (!cursor_take(&pairs, '{'))
        return;
    buffer_text(out, "<p class=\"metadata\">");
    for (size_t i = 0; cursor_next(&pairs, '}', i); i++) {
        buffer_text(out, i ? " · " : "");
        render_value(&pairs, 0, out);
        cursor_take(&pairs, ':');
        buffer_text(out, ": <b>");
        render_value(&pairs, DIMENSION_DIGITS, out);
        buffer_text(out, "</b>");
    }
    buffer_text(out, "</p>\n");
}
