#include "fit/surface/loft/skin.h"

#include "geometry/spline/curve.h"
#include "linalg/band.h"

#include <string.h>

/* The splines of one axis. On a round axis the last functions repeat the first: all that cross the
 * seam, or only one if it is a crease. */
typedef struct {
    size_t order, count, unknowns, samples;
    double *knots;
    size_t *first;  /* by sample: the first function that lives there */
    double *values; /* [sample][function] */
    double *weights;
    Band factor;
} Space;

size_t skin_count(const Skin *skin, int axis) {
    size_t count = (size_t)skin->axes[axis].degree + 1;
    for (size_t line = 1; line < skin->guide->axes[axis].course.gaps; line++)
        count += skin->axes[axis].repeats[line];
    return count;
}

static bool is_periodic(const Course *course) {
    return course->round && !course->crease[0];
}

static void lay_knots(const Course *course, const SkinAxis *axis, Space *space) {
    const size_t p = space->order - 1, spans = space->count - p;
    double *knots = space->knots, *next = knots + space->order;
    for (size_t line = 1; line < course->gaps; line++)
        for (int k = 0; k < axis->repeats[line]; k++)
            *next++ = course->at[line];
    *next = 1;
    for (size_t k = 1; k <= p; k++) {
        knots[p - k] = is_periodic(course) ? knots[p - k + spans] - 1 : 0;
        knots[p + spans + k] = is_periodic(course) ? knots[p + k] + 1 : 1;
    }
}

static void add_sample(Space *space, size_t sample) {
    const double *values = space->values + sample * space->order;
    for (size_t i = 0; i < space->order; i++)
        for (size_t j = 0; j < space->order; j++) {
            const size_t row = (space->first[sample] + i) % space->unknowns;
            const size_t column = (space->first[sample] + j) % space->unknowns;
            if (column <= row)
                *band_at(&space->factor, row, column) +=
                    space->weights[sample] * values[i] * values[j];
        }
}

/* False if the samples do not determine the splines, or memory runs out. */
static bool space_create(Space *space, const Skin *skin, int axis, Scratch *scratch) {
    const GuideAxis *own = skin->guide->axes + axis;
    const int degree = skin->axes[axis].degree;
    const size_t order = (size_t)degree + 1, count = skin_count(skin, axis);
    const size_t unknowns = count - (is_periodic(&own->course) ? order - 1 : own->course.round);
    const size_t width = own->course.round ? unknowns - 1 : order - 1;
    *space = (Space){.order = order,
                     .count = count,
                     .unknowns = unknowns,
                     .samples = own->count,
                     .knots = SCRATCH(scratch, double, count + order),
                     .first = SCRATCH(scratch, size_t, own->count),
                     .values = SCRATCH(scratch, double, own->count *order),
                     .weights = SCRATCH(scratch, double, own->count),
                     .factor = {unknowns, width, SCRATCH(scratch, double, unknowns *(width + 1))}};
    if (!space->knots || !space->first || !space->values || !space->weights ||
        !space->factor.values)
        return false;
    lay_knots(&own->course, skin->axes + axis, space);
    for (size_t sample = 0; sample < own->count; sample++) {
        const double t = guide_place(own, sample);
        const size_t span = basis_span(space->knots, count, degree, t);
        basis_values(space->knots, degree, span, t, space->values + sample * order);
        space->first[sample] = span + 1 - order;
        space->weights[sample] = sample % own->steps ? 1 : skin->line_weight;
        add_sample(space, sample);
    }
    return band_factor(&space->factor);
}

static void add_row(Vec3 *restrict to, double factor, const Vec3 *restrict from, size_t width) {
    for (size_t k = 0; factor != 0 && k < width; k++)
        to[k] = vec3_add_scaled(to[k], factor, from[k]);
}

static void scale_row(Vec3 *row, double factor, size_t width) {
    for (size_t k = 0; k < width; k++)
        row[k] = vec3_scale(row[k], factor);
}

/* From a row of `width` points for each sample to one for each unknown; `rows` starts zeroed. */
static void project(const Space *space, const Vec3 *samples, size_t width, Vec3 *rows) {
    const Band *factor = &space->factor;
    for (size_t sample = 0; sample < space->samples; sample++)
        for (size_t i = 0; i < space->order; i++)
            add_row(rows + (space->first[sample] + i) % space->unknowns * width,
                    space->weights[sample] * space->values[sample * space->order + i],
                    samples + sample * width, width);
    for (size_t j = 0; j < factor->size; j++) {
        scale_row(rows + j * width, 1 / *band_at(factor, j, j), width);
        for (size_t i = j + 1; i <= min_size(j + factor->width, factor->size - 1); i++)
            add_row(rows + i * width, -*band_at(factor, i, j), rows + j * width, width);
    }
    for (size_t j = factor->size; j-- > 0;) {
        for (size_t i = j + 1; i <= min_size(j + factor->width, factor->size - 1); i++)
            add_row(rows + j * width, -*band_at(factor, i, j), rows + i * width, width);
        scale_row(rows + j * width, 1 / *band_at(factor, j, j), width);
    }
}

