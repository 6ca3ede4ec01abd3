#include "fit/surface/solver/residuals.h"

#include "base/order.h"

static const double SPIKE = 5; /* standard deviations of the noise */

/* A needle is this many times further from its neighbours than they are from each other. */
static const double NEEDLE_ISOLATION = 1.2;
/* Past this share of the tolerance a distance draws knots to it more than its square does, */
static const double PRIORITY_ONSET = 0.6;
/* by this factor on the squared excess. Higher serves the largest error, lower the mean. */
static const double PRIORITY_EXCESS = 30;

static double signed_distance(const Foot *foot) {
    return copysign(vec3_norm(foot->offset),
                    vec3_dot(foot->offset, vec3_cross(foot->tangent[0], foot->tangent[1])));
}

void residuals_summarise(const Sample *sample, const Foot *feet, double *worst, double *rms) {
    double largest = 0, sum = 0, weight = 0;
    for (size_t i = 0; i < sample->count; i++) {
        if (sample->observations[i].aside)
            continue;
        const double squared = vec3_dot(feet[i].offset, feet[i].offset);
        largest = max_double(largest, squared);
        sum += sample->observations[i].weight * squared;
        weight += sample->observations[i].weight;
    }
    *worst = sqrt(largest);
    *rms = sqrt(sum / weight);
}

/* Whether an observation's distance is its own: most neighbours have less than half of it, and are
 * further from it than `noise` explains. */
static bool is_stray(const Sample *sample, const Foot *feet, size_t index, double noise) {
    const double own = signed_distance(feet + index);
    const double shared = min_double(0.5 * fabs(own), fabs(own) - 4 * noise);
    int sharing = 0;
    for (int k = 0; k < SAMPLE_NEIGHBOURS; k++)
        sharing +=
            copysign(1, own) * signed_distance(feet + sample->observations[index].neighbours[k]) >
            shared;
    return 2 * sharing < SAMPLE_NEIGHBOURS;
}

static bool is_spike(const Sample *sample, const Foot *feet, size_t index, double noise) {
    return vec3_dot(feet[index].offset, feet[index].offset) > SPIKE * SPIKE * noise * noise &&
           is_stray(sample, feet, index, noise);
}

/* A drawn share stands for the scan only to within its sampling error. */
static size_t outlier_budget(const Solver *solver) {
    const Sample *sample = &solver->sample;
    const double expected = solver->outlier_share * (double)sample->drawn;
    const double unseen = 1 - (double)sample->drawn / (double)sample->available;
    return (size_t)max_double(expected - 2 * sqrt(expected * unseen), 0);
}

static double robust_sigma(const Sample *sample, const Foot *feet, double *spare) {
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i += 1 + sample->count / 500)
        spare[count++] = vec3_norm(feet[i].offset);
    return MEDIAN_TO_SIGMA * select_rank(spare, count, count / 2);
}

/* Further from all its neighbours than they are from each other, which is not so beside a step. No
 * sensible surface reaches it. */
static bool is_needle(const Sample *sample, size_t index) {
    const uint32_t *neighbours = sample->observations[index].neighbours;
    double nearest = INFINITY, apart = 0;
    for (int k = 0; k < SAMPLE_NEIGHBOURS; k++) {
        const Vec3 other = sample->points[neighbours[k]];
        nearest = min_double(nearest, vec3_distance(sample->points[index], other));
        apart += vec3_distance(other, sample->points[neighbours[(k + 1) % SAMPLE_NEIGHBOURS]]);
    }
    return nearest > NEEDLE_ISOLATION * apart / SAMPLE_NEIGHBOURS;
}

/* One needle loses the tolerance for good. The surface then ignores all spikes, and keeps the
 * tolerance for the other points. If there are very many, it is the surface that is wrong. */
