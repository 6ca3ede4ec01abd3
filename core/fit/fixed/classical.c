#include "fit/fixed/classical.h"

#include "base/scratch.h"

#include <float.h>
#include <string.h>

static double step_length(const Scan *scan, Parameterization rule, size_t from, size_t to) {
    if (rule == PARAMETERS_UNIFORM)
        return 1;
    const double chord = vec3_distance(scan_point(scan, from), scan_point(scan, to));
    return rule == PARAMETERS_CHORDAL ? chord : sqrt(chord);
}

/* Turns the steps that lead to each point into parameters. */
static void accumulate_steps(double *steps, size_t count, double closing_step) {
    for (size_t i = 1; i < count; i++)
        steps[i] += steps[i - 1];
    const double total = steps[count - 1] + closing_step;
    for (size_t i = 1; i < count; i++)
        steps[i] = total > 0 ? steps[i] / total : (double)i / (double)(count - 1);
}

void classical_curve_parameters(const Scan *scan, Parameterization rule, bool closed,
                                double *parameters) {
    const size_t last = scan->count - 1;
    parameters[0] = 0;
    for (size_t i = 1; i <= last; i++)
        parameters[i] = step_length(scan, rule, i - 1, i);
    const double gap = step_length(scan, PARAMETERS_CHORDAL, last, 0);
    const bool repeated = gap <= 1e-6 * step_length(scan, PARAMETERS_CHORDAL, 0, 1);
    accumulate_steps(parameters, scan->count,
                     closed && !repeated ? step_length(scan, rule, last, 0) : 0);
}

typedef struct {
    size_t previous; /* the last point seen on this line, plus 1 */
    double length;
} GridLine;

/* The step to `point` from its neighbour on its line, or NAN where there is none. */
static double grid_step(const Scan *scan, Parameterization rule, int axis, size_t point,
                        GridLine *line) {
    const size_t position = grid_position(scan, point, axis), previous = line->previous;
    line->previous = point + 1;
    const bool adjacent = previous > 0 && grid_position(scan, previous - 1, axis) + 1 == position;
    return adjacent ? step_length(scan, rule, previous - 1, point) : NAN;
}

bool classical_grid_parameters(const Scan *scan, Parameterization rule, int axis,
                               double *parameters) {
    const size_t count = scan->grid[axis], line_count = scan->grid[1 - axis];
    Scratch scratch = {0};
    GridLine *lines = SCRATCH(&scratch, GridLine, line_count);
    double *votes = SCRATCH(&scratch, double, count);
    if (scratch.failed) {
        scratch_free(&scratch);
        return false;
    }
    /* Each line votes with its steps as shares of its length. Lines with holes have no length to
     * compare, so there the steps count as they are; a pole has none and no vote. */
    for (size_t i = 0; i < scan->count && !scan->cells; i++) {
        GridLine *line = &lines[grid_position(scan, i, 1 - axis)];
        const double step = grid_step(scan, rule, axis, i, line);
        line->length += isnan(step) ? 0 : step;
    }
    double longest = 0, sum = 0, voters = 0;
    for (size_t i = 0; i < line_count; i++) {
        lines[i] = (GridLine){.length = scan->cells ? 1 : lines[i].length};
        longest = max_double(longest, lines[i].length);
    }
    memset(parameters, 0, count * sizeof *parameters);
    for (size_t i = 0; i < scan->count; i++) {
        GridLine *line = &lines[grid_position(scan, i, 1 - axis)];
        const double step = grid_step(scan, rule, axis, i, line);
        if (isnan(step) || line->length <= 1e-9 * longest)
            continue;
        parameters[grid_position(scan, i, axis)] += step / line->length;
        votes[grid_position(scan, i, axis)]++;
        sum += step / line->length;
        voters++;
    }
    for (size_t i = 1; i < count; i++)
        parameters[i] = votes[i] > 0 ? parameters[i] / votes[i] : sum / max_double(voters, 1);
    accumulate_steps(parameters, count, 0);
    scratch_free(&scratch);
    return true;
}

void knots_place(const KnotVector *knots, KnotRule rule, const FitOptions *options,
                 const double *parameters, size_t count) {
    const size_t p = (size_t)knots->degree, spans = knots->count - p;
    basis_uniform_knots(knots->values, knots->count, knots->degree, knots->low, knots->high);
    if (rule == KNOTS_GIVEN)
        for (size_t j = 1; j < spans; j++)
            knots->values[p + j] = options->knots[j - 1];
    if (rule != KNOTS_DE_BOOR || count < spans)
        return;
    for (size_t j = 1; j < spans; j++) {
        const size_t i = j * count / spans;
        const double share = (double)(j * count % spans) / (double)spans;
        knots->values[p + j] = parameters[i - 1] + share * (parameters[i] - parameters[i - 1]);
    }
    knots_separate(knots);
}

double knots_least_gap(double low, double high) {
    return max_double(1e-9 * (high - low), 4 * DBL_EPSILON * max_double(fabs(low), fabs(high)));
}

void knots_separate(const KnotVector *knots) {
    const size_t p = (size_t)knots->degree;
    const double gap = knots_least_gap(knots->low, knots->high);
    double *u = knots->values;
    for (size_t i = p + 1; i < knots->count; i++)
        u[i] = max_double(max_double(u[i], u[i - 1]), u[i - p] + gap);
    for (size_t i = knots->count - 1; i > p; i--)
        u[i] = min_double(min_double(u[i], u[i + 1]), u[i + p] - gap);
}

void knots_wrap(const KnotVector *knots) {
    const size_t p = (size_t)knots->degree;
    const double period = knots->high - knots->low;
    for (size_t i = 1; i <= p; i++) {
        knots->values[p - i] = knots->values[knots->count - i] - period;
        knots->values[knots->count + i] = knots->values[p + i] + period;
    }
}
