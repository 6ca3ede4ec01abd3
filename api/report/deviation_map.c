#include "report/deviation_map.h"

#include "base/kdtree.h"
#include "base/scratch.h"
#include "cloud/principal_axes.h"

enum { PROFILE_CELLS = 220, FEWEST_CELLS = 50, MOST_CELLS = 120, SPREAD_PROBES = 10000 };

/* A scan is a sheet, seen in one view, if it is this much thinner than it is broad. */
static const double SHEET_THICKNESS = 0.2;
/* Points this many cells behind the front one still belong to the side that is seen. */
static const double SKIN_CELLS = 5;
/* A dense scan gets this many cells across for each root of its count. */
static const double CELLS_A_ROOT = 0.45;
static const double GRAPH_ASPECT = 0.4;

typedef struct {
    const char *name;
    Vec3 right, up; /* the viewer is towards right x up */
} View;

typedef struct {
    double depth, severity;
    int colour; /* one more than its index; zero for none */
} Cell;

typedef struct {
    const MeasuredJob *job;
    View view;
    Box box;
    double step[2];
    size_t count[2];
    Cell *cells;
} Raster;

static Vec3 seen(const Raster *raster, size_t index) {
    const Vec3 point = measured_point(raster->job, index);
    const View *view = &raster->view;
    return (Vec3){vec3_dot(point, view->right), -vec3_dot(point, view->up),
                  vec3_dot(point, vec3_cross(view->right, view->up))};
}

/* There is a margin of one cell all round. */
static Cell *cell_at(const Raster *raster, Vec3 at) {
    const size_t column = 1 + (size_t)((at.x - raster->box.low.x) / raster->step[0]);
    const size_t row = 1 + (size_t)((at.y - raster->box.low.y) / raster->step[1]);
    return raster->cells + row * raster->count[0] + column;
}

static bool lay_out(Raster *raster, double cells, Scratch *scratch) {
    const MeasuredJob *job = raster->job;
    raster->box = box_empty();
    for (size_t i = 0; i < job->scan->count; i++)
        if (measured_counts(job, i)) {
            const Vec3 at = seen(raster, i);
            raster->box = box_join(raster->box, (Box){at, at});
        }
    const Vec3 size = vec3_sub(raster->box.high, raster->box.low);
    if (!(size.x >= 0))
        return false;
    const bool is_graph = job->model->type == MODEL_FUNCTION;
    const double longest = max_double(max_double(size.x, size.y), 1e-100);
    raster->step[0] = (is_graph ? max_double(size.x, 1e-100) : longest) / cells;
    raster->step[1] = (is_graph ? max_double(size.y, 1e-100) / GRAPH_ASPECT : longest) / cells;
    raster->count[0] = 3 + (size_t)(size.x / raster->step[0]);
    raster->count[1] = 3 + (size_t)(size.y / raster->step[1]);
    raster->cells = SCRATCH(scratch, Cell, raster->count[0] * raster->count[1]);
    return raster->cells != NULL;
}

static void paint(const Raster *raster, bool hides) {
    const MeasuredJob *job = raster->job;
    const ptrdiff_t width = (ptrdiff_t)raster->count[0];
    for (size_t i = 0; i < raster->count[0] * raster->count[1]; i++)
        raster->cells[i].depth = -INFINITY;
    for (size_t i = 0; hides && i < job->scan->count; i++)
        if (measured_counts(job, i)) {
            const Vec3 at = seen(raster, i);
            Cell *cell = cell_at(raster, at);
            cell->depth = max_double(cell->depth, at.z);
        }
    for (size_t i = 0; i < job->scan->count; i++) {
        if (!measured_counts(job, i))
            continue;
        const Vec3 at = seen(raster, i);
        Cell *cell = cell_at(raster, at);
        /* A gap in the front would show the back, unless its neighbours close it. */
        const double front =
            max_double(cell->depth, max_double(min_double(cell[-1].depth, cell[1].depth),
                                               min_double(cell[-width].depth, cell[width].depth)));
        const double severity = measured_severity(job, i);
        if (at.z < front - SKIN_CELLS * raster->step[0] ||
            (cell->colour && severity <= cell->severity))
            continue;
        cell->severity = severity;
        cell->colour = 1 + scale_colour_index(&job->scale, job->deviations->distances[i]);
    }
}

static void render_colour(const Raster *raster, int colour, Buffer *out) {
    const size_t width = raster->count[0], total = width * raster->count[1];
    bool begun = false;
    for (size_t i = 0; i < total; i++) {
        const size_t first = i;
        while (raster->cells[i].colour == 1 + colour)
            i++;
        if (i > first && !begun)
            buffer_format(out, "<path stroke=\"#%06x\" d=\"", scale_colour(colour));
        begun = begun || i > first;
        if (i > first)
            buffer_format(out, "M%zu %zuh%zu", first % width, first / width, i - first - 1);
    }
    buffer_text(out, begun ? "\"/>\n" : "");
}

