#include "fit/solid/freeform/fit/chart_fit.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"

/* In details: the length that bending smooths over, and the narrowest span. */
static const double STIFFNESS = 0.5, NARROWEST = 0.7;
static const double FEWEST_DETAILS = 30; /* across a chart */
/* Errors, in limits: that weights alone may mend, from which a weight rises, at which a dormant
 * sample wakes, and from which spans are halved outright. */
static const double WITHIN_WEIGHTS = 1.9, BOOSTED = 0.7, WAKING = 0.85, GROSS = 5;
static const double MOST_BOOST = 3000;
/* A run of spans that are too wide gets so many times as many. */
static const double GROWTH = 1.3;
/* A flat direction counts as bent by a tolerance over this many details. */
static const double FLAT_LENGTH = 12;

enum { REWEIGHINGS = 3, MOST_ROUNDS = 48 };

static bool takes_part(const Chart *chart, const ChartSample *sample) {
    return sample->role != SAMPLE_FOREIGN && chart_covers(chart, sample->at);
}

/* A small chart, which patches a corner, can afford to follow its seams more closely. */
static double finest_detail(const HeightSpline *spline, const ChartScales *scales) {
    const double width = spline->knots[0][spline->spans[0] + 3] - spline->knots[0][0];
    const double depth = spline->knots[1][spline->spans[1] + 3] - spline->knots[1][0];
    return min_double(scales->detail, sqrt(width * depth) / FEWEST_DETAILS);
}

void chart_system_create(Chart *chart, const ChartScales *scales, HeightSystem *system) {
    const HeightSpline *spline = &chart->spline;
    const double stiffness = STIFFNESS * finest_detail(spline, scales);
    if (!height_system_create(system, spline, stiffness)) {
        chart->failed = true;
        return;
    }
    for (size_t i = 0; i < chart->sample_count; i++) {
        const ChartSample *sample = &chart->samples[i];
        if (sample->dormant || !takes_part(chart, sample))
            continue;
        const Stencil stencil = height_spline_stencil(spline, sample->at.x, sample->at.y);
        const HeightRow row = height_row(spline, &stencil, 1, 0, 0);
        height_system_add(system, spline, &row,
                          scales->detail * scales->detail * sample->weight * sample->boost,
                          sample->at.z);
    }
}

/* To first order while that is safely below the limit. */
static double distance_to(const HeightSpline *spline, Vec3 point, double limit) {
    const Stencil stencil = height_spline_stencil(spline, point.x, point.y);
    const HeightSlope at = height_spline_at(spline, &stencil);
    const double vertical = fabs(at.height - point.z);
    const double rough = vertical / sqrt(1 + at.dx * at.dx + at.dy * at.dy);
    if (vertical < BOOSTED * limit || (rough > 4 * limit && 2 * rough > vertical))
        return rough;
    return vec3_distance(point, height_spline_foot(spline, point).point);
}

/* Returns how many held points are beyond the limit. */
static size_t measure_samples(Chart *chart, const ChartScales *scales, bool dormant) {
    size_t beyond = 0;
    for (size_t i = 0; i < chart->sample_count; i++) {
        ChartSample *sample = &chart->samples[i];
        if (sample->dormant == dormant) {
            const double limit = sample->limit * sample->scope * scales->tolerance;
            const bool counts =
                takes_part(chart, sample) && (!dormant || sample->role == SAMPLE_HELD);
            sample->error =
                counts ? (float)(distance_to(&chart->spline, sample->at, limit) / limit) : 0;
            sample->dormant &= sample->error < WAKING;
        }
        beyond += !sample->dormant && sample->role == SAMPLE_HELD && sample->error > 1;
    }
    return beyond;
}

/* Sets `worst` to the largest error but for the spare points. */
static void find_worst(Chart *chart, size_t beyond) {
    double *errors = malloc((beyond + 1) * sizeof *errors);
    size_t count = 0;
    chart->failed |= !errors;
    chart->worst = 0;
    for (size_t i = 0; errors && i < chart->sample_count; i++) {
        const ChartSample *sample = &chart->samples[i];
        if (sample->dormant || sample->role != SAMPLE_HELD)
            continue;
        if (sample->error > 1 && sample->limit == 1)
            errors[count++] = sample->error;
        else
            chart->worst = max_double(chart->worst, sample->error);
    }
    if (count > chart->spare)
        chart->worst =
            max_double(chart->worst, select_rank(errors, count, count - 1 - chart->spare));
    free(errors);
}

void chart_measure(Chart *chart, const ChartScales *scales) {
    find_worst(chart, measure_samples(chart, scales, false));
    if (chart->worst <= 1)
        find_worst(chart, measure_samples(chart, scales, true));
    memset(chart->demands, 0, sizeof chart->demands);
    const double least = max_double(1, chart->worst / 3);
    for (size_t i = 0; i < chart->sample_count && chart->worst > 1; i++) {
        const ChartSample *sample = &chart->samples[i];
        if (sample->role == SAMPLE_HELD && sample->error > least && sample->error <= chart->worst)
            chart_demand(chart, scales, sample->at, sample->error);
    }
}

