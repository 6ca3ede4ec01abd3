#include "report/report.h"

#include "base/scratch.h"
#include "inspect/form/profile_filter.h"
#include "report/charts.h"
#include "report/deviation_map.h"
#include "report/html.h"
#include "report/tables.h"
#include "result/result_json.h"
#include "text/digest.h"

#include <string.h>

static const char STYLE[] =
    "@page{margin:14mm}"
    "body{font:10pt/1.35 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:190mm;"
    "margin:1em auto;padding:0 1em;print-color-adjust:exact;-webkit-print-color-adjust:exact}"
    "h1{font-size:16pt;margin:0}h1,td,li{overflow-wrap:anywhere}"
    "h2{font-size:11pt;margin:1.1em 0 .3em;border-bottom:1px solid #999;break-after:avoid}"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}"
    "th,td{text-align:left;vertical-align:top;padding:1px 8px 1px 0}th{font-weight:400;color:#555}"
    ".grid tr{border-bottom:1px solid #ddd}.out{color:#b0001a;font-weight:700}"
    ".verdict{margin:.7em 0;padding:.5em .8em;border:2px solid #888;border-radius:4px}"
    ".verdict b{font-size:15pt;margin-right:.6em}"
    ".pass{border-color:#14702f;background:#e7f5ea}.fail{border-color:#b0001a;background:#fdeaea}"
    ".two,.six{display:grid;gap:0 1.5em;grid-template-columns:repeat(auto-fit,minmax(75mm,1fr))}"
    ".six{grid-template-columns:repeat(3,1fr)}section,figure,tr{break-inside:avoid}"
    "figure{margin:.4em 0}figcaption,small{color:#555;font-size:8.5pt}figcaption{text-align:center}"
    "svg{display:block;width:100%;font-size:10px}.six svg{height:45mm}.one svg{max-height:85mm}"
    ".legend{max-width:120mm;margin:auto}.polar svg{height:85mm}"
    ".axis,.limit,.trace{fill:none;stroke:#888}.limit{stroke:#333;stroke-dasharray:4 3}"
    ".trace{stroke:#1f5fa8;stroke-width:1.3;stroke-linecap:round;stroke-linejoin:round}"
    ".figure{white-space:nowrap}.metadata{margin:.3em 0;overflow-wrap:anywhere}"
    ".warnings{margin:0;padding-left:1.2em}";

static bool member_starts(JsonCursor value, const char *text) {
    return cursor_peek(&value) && strncmp(value.at, text, strlen(text)) == 0;
}

static void render_requirements(const MeasuredJob *job, Buffer *out) {
    const FormOptions *form = &job->options->form;
    if (job->model->type == MODEL_ALIGNMENT)
        buffer_format(out, "Every deviation must lie from %+.6g to %+.6g %s.", job->scale.low,
                      job->scale.high, job->unit);
    if (form->form_tolerance > 0)
        buffer_format(out, "The form must be within %.6g %s. ", form->form_tolerance, job->unit);
    if (form->diameter_limits[1] > 0)
        buffer_format(out, "The diameter must lie from %.9g to %.9g %s.", form->diameter_limits[0],
                      form->diameter_limits[1], job->unit);
}

/* A fit's accuracy is never dressed as a verdict on the part. */
static void render_verdict(const MeasuredJob *job, Buffer *out) {
    const JsonCursor verdict = result_member(job->stored->result, "verdict");
    if (!verdict.fault) {
        const bool passed = member_starts(verdict, "\"pass\"");
        buffer_format(out, "<p class=\"verdict %s\"><b>%s</b> ", passed ? "pass" : "fail",
                      passed ? "PASS" : "FAIL");
        render_requirements(job, out);
        buffer_text(out, "</p>\n");
        return;
    }
    buffer_text(out, "<p class=\"verdict\"><b>No verdict</b> No limits were set for the part.");
    const JsonCursor met =
        cursor_member(result_member(job->stored->result, "metrics"), "tolerance_met");
    if (!met.fault)
        buffer_format(out, " The model %s its points to within %.6g %s.",
                      member_starts(met, "true") ? "follows" : "<strong>does not follow</strong>",
                      job->options->tolerance, job->deviation_unit);
    buffer_text(out, "</p>\n");
}

static void render_roundness(const MeasuredJob *job, Buffer *out) {
    Scratch scratch = {0};
    double *angles = SCRATCH(&scratch, double, job->scan->count);
    double *radial = SCRATCH(&scratch, double, job->scan->count);
    Error error;
    if (scratch.failed ||
        profile_deviations(job->model, job->scan, job->outliers, &job->options->form, angles,
                           radial, &error) != STATUS_OK) {
        out->failed = true;
    } else {
        buffer_text(out, "<h2>Roundness</h2>\n");
        polar_plot_render(angles, radial, job->scan->count, job->unit, out);
    }
    scratch_free(&scratch);
}

static void render_record(const MeasuredJob *job, Buffer *out) {
    const Scan *scan = job->scan;
    char digest[DIGEST_TEXT_SIZE] = "";
    out->failed |= !digest_text(
        (Bytes){(const char *)scan->coordinates, scan->count * (size_t)scan->dim * sizeof(double)},
        digest);
    buffer_text(out, "<section><h2>Record</h2><table>\n");
    if (job->stored->id && job->stored->id[0])
        html_row(out, "Job", job->stored->id);
    html_row(out, "Finished", job->stored->finished_at);
    html_row(out, "Units", job->unit);
    html_row(out, "Points, SHA-256", digest);
    if (job->model->type == MODEL_ALIGNMENT) {
        html_row(out, "Nominal", job->model->alignment.name);
        html_row(out, "Nominal, SHA-256", job->model->alignment.digest);
    }
    html_row(out, "Report by", "batten " BATTEN_VERSION);
    buffer_text(out, "</table></section>\n");
}

static void render_title(const MeasuredJob *job, Buffer *out) {
    const bool judges =
        !result_member(job->stored->result, "verdict").fault || job->model->type == MODEL_ALIGNMENT;
    buffer_text(out, judges ? "Inspection report" : "Fit report");
    if (job->stored->label && job->stored->label[0]) {
        buffer_text(out, ": ");
        html_string(out, job->stored->label);
    }
}

void report_render(const MeasuredJob *job, Buffer *out) {
    buffer_text(out,
                "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
                "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><title>");
    render_title(job, out);
    buffer_format(out, "</title><style>%s</style></head>\n<body><h1>", STYLE);
    render_title(job, out);
    buffer_text(out, "</h1>\n");
    metadata_render(job, out);
    render_verdict(job, out);
    warnings_list_render(job, out);
    buffer_text(out, "<div class=\"two\">\n");
    figures_table_render(job, out);
    dimensions_table_render(job, out);
    buffer_text(out, "</div>\n");
    if (job->model->type == MODEL_CIRCLE)
        render_roundness(job, out);
    buffer_text(out, "<h2>Deviations</h2>\n");
    deviation_map_render(job, out);
    colour_legend_render(job, out);
    buffer_text(out, "<div class=\"two\">\n");
    histogram_render(job, out);
    run_chart_render(job, out);
    buffer_text(out, "</div>\n");
    worst_places_render(job, out);
    faces_table_render(job, out);
    buffer_text(out, "<div class=\"two\">\n");
    options_table_render(job, out);
    render_record(job, out);
    buffer_text(out, "</div></body></html>\n");
}
