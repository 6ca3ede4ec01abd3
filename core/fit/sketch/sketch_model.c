#include "fit/sketch/sketch_model.h"

#include "fit/sketch/free_form.h"

#include <stdlib.h>

/* An arc of less bend is a line to the last digits of its far centre. */
static const double LEAST_BEND = 1e-9;

static Vec3 direction_in_scan(const SketchPlane *plane, Vec3 v) {
    return vec3_add_scaled(vec3_scale(plane->x, v.x), v.y, plane->y);
}

static Vec3 point_in_scan(const SketchPlane *plane, Vec3 point) {
    return vec3_add_scaled(plane->origin, plane->scale, direction_in_scan(plane, point));
}

static Model element_of(const Link *link, const SketchPlane *plane) {
    const Chord chord = link_chord(link);
    const Vec3 start = point_in_scan(plane, link->start), end = point_in_scan(plane, link[1].start);
    const Vec3 middle = point_in_scan(plane, link_point(link, 0.5));
    if (fabs(link->bend) < LEAST_BEND)
        return (Model){.type = MODEL_LINE,
                       .dim = plane->dim,
                       .line = {.point = middle,
                                .direction = direction_in_scan(plane, chord.along),
                                .start = start,
                                .end = end}};
    const Vec3 left = {-chord.along.y, chord.along.x, 0};
    const Vec3 center = vec3_add_scaled(chord.middle, chord.cosine / chord.curvature, left);
    return (Model){.type = MODEL_CIRCLE,
                   .dim = plane->dim,
                   .circle = {.center = point_in_scan(plane, center),
                              .normal = vec3_cross(plane->x, plane->y),
                              .radius = plane->scale / fabs(chord.curvature),
                              .is_arc = true,
                              .start = start,
                              .middle = middle,
                              .end = end}};
}

static bool place_spline(const Curve *flat, const SketchPlane *plane, Model *element) {
    *element = (Model){.type = MODEL_CURVE, .dim = plane->dim};
    Curve *curve = &element->curve;
    if (!curve_create(curve, flat->degree, plane->dim, flat->count))
        return false;
    curve->closed = flat->closed;
    for (size_t i = 0; i < flat->count + (size_t)flat->degree + 1; i++)
        curve->knots[i] = flat->knots[i];
    for (size_t i = 0; i < flat->count; i++)
        vec3_store(point_in_scan(plane, curve_control(flat, i)),
                   curve->control + i * (size_t)plane->dim, plane->dim);
    return true;
}

/* Two tangent arcs that close are one circle, and become its halves from the first station on. */
static void halve_circle(Polyarc *chain, const Stations *stations) {
    Link *links = chain->links;
    if (!chain->closed || chain->count != 2 || links[0].is_corner || links[1].is_corner)
        return;
    const Chord chord = link_chord(&links[fabs(links[1].bend) > fabs(links[0].bend)]);
    const Vec3 center = vec3_add_scaled(chord.middle, chord.cosine / chord.curvature,
                                        (Vec3){-chord.along.y, chord.along.x, 0});
    const Vec3 out = vec3_unit(vec3_sub(station_point(stations, 0), center));
    for (int k = 0; k < 3; k++) {
        links[k].start = vec3_add_scaled(center, (k == 1 ? -1 : 1) / fabs(chord.curvature), out);
        links[k].bend = copysign(PI / 2, chord.curvature);
    }
}

static Status add_run(FreeRun run, const SketchPlane *plane, const FitEntry *curves,
                      const Observer *observer, Sketch *sketch, Error *error) {
    Curve spline = {0};
    Status status = STATUS_OK;
    if (run.count > 1 && observer_stop(observer) != STOP_DEADLINE)
        status = free_form_spline(run, curves, observer, &spline, error);
    const Link *links = run.chain->links + run.first;
    for (size_t k = spline.count ? run.count - 1 : 0; k < run.count; k++) {
        Model *element = &sketch->elements[sketch->count];
        sketch->is_tangent[sketch->count++] = !links[k + 1].is_corner;
        if (spline.count == 0)
            *element = element_of(&links[k], plane);
        else if (!place_spline(&spline, plane, element))
            status = FAIL_NO_MEMORY(error);
    }
    curve_free(&spline);
    return status;
}

Status sketch_model(Polyarc *chain, const Stations *stations, const SketchPlane *plane,
                    const FitEntry *curves, const Observer *observer, Model *model, Error *error) {
    *model = (Model){.type = MODEL_SKETCH,
                     .dim = plane->dim,
                     .sketch = {.closed = chain->closed,
                                .elements = calloc(chain->count, sizeof(Model)),
                                .is_tangent = calloc(chain->count, sizeof(bool))}};
    Link *spare = malloc(chain->count * sizeof *spare);
    Status status = spare && model->sketch.elements && model->sketch.is_tangent
                        ? STATUS_OK
                        : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        free_form_rotate(chain, stations, curves != NULL, spare);
    free(spare);
    halve_circle(chain, stations);
    for (size_t k = 0; k < chain->count && status == STATUS_OK;) {
        const FreeRun run = {.chain = chain,
                             .stations = stations,
                             .first = k,
                             .count = curves ? max_size(free_form_run(chain, stations, k), 1) : 1};
        status = add_run(run, plane, curves, observer, &model->sketch, error);
        k += run.count;
    }
    return status;
}
