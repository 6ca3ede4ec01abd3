#include "fit/surface/heights/height_solver.h"

#include "base/order.h"
#include "base/scratch.h"
#include "linalg/band.h"

#include <stdlib.h>

enum { MOST_PAIRS = SPLINE_MAX_ORDER * (SPLINE_MAX_ORDER + 1) / 2 + 1 };
enum { FEWEST_PROBES = 24, MOST_PROBES = 2 * MOST_SPANS + FEWEST_PROBES + 1 }; /* an axis */

/* A stencil holds a coefficient at most as firmly as this many readings: more rounds off detail
 * that the earlier solution had not seen yet. */
static const double STIFFEST = 0.02;
/* And at least as firmly as this many, which keeps the equations solvable. */
static const double SLACKEST = 1e-13;
/* Removing all swing is worth this share of the squared error. */
static const double SWING_SHARE = 0.15;
/* With fewer readings a coefficient than this, small residuals do not show that the readings are
 * exact, and the error that sets the prices is at least this share of the tolerance. */
static const double FEW_READINGS = 8, LEAST_ERROR = 0.25;

/* The normal equations. Coefficient (i, j) is unknown i * stride[0] + j * stride[1]. */
typedef struct {
    const Readings *readings;
    const HeightNet *net;
    size_t stride[2];
    Band matrix;
    double *side;
    uint32_t *starts, *sorted; /* the readings by patch */
} System;

/* The sums over one patch, by pair of functions in u and pair in v. */
typedef struct {
    double pairs[MOST_PAIRS * MOST_PAIRS], side[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER];
} PatchSums;

/* Rounded up to an even number, for the vector unit. */
LANES_INLINE int pair_count(int order) {
    return (order * (order + 1) / 2 + 1) / 2 * 2;
}

LANES_INLINE void multiply_pairs(const double *values, int order, double factor,
                                 double *restrict pairs) {
    pairs[pair_count(order) - 1] = 0;
    for (int i = 0; i < order; i++)
        for (int k = 0; k <= i; k++)
            pairs[i * (i + 1) / 2 + k] = factor * values[i] * values[k];
}

LANES_INLINE void clear_sums(PatchSums *sums, int p, int q) {
    memset(sums->pairs, 0, (size_t)(pair_count(p) * pair_count(q)) * sizeof(double));
    memset(sums->side, 0, (size_t)(p * q) * sizeof(double));
}

LANES_INLINE void add_reading(const HeightNet *net, int p, int q, const size_t span[2],
                              const Reading *reading, PatchSums *restrict sums) {
    const double weight = reading->weight * reading->boost;
    double u[SPLINE_MAX_ORDER], v[SPLINE_MAX_ORDER], in_u[MOST_PAIRS], in_v[MOST_PAIRS];
    axis_basis(net->axes, p, span[0], reading->at[0], u);
    axis_basis(net->axes + 1, q, span[1], reading->at[1], v);
    multiply_pairs(u, p, weight, in_u);
    multiply_pairs(v, q, 1, in_v);
    for (int a = 0; a < pair_count(p); a++)
        for (int b = 0; b < pair_count(q); b++)
            sums->pairs[a * pair_count(q) + b] += in_u[a] * in_v[b];
    for (int i = 0; i < p; i++)
        for (int j = 0; j < q; j++)
            sums->side[i * q + j] += weight * reading->height * u[i] * v[j];
}

LANES_INLINE void add_entry(const System *system, size_t a, size_t b, double value) {
    *band_at(&system->matrix, max_size(a, b), min_size(a, b)) += value;
}

LANES_INLINE void add_sums(const System *system, size_t p, size_t q, const size_t span[2],
                           const PatchSums *sums) {
    const size_t su = system->stride[0], sv = system->stride[1];
    const size_t corner = span[0] * su + span[1] * sv;
    const double *row = sums->pairs;
    for (size_t i = 0; i < p; i++) {
        for (size_t j = 0; j < q; j++)
            system->side[corner + i * su + j * sv] += sums->side[i * q + j];
        for (size_t k = 0; k <= i; k++, row += pair_count((int)q))
            for (size_t j = 0, n = 0; j < q; j++)
                for (size_t l = 0; l <= j; l++, n++) {
                    add_entry(system, corner + i * su + j * sv, corner + k * su + l * sv, row[n]);
                    if (i != k && j != l)
                        add_entry(system, corner + i * su + l * sv, corner + k * su + j * sv,
                                  row[n]);
                }
    }
}

