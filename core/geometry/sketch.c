/* Searches run on a path of cubics that follows the sketch, and end on the element that they find.
 */
#include "geometry/sketch.h"

#include "base/scratch.h"
#include "geometry/analytic/arc.h"
#include "geometry/primitive_distance.h"
#include "geometry/spline/curve_nearest.h"

/* In radians. A cubic over this much of an arc is off by 1e-11 of its radius. */
static const double CUBIC_SWEEP = 0.09;

typedef struct {
    Model path;
    double *breaks; /* the sketch's parameter at each join of the path, and at its ends */
    size_t count;   /* of cubics so far */
    Scratch scratch;
} Tracing;

static Vec3 arc_tangent(const Arc *arc, Vec3 point) {
    const Vec3 around = vec3_unit(vec3_cross(arc->normal, vec3_sub(point, arc->center)));
    return vec3_scale(around, arc->reversed ? -1 : 1);
}

ElementSize sketch_element_size(const Model *element) {
    if (element->type == MODEL_LINE) {
        const Line *line = &element->line;
        return (ElementSize){.length = vec3_distance(line->start, line->end),
                             .tangents = {line->direction, line->direction}};
    }
    if (element->type == MODEL_CIRCLE) {
        const Arc arc = arc_of_circle(&element->circle);
        return (ElementSize){.length = arc.radius * arc.sweep,
                             .sweep = arc.reversed ? -arc.sweep : arc.sweep,
                             .tangents = {arc_tangent(&arc, element->circle.start),
                                          arc_tangent(&arc, element->circle.end)}};
    }
    const Curve *curve = &element->curve;
    const size_t last = curve->count - 1;
    return (ElementSize){
        .length = curve_length(curve),
        .tangents = {
            vec3_unit(vec3_sub(curve_control(curve, 1), curve_control(curve, 0))),
            vec3_unit(vec3_sub(curve_control(curve, last), curve_control(curve, last - 1)))}};
}

double sketch_length(const Sketch *sketch) {
    double length = 0;
    for (size_t i = 0; i < sketch->count; i++)
        length += sketch_element_size(&sketch->elements[i]).length;
    return length;
}

/* The whole part of a parameter, but at most count - 1. */
static size_t whole_part(double parameter, size_t count) {
    return (size_t)clamp(floor(parameter), 0, (double)(count - 1));
}

const Model *sketch_locate(const Sketch *sketch, double parameter, double *share) {
    const size_t index = whole_part(parameter, sketch->count);
    *share = parameter - (double)index;
    return &sketch->elements[index];
}

/* Only counts while there is no path. */
static void add_cubic(Tracing *tracing, const Vec3 ends[2], const Vec3 slopes[2], double reached) {
    const Curve *curve = &tracing->path.curve;
    const Vec3 points[] = {ends[0], vec3_add_scaled(ends[0], 1.0 / 3, slopes[0]),
                           vec3_add_scaled(ends[1], -1.0 / 3, slopes[1]), ends[1]};
    for (size_t i = 0; tracing->breaks && i < 4; i++)
        vec3_store(points[i], curve->control + (3 * tracing->count + i) * (size_t)curve->dim,
                   curve->dim);
    tracing->count++;
    if (tracing->breaks)
        tracing->breaks[tracing->count] = reached;
}

static void trace_arc(Tracing *tracing, const Circle *circle, double index) {
    const Arc arc = arc_of_circle(circle);
    const int pieces = (int)clamp(ceil(arc.sweep / CUBIC_SWEEP), 1, 100);
    const double speed = 4 * arc.radius * tan(arc.sweep / pieces / 4);
    Vec3 ends[2] = {circle->start, circle->start};
    for (int i = 1; i <= pieces; i++) {
        ends[0] = ends[1];
        ends[1] = i == pieces
                      ? circle->end
                      : arc_point(&arc, arc.sweep * (arc.reversed ? pieces - i : i) / pieces);
        const Vec3 slopes[] = {vec3_scale(arc_tangent(&arc, ends[0]), speed),
                               vec3_scale(arc_tangent(&arc, ends[1]), speed)};
        add_cubic(tracing, ends, slopes, index + (double)i / pieces);
    }
}

/* Exact, as a sketch's splines have a degree of at most 3. */
static void trace_spline(Tracing *tracing, const Curve *curve, double index) {
    const double start = curve_start(curve), range = curve_end(curve) - start;
    const int degree = curve->degree;
    for (size_t span = (size_t)degree; span < curve->count; span++) {
        if (curve->knots[span + 1] <= curve->knots[span])
            continue;
        Vec3 b[SPLINE_MAX_ORDER];
        curve_span_bezier(curve, span, b);
        const Vec3 slopes[] = {vec3_scale(vec3_sub(b[1], b[0]), degree),
                               vec3_scale(vec3_sub(b[degree], b[degree - 1]), degree)};
        add_cubic(tracing, (Vec3[]){b[0], b[degree]}, slopes,
                  index + (curve->knots[span + 1] - start) / range);
    }
}

