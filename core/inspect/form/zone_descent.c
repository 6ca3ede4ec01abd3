/* Minimises  max |d|, max d  or  -min d  over a feature's freedoms. Each step solves the linear
 * programme in a box whose sides are the modes, so that a short arc converges like a whole one. */
#include "inspect/form/zone_descent.h"

#include "base/random.h"

enum { MOST_STEPS = 150, RESTARTS = 8, INSCRIBED_RESTARTS = 32 };

/* Shares of the distances' range: a smaller gain ends a descent; a larger one makes another
 * optimum; a smaller departure from the linear model means that there is only one. */
static const double LEAST_GAIN = 1e-11, CLEAR_GAIN = 1e-8, NEARLY_LINEAR = 1e-3;

/* Points on half a circle or sphere count as surrounding it, give or take this many radians. */
static const double OPEN_SLOPE = 0.02;

ZoneSet zone_set_create(int dim, size_t capacity, Scratch *scratch) {
    return (ZoneSet){
        .points = {.dim = dim, .coordinates = SCRATCH(scratch, double, 3 * capacity)},
        .capacity = capacity,
        .source = SCRATCH(scratch, size_t, capacity),
        .residuals = SCRATCH(scratch, double, 2 * capacity),
        .jacobian = SCRATCH(scratch, double, (FREE_COUNT * capacity)),
    };
}

void zone_set_range(const ZoneSet *set, const Feature *feature, double range[2]) {
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (size_t i = 0; i < set->points.count; i++) {
        const double distance = feature_distance(feature, scan_point(&set->points, i), NULL);
        range[0] = min_double(range[0], isnan(distance) ? -INFINITY : distance);
        range[1] = max_double(range[1], isnan(distance) ? INFINITY : distance);
    }
}

static double value_at(const ZoneSet *set, const Feature *feature) {
    double range[2];
    zone_set_range(set, feature, range);
    return minimax_value(set->goal, range[0], range[1]);
}

double zone_set_width(const ZoneSet *set, const Feature *feature) {
    double range[2];
    zone_set_range(set, feature, range);
    return set->goal == MINIMAX_LARGEST ? 2 * max_double(range[1], -range[0]) : range[1] - range[0];
}

/* Fills the residuals and the Jacobian in the modes, which it returns. */
static Modes linearise(ZoneSet *set, const Feature *feature) {
    const Modes modes = feature_modes(feature, set->freedoms, &set->points, NULL);
    for (size_t i = 0; i < set->points.count; i++) {
        double slopes[FREE_COUNT], *row = set->jacobian + i * modes.count;
        set->residuals[i] = feature_distance(feature, scan_point(&set->points, i), slopes);
        for (size_t m = 0; m < modes.count; m++) {
            row[m] = 0;
            for (size_t k = 0; k < FREE_COUNT; k++)
                row[m] += slopes[k] * modes.steps[m][k];
        }
    }
    return modes;
}

/* The linear programme's step and the value that it promises. */
static double solve(const ZoneSet *set, const Modes *modes, const double *residuals, double box,
                    double step[FREE_COUNT]) {
    double sides[FREE_COUNT], amounts[FREE_COUNT];
    for (size_t m = 0; m < FREE_COUNT; m++)
        sides[m] = box;
    const double value = minimax_solve(&(Minimax){.goal = set->goal,
                                                  .rows = set->points.count,
                                                  .unknowns = modes->count,
                                                  .residuals = residuals,
                                                  .jacobian = set->jacobian,
                                                  .box = sides},
                                       amounts);
    modes_step(modes, amounts, step);
    return value;
}

void zone_descend(ZoneSet *set, Feature *feature) {
    const double width = zone_set_width(set, feature);
    const double negligible = LEAST_GAIN * width + feature_rounding(feature) / 4;
    double value = value_at(set, feature), box = width / 2;
    Modes modes = linearise(set, feature);
    for (int i = 0; i < MOST_STEPS && observer_stop(set->observer) != STOP_CANCEL; i++) {
        double step[FREE_COUNT];
        const double expected = value - solve(set, &modes, set->residuals, box, step);
        if (!(expected > negligible))
            break;
        const Feature next = feature_stepped(feature, step);
        const double gain = feature_is_proper(&next) ? value - value_at(set, &next) : 0;
        box = min_double(width, box * (gain > 0.75 * expected   ? 2
                                       : gain > 0.25 * expected ? 1
                                                                : 0.25));
        if (gain > 0) {
            *feature = next;
            value = value_at(set, feature);
            modes = linearise(set, feature);
        }
    }
}