LANES_INLINE void add_patches(const System *system, int p, int q) {
    const HeightAxis *axes = system->net->axes;
    PatchSums sums;
    for (size_t patch = 0; patch < axes[0].spans * axes[1].spans; patch++) {
        const size_t span[2] = {patch / axes[1].spans, patch % axes[1].spans};
        if (system->starts[patch] == system->starts[patch + 1])
            continue;
        clear_sums(&sums, p, q);
        for (size_t n = system->starts[patch]; n < system->starts[patch + 1]; n++)
            add_reading(system->net, p, q, span, system->readings->items + system->sorted[n],
                        &sums);
        add_sums(system, (size_t)p, (size_t)q, span, &sums);
    }
}

LANES_INLINE void add_readings_body(System *system) {
    const int p = system->net->axes[0].degree + 1, q = system->net->axes[1].degree + 1;
    if (p == 4 && q == 4)
        add_patches(system, 4, 4);
    else
        add_patches(system, p, q);
}
LANES_KERNEL(add_readings, System)

static void sort_by_patch(const System *system, uint32_t *patches) {
    const HeightAxis *axes = system->net->axes;
    const Readings *readings = system->readings;
    for (size_t i = 0; i < readings->count; i++) {
        const double *at = readings->items[i].at;
        patches[i] =
            (uint32_t)(axis_span(axes, at[0]) * axes[1].spans + axis_span(axes + 1, at[1]));
        system->starts[patches[i] + 2] += !readings->items[i].aside;
    }
    for (size_t patch = 2; patch <= axes[0].spans * axes[1].spans; patch++)
        system->starts[patch] += system->starts[patch - 1];
    for (uint32_t i = 0; i < readings->count; i++)
        if (!readings->items[i].aside)
            system->sorted[system->starts[patches[i] + 1]++] = i;
}

/* A second difference whose square is its part of a thin plate's energy. */
typedef struct {
    size_t unknowns[4];
    double factors[4]; /* an unused last one is 0 */
} Bend;

/* Lengths from each line of coefficients to the next; 0 before the first and after the last. */
typedef struct {
    double after[2][FIT_MAX_SURFACE_SIDE + 1];
} Gaps;

/* Appends the stencils that start at coefficient (i, j). */
static Bend *list_bends(const System *system, const Gaps *gaps, const size_t at[2], Bend *next) {
    const size_t *stride = system->stride, own = at[0] * stride[0] + at[1] * stride[1];
    for (int axis = 0; axis < 2; axis++) {
        const double *along = gaps->after[axis] + at[axis] + 1;
        const double *across = gaps->after[1 - axis] + at[1 - axis];
        if (at[axis] + 2 >= system->net->axes[axis].count)
            continue;
        const double root = sqrt((across[0] + across[1]) / (along[0] + along[1]));
        const double a = root / along[0], b = root / along[1];
        *next++ = (Bend){{own, own + stride[axis], own + 2 * stride[axis], own}, {a, -a - b, b, 0}};
    }
    const double area = gaps->after[0][at[0] + 1] * gaps->after[1][at[1] + 1];
    const double root = area > 0 ? sqrt(2 / area) : 0;
    if (area > 0)
        *next++ = (Bend){{own, own + stride[0], own + stride[1], own + stride[0] + stride[1]},
                         {root, -root, -root, root}};
    return next;
}

static void add_bend(const System *system, const Bend *bend, double price) {
    double size = 0;
    for (int k = 0; k < 4; k++)
        size += bend->factors[k] * bend->factors[k];
    const double mean = (double)system->readings->count / (double)system->matrix.size;
    const double weight = clamp(price * size, SLACKEST * (1 + mean), STIFFEST) / size;
    for (int k = 0; k < 4; k++)
        for (int l = 0; l <= k; l++)
            add_entry(system, bend->unknowns[k], bend->unknowns[l],
                      weight * bend->factors[k] * bend->factors[l]);
}

/* The reweighting of a Student's t prior on each bend, whose scale is the median bend. */
static bool add_bending(const System *system, const HeightNet *earlier, double variance,
                        Scratch *scratch) {
    const HeightAxis *axes = system->net->axes;
    const size_t size = system->matrix.size;
    Bend *bends = SCRATCH(scratch, Bend, 3 * size), *end = bends;
    double *heights = SCRATCH(scratch, double, size);
    double *energies = SCRATCH(scratch, double, 6 * size);
    if (!bends || !heights || !energies)
        return false;
    Gaps gaps = {0};
    double places[2][FIT_MAX_SURFACE_SIDE] = {0};
    for (int k = 0; k < 2; k++)
        for (size_t i = 1; i < axes[k].count; i++) {
            places[k][i] = min_double(axis_greville(axes + k, i), 1);
            gaps.after[k][i] = system->readings->aspect[k] * (places[k][i] - places[k][i - 1]);
        }
    for (size_t i = 0; i < axes[0].count; i++)
        for (size_t j = 0; j < axes[1].count; j++) {
            heights[i * system->stride[0] + j * system->stride[1]] =
                earlier ? height_net_value(earlier, places[0][i], places[1][j]) : 0;
            end = list_bends(system, &gaps, (size_t[]){i, j}, end);
        }
    const size_t count = (size_t)(end - bends);
    for (size_t n = 0; n < count; n++) {
        double bend = 0;
        for (int k = 0; k < 4; k++)
            bend += bends[n].factors[k] * heights[bends[n].unknowns[k]];
        energies[n] = energies[count + n] = bend * bend;
    }
    const double usual = select_rank(energies + count, count, count / 2) + 1e-30;
    for (size_t n = 0; n < count; n++)
        add_bend(system, bends + n, variance / (usual + energies[n]));
    return true;
}