static void render_view(const MeasuredJob *job, View view, double cells, bool hides, Buffer *out) {
    Scratch scratch = {0};
    Raster raster = {.job = job, .view = view};
    if (lay_out(&raster, cells, &scratch)) {
        paint(&raster, hides);
        buffer_format(out,
                      "<figure><svg role=\"img\" aria-label=\"Deviation map\" viewBox=\"-1 -1 %zu "
                      "%zu\" stroke-linecap=\"square\" stroke-width=\"%s\">\n",
                      raster.count[0] + 1, raster.count[1] + 1, hides ? "1.15" : "1.6");
        /* From the middle of the scale outwards, so that the worst lie on top. */
        for (int k = 0; k < SCALE_COLOURS; k++)
            render_colour(&raster, SCALE_COLOURS / 2 + (k % 2 ? -(k + 1) / 2 : k / 2), out);
        const Vec3 size = vec3_sub(raster.box.high, raster.box.low);
        buffer_format(out, "</svg><figcaption>%s: %.4g %s by %.4g %s</figcaption></figure>\n",
                      view.name, size.x, job->unit, size.y,
                      job->model->type == MODEL_FUNCTION ? job->deviation_unit : job->unit);
    }
    out->failed |= scratch.failed;
    scratch_free(&scratch);
}

static Spread spread_of_job(const MeasuredJob *job) {
    Scatter scatter = {0};
    for (size_t i = 0; i < job->scan->count; i += 1 + job->scan->count / SPREAD_PROBES)
        if (measured_counts(job, i))
            scatter_add(&scatter, measured_point(job, i));
    return scatter_spread(&scatter);
}

void deviation_map_render(const MeasuredJob *job, Buffer *out) {
    static const View VIEWS[] = {
        {"From +z", {1, 0, 0}, {0, 1, 0}},  {"From −y", {1, 0, 0}, {0, 0, 1}},
        {"From +x", {0, 1, 0}, {0, 0, 1}},  {"From −z", {1, 0, 0}, {0, -1, 0}},
        {"From +y", {-1, 0, 0}, {0, 0, 1}}, {"From −x", {0, -1, 0}, {0, 0, 1}}};
    const Spread spread = spread_of_job(job);
    const double cells =
        clamp(CELLS_A_ROOT * sqrt((double)job->scan->count), FEWEST_CELLS, MOST_CELLS);
    const bool is_flat = job->scan->dim == 2 || job->model->type == MODEL_HEIGHT_MAP;
    const bool is_sheet = spread.widths[2] <= SHEET_THICKNESS * spread.widths[1];
    buffer_format(out, "<div class=\"%s\">\n", is_flat || is_sheet ? "one" : "six");
    if (is_flat)
        render_view(job, (View){"x and y", {1, 0, 0}, {0, 1, 0}},
                    job->scan->dim == 2 ? PROFILE_CELLS : 2 * cells, false, out);
    else if (is_sheet)
        render_view(job, (View){"Face on", spread.axes[0], spread.axes[1]}, 2 * cells, false, out);
    for (size_t k = 0; !is_flat && !is_sheet && k < sizeof VIEWS / sizeof *VIEWS; k++)
        render_view(job, VIEWS[k], cells, true, out);
    buffer_text(out, "</div>\n");
}

void colour_legend_render(const MeasuredJob *job, Buffer *out) {
    enum { BAND = 40, WIDTH = BAND * SCALE_COLOURS };
    const ColourScale *scale = &job->scale;
    buffer_format(
        out,
        "<svg class=\"legend\" role=\"img\" aria-label=\"Colour scale\" viewBox=\"0 0 %d 30\">",
        WIDTH);
    for (int k = !scale->are_limits; k < SCALE_COLOURS - !scale->are_limits; k++)
        buffer_format(out, "<rect x=\"%d\" width=\"%d\" height=\"12\" fill=\"#%06x\"/>", k * BAND,
                      BAND, scale_colour(k));
    for (int k = 0; k < 3; k++)
        buffer_format(out, "<text x=\"%d\" y=\"25\" text-anchor=\"middle\">%.3g%s%s</text>",
                      BAND + k * BAND * SCALE_BANDS / 2,
                      (scale->low * (2 - k) + scale->high * k) / 2, k == 1 ? " " : "",
                      k == 1 ? job->deviation_unit : "");
    buffer_text(out, "</svg>\n");
}