/* How far the control net bends within a cell, along one axis. */
static double bend_in_cell(const HeightSpline *spline, const size_t cell[2], int axis) {
    double most = 0, places[4];
    for (size_t k = 0; k < 4; k++)
        places[k] = height_spline_greville(spline, axis, cell[axis] + k);
    for (size_t across = 1; across < 3; across++) {
        const double *heights = spline->heights + cell[axis] * spline->stride[axis] +
                                (cell[!axis] + across) * spline->stride[!axis];
        double slopes[3];
        for (size_t k = 0; k < 3; k++)
            slopes[k] =
                (heights[(k + 1) * spline->stride[axis]] - heights[k * spline->stride[axis]]) /
                (places[k + 1] - places[k]);
        for (size_t k = 0; k < 2; k++)
            most =
                max_double(most, 2 * fabs(slopes[k + 1] - slopes[k]) / (places[k + 2] - places[k]));
    }
    return most;
}

void chart_demand(Chart *chart, const ChartScales *scales, Vec3 at, double error) {
    const Stencil stencil = height_spline_stencil(&chart->spline, at.x, at.y);
    const double flat = scales->tolerance / pow(FLAT_LENGTH * scales->detail, 2);
    const double narrowest = NARROWEST * finest_detail(&chart->spline, scales);
    double sags[2];
    for (int axis = 0; axis < 2; axis++) {
        const double width = height_spline_width(&chart->spline, axis, stencil.cell[axis]);
        sags[axis] =
            width < 2 * narrowest
                ? 0
                : width * width * (bend_in_cell(&chart->spline, stencil.cell, axis) + flat);
    }
    for (int axis = 0; axis < 2; axis++) {
        float *demand = &chart->demands[axis][stencil.cell[axis]];
        if (sags[axis] > 0.5 * sags[!axis])
            *demand = fmaxf(*demand, (float)error);
    }
}

/* Spreads more spans over each run of those in demand, and returns how many there are then. */
static size_t narrow_spans(const Chart *chart, int axis, double *breaks) {
    const size_t spans = chart->spline.spans[axis];
    const double *old = chart->spline.knots[axis] + 3;
    const float *demands = chart->demands[axis];
    size_t count = 0;
    for (size_t start = 0, end = 1; start < spans; start = end++) {
        double worst = demands[start];
        for (; end < spans && demands[start] > 1 && demands[end] > 1; end++)
            worst = max_double(worst, demands[end]);
        const double run = (double)(end - start);
        const double growth = worst > GROSS ? 2 : worst > 1 ? GROWTH : 1;
        const size_t parts =
            min_size((size_t)ceil(growth * run), HEIGHT_MOST_SPANS - count - (spans - end));
        for (size_t part = 0; part < parts; part++) {
            const double place = run * (double)part / (double)parts;
            const size_t span = start + (size_t)place;
            breaks[count++] = old[span] + (place - floor(place)) * (old[span + 1] - old[span]);
        }
    }
    breaks[count] = old[spans];
    return count;
}

static bool refine(Chart *chart) {
    double breaks[2][HEIGHT_MOST_SPANS + 1];
    const size_t spans[2] = {narrow_spans(chart, 0, breaks[0]), narrow_spans(chart, 1, breaks[1])};
    if (spans[0] == chart->spline.spans[0] && spans[1] == chart->spline.spans[1])
        return false;
    chart->failed |=
        !height_spline_lay(&chart->spline, spans, (const double *const[]){breaks[0], breaks[1]});
    return true;
}

static double next_boost(const Chart *chart, const ChartSample *sample, bool refined) {
    const double worst = max_double(chart->worst, 1);
    if (sample->role == SAMPLE_LOOSE)
        return 1 / pow(1 + pow(sample->error / worst, 2), 2);
    if (sample->error > 1.5 * worst) /* spared */
        return 0.05;
    const double boost = max_double(sample->boost, 1);
    if (refined || sample->error > worst)
        return refined ? pow(boost, 0.7) : boost;
    return min_double(boost * clamp(pow(sample->error / BOOSTED, 2), 1, 4), MOST_BOOST);
}

void chart_adapt(Chart *chart) {
    const bool refined =
        (chart->worst > WITHIN_WEIGHTS || chart->reweighings >= REWEIGHINGS) && refine(chart);
    chart->reweighings = refined ? 0 : chart->reweighings + 1;
    for (size_t i = 0; i < chart->sample_count; i++) {
        ChartSample *sample = &chart->samples[i];
        if (!sample->dormant && sample->role != SAMPLE_FOREIGN &&
            (sample->error > BOOSTED || sample->boost != 1))
            sample->boost = (float)next_boost(chart, sample, refined);
    }
}

static void solve(Chart *chart, const ChartScales *scales) {
    HeightSystem system;
    chart_system_create(chart, scales, &system);
    if (!chart->failed && band_factor(&system.band)) {
        band_solve(&system.band, system.sides, 1);
        memcpy(chart->spline.heights, system.sides, system.band.size * sizeof(double));
    }
    height_system_free(&system);
}

void chart_fit(Chart *chart, const ChartScales *scales, const Observer *observer) {
    for (int round = 1; !chart->failed; round++) {
        solve(chart, scales);
        chart_measure(chart, scales);
        const StopReason stop = observer_stop(observer);
        /* The second round is the first that knows which loose samples are near. */
        if ((chart->worst <= 1 && round > 1) || round == MOST_ROUNDS || stop == STOP_CANCEL ||
            chart->reweighings >= CHART_PATIENCE ||
            (stop == STOP_DEADLINE && (chart->worst < GROSS || round > 4)))
            return;
        chart_adapt(chart);
    }
}