static void evaluate(const Space *space, const Vec3 *rows, size_t width, size_t sample, Vec3 *out) {
    memset(out, 0, width * sizeof *out);
    for (size_t i = 0; i < space->order; i++)
        add_row(out, space->values[sample * space->order + i],
                rows + (space->first[sample] + i) % space->unknowns * width, width);
}

/* `rows` has a row of points along v for each unknown in u; `out` is room for one more. */
static void measure(const Guide *guide, const Space *along_u, const Vec3 *rows, Vec3 *out,
                    SkinErrors *errors) {
    const GuideAxis *axes = guide->axes;
    const size_t width = axes[1].count;
    double worst = 0;
    errors->burden = 1e-300;
    for (int k = 0; k < 2; k++)
        memset(errors->by_line[k], 0, (axes[k].course.gaps + 1) * sizeof(double));
    for (size_t i = 0; i < axes[0].count; i++) {
        evaluate(along_u, rows, width, i, out);
        double sum = 0;
        for (size_t j = 0, line = 0, step = 0; j < width; j++) {
            const Vec3 miss = vec3_sub(guide->samples[i * width + j], out[j]);
            const double squared = vec3_dot(miss, miss);
            worst = max_double(worst, squared);
            sum += squared * squared;
            errors->by_line[1][line] += squared * squared;
            line += ++step == axes[1].steps;
            step = step == axes[1].steps ? 0 : step;
        }
        errors->by_line[0][i / axes[0].steps] += sum;
        errors->burden += sum;
    }
    errors->worst = sqrt(worst);
}

static void clamp_axis(Surface *surface, int axis, Curve *line) {
    const size_t count = surface->count[axis], knots = count + (size_t)line->degree + 1;
    const size_t along = axis ? 3 : 3 * surface->count[1], across = axis ? 3 * count : 3;
    for (size_t k = 0; k < surface->count[1 - axis]; k++) {
        double *control = surface->control + k * across;
        memcpy(line->knots, surface->knots[axis], knots * sizeof(double));
        for (size_t i = 0; i < count; i++)
            memcpy(line->control + 3 * i, control + i * along, sizeof(Vec3));
        curve_clamp(line);
        for (size_t i = 0; i < count; i++)
            memcpy(control + i * along, line->control + 3 * (i + 1 < count ? i : 0), sizeof(Vec3));
    }
    memcpy(surface->knots[axis], line->knots, knots * sizeof(double));
}

/* `net` has a row for each unknown in v. */
static bool export_surface(const Skin *skin, const Space spaces[2], const Vec3 *net,
                           Surface *surface) {
    const size_t count[2] = {spaces[0].count, spaces[1].count};
    if (!surface_create(surface, (int[]){skin->axes[0].degree, skin->axes[1].degree}, count))
        return false;
    for (size_t i = 0; i < count[0]; i++)
        for (size_t j = 0; j < count[1]; j++) {
            const size_t own = j % spaces[1].unknowns * spaces[0].unknowns + i % spaces[0].unknowns;
            vec3_store(vec3_add(net[own], skin->guide->centre),
                       surface->control + 3 * (i * count[1] + j), 3);
        }
    for (int axis = 0; axis < 2; axis++) {
        const Course *course = &skin->guide->axes[axis].course;
        memcpy(surface->knots[axis], spaces[axis].knots,
               (count[axis] + spaces[axis].order) * sizeof(double));
        surface->closed[axis] = course->round;
        Curve line;
        if (!is_periodic(course))
            continue;
        if (!curve_create(&line, surface->degree[axis], 3, count[axis]))
            return false;
        clamp_axis(surface, axis, &line);
        curve_free(&line);
    }
    return true;
}

static bool fit_in(const Skin *skin, const Space spaces[2], Scratch *scratch, SkinErrors *errors,
                   Surface *surface) {
    const size_t rows = spaces[0].unknowns, width = spaces[1].samples;
    Vec3 *along_v = SCRATCH(scratch, Vec3, rows * width);
    Vec3 *along_u = SCRATCH(scratch, Vec3, rows * width);
    Vec3 *net = SCRATCH(scratch, Vec3, rows * spaces[1].unknowns);
    if (!along_v || !along_u || !net)
        return false;
    project(spaces, skin->guide->samples, width, along_v);
    transpose_points(along_v, rows, width, along_u);
    project(spaces + 1, along_u, rows, net);
    for (size_t sample = 0; sample < width; sample++)
        evaluate(spaces + 1, net, rows, sample, along_u + sample * rows);
    transpose_points(along_u, width, rows, along_v);
    measure(skin->guide, spaces, along_v, along_u, errors);
    return !surface || export_surface(skin, spaces, net, surface);
}

bool skin_fit(const Skin *skin, SkinErrors *errors, Surface *surface) {
    Scratch scratch = {0};
    Space spaces[2];
    errors->worst = errors->burden = INFINITY;
    const bool determined =
        space_create(spaces, skin, 0, &scratch) && space_create(spaces + 1, skin, 1, &scratch);
    const bool done =
        determined ? fit_in(skin, spaces, &scratch, errors, surface) : !scratch.failed;
    scratch_free(&scratch);
    return done;
}
