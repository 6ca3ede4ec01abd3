#include "fit/surface/heights/height_residuals.h"

#include "base/order.h"

enum { NOISE_PAIRS = 4000 };
/* The upper quartile of a normal variable's size, in standard deviations. */
static const double QUARTILE = 1.15;
/* A difference beyond this many standard deviations is an edge or a spike. */
static const double NOISE_REACH = 4;
static const double SPIKE = 4.5; /* standard deviations of the noise */
/* A residual of this many tolerances, and twice as many standard deviations, may always go. */
static const double GROSS = 5;

double heights_noise(const Readings *readings, const double *residuals, double *spare) {
    size_t count = 0;
    for (size_t i = 0; i < readings->count; i += 1 + readings->count / NOISE_PAIRS) {
        const size_t other = readings->items[i].neighbours[0];
        if (count == 0 || (readings->items[i].drawn && readings->items[other].drawn))
            spare[count++] = fabs(residuals[i] - residuals[other]);
    }
    /* Most neighbours among coarsely rounded readings are equal, so the mean has a say too. */
    double mean = 0, sum = 0, kept = 0;
    for (size_t i = 0; i < count; i++)
        mean += spare[i] / (double)count;
    const double limit =
        NOISE_REACH * max_double(select_rank(spare, count, count * 3 / 4) / QUARTILE, mean / 2);
    for (size_t i = 0; i < count; i++) {
        sum += spare[i] <= limit ? spare[i] * spare[i] : 0;
        kept += spare[i] <= limit;
    }
    return sqrt(sum / kept / 2);
}

/* Whether a residual is the reading's own: at most one neighbour has half of it. */
static bool is_spike(const Readings *readings, const double *residuals, size_t index,
                     double noise) {
    const double own = residuals[index];
    if (fabs(own) <= SPIKE * noise)
        return false;
    int sharing = 0;
    for (int k = 0; k < READING_NEIGHBOURS; k++)
        sharing += residuals[readings->items[index].neighbours[k]] * own > own * own / 2;
    return sharing <= 1;
}

double heights_calm_rms(const Readings *readings, const double *residuals, double noise) {
    double sum = 0, weight = 1e-300;
    for (size_t i = 0; i < readings->count; i++) {
        const Reading *own = readings->items + i;
        if (!own->drawn)
            continue;
        const bool capped = own->aside || is_spike(readings, residuals, i, noise);
        const double size = min_double(fabs(residuals[i]), capped ? SPIKE * noise : INFINITY);
        sum += own->weight * size * size;
        weight += own->weight;
    }
    return sqrt(sum / weight);
}

static double robust_sigma(const Readings *readings, const double *residuals, double *spare) {
    size_t count = 0;
    for (size_t i = 0; i < readings->count; i += 1 + readings->count / NOISE_PAIRS)
        spare[count++] = fabs(residuals[i]);
    return select_rank(spare, count, count * 3 / 4) / QUARTILE;
}

/* A drawn share stands for the scan only to within its sampling error. */
static size_t outlier_budget(const Readings *readings, double share) {
    const double expected = share * (double)readings->drawn;
    const double unseen = 1 - (double)readings->drawn / (double)readings->available;
    return (size_t)max_double(expected - 2 * sqrt(expected * unseen), 0);
}

static bool may_go(const HeightSolver *solver, const double *residuals, size_t index,
                   OutlierRule rule, double sigma) {
    const double size = fabs(residuals[index]);
    return size > solver->tolerance &&
           (rule.lenient || size > GROSS * max_double(solver->tolerance, 2 * sigma) ||
            is_spike(&solver->readings, residuals, index, max_double(rule.noise, sigma)));
}

bool heights_set_aside(HeightSolver *solver, const double *residuals, OutlierRule rule,
                       double *spare) {
    Readings *readings = &solver->readings;
    const double sigma = max_double(robust_sigma(readings, residuals, spare), 1e-10);
    const size_t budget = outlier_budget(readings, rule.share);
    size_t count = 0;
    for (size_t i = 0; i < readings->count; i++)
        if (readings->items[i].drawn && may_go(solver, residuals, i, rule, sigma))
            spare[count++] = fabs(residuals[i]);
    const double cut = count > budget ? select_rank(spare, count, count - budget - 1) : 0;
    bool changed = false;
    for (size_t i = 0; i < readings->count; i++) {
        const bool aside = fabs(residuals[i]) > cut && may_go(solver, residuals, i, rule, sigma);
        changed |= aside != readings->items[i].aside;
        readings->items[i].aside = aside;
    }
    return changed;
}
