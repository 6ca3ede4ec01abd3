/* The layout of a scan that came in rows and columns. */
#include "cloud/layout_grid.h"

#include "base/order.h"
#include "cloud/layout.h"
#include "cloud/principal_axes.h"

enum { PROBES = 48, MOST_LINES = 2048 };
/* In a grid, no more than this share of the steps run against the step beside them. */
static const double MOST_CONTRARY = 0.015;
/* A step back this many times longer than those around it is a scanner's return to a new line. */
static const double RETURN_STEP = 4;
static const double UNEVEN_GAP = 3;        /* times the mean */
static const double STEEPEST = 1.0 / 6;    /* the cosine of a height field's slope */
static const double AXIS_PREFERENCE = 1.1; /* of a scanner's own axis as the view */

static bool find_cell(const Scan *scan, size_t cell, Vec3 *point) {
    size_t low = scan->cells ? 0 : cell;
    for (size_t count = scan->cells ? scan->count : 0; count > 1; count -= count / 2)
        low += scan->cells[low + count / 2] <= cell ? count / 2 : 0;
    if (low >= scan->count || (scan->cells && scan->cells[low] != cell))
        return false;
    *point = scan_point(scan, low);
    return true;
}

/* The k-th of PROBES points along a line: a row for axis 0, a column for axis 1. */
static bool probe(const Scan *scan, int axis, size_t line, size_t k, Vec3 *point) {
    const size_t across = (2 * k + 1) * scan->grid[1 - axis] / (2 * (size_t)PROBES);
    return find_cell(scan, axis ? across * scan->grid[1] + line : line * scan->grid[1] + across,
                     point);
}

/* The median distance between two lines, which depth jumps do not sway; NAN if they share no
 * place. */
static double line_gap(const Scan *scan, int axis, size_t a, size_t b) {
    double gaps[PROBES];
    size_t count = 0;
    for (size_t k = 0; k < PROBES; k++) {
        Vec3 first, second;
        if (probe(scan, axis, a, k, &first) && probe(scan, axis, b, k, &second))
            gaps[count++] = vec3_distance(first, second);
    }
    return count > 0 ? select_rank(gaps, count, count / 2) : NAN;
}

static double line_width(const Scan *scan, int axis, size_t line) {
    Scatter scatter = {0};
    for (size_t k = 0; k < PROBES; k++) {
        Vec3 point;
        if (probe(scan, axis, line, k, &point))
            scatter_add(&scatter, point);
    }
    return 2 * scatter.count > PROBES ? scatter_spread(&scatter).widths[0] : NAN;
}

/* Distances along one direction of the grid, measured at every `stride`-th line. */
typedef struct {
    size_t stride, steps;
    double at[MOST_LINES + 1];
    double length;
    bool round, pole[2];
} Ruler;

static void measure_steps(const Scan *scan, int axis, Ruler *ruler) {
    const size_t last = scan->grid[axis] - 1;
    double sum = 0, known = 0;
    for (size_t i = 0; i < ruler->steps; i++) {
        const size_t from = i * ruler->stride, to = min_size(from + ruler->stride, last);
        const double gap = line_gap(scan, axis, from, to);
        ruler->at[i + 1] = gap * (double)ruler->stride / (double)(to - from);
        sum += isnan(gap) ? 0 : ruler->at[i + 1];
        known += !isnan(gap);
    }
    const double mean = sum > 0 ? sum / known : 1;
    for (size_t i = 1; i <= ruler->steps; i++)
        ruler->at[i] = ruler->at[i - 1] + (isnan(ruler->at[i]) ? mean : ruler->at[i]);
}

static double ruler_read(const Ruler *ruler, size_t line) {
    const size_t step = min_size(line / ruler->stride, ruler->steps - 1);
    const double share = (double)(line - step * ruler->stride) / (double)ruler->stride;
    return ruler->at[step] + share * (ruler->at[step + 1] - ruler->at[step]);
}

