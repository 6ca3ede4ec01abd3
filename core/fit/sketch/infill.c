#include "fit/sketch/infill.h"

#include "fit/sketch/sketch_model.h"
#include "geometry/sketch.h"

/* A chain with more points to a link is pinned down by them. */
enum { LENT_A_GAP = 3, SPARSE_POINTS = 6 };

/* In tolerances: a gap is open from this bow, and a lent point binds within this reach. */
static const double OPEN_BOW = 2, LENT_REACH = 1.5;
static const double LENT_WEIGHT = 0.3;

static bool is_open(const Stations *stations, ptrdiff_t index) {
    return stations_have_gap(stations, index) &&
           station_at(stations, index)->bow > OPEN_BOW * stations->tolerance;
}

static Vec3 spline_point(const Curve *spline, double share) {
    const double start = curve_start(spline);
    share -= spline->closed ? floor(share) : 0;
    return curve_point(spline, start + share * (curve_end(spline) - start));
}

/* The spline's points over one gap, shifted so that it passes through the gap's ends. */
static void lend(const Sketch *sketch, const Stations *stations, const double *parameters,
                 ptrdiff_t index, Stations *filled) {
    double from, to;
    const Model *element = sketch_locate(sketch, parameters[index], &from);
    if (element != sketch_locate(sketch, parameters[(index + 1) % stations->count], &to) ||
        element->type != MODEL_CURVE)
        return;
    const Curve *spline = &element->curve;
    to += spline->closed && to < from - 0.5;
    const Vec3 misses[] = {vec3_sub(station_point(stations, index), spline_point(spline, from)),
                           vec3_sub(station_point(stations, index + 1), spline_point(spline, to))};
    for (int i = 1; i <= LENT_A_GAP && to > from; i++) {
        const double share = i / (LENT_A_GAP + 1.0);
        const Vec3 miss = vec3_add_scaled(vec3_scale(misses[0], 1 - share), share, misses[1]);
        const Vec3 point = vec3_add(spline_point(spline, from + share * (to - from)), miss);
        filled->items[filled->count++] = (Station){.x = point.x,
                                                   .y = point.y,
                                                   .weight = LENT_WEIGHT,
                                                   .reach = LENT_REACH * stations->tolerance};
    }
}

static Status fill_from(const Model *model, const Stations *stations, const Observer *observer,
                        Scratch *scratch, Stations *filled, Error *error) {
    const size_t count = (size_t)stations->count;
    const Scan scan = {
        .count = count, .dim = 2, .coordinates = SCRATCH(scratch, double, 2 * count)};
    double *parameters = SCRATCH(scratch, double, 2 * count);
    filled->items = SCRATCH(scratch, Station, (LENT_A_GAP + 1) * count);
    if (!scan.coordinates || !parameters || !filled->items)
        return FAIL_NO_MEMORY(error);
    for (ptrdiff_t i = 0; i < stations->count; i++)
        vec3_store(station_point(stations, i), scan.coordinates + 2 * i, 2);
    const Status status =
        sketch_nearest_all(model, &scan, observer, parameters, parameters + count, error);
    for (ptrdiff_t i = 0; i < stations->count && status == STATUS_OK; i++) {
        filled->items[filled->count++] = stations->items[i];
        if (is_open(stations, i))
            lend(&model->sketch, stations, parameters, i, filled);
    }
    if (filled->count > stations->count)
        stations_survey(filled);
    else
        filled->count = 0;
    return status;
}

Status infill_stations(Polyarc *chain, const Stations *stations, const FitEntry *curves,
                       const Observer *observer, Scratch *scratch, Stations *filled, Error *error) {
    *filled = *stations;
    filled->count = 0;
    ptrdiff_t first_open = 0;
    while (first_open < stations->count && !is_open(stations, first_open))
        first_open++;
    if (first_open == stations->count || (size_t)stations->count > SPARSE_POINTS * chain->count)
        return STATUS_OK;
    const SketchPlane own = {.dim = 2, .x = {1, 0, 0}, .y = {0, 1, 0}, .scale = 1};
    Model model;
    Status status = sketch_model(chain, stations, &own, curves, observer, &model, error);
    if (status == STATUS_OK)
        status = fill_from(&model, stations, observer, scratch, filled, error);
    model_free(&model);
    return status;
}
