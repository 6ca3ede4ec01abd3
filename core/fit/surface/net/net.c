#include "fit/surface/net/net.h"

#include "fit/options.h"

#include <stdlib.h>

static size_t repeats(bool round, int degree, size_t spans) {
    return !round ? 0 : spans == 1 ? 1 : (size_t)degree;
}

size_t net_rows(const Net *net) {
    return net->surface.count[0] -
           repeats(net->gluing.round, net->surface.degree[0], net_spans(net, 0));
}

static void lay_knots(double *knots, Division division, bool periodic) {
    const size_t p = (size_t)division.degree, spans = division.spans;
    const double period = division.breaks[spans] - division.breaks[0];
    memcpy(knots + p, division.breaks, (spans + 1) * sizeof *knots);
    for (size_t k = 1; k <= p; k++) {
        knots[p - k] = periodic ? knots[p - k + spans] - period : knots[p];
        knots[p + spans + k] = periodic ? knots[p + k] + period : knots[p + spans];
    }
}

bool net_create(Net *net, Gluing gluing, const int degree[2], const size_t spans[2]) {
    net->gluing = gluing;
    const size_t count[2] = {spans[0] + (size_t)degree[0], spans[1] + (size_t)degree[1]};
    double *breaks = malloc((max_size(spans[0], spans[1]) + 1) * sizeof *breaks);
    const bool created = breaks && surface_create(&net->surface, degree, count);
    for (int axis = 0; created && axis < 2; axis++) {
        for (size_t i = 0; i <= spans[axis]; i++)
            breaks[i] = (double)i / (double)spans[axis];
        lay_knots(net->surface.knots[axis], (Division){degree[axis], spans[axis], breaks},
                  axis == 0 && gluing.round && spans[0] > 1);
    }
    net->surface.closed[0] = gluing.round;
    free(breaks);
    return created;
}

/* Control point `index` of `line`, a line of the net along `axis`. */
static double *control_on(const Surface *surface, int axis, size_t line, size_t index) {
    return surface->control +
           3 * (axis ? line * surface->count[1] + index : index * surface->count[1] + line);
}

/* A least-squares fit of every line of `to` to the same line of `from`. */
typedef struct {
    const Surface *from;
    Surface *to;
    int axis;
    Band gram;
    double *sides; /* a column for each coordinate of each line */
} Transfer;

static void add_site(const Transfer *transfer, size_t span, double t) {
    const int axis = transfer->axis;
    const Surface *from = transfer->from, *to = transfer->to;
    const size_t p = (size_t)from->degree[axis], q = (size_t)to->degree[axis];
    const size_t size = transfer->gram.size;
    const size_t old_span = basis_span(from->knots[axis], from->count[axis], (int)p, t);
    double old[SPLINE_MAX_ORDER], new[SPLINE_MAX_ORDER];
    size_t rows[SPLINE_MAX_ORDER];
    basis_values(from->knots[axis], (int)p, old_span, t, old);
    basis_values(to->knots[axis], (int)q, span, t, new);
    for (size_t i = 0; i <= q; i++)
        rows[i] = (span - q + i) % size;
    for (size_t i = 0; i <= q; i++)
        for (size_t j = 0; j <= q; j++)
            if (rows[j] <= rows[i])
                *band_at(&transfer->gram, rows[i], rows[j]) += new[i] * new[j];
    for (size_t column = 0; column < 3 * to->count[1 - axis]; column++) {
        double value = 0;
        for (size_t i = 0; i <= p; i++)
            value += old[i] * control_on(from, axis, column / 3, old_span - p + i)[column % 3];
        for (size_t i = 0; i <= q; i++)
            transfer->sides[column * size + rows[i]] += new[i] * value;
    }
}

static bool transfer_control(const Surface *from, int axis, size_t repeated, Surface *to) {
    const size_t degree = (size_t)to->degree[axis], size = to->count[axis] - repeated;
    const size_t columns = 3 * to->count[1 - axis], sites = degree + 2;
    Scratch scratch = {0};
    Transfer transfer = {from, to, axis, {size, repeated ? size - 1 : degree, NULL}, NULL};
    transfer.gram.values = SCRATCH(&scratch, double, size *(transfer.gram.width + 1));
    transfer.sides = SCRATCH(&scratch, double, size *columns);
    bool solved = transfer.gram.values && transfer.sides;
    for (size_t span = degree; solved && span < to->count[axis]; span++) {
        const double *ends = to->knots[axis] + span;
        for (size_t k = 0; k < sites && ends[1] > ends[0]; k++) {
            const double share = (1 - cos(PI * ((double)k + 0.5) / (double)sites)) / 2;
            add_site(&transfer, span, ends[0] + share * (ends[1] - ends[0]));
        }
    }
    solved = solved && band_factor(&transfer.gram);
    if (solved)
        band_solve(&transfer.gram, transfer.sides, columns);
    for (size_t column = 0; solved && column < columns; column++)
        for (size_t i = 0; i < to->count[axis]; i++)
            control_on(to, axis, column / 3, i)[column % 3] =
                transfer.sides[column * size + i % size];
    scratch_free(&scratch);
    return solved;
}

