#include "inspect/form/feature_refine.h"

#include "linalg/dense.h"

#include <string.h>

enum { N = FREE_COUNT, CHUNK_POINTS = 8192, MAX_CHUNKS = 64 };

/* An eigenvalue below this share of the largest is rounding. */
static const double WEAKEST_MODE = 1e-14;

/* Weighted sums of products of (derivatives, distance), in the lower triangle. */
typedef struct {
    double products[N + 1][N + 1];
    double weight;
    size_t count;
} Sums;

typedef struct {
    const Feature *feature;
    const Scan *scan;
    const Observer *observer;
    size_t size, freedom[N]; /* the unknowns */
    double unit[N];          /* of each, so that all are lengths */
    size_t chunk_count;
    Sums *chunks;
} Pass;

static void sum_chunk(void *argument, size_t index) {
    const Pass *pass = argument;
    const size_t count = pass->scan->count, n = pass->size;
    const bool cancelled = index > 0 && observer_stop(pass->observer) == STOP_CANCEL;
    const size_t first = index * count / pass->chunk_count;
    const size_t end = cancelled ? first : (index + 1) * count / pass->chunk_count;
    Sums sums = {0};
    for (size_t i = first; i < end; i++) {
        const double weight = scan_weight(pass->scan, i);
        if (weight <= 0)
            continue;
        double slopes[N], row[N + 1];
        row[n] = feature_distance(pass->feature, scan_point(pass->scan, i), slopes);
        for (size_t k = 0; k < n; k++)
            row[k] = slopes[pass->freedom[k]] * pass->unit[k];
        for (size_t j = 0; j <= n; j++)
            for (size_t k = 0; k <= j; k++)
                sums.products[j][k] += weight * row[j] * row[k];
        sums.weight += weight;
        sums.count++;
    }
    pass->chunks[index] = sums;
}

/* The products come back as weighted means. */
static Sums sum_all(Pass *pass) {
    Sums total = {0};
    observer_parallel(pass->observer, pass->chunk_count, sum_chunk, pass);
    for (size_t i = 0; i < pass->chunk_count; i++) {
        total.weight += pass->chunks[i].weight;
        total.count += pass->chunks[i].count;
    }
    for (size_t i = 0; i < pass->chunk_count; i++)
        for (size_t j = 0; j <= pass->size; j++)
            for (size_t k = 0; k <= j; k++)
                total.products[j][k] += pass->chunks[i].products[j][k] / total.weight;
    return total;
}

static bool is_angle(const Feature *feature, size_t freedom) {
    return (FREEDOM_TURNS & 1U << freedom) ||
           (freedom == FREE_SECOND && feature->type == MODEL_CONE);
}

Modes feature_modes(const Feature *feature, Freedoms freedoms, const Scan *scan,
                    const Observer *observer) {
    Sums chunks[MAX_CHUNKS];
    Pass pass = {.feature = feature,
                 .scan = scan,
                 .observer = observer,
                 .chunk_count = min_size(scan->count / CHUNK_POINTS + 1, MAX_CHUNKS),
                 .chunks = chunks};
    for (size_t k = 0; k < N; k++)
        if (freedoms & 1U << k) {
            pass.unit[pass.size] = is_angle(feature, k) ? 1 / feature->reach : 1;
            pass.freedom[pass.size++] = k;
        }
    const Sums sums = sum_all(&pass);
    const size_t n = pass.size;
    Modes modes = {.cost = isfinite(sums.products[n][n]) ? sums.products[n][n] : INFINITY,
                   .points = sums.count};
    double vectors[N * N] = {0}, values[N];
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k <= j; k++)
            vectors[k * n + j] = sums.products[j][k];
    if (n > 0 && !dense_eigen(n, vectors, values))
        return modes;
    for (size_t m = 0; m < n; m++) {
        if (!(values[m] > WEAKEST_MODE * values[n - 1]))
            continue;
        for (size_t k = 0; k < n; k++) {
            const double amount = vectors[m * n + k] / sqrt(values[m]);
            modes.steps[modes.count][pass.freedom[k]] = amount * pass.unit[k];
            modes.slope[modes.count] += amount * sums.products[n][k];
        }
        modes.strength[modes.count++] = values[m];
    }
    modes.is_complete = modes.count == n;
    return modes;
}

void modes_step(const Modes *modes, const double *amounts, double step[FREE_COUNT]) {
    memset(step, 0, N * sizeof *step);
    for (size_t m = 0; m < modes->count; m++)
        for (size_t k = 0; k < N; k++)
            step[k] += amounts[m] * modes->steps[m][k];
}

/* The damped step, and the fall in cost that the linear model expects of it. */
static double damped_step(const Modes *modes, double damping, double step[N]) {
    double amounts[N] = {0}, expected = 0;
    for (size_t m = 0; m < modes->count; m++) {
        amounts[m] = -modes->slope[m] * modes->strength[m] / (modes->strength[m] + damping);
        expected -= amounts[m] * (2 * modes->slope[m] + amounts[m]);
    }
    modes_step(modes, amounts, step);
    return expected;
}

static Modes free_modes(const Feature *feature, Freedoms held, const Scan *scan,
                        const Observer *observer) {
    const bool is_measurable = feature->type != MODEL_ELLIPSE || feature_is_proper(feature);
    return is_measurable ? feature_modes(feature, feature_freedoms(feature) & ~held, scan, observer)
                         : (Modes){.cost = INFINITY};
}

double feature_refine(const Scan *scan, const Observer *observer, Freedoms held, int steps,
                      Feature *feature) {
    Modes modes = free_modes(feature, held, scan, observer);
    double damping = 1e-9;
    for (int i = 0; i < steps && damping < 1e6 && observer_stop(observer) == STOP_NONE; i++) {
        double step[N];
        const double rounding = feature_rounding(feature);
        const double unseen = 1e-13 * modes.cost + rounding * (rounding + sqrt(modes.cost));
        /* A gain that the cost cannot show any more is taken on trust, and is the last. */
        if (!(damped_step(&modes, 0, step) > unseen)) {
            *feature = feature_stepped(feature, step);
            break;
        }
        const double expected = damped_step(&modes, damping, step);
        const Feature next = feature_stepped(feature, step);
        const Modes next_modes = free_modes(&next, held, scan, observer);
        const double gain = modes.cost - next_modes.cost;
        damping *= gain > 0.5 * expected ? 0.1 : gain > 0.25 * expected ? 1 : gain > 0 ? 3 : 20;
        if (gain > 0) {
            *feature = next;
            modes = next_modes;
        }
    }
    return modes.cost;
}
