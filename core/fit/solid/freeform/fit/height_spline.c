#include "fit/solid/freeform/fit/height_spline.h"

#include <stdlib.h>
#include <string.h>

/* However wide a cell is, it is smoothed over this share of its width, or cells that the data only
 * graze would swing. */
static const double CELL_STIFFNESS = 0.04;

/* Against data all over a cell: the pull between neighbouring heights. It keeps those that hardly
 * matter near the rest, and decides the slope across data that lie on a line. */
static const double TENSION = 1e-4;

enum { FOOT_STEPS = 8 };

bool height_spline_lay(HeightSpline *spline, const size_t spans[2], const double *const breaks[2]) {
    double *heights = calloc((spans[0] + 3) * (spans[1] + 3), sizeof *heights);
    if (!heights)
        return false;
    free(spline->heights);
    spline->heights = heights;
    for (int axis = 0; axis < 2; axis++) {
        spline->spans[axis] = spans[axis];
        for (size_t i = 0; i < spans[axis] + 7; i++)
            spline->knots[axis][i] = breaks[axis][min_size(max_size(i, 3) - 3, spans[axis])];
    }
    const int fewer = spans[1] <= spans[0];
    spline->stride[fewer] = 1;
    spline->stride[!fewer] = spans[fewer] + 3;
    return true;
}

static size_t find_span(const double *knots, size_t spans, double t) {
    size_t low = 0;
    for (size_t rest = spans; rest > 1; rest -= rest / 2)
        low += knots[low + rest / 2 + 3] <= t ? rest / 2 : 0;
    return low;
}

/* Cox and de Boor's recurrence, written out; k[0] <= t < k[1]. */
static void cubic_basis(const double *k, double t, double values[4], double slopes[4]) {
    const double inverse = 1 / (k[1] - k[0]);
    const double a = (k[1] - t) * inverse / (k[1] - k[-1]),
                 b = (t - k[0]) * inverse / (k[2] - k[0]);
    const double p = (k[1] - t) * a / (k[1] - k[-2]);
    const double q = ((t - k[-1]) * a + (k[2] - t) * b) / (k[2] - k[-1]);
    const double r = (t - k[0]) * b / (k[3] - k[0]);
    values[0] = (k[1] - t) * p;
    values[1] = (t - k[-2]) * p + (k[2] - t) * q;
    values[2] = (t - k[-1]) * q + (k[3] - t) * r;
    values[3] = (t - k[0]) * r;
    slopes[0] = -3 * p;
    slopes[1] = 3 * (p - q);
    slopes[2] = 3 * (q - r);
    slopes[3] = 3 * r;
}

Stencil height_spline_stencil(const HeightSpline *spline, double x, double y) {
    Stencil stencil;
    for (int axis = 0; axis < 2; axis++) {
        const double t = axis == 0 ? x : y;
        stencil.cell[axis] = find_span(spline->knots[axis], spline->spans[axis], t);
        cubic_basis(spline->knots[axis] + stencil.cell[axis] + 3, t, stencil.values[axis],
                    stencil.slopes[axis]);
    }
    return stencil;
}

static size_t first_height(const HeightSpline *spline, const Stencil *stencil) {
    return stencil->cell[0] * spline->stride[0] + stencil->cell[1] * spline->stride[1];
}

static size_t long_stride(const HeightSpline *spline) {
    return max_size(spline->stride[0], spline->stride[1]);
}

HeightSlope height_spline_at(const HeightSpline *spline, const Stencil *stencil) {
    const double *heights = spline->heights + first_height(spline, stencil);
    HeightSlope at = {0};
    for (size_t i = 0; i < 4; i++) {
        double value = 0, slope = 0;
        for (size_t j = 0; j < 4; j++) {
            const double height = heights[i * spline->stride[0] + j * spline->stride[1]];
            value += stencil->values[1][j] * height;
            slope += stencil->slopes[1][j] * height;
        }
        at.height += stencil->values[0][i] * value;
        at.dx += stencil->slopes[0][i] * value;
        at.dy += stencil->values[0][i] * slope;
    }
    return at;
}

static HeightFoot foot_above(const HeightSpline *spline, Vec3 place) {
    const Stencil stencil = height_spline_stencil(spline, place.x, place.y);
    const HeightSlope at = height_spline_at(spline, &stencil);
    return (HeightFoot){{place.x, place.y, at.height}, height_normal(at)};
}

HeightFoot height_spline_foot(const HeightSpline *spline, Vec3 point) {
    HeightFoot foot = foot_above(spline, point);
    double distance = vec3_distance(point, foot.point), share = 1;
    for (int i = 0; i < FOOT_STEPS; i++) {
        const Vec3 ray = vec3_sub(point, foot.point);
        const Vec3 slide = vec3_add_scaled(ray, -vec3_dot(ray, foot.normal), foot.normal);
        if (share * vec3_norm(slide) <= 0.01 * distance)
            break;
        const HeightFoot next = foot_above(spline, vec3_add_scaled(foot.point, share, slide));
        if (vec3_distance(point, next.point) < distance) {
            foot = next;
            distance = vec3_distance(point, next.point);
        } else {
            share *= 0.4;
        }
    }
    return foot;
}