static void trace_elements(Tracing *tracing, const Sketch *sketch) {
    tracing->count = 0;
    for (size_t i = 0; i < sketch->count; i++) {
        const Model *element = &sketch->elements[i];
        if (element->type == MODEL_CIRCLE) {
            trace_arc(tracing, &element->circle, (double)i);
        } else if (element->type == MODEL_LINE) {
            const Vec3 chord = vec3_sub(element->line.end, element->line.start);
            add_cubic(tracing, (Vec3[]){element->line.start, element->line.end},
                      (Vec3[]){chord, chord}, (double)i + 1);
        } else {
            trace_spline(tracing, &element->curve, (double)i);
        }
    }
}

/* False without memory. Free the tracing either way. */
static bool tracing_create(Tracing *tracing, const Model *model) {
    *tracing = (Tracing){0};
    trace_elements(tracing, &model->sketch);
    if (!model_create_path(&tracing->path, model->dim, tracing->count))
        return false;
    tracing->path.curve.closed = model->sketch.closed;
    tracing->breaks = SCRATCH(&tracing->scratch, double, tracing->count + 1);
    if (tracing->breaks)
        trace_elements(tracing, &model->sketch);
    return tracing->breaks != NULL;
}

static void tracing_free(Tracing *tracing) {
    model_free(&tracing->path);
    scratch_free(&tracing->scratch);
}

/* The sketch's parameter for one of the path, and the element that the cubic there belongs to. */
static double sketch_parameter(const Tracing *tracing, double t, size_t *element) {
    const size_t cubic = whole_part(t, tracing->count);
    const double *breaks = tracing->breaks + cubic;
    *element = (size_t)breaks[0];
    return breaks[0] + (t - (double)cubic) * (breaks[1] - breaks[0]);
}

/* Takes a run of points that lie by one arc from the path's distances to the arc's own. */
static void settle_on_arc(const Model *arc, size_t index, Scan run, double *parameters,
                          double *distances) {
    enum { BATCH = 256 };
    const double sweep = arc_of_circle(&arc->circle).sweep;
    double angles[BATCH], exact[BATCH];
    for (size_t done = 0; done < run.count; done += BATCH) {
        const Scan batch = {.count = min_size(BATCH, run.count - done),
                            .dim = run.dim,
                            .coordinates = run.coordinates + done * (size_t)run.dim};
        primitive_distances(arc, &batch, angles, exact);
        for (size_t i = 0; i < batch.count; i++) {
            parameters[done + i] = (double)index + angles[i] / sweep;
            distances[done + i] = copysign(exact[i], distances[done + i]);
        }
    }
}

static void settle(const Tracing *tracing, const Sketch *sketch, const Scan *scan,
                   double *parameters, double *distances) {
    for (size_t first = 0, end = 0; first < scan->count; first = end) {
        size_t index, next;
        sketch_parameter(tracing, parameters[first], &index);
        for (; end < scan->count; end++) {
            const double parameter = sketch_parameter(tracing, parameters[end], &next);
            if (next != index)
                break;
            parameters[end] = parameter;
        }
        const Scan run = {.count = end - first,
                          .dim = scan->dim,
                          .coordinates = scan->coordinates + first * (size_t)scan->dim};
        if (index < sketch->count && sketch->elements[index].type == MODEL_CIRCLE)
            settle_on_arc(&sketch->elements[index], index, run, parameters + first,
                          distances + first);
    }
}

Status sketch_nearest_all(const Model *model, const Scan *scan, const Observer *observer,
                          double *parameters, double *distances, Error *error) {
    Tracing tracing;
    const Status status =
        tracing_create(&tracing, model)
            ? curve_nearest_all(&tracing.path.curve, scan, observer, parameters, distances, error)
            : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        settle(&tracing, &model->sketch, scan, parameters, distances);
    tracing_free(&tracing);
    return status;
}

bool sketch_even_parameters(const Model *model, size_t count, double *parameters) {
    Tracing tracing;
    const bool created = tracing_create(&tracing, model);
    if (created)
        curve_even_parameters(&tracing.path.curve, count, parameters);
    for (size_t i = 0, element; created && i < count; i++)
        parameters[i] = sketch_parameter(&tracing, parameters[i], &element);
    tracing_free(&tracing);
    return created;
}