/* The two sides of a wedge stay close together, and those of a rounded tip part at once. */
static bool is_wedge(const Scan *scan, int axis, double seam) {
    const size_t last = scan->grid[axis] - 1;
    for (size_t k = 1; k <= 2; k++)
        if (line_gap(scan, axis, k, last - k) >
            0.7 * (line_gap(scan, axis, 0, k) + seam + line_gap(scan, axis, last - k, last)))
            return false;
    return true;
}

static bool make_ruler(const Scan *scan, int axis, Ruler *ruler) {
    const size_t last = scan->grid[axis] - 1;
    *ruler = (Ruler){.stride = last / MOST_LINES + 1};
    ruler->steps = (last + ruler->stride - 1) / ruler->stride;
    measure_steps(scan, axis, ruler);
    ruler->length = ruler_read(ruler, last);
    const double ends[2] = {ruler_read(ruler, 1), ruler->length - ruler_read(ruler, last - 1)};
    const double seam = line_gap(scan, axis, 0, last);
    ruler->round = last >= 4 && seam < 0.8 * (ends[0] + ends[1]) && seam < 0.3 * ruler->length;
    if (ruler->round && last >= 12) /* a sharp edge at the seam, as of a blade, stays open */
        ruler->round = !is_wedge(scan, axis, seam);
    for (size_t end = 0; end < 2; end++) {
        const double width = line_width(scan, axis, end * last);
        ruler->pole[end] =
            width < 0.1 * ends[end] && width < 0.05 * line_width(scan, axis, last / 2);
    }
    ruler->length += ruler->round ? seam : 0;
    return ruler->length > 0;
}

static bool make_rulers(const Scan *scan, Ruler rulers[2]) {
    return scan->grid[0] >= 2 && scan->grid[1] >= 2 && make_ruler(scan, 0, rulers) &&
           make_ruler(scan, 1, rulers + 1);
}

/* From a line to the next, at a place across them; zero if either point is missing. */
static Vec3 step_at(const Scan *scan, int axis, size_t line, size_t across) {
    const size_t cell = axis ? across * scan->grid[1] + line : line * scan->grid[1] + across;
    Vec3 from, to;
    return find_cell(scan, cell, &from) && find_cell(scan, cell + (axis ? 1 : scan->grid[1]), &to)
               ? vec3_sub(to, from)
               : (Vec3){0};
}

static bool is_return(Vec3 before, Vec3 step, Vec3 after) {
    return vec3_dot(before, after) > 0 && vec3_dot(step, vec3_add(before, after)) < 0 &&
           vec3_norm(step) > RETURN_STEP * (vec3_norm(before) + vec3_norm(after)) / 2;
}

/* Steps are compared with those beside them, and not with the next: a thin edge turns right round.
 */
static bool runs_in_step(const Scan *scan, int axis) {
    const size_t tracks = min_size(PROBES, scan->grid[1 - axis] - 1), steps = scan->grid[axis] - 1;
    size_t contrary = 0, returning = 0;
    for (size_t k = 0; k < tracks; k++) {
        const size_t across = k * (scan->grid[1 - axis] - 1) / tracks;
        Vec3 earlier[2] = {0};
        bool returns = false;
        for (size_t line = 0; line < steps; line++) {
            const Vec3 step = step_at(scan, axis, line, across);
            const Vec3 beside = step_at(scan, axis, line, across + 1);
            /* The steps of a pole, or between repeated lines, are only noise. */
            const double usual = max_double(vec3_norm(beside), vec3_norm(earlier[1]));
            contrary += vec3_dot(vec3_unit(step), vec3_unit(beside)) < -0.5 &&
                        min_double(vec3_norm(step), vec3_norm(beside)) > 0.01 * usual;
            returns |= is_return(earlier[0], earlier[1], step);
            earlier[0] = earlier[1];
            earlier[1] = step;
        }
        returning += returns;
    }
    return (double)contrary <= MOST_CONTRARY * (double)(tracks * steps) && 2 * returning <= tracks;
}

