/* Round by round, the charts are fitted together, and those that miss a sample or a seam get new
 * weights or knots. Only they and their neighbours go into the next round. */
#include "fit/solid/freeform/weld/weld.h"

#include <string.h>

#include "fit/solid/freeform/fit/chart_fit.h"
#include "fit/solid/freeform/weld/claims.h"
#include "fit/solid/freeform/weld/consensus.h"
#include "fit/solid/freeform/weld/drawing.h"

/* Radians that a smooth seam may kink before it asks for knots, in cells this many details wide. */
static const double KINK_LIMIT = 0.09, KINK_CELL = 5;
static const double MOST_BOOST = 300, MOST_STIFFNESS = 30;

enum { MOST_ROUNDS = 24, HURRIED_ROUNDS = 4, KINK_ROUNDS = 10 };

typedef struct {
    Network network;
    bool *active, *missing; /* by chart */
    int round;
} Weld;

static void claim(void *argument, size_t chart) {
    const Weld *weld = argument;
    if (weld->active[chart])
        claim_samples(&weld->network, chart);
}

/* The distance along the chart's axis, which is the gap that CAD sees; and the normal there. */
static double gap_to_chart(const Chart *chart, Vec3 point, Vec3 *normal) {
    const Vec3 at = brep_frame_local(&chart->frame, point);
    const Stencil stencil = height_spline_stencil(&chart->spline, at.x, at.y);
    const HeightSlope slope = height_spline_at(&chart->spline, &stencil);
    *normal = brep_frame_direction(&chart->frame, height_normal(slope));
    return fabs(slope.height - at.z);
}

static double gap_to_side(const Network *network, size_t seam, size_t side, Vec3 point,
                          Vec3 *normal) {
    const Chart *chart = network_chart(network, seam, side);
    if (chart || !network->seams[seam].other)
        return gap_to_chart(chart ? chart : network_chart(network, seam, !side), point, normal);
    const ChartFoot foot = network_foot(network, seam, side, point);
    *normal = foot.normal;
    return vec3_distance(point, foot.point);
}

/* At the stations and halfway between them. */
static void measure_track(void *argument, size_t seam) {
    const Weld *weld = argument;
    const Network *network = &weld->network;
    const uint32_t *charts = network->seams[seam].charts;
    Track *track = &network->tracks[seam];
    if (!(charts[0] != MESH_NONE && weld->active[charts[0]]) &&
        !(charts[1] != MESH_NONE && weld->active[charts[1]]))
        return;
    track->gap = track->angle = track->kink = 0;
    const size_t last = 2 * (track->count - 1);
    for (size_t k = 0; k <= last; k++) {
        Station *station = &track->stations[k / 2];
        const Vec3 point =
            k % 2 == 0
                ? station->point
                : curve_point(&track->curve, curve_end(&track->curve) * (double)k / (double)last);
        Vec3 normals[2];
        for (size_t side = 0; side < 2; side++) {
            const double gap = gap_to_side(network, seam, side, point, &normals[side]);
            station->gaps[side] = k % 2 == 0 ? gap : max_double(gap, station->gaps[side]);
            track->gap = max_double(track->gap, gap);
        }
        if (k % 2 == 0)
            memcpy(station->normals, normals, sizeof normals);
        const double angle = angle_between(normals);
        track->angle = max_double(track->angle, angle);
        track->kink = max_double(track->kink, station->smoothness == 1 ? angle : 0);
    }
    for (size_t j = 0; j < track->count; j++) {
        Station *station = &track->stations[j];
        const double kink = station->smoothness * angle_between(station->normals) / KINK_LIMIT;
        station->stiffness = min_double(station->stiffness * clamp(2 * kink, 1, 2), MOST_STIFFNESS);
    }
    if (weld->round < KINK_ROUNDS)
        track_judge_smoothness(track, INFINITY);
}

static double kink_error(const Weld *weld, const Chart *chart, const Station *station, Vec3 at) {
    const double error = angle_between(station->normals) / KINK_LIMIT;
    if (error <= 1 || station->smoothness < 1 || weld->round > KINK_ROUNDS)
        return 0;
    const Stencil stencil = height_spline_stencil(&chart->spline, at.x, at.y);
    const double cell = sqrt(height_spline_width(&chart->spline, 0, stencil.cell[0]) *
                             height_spline_width(&chart->spline, 1, stencil.cell[1]));
    return cell > KINK_CELL * weld->network.scales.detail ? error : 0;
}

