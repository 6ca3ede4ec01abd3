#include "geometry/shape.h"

#include "geometry/analytic/ellipse.h"

#include <float.h>

static void enclose(Shape *shape, Vec3 p) {
    const Vec3 a = shape->low, b = shape->high;
    shape->low = (Vec3){min_double(a.x, p.x), min_double(a.y, p.y), min_double(a.z, p.z)};
    shape->high = (Vec3){max_double(b.x, p.x), max_double(b.y, p.y), max_double(b.z, p.z)};
}

/* An arc reaches its extremes at its ends, or where it points along an axis. */
static void enclose_arc(Shape *shape, const Arc *arc) {
    static const Vec3 AXES[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    enclose(shape, arc_point(arc, 0));
    enclose(shape, arc_point(arc, arc->sweep));
    for (int i = 0; i < 3; i++) {
        const double peak = atan2(vec3_dot(AXES[i], arc->y_axis), vec3_dot(AXES[i], arc->x_axis));
        for (int half = 0; half < 3; half++)
            if (peak + half * PI >= 0 && peak + half * PI <= arc->sweep)
                enclose(shape, arc_point(arc, peak + half * PI));
    }
}

/* Distances below this are rounding. */
static double resolution(const Shape *shape) {
    return 1e-12 * vec3_distance(shape->low, shape->high) +
           16 * DBL_EPSILON * max_double(vec3_norm(shape->low), vec3_norm(shape->high));
}

/* The graph of a function: x is linear, so its coefficients are Greville's abscissae. The knots
 * are brought to [0, 1], as CAD kernels compare parameters with a fixed tolerance. */
static Curve graph_of(const Curve *function, Scratch *scratch) {
    const size_t degree = (size_t)function->degree, knots = function->count + degree + 1;
    const Curve graph = {.degree = function->degree,
                         .dim = 2,
                         .count = function->count,
                         .knots = SCRATCH(scratch, double, knots),
                         .control = SCRATCH(scratch, double, 2 * function->count)};
    if (!graph.knots || !graph.control)
        return (Curve){0};
    const double start = curve_start(function), width = curve_end(function) - start;
    for (size_t i = 0; i < knots; i++)
        graph.knots[i] = (function->knots[i] - start) / width;
    for (size_t i = 0; i < graph.count; i++) {
        double sum = 0;
        for (size_t k = 2; k <= degree; k++)
            sum += function->knots[i + k] - function->knots[i + 1];
        graph.control[2 * i] = function->knots[i + 1] + sum / (double)degree;
        graph.control[2 * i + 1] = function->control[i];
    }
    return graph;
}

/* The next run of control points [*first, *last] between knots of more than `degree` copies, at
 * which a spline may jump and CAD formats want a new curve. Start with *last = 0. */
static bool next_run(const Curve *curve, size_t *first, size_t *last) {
    const size_t degree = (size_t)curve->degree;
    size_t span = *last == 0 ? degree : *last + 1;
    while (span < curve->count && curve->knots[span + 1] <= curve->knots[span])
        span++;
    if (span >= curve->count)
        return false;
    *first = span - degree;
    while (span + 1 < curve->count && curve->knots[span + 1] < curve->knots[span + 1 + degree])
        span++;
    *last = span;
    return true;
}

static void add_splines(Shape *shape, const Curve *curve, const char *label) {
    for (size_t first = 0, last = 0; next_run(curve, &first, &last);) {
        Curve run = *curve;
        run.count = last - first + 1;
        run.knots += first;
        run.control += first * (size_t)run.dim;
        shape->wires[shape->wire_count++] = (Wire){
            .type = WIRE_SPLINE,
            .label = label,
            .start = curve_control(&run, 0),
            .end = curve_control(&run, run.count - 1),
            .closed = curve->closed && run.count == curve->count,
            .curve = run,
        };
        for (size_t i = 0; i < run.count; i++)
            enclose(shape, curve_control(&run, i));
    }
}

static Vec3 ellipse_at(const Wire *wire, double t) {
    const Arc *arc = &wire->arc;
    return vec3_add_scaled(vec3_add_scaled(arc->center, arc->radius * cos(t), arc->x_axis),
                           wire->minor_radius * sin(t), arc->y_axis);
}

Vec3 wire_ellipse_point(const Wire *wire, double share) {
    return ellipse_at(wire,
                      wire->first + wire->arc.sweep * (wire->arc.reversed ? 1 - share : share));
}

static void add_ellipse(Shape *shape, const Ellipse *ellipse, const char *label) {
    const EllipseSpan span = ellipse_span(ellipse);
    const double first = span.first + min_double(span.sweep, 0);
    Wire *wire = &shape->wires[shape->wire_count++];
    *wire = (Wire){.type = WIRE_ELLIPSE,
                   .label = label,
                   .arc = {.center = ellipse->center,
                           .normal = ellipse->normal,
                           .x_axis = ellipse->major_axis,
                           .y_axis = vec3_cross(ellipse->normal, ellipse->major_axis),
                           .radius = ellipse->major_radius,
                           .sweep = fabs(span.sweep),
                           .reversed = span.sweep < 0},
                   .closed = !ellipse->is_arc,
                   .minor_radius = ellipse->minor_radius,
                   .first = first < 0 ? first + 2 * PI : first};
    enclose(shape, wire->start = wire_ellipse_point(wire, 0));
    enclose(shape, wire->end = wire->closed ? wire->start : wire_ellipse_point(wire, 1));
    for (int axis = 0; axis < 3; axis++) {
        const double peak = atan2(wire->minor_radius * vec3_axis(wire->arc.y_axis, axis),
                                  wire->arc.radius * vec3_axis(wire->arc.x_axis, axis));
        for (int half = 0; half < 5; half++)
            if (peak + half * PI >= wire->first &&
                peak + half * PI <= wire->first + wire->arc.sweep)
                enclose(shape, ellipse_at(wire, peak + half * PI));
    }
}

static bool has_spline(const Model *model) {
    return model->type == MODEL_FUNCTION || model->type == MODEL_CURVE || model->type == MODEL_PATH;
}

static size_t most_wires(const Model *model) {
    size_t count =
        model->type == MODEL_LINE || model->type == MODEL_CIRCLE || model->type == MODEL_ELLIPSE;
    for (size_t i = 0; model->type == MODEL_SKETCH && i < model->sketch.count; i++)
        count += most_wires(&model->sketch.elements[i]);
    for (size_t i = 0; model->type == MODEL_PART && i < model->part.count; i++)
        count += most_wires(&model->part.curves[i].model);
    /* Scaling a function's knots may merge close ones. */
    if (model->type == MODEL_FUNCTION)
        return model->curve.count;
    for (size_t first = 0, last = 0; has_spline(model) && next_run(&model->curve, &first, &last);)
        count++;
    return count;
}

static void add_wires(Shape *shape, const Model *model, const char *label) {
    if (has_spline(model)) {
        const Curve curve =
            model->type == MODEL_FUNCTION ? graph_of(&model->curve, &shape->scratch) : model->curve;
        add_splines(shape, &curve, label);
    } else if (model->type == MODEL_LINE) {
        const Line *line = &model->line;
        shape->wires[shape->wire_count++] =
            (Wire){.type = WIRE_LINE, .label = label, .start = line->start, .end = line->end};
        enclose(shape, line->start);
        enclose(shape, line->end);
    } else if (model->type == MODEL_CIRCLE) {
        const Circle *circle = &model->circle;
        const Arc arc = arc_of_circle(circle);
        shape->wires[shape->wire_count++] = (Wire){
            .type = WIRE_ARC,
            .label = label,
            .start = circle->is_arc ? circle->start : arc_point(&arc, 0),
            .end = circle->is_arc ? circle->end : arc_point(&arc, 0),
            .arc = arc,
            .closed = !circle->is_arc,
        };
        enclose_arc(shape, &arc);
    } else if (model->type == MODEL_ELLIPSE) {
        add_ellipse(shape, &model->ellipse, label);
    }
    for (size_t i = 0; model->type == MODEL_SKETCH && i < model->sketch.count; i++)
        add_wires(shape, &model->sketch.elements[i], label);
    for (size_t i = 0; model->type == MODEL_PART && i < model->part.count; i++)
        add_wires(shape, &model->part.curves[i].model, model->part.curves[i].label);
}

Vec3 side_control(const Surface *surface, int side, size_t index) {
    const size_t fixed = side % 2 ? surface->count[side / 2] - 1 : 0;
    return side / 2 == 0 ? surface_control(surface, fixed, index)
                         : surface_control(surface, index, fixed);
}

static void set_surface(Shape *shape, Surface surface) {
    Face *face = &shape->face;
    face->surface = surface;
    for (size_t i = 0; i < surface.count[0] * surface.count[1]; i++)
        enclose(shape, vec3_load(surface.control + 3 * i, 3));
    for (int side = 0; side < SIDE_COUNT; side++) {
        double spread = 0, gap = 0;
        for (size_t i = 0; i < surface.count[1 - side / 2]; i++) {
            const Vec3 point = side_control(&surface, side, i);
            spread = max_double(spread, vec3_distance(point, side_control(&surface, side, 0)));
            gap = max_double(gap, vec3_distance(point, side_control(&surface, side ^ 1, i)));
        }
        face->pole[side] = spread <= resolution(shape);
        face->seam[side / 2] = gap <= resolution(shape);
    }
}

static void set_plane(Shape *shape, const Plane *plane) {
    double *knots = SCRATCH(&shape->scratch, double, 4);
    double *control = SCRATCH(&shape->scratch, double, 12);
    if (!knots || !control)
        return;
    knots[2] = knots[3] = 1;
    const Vec3 y_axis = vec3_cross(plane->normal, plane->x_axis);
    for (size_t i = 0; i < 4; i++) {
        const Vec3 edge = vec3_add_scaled(plane->point, plane->extent[0][i / 2], plane->x_axis);
        vec3_store(vec3_add_scaled(edge, plane->extent[1][i % 2], y_axis), control + 3 * i, 3);
    }
    set_surface(shape, (Surface){{1, 1}, {2, 2}, {knots, knots}, control, {false, false}});
}

static void set_revolution(Shape *shape, Vec3 origin, Vec3 axis, const double heights[2],
                           const double radii[2]) {
    Face *face = &shape->face;
    Arc *rims = face->revolution.rims;
    for (int i = 0; i < 2; i++) {
        rims[i] = arc_of_circle(&(Circle){.center = vec3_add_scaled(origin, heights[i], axis),
                                          .normal = axis,
                                          .radius = radii[i]});
        face->pole[SIDE_V_LOW + i] = radii[i] == 0;
        enclose_arc(shape, &rims[i]);
    }
    face->is_revolution = face->seam[0] = true;
    face->revolution.profile =
        (Wire){.type = WIRE_LINE, .start = arc_point(&rims[0], 0), .end = arc_point(&rims[1], 0)};
}

static void set_sphere(Shape *shape, const Sphere *sphere) {
    const double r = sphere->radius;
    set_revolution(shape, sphere->center, (Vec3){0, 0, 1}, (double[]){-r, r}, (double[]){0, 0});
    Wire *profile = &shape->face.revolution.profile;
    profile->type = WIRE_ARC;
    profile->arc = (Arc){sphere->center, {0, -1, 0}, {0, 0, -1}, {1, 0, 0}, r, PI, false};
    enclose(shape, vec3_add(sphere->center, (Vec3){r, r, r}));
    enclose(shape, vec3_sub(sphere->center, (Vec3){r, r, r}));
}

static void set_cone(Shape *shape, const Cone *cone) {
    const double low = cone->extent[0] > 1e-6 * cone->extent[1] ? cone->extent[0] : 0;
    const double slope = tan(cone->half_angle);
    set_revolution(shape, cone->apex, cone->direction, (double[]){low, cone->extent[1]},
                   (double[]){low * slope, cone->extent[1] * slope});
}

static bool set_face(Shape *shape, const Model *model) {
    const Cylinder *cylinder = &model->cylinder;
    if (model->type == MODEL_SURFACE)
        set_surface(shape, model->surface);
    else if (model->type == MODEL_PLANE)
        set_plane(shape, &model->plane);
    else if (model->type == MODEL_SPHERE)
        set_sphere(shape, &model->sphere);
    else if (model->type == MODEL_CYLINDER)
        set_revolution(shape, cylinder->point, cylinder->direction, cylinder->extent,
                       (double[]){cylinder->radius, cylinder->radius});
    else if (model->type == MODEL_CONE)
        set_cone(shape, &model->cone);
    else
        return false;
    shape->face.model = model;
    return true;
}

bool shape_create(Shape *shape, const Model *model, const char *label) {
    *shape =
        (Shape){.low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}};
    if (!set_face(shape, model)) {
        shape->wires = SCRATCH(&shape->scratch, Wire, most_wires(model));
        if (shape->wires)
            add_wires(shape, model, label);
    }
    return !shape->scratch.failed;
}

void shape_free(Shape *shape) {
    scratch_free(&shape->scratch);
}

bool shape_is_flat(const Shape *shape) {
    return shape->wire_count > 0 && shape->high.z - shape->low.z <= resolution(shape);
}