/* Makes the control points of each pole the same, bit for bit. */
static void gather_poles(Surface *surface, const Gluing *gluing) {
    for (size_t end = 0; end < 2; end++) {
        const size_t line = end * (surface->count[1] - 1);
        for (size_t i = 1; gluing->pole[end] && i < surface->count[0]; i++)
            memcpy(control_on(surface, 0, line, i), control_on(surface, 0, line, 0), sizeof(Vec3));
    }
}

static bool divide(const Net *net, int axis, Division division, bool periodic, Surface *to) {
    const Surface *from = &net->surface;
    int degree[2] = {from->degree[0], from->degree[1]};
    size_t count[2] = {from->count[0], from->count[1]};
    degree[axis] = division.degree;
    count[axis] = division.spans + (size_t)division.degree;
    if (!surface_create(to, degree, count))
        return false;
    to->closed[0] = net->gluing.round;
    memcpy(to->knots[1 - axis], from->knots[1 - axis],
           (count[1 - axis] + (size_t)degree[1 - axis] + 1) * sizeof(double));
    lay_knots(to->knots[axis], division, periodic);
    const size_t repeated =
        repeats(axis == 0 && net->gluing.round, division.degree, periodic ? division.spans : 1);
    if (!transfer_control(from, axis, repeated, to)) {
        surface_free(to);
        return false;
    }
    gather_poles(to, &net->gluing);
    return true;
}

bool net_divide(const Net *net, int axis, Division division, Net *divided) {
    divided->gluing = net->gluing;
    return divide(net, axis, division, axis == 0 && net->gluing.round && division.spans > 1,
                  &divided->surface);
}

static bool clamp_axis(const Net *net, int axis, double margin, Surface *surface) {
    const size_t spans = net_spans(net, axis);
    double *breaks = malloc((spans + 1) * sizeof *breaks);
    if (!breaks)
        return false;
    memcpy(breaks, net_breaks(net, axis), (spans + 1) * sizeof *breaks);
    if (axis == 0 ? !net->gluing.round : !net->gluing.pole[0])
        breaks[0] -= min_double(margin, (breaks[1] - breaks[0]) / 4);
    if (axis == 0 ? !net->gluing.round : !net->gluing.pole[1])
        breaks[spans] += min_double(margin, (breaks[spans] - breaks[spans - 1]) / 4);
    const bool done =
        divide(net, axis, (Division){net->surface.degree[axis], spans, breaks}, false, surface);
    free(breaks);
    return done;
}

bool net_clamp(const Net *net, double margin, Surface *surface) {
    Net half = {.gluing = net->gluing};
    const bool done =
        clamp_axis(net, 1, margin, &half.surface) && clamp_axis(&half, 0, margin, surface);
    surface_free(&half.surface);
    return done;
}

double net_greville(const Net *net, int axis, size_t index) {
    const size_t rows = axis == 0 ? net_rows(net) : net->surface.count[1];
    const size_t turns = index / rows;
    double sum = 0;
    for (size_t k = 1; k <= (size_t)net->surface.degree[axis]; k++)
        sum += net->surface.knots[axis][index % rows + k];
    return sum / net->surface.degree[axis] + (double)turns;
}

/* The span that holds a line of the lattice, and s there. */
static size_t lattice_span(const Patches *patches, int axis, size_t parts, size_t line, double *s) {
    const size_t span = min_size(line / parts, patches->spans[axis] - 1);
    *s = 2 * (double)(line - span * parts) / (double)parts - 1;
    return span;
}

