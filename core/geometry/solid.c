#include "geometry/solid.h"

#include "geometry/brep/locator.h"
#include "geometry/brep/shells.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK = 8192, TURN_BINS = 128 };

/* An angle that no triangle covers, or NAN. */
static double find_opening(const TrianglePlace *places, size_t count, int axis) {
    bool covered[TURN_BINS] = {0};
    for (size_t i = 0; i < 3 * count; i++) {
        const Uv *corners = places[i / 3].corners;
        const double from = uv_axis(corners[i % 3], axis) * TURN_BINS / (2 * PI);
        const double to = uv_axis(corners[(i + 1) % 3], axis) * TURN_BINS / (2 * PI);
        for (long bin = lrint(from); bin <= lrint(to); bin++)
            covered[(bin % TURN_BINS + TURN_BINS) % TURN_BINS] = true;
    }
    for (int bin = 0; bin < TURN_BINS; bin++)
        if (!covered[bin])
            return 2 * PI * bin / TURN_BINS;
    return NAN;
}

static void find_extent(const BrepSurface *surface, const TrianglePlace *places, size_t count,
                        int axis, double extent[2]) {
    const bool turns = brep_surface_domain(surface).periodic[axis];
    const double opening = turns ? find_opening(places, count, axis) : 0;
    extent[0] = isnan(opening) ? 0 : INFINITY;
    extent[1] = isnan(opening) ? 2 * PI : -INFINITY;
    for (size_t i = 0; i < 3 * count && !isnan(opening); i++) {
        double value = uv_axis(places[i / 3].corners[i % 3], axis);
        value -= turns ? 2 * PI * floor((value - opening) / (2 * PI)) : 0;
        extent[0] = min_double(extent[0], value);
        extent[1] = max_double(extent[1], value);
    }
}

static Status describe_faces(Solid *solid, const Tessellation *tessellation, Error *error) {
    const Brep *brep = &solid->brep;
    double *areas = calloc(brep->face_count + 1, sizeof *areas);
    if (!areas)
        return FAIL_NO_MEMORY(error);
    const BrepMass mass = brep_mass(brep, tessellation, areas, NULL);
    solid->area = mass.area;
    solid->volume = mass.volume;
    for (size_t face = 0, first = 0, end = 0; face < brep->face_count; face++, first = end) {
        const BrepSurface *surface = &brep->faces[face].surface;
        while (end < tessellation->mesh.triangle_count && tessellation->faces[end] == face)
            end++;
        solid->faces[face].area = areas[face];
        for (int axis = 0; axis < 2 && brep_surface_is_analytic(surface); axis++)
            find_extent(surface, tessellation->places + first, end - first, axis,
                        solid->faces[face].extent[axis]);
    }
    free(areas);
    return STATUS_OK;
}

/* Only between splines do the parameters of a pcurve outlast the model's JSON. */
static void drop_analytic_pcurves(Brep *brep, BrepFace *face) {
    for (size_t i = 0; i < face->loop_count; i++)
        for (size_t k = 0; k < face->loops[i].count; k++) {
            BrepCoedge *coedge = &face->loops[i].coedges[k];
            if (face->surface.type != BREP_SPLINE_SURFACE ||
                brep->edges[coedge->edge].curve.type != BREP_SPLINE_CURVE)
                curve_free(&coedge->pcurve);
        }
}

Status model_create_solid(Model *model, Brep *taken, const Observer *observer, Error *error) {
    *model = (Model){.type = MODEL_SOLID, .dim = 3, .solid = {.brep = *taken}};
    *taken = (Brep){0};
    Solid *solid = &model->solid;
    Brep *brep = &solid->brep;
    if (brep->failed || !(solid->faces = calloc(brep->face_count + 1, sizeof *solid->faces)))
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < brep->face_count; i++)
        drop_analytic_pcurves(brep, &brep->faces[i]);
    solid_summarise(solid, 0, NULL, NULL, NULL, 0);
    Tessellation tessellation = {0};
    Status status = brep_find_shells(brep, observer, error);
    if (status == STATUS_OK)
        status = brep_tessellate(brep, (TessellationRequest){.may_coarsen = true}, observer,
                                 &tessellation, error);
    if (status == STATUS_OK)
        status = describe_faces(solid, &tessellation, error);
    tessellation_free(&tessellation);
    return status;
}

Model solid_face_model(const Solid *solid, size_t face) {
    const BrepSurface *s = &solid->brep.faces[face].surface;
    const Vec3 origin = s->frame.origin, axis = s->frame.z;
    const double *u = solid->faces[face].extent[0], *v = solid->faces[face].extent[1];
    switch (s->type) {
    case BREP_PLANE:
        return (Model){MODEL_PLANE, 3,
                       .plane = {origin, axis, s->frame.x, {{u[0], u[1]}, {v[0], v[1]}}}};
    case BREP_CYLINDER:
        return (Model){MODEL_CYLINDER, 3, .cylinder = {origin, axis, s->radius, {v[0], v[1]}}};
    case BREP_CONE:
        return (Model){MODEL_CONE, 3, .cone = {origin, axis, s->half_angle, {v[0], v[1]}}};
    case BREP_SPHERE:
        return (Model){MODEL_SPHERE, 3, .sphere = {origin, s->radius}};
    case BREP_TORUS:
        return (Model){
            MODEL_TORUS, 3,
            .torus = {origin, axis, s->radius, s->minor_radius, {{u[0], u[1]}, {v[0], v[1]}}}};
    default:
        return (Model){MODEL_SURFACE, 3, .surface = s->spline};
    }
}

