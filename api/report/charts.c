#include "report/charts.h"

enum { LEFT = 56, TOP = 8, WIDTH = 300, HEIGHT = 130, BINS = 50, RUNS = 300, SECTORS = 720 };
enum { INNER_RING = 70, OUTER_RING = 130 };

typedef struct {
    double low, high;
} Range;

static void widen(Range *range, double value) {
    *range = (Range){min_double(range->low, value), max_double(range->high, value)};
}

static double share_of(Range range, double value) {
    return range.high > range.low ? (value - range.low) / (range.high - range.low) : 0.5;
}

/* Of the deviations that count, and the limits. */
static Range range_of(const MeasuredJob *job) {
    Range range = {job->scale.low, job->scale.high};
    for (size_t i = 0; i < job->scan->count; i++)
        if (measured_counts(job, i))
            widen(&range, job->deviations->distances[i]);
    return range;
}

static void open_chart(const char *name, Buffer *out) {
    buffer_format(out,
                  "<figure><svg role=\"img\" aria-label=\"%s\" viewBox=\"0 0 %d %d\"><path "
                  "class=\"axis\" d=\"M%d %dv%dh%d\"/>\n",
                  name, LEFT + WIDTH + 24, TOP + HEIGHT + 20, LEFT, TOP, HEIGHT, WIDTH);
}

static void label_axes(Range x, Range y, bool x_is_count, Buffer *out) {
    for (int end = 0; end < 2; end++) {
        buffer_format(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%.*g</text>",
                      LEFT + end * WIDTH, TOP + HEIGHT + 14, x_is_count ? 9 : 3,
                      end ? x.high : x.low);
        buffer_format(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">%.*g</text>", LEFT - 4,
                      TOP + (1 - end) * (HEIGHT - 6) + 4, x_is_count ? 3 : 9, end ? y.high : y.low);
    }
}

void histogram_render(const MeasuredJob *job, Buffer *out) {
    const Range range = range_of(job);
    double counts[BINS] = {0}, worst[BINS] = {0}, tallest = 1;
    const double middle = (job->scale.low + job->scale.high) / 2;
    for (size_t i = 0; i < job->scan->count; i++) {
        if (!measured_counts(job, i))
            continue;
        const double deviation = job->deviations->distances[i];
        const size_t bin = min_size((size_t)(share_of(range, deviation) * BINS), BINS - 1);
        if (counts[bin] == 0 || fabs(deviation - middle) > fabs(worst[bin] - middle))
            worst[bin] = deviation;
        tallest = max_double(tallest, ++counts[bin]);
    }
    open_chart("Histogram", out);
    for (int bin = 0; bin < BINS; bin++) {
        const double height = max_double(HEIGHT * counts[bin] / tallest, 1.5);
        if (counts[bin] > 0)
            buffer_format(
                out, "<rect x=\"%d\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"#%06x\"/>",
                LEFT + bin * WIDTH / BINS, TOP + HEIGHT - height, 0.9 * WIDTH / BINS, height,
                scale_colour(scale_colour_index(&job->scale, worst[bin])));
    }
    for (int end = 0; job->scale.are_limits && end < 2; end++)
        buffer_format(out, "<path class=\"limit\" d=\"M%.1f %dv%d\"/>",
                      LEFT + WIDTH * share_of(range, end ? job->scale.high : job->scale.low), TOP,
                      HEIGHT);
    label_axes(range, (Range){0, tallest}, false, out);
    buffer_format(out, "</svg><figcaption>Points by deviation, in %s</figcaption></figure>\n",
                  job->deviation_unit);
}

void run_chart_render(const MeasuredJob *job, Buffer *out) {
    const Range range = range_of(job);
    const size_t count = job->scan->count;
    open_chart("Deviations in order", out);
    buffer_text(out, "<path class=\"trace\" d=\"");
    for (size_t run = 0; run < RUNS; run++) {
        Range own = {INFINITY, -INFINITY};
        for (size_t i = run * count / RUNS; i < (run + 1) * count / RUNS; i++)
            if (measured_counts(job, i))
                widen(&own, TOP + HEIGHT * (1 - share_of(range, job->deviations->distances[i])));
        if (own.low <= own.high)
            buffer_format(out, "M%zu %.1fV%.1f", LEFT + (run + 1) * WIDTH / RUNS, own.low,
                          own.high);
    }
    buffer_text(out, "\"/>\n");
    for (int end = 0; job->scale.are_limits && end < 2; end++)
        buffer_format(out, "<path class=\"limit\" d=\"M%d %.1fh%d\"/>", LEFT,
                      TOP + HEIGHT * (1 - share_of(range, end ? job->scale.high : job->scale.low)),
                      WIDTH);
    label_axes((Range){1, (double)count}, range, true, out);
    buffer_format(out,
                  "</svg><figcaption>Deviation in %s, from the first point to the "
                  "last</figcaption></figure>\n",
                  job->deviation_unit);
}

/* A trace is not drawn across a gap wider than this many usual ones. */
static const double WIDEST_GAP = 6;

static void render_trace(const Range *sectors, Range range, Buffer *out) {
    size_t filled = 0, last = 0;
    for (size_t k = 0; k < SECTORS; k++)
        if (sectors[k].low <= sectors[k].high) {
            filled++;
            last = k;
        }
    buffer_text(out, "<path class=\"trace\" d=\"");
    for (size_t k = last, previous = last; filled > 0 && k <= last + SECTORS; k++) {
        const Range own = sectors[k % SECTORS];
        if (own.low > own.high)
            continue;
        const bool jumps = k == last || (double)((k - previous) * filled) > WIDEST_GAP * SECTORS;
        const double angle = 2 * PI * ((double)k + 0.5) / SECTORS;
        for (int end = 0; end < 2; end++) {
            const double radius =
                INNER_RING + (OUTER_RING - INNER_RING) * share_of(range, end ? own.high : own.low);
            buffer_format(out, "%c%.1f %.1f", jumps && !end ? 'M' : 'L', radius * cos(angle),
                          -radius * sin(angle));
        }
        previous = k;
    }
    buffer_text(out, "\"/>\n");
}

void polar_plot_render(const double *angles, const double *deviations, size_t count,
                       const char *unit, Buffer *out) {
    Range sectors[SECTORS], range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < SECTORS; k++)
        sectors[k] = range;
    for (size_t i = 0; i < count; i++) {
        const double turns = angles[i] / (2 * PI);
        if (!isfinite(turns + deviations[i]))
            continue;
        widen(sectors + (size_t)((turns - floor(turns)) * SECTORS) % SECTORS, deviations[i]);
        widen(&range, deviations[i]);
    }
    buffer_format(
        out,
        "<figure class=\"polar\"><svg role=\"img\" aria-label=\"Polar plot\" "
        "viewBox=\"-160 -145 320 290\"><path class=\"axis\" d=\"M-138 0h276M0 -138v276\"/>"
        "<circle class=\"limit\" r=\"%d\"/><circle class=\"limit\" r=\"%d\"/>"
        "<text x=\"141\" y=\"3\">0°</text><text x=\"4\" y=\"-135\">90°</text>\n",
        INNER_RING, OUTER_RING);
    render_trace(sectors, range, out);
    buffer_format(
        out,
        "</svg><figcaption>Radial deviation, from %.3g %s at the inner ring to %.3g at the "
        "outer</figcaption></figure>\n",
        range.low, unit, range.high);
}
