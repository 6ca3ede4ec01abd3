#include "geometry/brep/meshing/chart_window.h"

/* Lattice units along the window's longer side. The frame stands as far off on each side. */
enum { WINDOW_SPAN = LATTICE_SPAN / 4 };

/* A parameter in the middle of the longest stretch of a period that has no node, or NAN if each
 * such stretch is so short that a chord may span it. */
static double find_opening(const FaceChart *chart, const FaceOutline *outline, int axis) {
    enum { BINS = 32, LEAST_RUN = 5 };
    const double low = chart->domain.low[axis], period = chart->domain.high[axis] - low;
    bool taken[BINS] = {0};
    for (size_t i = 0; i < outline->node_count; i++) {
        const double turns = (uv_axis(outline->nodes[i].on.at, axis) - low) / period;
        taken[(int)clamp((turns - floor(turns)) * BINS, 0, BINS - 1)] = true;
    }
    int longest = 0, end = 0;
    for (int i = 0, run = 0; i < 2 * BINS; i++) {
        run = taken[i % BINS] ? 0 : run + 1;
        end = run > longest ? i + 1 : end;
        longest = run > longest ? run : longest;
    }
    return longest >= LEAST_RUN ? low + period * (end - longest / 2.0) / BINS : NAN;
}

Uv chart_window_wrap(const ChartWindow *window, Uv at) {
    const Uv middle = uv_between(window->low, window->high, 0.5);
    return brep_domain_unwrap(&window->chart->domain, at, middle);
}

static void find_extent(ChartWindow *window, const FaceOutline *outline, int axis, bool whole) {
    const FaceChart *chart = window->chart;
    const BrepDomain *domain = &chart->domain;
    const double period = domain->high[axis] - domain->low[axis];
    const double opening =
        domain->periodic[axis] && !whole ? find_opening(chart, outline, axis) : NAN;
    window->periodic[axis] = domain->periodic[axis] && isnan(opening);
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < outline->node_count; i++) {
        double value = uv_axis(outline->nodes[i].on.at, axis);
        value -= isnan(opening) ? 0 : period * floor((value - opening) / period);
        low = min_double(low, value);
        high = max_double(high, value);
    }
    for (int k = 0; k < chart->pole_count; k++)
        if (window->has_pole[k] && chart->poles[k].axis == axis) {
            low = min_double(low, chart->poles[k].level);
            high = max_double(high, chart->poles[k].level);
        }
    window->low = uv_with(window->low, axis, window->periodic[axis] ? domain->low[axis] : low);
    window->high = uv_with(window->high, axis, window->periodic[axis] ? domain->high[axis] : high);
}

bool chart_window_create(ChartWindow *window, const FaceChart *chart, const FaceOutline *outline,
                         bool whole) {
    enum { LEAST_SPAN = 1 << 12 };
    *window = (ChartWindow){.chart = chart, .has_pole = {whole, whole, whole, whole}};
    for (size_t i = 0; i < outline->node_count; i++) {
        if (!isfinite(outline->nodes[i].on.at.u + outline->nodes[i].on.at.v))
            return false;
        if (outline->nodes[i].pole >= 0)
            window->has_pole[outline->nodes[i].pole] = true;
    }
    find_extent(window, outline, 0, whole);
    find_extent(window, outline, 1, whole);
    const Uv width = {window->high.u - window->low.u, window->high.v - window->low.v};
    if (!(width.u > 1e-150 && width.v > 1e-150 && isfinite(width.u * width.v)))
        return false;
    const Uv unit = face_chart_scales(chart, window->low, window->high);
    const double aspect = unit.u * width.u / (unit.v * width.v);
    const Lattice span = {(int64_t)clamp(WINDOW_SPAN * aspect, LEAST_SPAN, WINDOW_SPAN),
                          (int64_t)clamp(WINDOW_SPAN / aspect, LEAST_SPAN, WINDOW_SPAN)};
    window->scale = (Uv){(double)span.x / width.u, (double)span.y / width.v};
    window->corner =
        (Lattice){window->periodic[0] ? 0 : -span.x, window->periodic[1] ? 0 : -span.y};
    window->period = (Lattice){span.x - 2 * window->corner.x, span.y - 2 * window->corner.y};
    return true;
}

Lattice chart_window_position(const ChartWindow *window, Uv at) {
    at = chart_window_wrap(window, at);
    return (Lattice){llrint((at.u - window->low.u) * window->scale.u),
                     llrint((at.v - window->low.v) * window->scale.v)};
}

Uv chart_window_parameters(const ChartWindow *window, Lattice position) {
    return (Uv){window->low.u + (double)position.x / window->scale.u,
                window->low.v + (double)position.y / window->scale.v};
}
