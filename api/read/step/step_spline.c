/* A curve is read as a net of one column. */
#include "read/step/step_spline.h"

#include "read/step/step_net.h"
#include "read/step/step_placement.h"

#include <stdio.h>
#include <stdlib.h>

/* Ends that are nearer than this share of the spline's length coincide. */
static const double CLOSING_SHARE = 1e-5;

typedef enum {
    KNOTS_LISTED,
    KNOTS_UNIFORM,
    KNOTS_QUASI_UNIFORM,
    KNOTS_BEZIER,
    KNOTS_UNKNOWN
} KnotForm;

/* Where a spline's attributes stand, in a simple entity or in the parts of a complex one. */
typedef struct {
    size_t axes;
    KnotForm form;
    const StepValue *shape, *knots, *weights;
    size_t first_shape, first_knots;
} Attributes;

static const StepValue *find_part(const StepFile *file, const StepValue *entity, size_t axes,
                                  const char *before, const char *after) {
    char name[48];
    snprintf(name, sizeof name, "%s%s%s", before, axes == 2 ? "SURFACE" : "CURVE", after);
    return step_part(file, entity, name);
}

static Attributes find_attributes(const StepFile *file, const StepValue *entity, size_t axes) {
    static const char *const FORMS[] = {"B_SPLINE_", "UNIFORM_", "QUASI_UNIFORM_", "BEZIER_"};
    Attributes found = {.axes = axes, .form = KNOTS_LISTED};
    for (; found.form < KNOTS_UNKNOWN; found.form++)
        if ((found.knots = find_part(file, entity, axes, FORMS[found.form],
                                     found.form == KNOTS_LISTED ? "_WITH_KNOTS" : "")))
            break;
    const bool is_simple = entity->kind == STEP_RECORD;
    found.shape = is_simple ? entity : find_part(file, entity, axes, "B_SPLINE_", "");
    found.weights = find_part(file, entity, axes, "RATIONAL_B_SPLINE_", "");
    found.first_shape = is_simple;
    found.first_knots = is_simple ? 4 + 2 * axes : 0;
    return found;
}

bool step_is_spline(const StepFile *file, const StepValue *entity, bool of_surface) {
    const Attributes found = find_attributes(file, entity, of_surface ? 2 : 1);
    return found.shape && found.knots;
}

/* Returns how many the file lists, which may be more than are filled. */
static size_t list_knots(StepFile *file, const Attributes *found, size_t axis, double *knots,
                         size_t wanted) {
    const StepValue *counts = step_item(file, found->knots, found->first_knots + axis);
    const StepValue *values =
        step_item(file, found->knots, found->first_knots + found->axes + axis);
    size_t total = 0;
    if (step_count(counts) != step_count(values) || step_count(counts) > wanted)
        return 0;
    const StepValue *value = values + 1;
    for (const StepValue *count = counts + 1; count < step_next(counts); count = step_next(count)) {
        const double knot = step_number(file, value);
        const size_t copies = (size_t)clamp(step_number(file, count), 0, NET_MAX_DEGREE + 2);
        for (size_t i = 0; i < copies; i++, total++)
            knots[min_size(total, wanted - 1)] = knot;
        value = step_next(value);
    }
    return total;
}

static void read_knots(StepFile *file, const Attributes *found, size_t axis, Net *net) {
    const size_t degree = net->degree[axis], count = net->count[axis], wanted = count + degree + 1;
    double *knots = net->knots[axis];
    if (!knots)
        return;
    for (size_t i = 0; i < wanted; i++) {
        const size_t inner = min_size(max_size(i, degree), count) - degree;
        const size_t piece = (inner + degree - 1) / max_size(degree, 1);
        knots[i] = found->form == KNOTS_UNIFORM  ? (double)i - (double)degree
                   : found->form == KNOTS_BEZIER ? (double)piece
                                                 : (double)inner;
    }
    bool is_sound =
        found->form != KNOTS_LISTED || list_knots(file, found, axis, knots, wanted) == wanted;
    for (size_t i = 1; i < wanted; i++)
        is_sound = is_sound && (knots[i] == knots[i - 1] || knots[i] - knots[i - 1] > 1e-30);
    if (!is_sound || !(knots[count] > knots[degree]))
        step_fail(file, found->knots, "has knots that do not suit its control points");
}

/* Calls `read` for each item of a curve's list or of a surface's list of rows. */
static void read_grid(StepFile *file, const StepValue *list, size_t axes, Net *net,
                      void (*read)(StepFile *, const StepValue *, double *)) {
    double *point = net->points;
    if (step_count(list) != net->count[0])
        step_fail(file, list, "has lists of unequal lengths");
    for (const StepValue *row = list + 1; row < step_next(list); row = step_next(row)) {
        if (axes == 2 && step_count(row) != net->count[1])
            step_fail(file, list, "has lists of unequal lengths");
        const StepValue *item = axes == 2 ? row + 1 : row;
        for (size_t j = 0; j < net->count[1] && step_ok(file); j++, item = step_next(item))
            read(file, item, point + NET_WIDTH * j);
        if (!step_ok(file))
            return;
        point += NET_WIDTH * net->count[1];
    }
}