/* The normals of cells spread over the grid, as long as each cell is large. Returns how many. */
static size_t list_normals(const Scan *scan, Vec3 *normals) {
    const size_t cells[2] = {scan->grid[0] - 1, scan->grid[1] - 1};
    const size_t rows = min_size(PROBES, cells[0]), columns = min_size(PROBES, cells[1]);
    size_t count = 0;
    for (size_t n = 0; n < rows * columns; n++) {
        const size_t i = n / columns * cells[0] / rows, j = n % columns * cells[1] / columns;
        normals[count] = vec3_cross(vec3_add(step_at(scan, 0, i, j), step_at(scan, 0, i, j + 1)),
                                    vec3_add(step_at(scan, 1, j, i), step_at(scan, 1, j, i + 1)));
        count += vec3_norm(normals[count]) > 0;
    }
    return count;
}

static Vec3 flattest_view(const Vec3 *normals, size_t count) {
    Vec3 mean = {0}, best = {0};
    for (size_t n = 0; n < count; n++)
        mean = vec3_add(mean, normals[n]);
    const Vec3 views[] = {{0, 0, 1}, {0, 1, 0}, {1, 0, 0}, vec3_unit(mean)};
    double cosines[PROBES * PROBES], flattest = STEEPEST;
    for (size_t k = 0; k < 4; k++) {
        for (size_t n = 0; n < count; n++)
            cosines[n] =
                copysign(1, vec3_dot(mean, views[k])) * vec3_dot(vec3_unit(normals[n]), views[k]);
        const double own = select_rank(cosines, count, count / 100) * (k < 3 ? AXIS_PREFERENCE : 1);
        best = own > flattest ? views[k] : best;
        flattest = max_double(flattest, own);
    }
    return best;
}

/* False where all rows lie on one curve: the cells then have no area to speak of. */
static bool has_area(const Vec3 *normals, size_t count, const Scan *scan, const GridForm *form) {
    double area = 0;
    for (size_t n = 0; n < count; n++)
        area += vec3_norm(normals[n]) / 4 / (double)count;
    return area * (double)((scan->grid[0] - 1) * (scan->grid[1] - 1)) >
           0.05 * form->length[0] * form->length[1];
}

bool grid_form(const Scan *scan, GridForm *form) {
    Ruler rulers[2];
    if (scan->dim != 3 || !make_rulers(scan, rulers) || !runs_in_step(scan, 0) ||
        !runs_in_step(scan, 1))
        return false;
    *form = (GridForm){.even = true};
    for (int axis = 0; axis < 2; axis++) {
        const Ruler *own = rulers + axis;
        form->round[axis] = own->round;
        form->pole[axis][0] = own->pole[0];
        form->pole[axis][1] = own->pole[1];
        form->length[axis] = own->length;
        for (size_t i = 0; i < own->steps; i++)
            form->even &=
                own->at[i + 1] - own->at[i] <= UNEVEN_GAP * own->length / (double)own->steps;
    }
    Vec3 normals[PROBES * PROBES];
    const size_t count = list_normals(scan, normals);
    if (count == 0 || !has_area(normals, count, scan, form))
        return false;
    form->view = flattest_view(normals, count);
    return true;
}

bool layout_grid(const Graph *graph, const Scan *scan, const size_t *indices, Layout *layout) {
    Ruler rulers[2];
    if (!make_rulers(scan, rulers))
        return false;
    const bool rows_collapse = rulers[0].pole[0] || rulers[0].pole[1];
    const bool columns_collapse = rulers[1].pole[0] || rulers[1].pole[1];
    const int u = rows_collapse || (!columns_collapse && rulers[1].round && !rulers[0].round);
    const Ruler *along = rulers + 1 - u;
    layout->from_grid = true;
    layout->transposed = u == 1;
    layout->gluing = (Gluing){rulers[u].round, {along->pole[0], along->pole[1]}};
    for (size_t i = 0; i < graph->point_count; i++) {
        const size_t cell = scan->cells ? scan->cells[indices[i]] : indices[i];
        const size_t line[2] = {cell / scan->grid[1], cell % scan->grid[1]};
        layout->uv[2 * i] = ruler_read(rulers + u, line[u]) / rulers[u].length;
        layout->uv[2 * i + 1] =
            ruler_read(along, line[1 - u]) / ruler_read(along, scan->grid[1 - u] - 1);
    }
    return true;
}