HeightRow height_row(const HeightSpline *spline, const Stencil *stencil, double value, double dx,
                     double dy) {
    const int inner = spline->stride[1] == 1, outer = !inner;
    const double slopes[2] = {dx, dy};
    HeightRow row;
    row.first = first_height(spline, stencil);
    for (int i = 0; i < 4; i++) {
        const double a =
            value * stencil->values[outer][i] + slopes[outer] * stencil->slopes[outer][i];
        const double b = slopes[inner] * stencil->values[outer][i];
        for (int j = 0; j < 4; j++)
            row.terms[i][j] = a * stencil->values[inner][j] + b * stencil->slopes[inner][j];
    }
    return row;
}

double height_row_apply(const HeightSpline *spline, const HeightRow *row) {
    double sum = 0;
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j++)
            sum += row->terms[i][j] * spline->heights[row->first + i * long_stride(spline) + j];
    return sum;
}

void height_row_spread(const HeightSpline *spline, const HeightRow *row, double factor,
                       double *sides) {
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j++)
            sides[row->first + i * long_stride(spline) + j] += factor * row->terms[i][j];
}

void height_system_add(const HeightSystem *system, const HeightSpline *spline, const HeightRow *row,
                       double weight, double target) {
    const size_t stride = long_stride(spline);
    const HeightRow own = *row; /* which the band cannot alias */
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j++) {
            const double factor = weight * own.terms[i][j];
            double *column = band_at(&system->band, own.first, own.first + i * stride + j);
            for (size_t l = j; l < 4; l++)
                column[i * stride + l] += factor * own.terms[i][l];
            for (size_t k = i + 1; k < 4; k++)
                for (size_t l = 0; l < 4; l++)
                    column[k * stride + l] += factor * own.terms[k][l];
        }
    height_row_spread(spline, &own, weight * target, system->sides);
}

static void add_square(const Band *band, const size_t *places, const double *terms, size_t count,
                       double weight) {
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            if (places[a] >= places[b])
                *band_at(band, places[a], places[b]) += weight * terms[a] * terms[b];
}

/* From control point `index` to the next; 0 past either end. */
static double gap_after(const HeightSpline *spline, int axis, size_t index) {
    return index < spline->spans[axis] + 2
               ? (spline->knots[axis][index + 4] - spline->knots[axis][index + 1]) / 3
               : 0;
}

/* h_xx^2 + 2 h_xy^2 + h_yy^2, by divided differences of the control net about one of its points. */
static void add_bending(const Band *band, const HeightSpline *spline, const size_t at[2],
                        double stiffness) {
    const size_t *stride = spline->stride, own = at[0] * stride[0] + at[1] * stride[1];
    double before[2], after[2], width[2];
    for (int axis = 0; axis < 2; axis++) {
        before[axis] = at[axis] > 0 ? gap_after(spline, axis, at[axis] - 1) : 0;
        after[axis] = gap_after(spline, axis, at[axis]);
        width[axis] = (before[axis] + after[axis]) / 2;
    }
    const double length = max_double(stiffness, CELL_STIFFNESS * sqrt(width[0] * width[1]));
    const double weight = length * length * length * length;
    for (int axis = 0; axis < 2; axis++) {
        if (before[axis] == 0 || after[axis] == 0)
            continue;
        const size_t places[3] = {own - stride[axis], own, own + stride[axis]};
        const double terms[3] = {1 / before[axis], -1 / before[axis] - 1 / after[axis],
                                 1 / after[axis]};
        add_square(band, places, terms, 3, weight * width[!axis] / width[axis]);
    }
    if (after[0] > 0 && after[1] > 0) {
        const size_t places[4] = {own, own + stride[0], own + stride[1],
                                  own + stride[0] + stride[1]};
        add_square(band, places, (double[]){1, -1, -1, 1}, 4, 2 * weight / (after[0] * after[1]));
    }

    for (int axis = 0; axis < 2; axis++)
        if (after[axis] > 0)
            add_square(band, (size_t[]){own, own + stride[axis]}, (double[]){1, -1}, 2,
                       TENSION * width[0] * width[1]);
}

bool height_system_create(HeightSystem *system, const HeightSpline *spline, double stiffness) {
    const size_t size = height_spline_size(spline), width = 3 * long_stride(spline) + 3;
    *system = (HeightSystem){{size, width, calloc(size * (width + 1), sizeof(double))},
                             calloc(size, sizeof(double))};
    if (!system->band.values || !system->sides)
        return false;
    for (size_t i = 0; i < spline->spans[0] + 3; i++)
        for (size_t j = 0; j < spline->spans[1] + 3; j++)
            add_bending(&system->band, spline, (size_t[]){i, j}, stiffness);
    return true;
}

void height_system_free(HeightSystem *system) {
    free(system->band.values);
    free(system->sides);
    *system = (HeightSystem){0};
}