/* At the breaks and evenly between them. Returns how many. */
static size_t place_probes(const HeightAxis *axis, double *places) {
    const double *breaks = axis_breaks(axis);
    size_t count = 0;
    for (size_t span = 0; span < axis->spans; span++) {
        const double width = breaks[span + 1] - breaks[span];
        const size_t parts = 2 + (size_t)(width * FEWEST_PROBES);
        for (size_t k = 0; k < parts; k++)
            places[count++] = breaks[span] + width * (double)k / (double)parts;
    }
    places[count] = 1;
    return count + 1;
}

static double swing_at(const HeightSolver *solver, const HeightNet *net, Reading *probe) {
    const HeightRange range = envelope_at(&solver->envelope, probe->at[0], probe->at[1]);
    const double height = height_net_value(net, probe->at[0], probe->at[1]);
    probe->height = clamp(height, range.low, range.high);
    return fabs(height - probe->height);
}

static void add_probe(const System *system, const Reading *probe) {
    const HeightAxis *axes = system->net->axes;
    const size_t span[2] = {axis_span(axes, probe->at[0]), axis_span(axes + 1, probe->at[1])};
    const int p = axes[0].degree + 1, q = axes[1].degree + 1;
    PatchSums sums;
    clear_sums(&sums, p, q);
    add_reading(system->net, p, q, span, probe, &sums);
    add_sums(system, (size_t)p, (size_t)q, span, &sums);
}

/* Where the earlier solution left the envelope, a reading on the envelope draws the next one back.
 * All of them together cost `budget`. Returns the largest swing. */
static double add_restraints(const HeightSolver *solver, const System *system,
                             const HeightNet *earlier, double budget, Scratch *scratch) {
    double places[2][MOST_PROBES], sum = 0, largest = 0;
    const size_t rows = place_probes(system->net->axes, places[0]);
    const size_t columns = place_probes(system->net->axes + 1, places[1]);
    bool *swings = SCRATCH(scratch, bool, rows *columns);
    for (size_t n = 0; swings && n < rows * columns; n++) {
        Reading probe = {.at = {places[0][n / columns], places[1][n % columns]}};
        const double swing = swing_at(solver, earlier, &probe);
        swings[n] = swing > 0;
        sum += swing * swing;
        largest = max_double(largest, swing);
    }
    const double most = max_double(1, (double)solver->readings.count / (double)(rows * columns));
    for (size_t n = 0; swings && sum > 0 && n < rows * columns; n++)
        if (swings[n]) {
            Reading probe = {.at = {places[0][n / columns], places[1][n % columns]},
                             .weight = min_double(budget / sum, most),
                             .boost = 1};
            swing_at(solver, earlier, &probe);
            add_probe(system, &probe);
        }
    return largest;
}

static double variance_of(const HeightSolver *solver, const HeightTrial *earlier, size_t size) {
    const bool few = (double)solver->readings.count < FEW_READINGS * (double)size;
    return earlier ? pow(max_double(earlier->rms, few * LEAST_ERROR * solver->tolerance), 2) : 0;
}

/* Numbers the unknowns along whichever direction gives the narrower band. */
static System create_system(const Readings *readings, const HeightNet *net, Scratch *scratch) {
    const HeightAxis *axes = net->axes;
    const size_t size = height_net_size(net);
    const size_t p = max_size((size_t)axes[0].degree, 2), q = max_size((size_t)axes[1].degree, 2);
    const size_t by_rows = p * axes[1].count + q, by_columns = q * axes[0].count + p;
    const size_t width = min_size(min_size(by_rows, by_columns), size - 1);
    return (System){.readings = readings,
                    .net = net,
                    .stride = {by_rows <= by_columns ? axes[1].count : 1,
                               by_rows <= by_columns ? 1 : axes[0].count},
                    .matrix = {size, width, SCRATCH(scratch, double, size *(width + 1))},
                    .side = SCRATCH(scratch, double, size),
                    .starts = SCRATCH(scratch, uint32_t, size + 2),
                    .sorted = SCRATCH(scratch, uint32_t, readings->count)};
}