/* A start some way off, and how far the linear model errs there. */
static Feature displaced(const ZoneSet *set, const Feature *feature, const Modes *modes,
                         double size, Random *random, double *error) {
    double amounts[FREE_COUNT], step[FREE_COUNT];
    for (size_t m = 0; m < modes->count; m++)
        amounts[m] = size * random_normal(random);
    modes_step(modes, amounts, step);
    const Feature start = feature_stepped(feature, step);
    *error = 0;
    for (size_t i = 0; i < set->points.count; i++) {
        double slopes[FREE_COUNT];
        const Vec3 point = scan_point(&set->points, i);
        double linear = feature_distance(feature, point, slopes);
        for (size_t k = 0; k < FREE_COUNT; k++)
            linear += slopes[k] * step[k];
        *error = max_double(*error, fabs(feature_distance(&start, point, NULL) - linear));
    }
    return start;
}

bool zone_restart(ZoneSet *set, Feature *feature) {
    const Feature centre = *feature;
    const Modes modes = feature_modes(&centre, set->freedoms, &set->points, NULL);
    const double width = zone_set_width(set, &centre);
    const bool is_inscribed = set->goal == MINIMAX_LOWEST;
    const double to_beat = value_at(set, &centre) - CLEAR_GAIN * width - feature_rounding(&centre);
    double least = to_beat;
    Random random = random_seeded(1, 0);
    for (int i = 0; i < (is_inscribed ? INSCRIBED_RESTARTS : RESTARTS); i++) {
        double error;
        Feature rival = displaced(set, &centre, &modes, width / 4, &random, &error);
        const bool is_linear = set->goal == MINIMAX_LARGEST && error < NEARLY_LINEAR * width;
        if (is_linear || width < 100 * feature_rounding(&centre) || !feature_is_proper(&rival) ||
            observer_stop(set->observer) != STOP_NONE)
            continue;
        zone_descend(set, &rival);
        const bool has_escaped = vec3_distance(rival.origin, centre.origin) > centre.radius / 2;
        if (value_at(set, &rival) < least && !(is_inscribed && has_escaped)) {
            least = value_at(set, &rival);
            *feature = rival;
        }
    }
    return least < to_beat;
}

bool zone_set_surrounds(ZoneSet *set, const Feature *feature) {
    const Modes modes = linearise(set, feature);
    double step[FREE_COUNT];
    for (size_t i = 0; i < set->points.count; i++)
        set->residuals[i] = 0;
    return solve(set, &modes, set->residuals, 1, step) > -OPEN_SLOPE;
}

void zone_scatter(ZoneSet *set, const Feature *feature, double noise, Motion *motions) {
    const Modes modes = linearise(set, feature);
    const double box = zone_set_width(set, feature) + noise;
    double *noisy = set->residuals + set->points.count;
    double steps[ZONE_DRAWS][FREE_COUNT], mean[FREE_COUNT] = {0};
    Random random = random_seeded(1, 1);
    for (size_t draw = 0; draw < ZONE_DRAWS; draw++) {
        for (size_t i = 0; i < set->points.count; i++)
            noisy[i] = set->residuals[i] + noise * random_normal(&random);
        const double value = solve(set, &modes, noisy, box, steps[draw]);
        if (set->goal != MINIMAX_LARGEST) /* the radius follows the touching points */
            steps[draw][FREE_RADIUS] = set->goal == MINIMAX_HIGHEST ? value : -value;
        for (size_t k = 0; k < FREE_COUNT; k++)
            mean[k] += steps[draw][k] / ZONE_DRAWS;
    }
    for (size_t draw = 0; draw < ZONE_DRAWS; draw++) {
        for (size_t k = 0; k < FREE_COUNT; k++)
            steps[draw][k] = (steps[draw][k] - mean[k]) / sqrt(ZONE_DRAWS - 1);
        motions[draw] = feature_motion(feature, steps[draw]);
    }
}
