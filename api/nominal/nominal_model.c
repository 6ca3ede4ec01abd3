#include "nominal/nominal_model.h"

#include "geometry/model_brep.h"
#include "geometry/shape.h"

#include <stdlib.h>

/* How far the polylines may leave the curves, as a share of the model's size. */
static const double CHORD_SHARE = 1e-7;
enum { BEND_PROBES = 8 };

typedef struct {
    Buffer points;
    double chord;
} Tracer;

static void add_point(Tracer *tracer, Vec3 point) {
    if (tracer->points.size <= NOMINAL_MAX_CURVE_POINTS * sizeof point)
        buffer_append(&tracer->points, &point, sizeof point);
}

/* Over a parameter's whole range, n chords err by at most bend / (8 n^2). */
static size_t steps_for(const Tracer *tracer, double bend) {
    return (size_t)clamp(ceil(sqrt(bend / (8 * tracer->chord))), 1, NOMINAL_MAX_CURVE_POINTS);
}

static void trace_spline(Tracer *tracer, const Curve *curve) {
    for (size_t span = (size_t)curve->degree; span < curve->count; span++) {
        const double start = curve->knots[span], width = curve->knots[span + 1] - start;
        double bend = 0;
        for (int k = 0; width > 0 && curve->degree > 1 && k <= BEND_PROBES; k++) {
            Vec3 values[3];
            curve_derivatives(curve, start + width * (k + 0.01) / (BEND_PROBES + 0.02), 2, values);
            bend = max_double(bend, vec3_norm(values[2]) * width * width);
        }
        const size_t steps = width > 0 ? steps_for(tracer, bend) : 0;
        for (size_t i = 0; i < steps; i++)
            add_point(tracer, curve_point(curve, start + width * (double)i / (double)steps));
    }
}

static void trace_wire(Tracer *tracer, const Wire *wire) {
    if (wire->type == WIRE_SPLINE) {
        trace_spline(tracer, &wire->curve);
    } else if (wire->type == WIRE_LINE) {
        add_point(tracer, wire->start);
    } else {
        const Arc *arc = &wire->arc;
        const size_t steps = steps_for(tracer, arc->radius * arc->sweep * arc->sweep);
        for (size_t i = 0; i < steps; i++) {
            const double share = (double)i / (double)steps;
            add_point(tracer,
                      wire->type == WIRE_ELLIPSE
                          ? wire_ellipse_point(wire, share)
                          : arc_point(arc, arc->sweep * (arc->reversed ? 1 - share : share)));
        }
    }
    add_point(tracer, wire->end);
}

static Status trace_wires(const Shape *shape, Scan *scan, Error *error) {
    Tracer tracer = {.chord = CHORD_SHARE * vec3_distance(shape->low, shape->high)};
    *scan = (Scan){.dim = 3, .pieces = calloc(shape->wire_count, sizeof *scan->pieces)};
    for (; scan->pieces && scan->piece_count < shape->wire_count; scan->piece_count++) {
        trace_wire(&tracer, shape->wires + scan->piece_count);
        const size_t total = tracer.points.size / sizeof(Vec3);
        scan->pieces[scan->piece_count] =
            (ScanPiece){.first = scan->count, .count = total - scan->count};
        scan->count = total;
    }
    scan->coordinates = (void *)tracer.points.bytes;
    return scan->pieces && !tracer.points.failed ? STATUS_OK : FAIL_NO_MEMORY(error);
}

Status nominal_from_model(const Model *model, NominalSource *source, Error *error) {
    *source = (NominalSource){.format = "job"};
    if (model->type == MODEL_ALIGNMENT)
        return FAIL(error, STATUS_INVALID, "source", "An inspection has no shape of its own.");
    if (model_has_faces(model))
        return model_brep(model, &source->brep, error);
    Shape shape;
    Status status = shape_create(&shape, model, NULL) ? STATUS_OK : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        status = shape.wire_count > 0
                     ? trace_wires(&shape, &source->scan, error)
                     : FAIL(error, STATUS_INVALID, "source", "The model holds no geometry.");
    shape_free(&shape);
    return status;
}