/* `ridge` is the share by which the diagonal is raised. False if the equations are singular, or
 * memory runs out. */
static bool solve_once(HeightSolver *solver, const HeightTrial *earlier, double ridge,
                       HeightTrial *trial) {
    Scratch scratch = {0};
    HeightNet *net = &trial->net;
    const size_t count = solver->readings.count, size = height_net_size(net);
    System system = create_system(&solver->readings, net, &scratch);
    uint32_t *patches = SCRATCH(&scratch, uint32_t, count);
    const double variance = variance_of(solver, earlier, size);
    bool solved =
        !scratch.failed && add_bending(&system, earlier ? &earlier->net : NULL, variance, &scratch);
    if (solved) {
        sort_by_patch(&system, patches);
        add_readings(lanes_level(), &system);
        const double budget = variance * max_double(SWING_SHARE * (double)count, (double)size);
        trial->swing =
            earlier ? add_restraints(solver, &system, &earlier->net, budget, &scratch) : 0;
        for (size_t i = 0; i < size; i++)
            *band_at(&system.matrix, i, i) *= 1 + ridge;
        solved = band_factor(&system.matrix);
    }
    if (solved)
        band_solve(&system.matrix, system.side, 1);
    for (size_t n = 0, columns = net->axes[1].count; solved && n < size; n++)
        net->coefficients[n] =
            system.side[n / columns * system.stride[0] + n % columns * system.stride[1]];
    const double terms = (net->axes[0].degree + 1) * (net->axes[1].degree + 1);
    const double width = (double)system.matrix.width;
    solver->work += (double)count * (30 + terms * terms / 8) +
                    (double)size * (600 + terms * terms + width * (10 + 0.05 * width));
    heights_check(solver, !scratch.failed);
    scratch_free(&scratch);
    return solved;
}

bool heights_solve(HeightSolver *solver, const HeightKnots *knots, const HeightTrial *earlier,
                   HeightTrial *trial) {
    static const double RIDGES[] = {0, 1e-12, 1e-8, 1e-4, 1};
    if (solver->status == STATUS_OK && observer_stop(solver->observer) == STOP_CANCEL)
        solver->status = STATUS_CANCELLED;
    HeightTrial next = {0};
    bool solved = false;
    heights_check(solver, solver->status == STATUS_OK && height_net_create(&next.net, knots));
    for (size_t k = 0; k < sizeof RIDGES / sizeof *RIDGES && !solved && solver->status == STATUS_OK;
         k++)
        solved = solve_once(solver, earlier, RIDGES[k], &next);
    if (heights_measure(solver, &next))
        height_trial_move(trial, &next);
    height_trial_free(&next);
    return solver->status == STATUS_OK;
}

typedef struct {
    const Readings *readings;
    HeightTrial *trial;
} Measuring;

LANES_INLINE void find_residuals_body(Measuring *job) {
    const HeightNet *net = &job->trial->net;
    const bool cubic = net->axes[0].degree == 3 && net->axes[1].degree == 3;
    for (size_t i = 0; i < job->readings->count; i++) {
        const Reading *own = job->readings->items + i;
        job->trial->residuals[i] =
            own->height - (cubic ? height_net_value_of_order(net, 4, 4, own->at[0], own->at[1])
                                 : height_net_value(net, own->at[0], own->at[1]));
    }
}
LANES_KERNEL(find_residuals, Measuring)

bool heights_measure(HeightSolver *solver, HeightTrial *trial) {
    const Readings *readings = &solver->readings;
    free(trial->residuals);
    trial->residuals = malloc(readings->count * sizeof(double));
    if (!heights_check(solver, trial->residuals))
        return false;
    find_residuals(lanes_level(), &(Measuring){readings, trial});
    double sum = 0, weight = 1e-300;
    trial->worst = 0;
    for (size_t i = 0; i < readings->count; i++)
        if (!readings->items[i].aside) {
            trial->worst = max_double(trial->worst, fabs(trial->residuals[i]));
            sum += readings->items[i].weight * trial->residuals[i] * trial->residuals[i];
            weight += readings->items[i].weight;
        }
    trial->rms = sqrt(sum / weight);
    return true;
}

void height_trial_move(HeightTrial *to, HeightTrial *from) {
    height_trial_free(to);
    *to = *from;
    *from = (HeightTrial){0};
}

void height_trial_free(HeightTrial *trial) {
    height_net_free(&trial->net);
    free(trial->residuals);
    *trial = (HeightTrial){0};
}