static void read_control_point(StepFile *file, const StepValue *item, double *point) {
    vec3_store(step_read_point(file, step_follow(file, item)), point, 3);
    point[3] = 1;
}

static void read_weight(StepFile *file, const StepValue *item, double *point) {
    point[3] = step_number(file, item);
    if (!(point[3] > 1e-30))
        step_fail(file, item, "has a weight that is not positive");
}

static bool read_sizes(StepFile *file, const Attributes *found, const StepValue *control,
                       Net *net) {
    net->count[0] = step_count(control);
    net->count[1] = found->axes == 2 ? step_count(step_item(file, control, 0)) : 1;
    for (size_t axis = 0; axis < found->axes; axis++) {
        const double degree = step_number_at(file, found->shape, found->first_shape + axis);
        if (!(degree >= 1 && degree <= NET_MAX_DEGREE && degree < (double)net->count[axis]))
            step_fail(file, found->shape,
                      "has a degree outside 1 to 25, or too few control points");
        net->degree[axis] = step_ok(file) ? (size_t)degree : 0;
    }
    if (net->count[0] * net->count[1] > control->span)
        step_fail(file, control, "has lists of unequal lengths");
    return step_spend(file, net_lowered_count(net, 0) * net_lowered_count(net, 1));
}

/* False, with nothing to free, unless the file is still sound. */
static bool read_net(StepFile *file, const StepValue *entity, size_t axes, Net *net) {
    const Attributes found = find_attributes(file, entity, axes);
    const StepValue *control = step_item(file, found.shape, found.first_shape + axes);
    *net = (Net){.is_rational = found.weights != NULL};
    if (read_sizes(file, &found, control, net) && !net_allocate(net))
        step_fail_memory(file);
    if (step_ok(file))
        read_grid(file, control, axes, net, read_control_point);
    if (step_ok(file) && found.weights)
        read_grid(file, step_item(file, found.weights, 0), axes, net, read_weight);
    for (size_t axis = 0; axis < axes && step_ok(file); axis++)
        read_knots(file, &found, axis, net);
    if (step_ok(file) && !net_lower_degrees(net))
        step_fail_memory(file);
    if (!step_ok(file))
        net_free(net);
    return step_ok(file);
}

/* Moves the net's points to `control` and its weights to a new array, and frees the rest. */
static double *take_points(StepFile *file, Net *net, double **control) {
    const size_t count = net->count[0] * net->count[1];
    double *weights = net->is_rational ? malloc(count * sizeof *weights) : NULL;
    if (net->is_rational && !weights)
        step_fail_memory(file);
    for (size_t i = 0; i < count; i++) {
        if (weights)
            weights[i] = net->points[NET_WIDTH * i + 3];
        vec3_store(vec3_load(net->points + NET_WIDTH * i, 3), net->points + 3 * i, 3);
    }
    *control = net->points;
    net->points = NULL;
    net_free(net);
    return weights;
}

BrepCurve step_read_spline_curve(StepFile *file, const StepValue *entity) {
    Net net;
    if (!read_net(file, entity, 1, &net))
        return (BrepCurve){0};
    BrepCurve curve = brep_spline_curve((Curve){
        .degree = (int)net.degree[0], .dim = 3, .count = net.count[0], .knots = net.knots[0]});
    Curve *spline = &curve.spline;
    net.knots[0] = NULL;
    curve.weights = take_points(file, &net, &spline->control);
    double length = 0;
    for (size_t i = 1; i < spline->count; i++)
        length += vec3_distance(curve_control(spline, i - 1), curve_control(spline, i));
    spline->closed =
        vec3_distance(brep_curve_point(&curve, curve_start(spline)),
                      brep_curve_point(&curve, curve_end(spline))) <= CLOSING_SHARE * length;
    return curve;
}

static bool is_closed(const BrepSurface *surface, int axis) {
    enum { STEPS = 7 };
    const BrepDomain domain = brep_surface_domain(surface);
    const Uv low = {domain.low[0], domain.low[1]}, high = {domain.high[0], domain.high[1]};
    double gap = 0, girth = 0;
    for (int i = 0; i <= STEPS; i++) {
        const Uv at = uv_between(low, high, (double)i / STEPS);
        const Vec3 first = brep_surface_point(surface, uv_with(at, axis, domain.low[axis]));
        const Vec3 last = brep_surface_point(surface, uv_with(at, axis, domain.high[axis]));
        gap = max_double(gap, vec3_distance(first, last));
        girth = max_double(girth, vec3_distance(first, brep_surface_point(surface, at)));
    }
    return gap <= 4 * CLOSING_SHARE * girth;
}

BrepSurface step_read_spline_surface(StepFile *file, const StepValue *entity) {
    Net net;
    if (!read_net(file, entity, 2, &net))
        return (BrepSurface){0};
    BrepSurface surface =
        brep_spline_surface((Surface){.degree = {(int)net.degree[0], (int)net.degree[1]},
                                      .count = {net.count[0], net.count[1]},
                                      .knots = {net.knots[0], net.knots[1]}});
    net.knots[0] = net.knots[1] = NULL;
    surface.weights = take_points(file, &net, &surface.spline.control);
    for (int axis = 0; axis < 2; axis++)
        surface.spline.closed[axis] = is_closed(&surface, axis);
    return surface;
}