static void ignore_spikes(Solver *solver, const Foot *feet, double *spare) {
    Sample *sample = &solver->sample;
    const double least = max_double(2 * solver->tolerance, 6 * robust_sigma(sample, feet, spare));
    bool needle = false;
    size_t drawn = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const double squared = vec3_dot(feet[i].offset, feet[i].offset);
        const bool spike = squared > least * least && is_stray(sample, feet, i, solver->noise);
        sample->observations[i].aside = spike;
        drawn += spike && sample->observations[i].drawn;
        needle = needle ||
                 (spike && squared > 9 * least * least &&
                  vec3_norm(feet[i].offset) >
                      0.5 * vec3_distance(sample->points[i],
                                          sample->points[sample->observations[i].neighbours[0]]) &&
                  is_needle(sample, i));
    }
    for (size_t i = 0; (!needle || drawn > sample->drawn / 20) && i < sample->count; i++)
        sample->observations[i].aside = false;
}

static void choose_outliers(Solver *solver, const Foot *feet, double *spare) {
    Sample *sample = &solver->sample;
    const double sigma = robust_sigma(sample, feet, spare);
    const double least =
        solver->lenient ? solver->tolerance : max_double(solver->tolerance, 4 * sigma);
    const double scatter = 1.2 * max_double(solver->noise, sigma);
    const double gross = max_double(5 * solver->tolerance, 10 * sigma);
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++) {
        Observation *observation = sample->observations + i;
        const double distance = vec3_norm(feet[i].offset);
        observation->aside = distance > least && (solver->lenient || distance > gross ||
                                                  is_stray(sample, feet, i, scatter));
        if (observation->aside && observation->drawn)
            spare[count++] = distance;
    }
    const size_t budget = outlier_budget(solver);
    if (count <= budget)
        return;
    const double cut = select_rank(spare, count, count - budget - 1);
    for (size_t i = 0; i < sample->count; i++)
        sample->observations[i].aside &= vec3_norm(feet[i].offset) > cut;
}

void residuals_set_aside(Solver *solver, const Foot *feet, double *spare) {
    if (!solver->judging)
        return;
    if (solver->outlier_share > 0)
        choose_outliers(solver, feet, spare);
    else if (solver->tolerance > 0)
        ignore_spikes(solver, feet, spare);
}

ResidualScatter residuals_scatter(const Sample *sample, const Foot *feet, double *spare) {
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (count == 0 || (sample->observations[i].drawn &&
                           sample->observations[sample->observations[i].neighbours[0]].drawn))
            spare[count++] = fabs(signed_distance(feet + i) -
                                  signed_distance(feet + sample->observations[i].neighbours[0]));
    /* The upper quartile of a normal variable's size is 1.15 standard deviations. */
    const double limit = 4 * select_rank(spare, count, count * 3 / 4) / 1.15;
    double sum = 0, kept = 0;
    for (size_t i = 0; i < count; i++) {
        sum += spare[i] <= limit ? spare[i] * spare[i] : 0;
        kept += spare[i] <= limit;
    }
    ResidualScatter scatter = {.noise = sqrt(sum / kept / 2)};
    sum = kept = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const Observation *observation = sample->observations + i;
        if (observation->aside)
            continue;
        double distance = vec3_norm(feet[i].offset);
        if (is_spike(sample, feet, i, scatter.noise)) {
            scatter.spike = max_double(scatter.spike, distance);
            distance = SPIKE * scatter.noise;
        }
        sum += observation->drawn * observation->weight * distance * distance;
        kept += observation->drawn * observation->weight;
    }
    scatter.rms = sqrt(sum / kept);
    return scatter;
}

double residuals_priority(const Solver *solver, const Foot *feet, size_t index) {
    const Observation *observation = solver->sample.observations + index;
    double distance = vec3_norm(feet[index].offset);
    if (observation->aside)
        distance = min_double(distance, max_double(solver->tolerance, solver->noise));
    else if (solver->noise > 0 && distance > 2 * solver->tolerance &&
             is_spike(&solver->sample, feet, index, solver->noise))
        distance = max_double(2 * solver->tolerance, SPIKE * solver->noise);
    const double excess = max_double(distance - PRIORITY_ONSET * solver->tolerance, 0);
    return solver->tolerance > 0 ? distance * distance + PRIORITY_EXCESS * excess * excess
                                 : observation->weight * distance * distance;
}