static void judge_chart(void *argument, size_t index) {
    const Weld *weld = argument;
    const Network *network = &weld->network;
    Chart *chart = &network->charts->items[index];
    if (!weld->active[index])
        return;
    chart_measure(chart, &network->scales);
    bool missing = chart->worst > 1;
    for (uint32_t i = network->sides.first[index]; i < network->sides.first[index + 1]; i++) {
        const size_t seam = network->sides.items[i] / 2, side = network->sides.items[i] % 2;
        for (size_t j = 0; j < network->tracks[seam].count; j++) {
            Station *station = &network->tracks[seam].stations[j];
            const Vec3 at = brep_frame_local(&chart->frame, station->point);
            const double gap = station->gaps[side] / network->scales.gap;
            const double error = max_double(gap, kink_error(weld, chart, station, at));
            station->boosts[side] =
                min_double(station->boosts[side] * clamp(2 * gap * gap, 1, 4), MOST_BOOST);
            if (error > 1 && height_spline_size(&chart->spline) < chart->budget &&
                vec3_dot(station->normals[side], chart->frame.z) > EDGE_ON / 1.5)
                chart_demand(chart, &network->scales, at, min_double(error, 2));
            missing |= error > 1;
        }
    }
    weld->missing[index] = missing && chart->reweighings < CHART_PATIENCE;
}

static void adapt_chart(void *argument, size_t index) {
    const Weld *weld = argument;
    if (weld->missing[index])
        chart_adapt(&weld->network.charts->items[index]);
}

/* False if no chart misses anything. */
static bool choose_active(const Weld *weld) {
    const Network *network = &weld->network;
    bool any = false;
    memset(weld->active, 0, network->charts->count * sizeof(bool));
    for (size_t i = 0; i < 2 * network->count; i++) {
        const uint32_t *charts = network->seams[i / 2].charts;
        const uint32_t own = charts[i % 2], other = charts[!(i % 2)];
        if (own == MESH_NONE || !weld->missing[own])
            continue;
        any = weld->active[own] = true;
        if (other != MESH_NONE && !network->tracks[i / 2].known)
            weld->active[other] = true;
    }
    return any;
}

static Status run_rounds(Weld *weld, Error *error) {
    const Charts *charts = weld->network.charts;
    memcpy(weld->active, weld->network.unsettled, charts->count * sizeof(bool));
    observer_parallel(charts->observer, charts->count, claim, weld);
    for (weld->round = 1;; weld->round++) {
        if (!reach_consensus(&weld->network, weld->active))
            return FAIL_NO_MEMORY(error);
        observer_parallel(charts->observer, weld->network.count, measure_track, weld);
        observer_parallel(charts->observer, charts->count, judge_chart, weld);
        const StopReason stop = observer_stop(charts->observer);
        if (stop == STOP_CANCEL)
            return FAIL_CANCELLED(error);
        if (weld->round >= (stop == STOP_DEADLINE ? HURRIED_ROUNDS : MOST_ROUNDS) ||
            !choose_active(weld))
            return network_failed(&weld->network) ? FAIL_NO_MEMORY(error) : STATUS_OK;
        observer_parallel(charts->observer, charts->count, adapt_chart, weld);
    }
}

static bool hand_over(const Network *network) {
    for (size_t i = 0; i < network->count; i++) {
        Seam *seam = &network->seams[i];
        const Track *track = &network->tracks[i];
        if (!curve_copy(&seam->curve, &track->curve))
            return false;
        seam->curve.closed = seam->corners[0] == seam->corners[1];
        seam->gap = track->gap;
        seam->angle = track->angle;
        seam->kink = track->kink;
        for (size_t end = 0; end < 2; end++)
            seam->ends[end] = network_end(network, i, end)->point;
    }
    return true;
}

Status charts_weld(Charts *charts, Seam *seams, size_t count, Error *error) {
    Scratch scratch = {0};
    Weld weld = {.active = SCRATCH(&scratch, bool, charts->count),
                 .missing = SCRATCH(&scratch, bool, charts->count)};
    Status status =
        network_create(&weld.network, charts, seams, count, &scratch) && draw_tracks(&weld.network)
            ? run_rounds(&weld, error)
            : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK && !hand_over(&weld.network))
        status = FAIL_NO_MEMORY(error);
    scratch_free(&scratch);
    return status;
}