static void lattice_row(const Patches *patches, const size_t parts[2], size_t row, Vec3 *points) {
    const int p = patches->degree[0], q = patches->degree[1];
    double s;
    const size_t a = lattice_span(patches, 0, parts[0], row, &s);
    for (size_t b = 0; b < patches->spans[1]; b++) {
        const double *polynomial = patches_polynomial(patches, a * patches->spans[1] + b);
        Vec3 terms[SPLINE_MAX_ORDER] = {0};
        for (int i = p; i >= 0; i--)
            for (int j = 0; j <= q; j++)
                terms[j] =
                    vec3_add_scaled(vec3_load(polynomial + 3 * (i * (q + 1) + j), 3), s, terms[j]);
        for (size_t k = 0; k <= parts[1]; k++) {
            Vec3 sum = {0};
            for (int j = q; j >= 0; j--)
                sum = vec3_add_scaled(terms[j], 2 * (double)k / (double)parts[1] - 1, sum);
            points[b * parts[1] + k] = sum;
        }
    }
}

/* Adds the cells between two rows of a lattice. `normals` has those of the cells before. */
static void measure_strip(const Vec3 *before, const Vec3 *after, size_t cells, Vec3 *normals,
                          Regularity *regularity) {
    for (size_t j = 0; j < cells; j++) {
        const Vec3 normal =
            vec3_cross(vec3_sub(after[j + 1], before[j]), vec3_sub(before[j + 1], after[j]));
        regularity->area += vec3_norm(normal) / 2;
        regularity->folded += vec3_dot(normal, normals[j]) < 0;
        regularity->folded += j > 0 && vec3_dot(normal, normals[j - 1]) < 0;
        normals[j] = normal;
    }
}

bool net_regularity(const Patches *patches, size_t side, Regularity *regularity) {
    size_t parts[2], cells[2];
    for (int axis = 0; axis < 2; axis++) {
        parts[axis] = max_size(4, side / patches->spans[axis] + 1);
        cells[axis] = parts[axis] * patches->spans[axis];
    }
    const size_t width = cells[1] + 1;
    Vec3 *rows = calloc(3 * width, sizeof *rows);
    if (!rows)
        return false;
    Vec3 *normals = rows + 2 * width;
    *regularity = (Regularity){0};
    lattice_row(patches, parts, 0, rows);
    for (size_t i = 1; i <= cells[0]; i++) {
        const Vec3 *before = rows + (i - 1) % 2 * width;
        Vec3 *after = rows + i % 2 * width;
        lattice_row(patches, parts, i, after);
        measure_strip(before, after, cells[1], normals, regularity);
    }
    regularity->folded /= (double)(cells[0] * cells[1]);
    free(rows);
    return true;
}

/* The control points of the line of constant u. */
static void line_at(const Surface *surface, double u, Vec3 *line) {
    const size_t p = (size_t)surface->degree[0];
    const size_t span = basis_span(surface->knots[0], surface->count[0], (int)p, u);
    double values[SPLINE_MAX_ORDER];
    basis_values(surface->knots[0], (int)p, span, u, values);
    for (size_t j = 0; j < surface->count[1]; j++) {
        line[j] = (Vec3){0};
        for (size_t i = 0; i <= p; i++)
            line[j] =
                vec3_add_scaled(line[j], values[i], surface_control(surface, span - p + i, j));
    }
}

Regularity net_regularity_evenly(const Surface *surface) {
    enum { CELLS = 199 };
    const size_t q = (size_t)surface->degree[1];
    double values[CELLS + 1][SPLINE_MAX_ORDER];
    size_t first[CELLS + 1];
    for (size_t j = 0; j <= CELLS; j++) {
        const double v = (double)j / CELLS;
        first[j] = basis_span(surface->knots[1], surface->count[1], (int)q, v) - q;
        basis_values(surface->knots[1], (int)q, first[j] + q, v, values[j]);
    }
    Vec3 rows[2][CELLS + 1], normals[CELLS] = {0}, line[FIT_MAX_SURFACE_SIDE] = {0};
    Regularity regularity = {0};
    for (size_t i = 0; i <= CELLS; i++) {
        line_at(surface, (double)i / CELLS, line);
        for (size_t j = 0; j <= CELLS; j++) {
            Vec3 sum = {0};
            for (size_t k = 0; k <= q; k++)
                sum = vec3_add_scaled(sum, values[j][k], line[first[j] + k]);
            rows[i % 2][j] = sum;
        }
        if (i > 0)
            measure_strip(rows[(i - 1) % 2], rows[i % 2], CELLS, normals, &regularity);
    }
    regularity.folded /= CELLS * CELLS;
    return regularity;
}