Model solid_edge_model(const Solid *solid, size_t edge) {
    const BrepEdge *own = &solid->brep.edges[edge];
    const BrepCurve *curve = &own->curve;
    const BrepFrame *frame = &curve->frame;
    const Vec3 start = brep_curve_point(curve, own->range[0]);
    const Vec3 middle = brep_curve_point(curve, (own->range[0] + own->range[1]) / 2);
    const Vec3 end = brep_curve_point(curve, own->range[1]);
    const bool is_arc = own->vertices[0] != own->vertices[1];
    switch (curve->type) {
    case BREP_LINE:
        return (Model){MODEL_LINE, 3, .line = {middle, frame->z, start, end}};
    case BREP_CIRCLE:
        return (Model){
            MODEL_CIRCLE, 3,
            .circle = {frame->origin, frame->z, curve->radius[0], is_arc, start, middle, end}};
    case BREP_ELLIPSE:
        return (Model){MODEL_ELLIPSE, 3,
                       .ellipse = {frame->origin, frame->z, frame->x, curve->radius[0],
                                   curve->radius[1], is_arc, start, middle, end}};
    default:
        return (Model){MODEL_CURVE, 3, .curve = curve->spline};
    }
}

bool solid_surface_of(Model *model, BrepSurface *surface) {
    const Model *m = model;
    if (m->type == MODEL_PLANE)
        *surface = (BrepSurface){
            BREP_PLANE, .frame = brep_frame(m->plane.point, m->plane.normal, m->plane.x_axis)};
    else if (m->type == MODEL_CYLINDER)
        *surface = brep_cylinder(m->cylinder.point, m->cylinder.direction, m->cylinder.radius);
    else if (m->type == MODEL_CONE)
        *surface = brep_cone(m->cone.apex, m->cone.direction, m->cone.half_angle);
    else if (m->type == MODEL_SPHERE)
        *surface = brep_sphere(m->sphere.center, m->sphere.radius);
    else if (m->type == MODEL_TORUS)
        *surface = brep_torus(m->torus.center, m->torus.direction, m->torus.major_radius,
                              m->torus.minor_radius);
    else if (m->type == MODEL_SURFACE)
        *surface = brep_spline_surface(m->surface);
    else
        return false;
    model->type = MODEL_NONE;
    return true;
}

bool solid_curve_of(Model *model, BrepCurve *curve) {
    const Model *m = model;
    if (m->type == MODEL_LINE)
        *curve = brep_line(m->line.point, m->line.direction);
    else if (m->type == MODEL_CIRCLE)
        *curve = brep_circle(m->circle.center, m->circle.normal, m->circle.radius);
    else if (m->type == MODEL_ELLIPSE)
        *curve = brep_ellipse(m->ellipse.center, m->ellipse.normal, m->ellipse.major_axis,
                              m->ellipse.major_radius, m->ellipse.minor_radius);
    else if (m->type == MODEL_CURVE && m->dim == 3)
        *curve = brep_spline_curve(m->curve);
    else
        return false;
    model->type = MODEL_NONE;
    return true;
}

typedef struct {
    const BrepLocator *locator;
    const Scan *scan;
    const Observer *observer;
    double *parameters, *distances;
    uint32_t *faces;
} Measuring;

static void measure_chunk(void *argument, size_t chunk) {
    const Measuring *job = argument;
    if (observer_stop(job->observer) == STOP_CANCEL)
        return;
    for (size_t i = chunk * CHUNK; i < min_size((chunk + 1) * CHUNK, job->scan->count); i++) {
        const BrepFoot foot = brep_nearest(job->locator, scan_point(job->scan, i));
        job->parameters[2 * i] = foot.at.u;
        job->parameters[2 * i + 1] = foot.at.v;
        job->distances[i] = foot.distance;
        job->faces[i] = (uint32_t)foot.face;
    }
}

Status solid_distances(const Solid *solid, const Scan *scan, const Observer *observer,
                       double *parameters, double *distances, uint32_t *faces, Error *error) {
    BrepLocator *locator;
    const Status status = brep_locator_create(&solid->brep, observer, &locator, error);
    if (status != STATUS_OK)
        return status;
    Measuring job = {.locator = locator, .scan = scan, .observer = observer};
    job.parameters = parameters;
    job.distances = distances;
    job.faces = faces;
    observer_parallel(observer, (scan->count + CHUNK - 1) / CHUNK, measure_chunk, &job);
    brep_locator_free(locator);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}

void solid_summarise(Solid *solid, size_t count, const double *distances, const uint32_t *faces,
                     const bool *outliers, double tolerance) {
    for (size_t i = 0; i < solid->brep.face_count; i++)
        solid->faces[i].metrics = metrics_blank();
    for (size_t i = 0; i < count; i++) {
        Metrics *metrics = &solid->faces[faces[i]].metrics;
        if (outliers && outliers[i]) {
            metrics->outliers++;
            continue;
        }
        metrics->points++;
        metrics->sse += distances[i] * distances[i];
        metrics->max_deviation = max_double(metrics->max_deviation, fabs(distances[i]));
    }
    for (size_t i = 0; i < solid->brep.face_count; i++) {
        Metrics *metrics = &solid->faces[i].metrics;
        metrics->rmse = sqrt(metrics->sse / (double)max_size(metrics->points, 1));
        metrics->has_tolerance = tolerance > 0;
        metrics->tolerance_met = metrics->max_deviation <= tolerance;
    }
}
