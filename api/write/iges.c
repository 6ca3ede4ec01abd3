/* IGES 5.3: lines, arcs and B-splines; a face is a trimmed surface with its natural boundary. */
#include "write/iges.h"

#include <stdio.h>
#include <string.h>

enum {
    CIRCULAR_ARC = 100,
    CONIC_ARC = 104,
    LINE = 110,
    SURFACE_OF_REVOLUTION = 120,
    TRANSFORMATION = 124,
    SPLINE_CURVE = 126,
    SPLINE_SURFACE = 128,
    TRIMMED_SURFACE = 144,
    PROPERTY = 406,
    PLANE_FORM = 1,
    ELLIPSE_FORM = 1,
    NAME_FORM = 15,
    VERSION_5_3 = 11,
};

void iges_global(Iges *iges, double reach, double gap, const ExportOptions *options) {
    static const struct {
        size_t flag;
        const char *name;
    } UNITS[] = {[UNITS_MM] = {2, "MM"},     [UNITS_M] = {6, "M"},   [UNITS_UM] = {9, "UM"},
                 [UNITS_INCH] = {1, "INCH"}, [UNITS_NM] = {9, "UM"}, /* IGES has no nanometre: the
                                                                        scale makes one */
                 [UNITS_CM] = {10, "CM"}};
    const char *t = options->timestamp && strlen(options->timestamp) >= 19 ? options->timestamp
                                                                           : "1970-01-01T00:00:00";
    char date[16];
    snprintf(date, sizeof date, "%.4s%.2s%.2s.%.2s%.2s%.2s", t, t + 5, t + 8, t + 11, t + 14,
             t + 17);
    const char *product = options->label && *options->label ? options->label : "model";
    const char *opening[] = {",", ";", product, "model.iges", "batten", BATTEN_VERSION};
    for (size_t i = 0; i < sizeof opening / sizeof *opening; i++)
        iges_string(iges, opening[i]);
    iges_integers(iges, (size_t[]){32, 38, 6, 308, 15}, 5); /* the sizes of numbers */
    iges_string(iges, product);
    iges_real(iges, options->units == UNITS_NM ? 1000 : 1); /* model lengths to one of the unit */
    iges_integer(iges, UNITS[options->units].flag);
    iges_string(iges, UNITS[options->units].name);
    iges_integer(iges, 1); /* line weights: how many, and the widest */
    iges_real(iges, 0.1 / millimetres_per_unit(options->units));
    iges_string(iges, date);
    iges_real(iges, max_double(gap, 1e-6 / millimetres_per_unit(options->units))); /* resolution */
    iges_real(iges, reach);
    iges_string(iges, NULL); /* author and organization */
    iges_string(iges, NULL);
    iges_integers(iges, (size_t[]){VERSION_5_3, 0}, 2);
    iges_string(iges, date);
}

IgesId iges_name(Iges *iges, const char *label) {
    if (!label || !*label)
        return 0;
    iges_begin(iges, PROPERTY);
    iges_integer(iges, 1);
    iges_string(iges, label);
    return iges_end(iges, NAME_FORM, 0, true);
}

void iges_attach_name(Iges *iges, IgesId name) {
    if (name)
        iges_integers(iges, (size_t[]){0, 1, name}, 3);
}

static IgesId add_frame(Iges *iges, const Arc *arc) {
    const Vec3 x = arc->x_axis, y = arc->y_axis, z = arc->normal, c = arc->center;
    iges_begin(iges, TRANSFORMATION);
    iges_reals(iges, (double[]){x.x, y.x, z.x, c.x, x.y, y.y, z.y, c.y, x.z, y.z, z.z, c.z}, 12);
    return iges_end(iges, 0, 0, false);
}

/* An arc runs counterclockwise in a plane z = constant; any other needs a transformation. */
static IgesId begin_arc(Iges *iges, const Arc *arc) {
    const double r = arc->radius, sweep = arc->sweep < 2 * PI ? arc->sweep : 0;
    if (arc->normal.x == 0 && arc->normal.y == 0 && arc->normal.z > 0) {
        const Vec3 c = arc->center, start = arc_point(arc, 0), end = arc_point(arc, sweep);
        iges_begin(iges, CIRCULAR_ARC);
        iges_reals(iges, (double[]){c.z, c.x, c.y, start.x, start.y, end.x, end.y}, 7);
        return 0;
    }
    const IgesId transform = add_frame(iges, arc);
    iges_begin(iges, CIRCULAR_ARC);
    iges_reals(iges, (double[]){0, 0, 0, r, 0, r * cos(sweep), r * sin(sweep)}, 7);
    return transform;
}

/* (b / a) x^2 + (a / b) y^2 - a b = 0, in its own frame. */
static IgesId begin_ellipse(Iges *iges, const Wire *wire) {
    const double a = wire->arc.radius, b = wire->minor_radius;
    const double first = wire->first, last = first + (wire->closed ? 0 : wire->arc.sweep);
    const IgesId transform = add_frame(iges, &wire->arc);
    iges_begin(iges, CONIC_ARC);
    iges_reals(iges, (double[]){b / a, 0, a / b, 0, 0, -a * b, 0}, 7);
    iges_reals(iges, (double[]){a * cos(first), b * sin(first), a * cos(last), b * sin(last)}, 4);
    return transform;
}

static void begin_spline(Iges *iges, const Wire *wire) {
    const Curve *curve = &wire->curve;
    const size_t degree = (size_t)curve->degree;
    const bool planar = curve->dim == 2;
    iges_begin(iges, SPLINE_CURVE);
    iges_integers(iges, (size_t[]){curve->count - 1, degree, planar, wire->closed, 1, 0}, 6);
    iges_reals(iges, curve->knots, curve->count + degree + 1);
    for (size_t i = 0; i < curve->count; i++)
        iges_real(iges, 1);
    for (size_t i = 0; i < curve->count; i++)
        iges_point(iges, curve_control(curve, i));
    iges_reals(iges, (double[]){curve_start(curve), curve_end(curve), 0, 0, planar}, 5);
}

IgesId iges_wire(Iges *iges, const Wire *wire, bool dependent) {
    const IgesId name = iges_name(iges, wire->label);
    IgesId transform = 0;
    if (wire->type == WIRE_ARC) {
        transform = begin_arc(iges, &wire->arc);
    } else if (wire->type == WIRE_ELLIPSE) {
        transform = begin_ellipse(iges, wire);
    } else if (wire->type == WIRE_SPLINE) {
        begin_spline(iges, wire);
    } else {
        iges_begin(iges, LINE);
        iges_point(iges, wire->start);
        iges_point(iges, wire->end);
    }
    iges_attach_name(iges, name);
    return iges_end(iges, wire->type == WIRE_ELLIPSE ? ELLIPSE_FORM : 0, transform, dependent);
}

IgesId iges_spline_surface(Iges *iges, const Surface *s, const bool closed[2], int form) {
    const size_t p = (size_t)s->degree[0], q = (size_t)s->degree[1];
    iges_begin(iges, SPLINE_SURFACE);
    iges_integers(iges, (size_t[]){s->count[0] - 1, s->count[1] - 1, p, q}, 4);
    iges_integers(iges, (size_t[]){closed[0], closed[1], 1, 0, 0}, 5);
    iges_reals(iges, s->knots[0], s->count[0] + p + 1);
    iges_reals(iges, s->knots[1], s->count[1] + q + 1);
    for (size_t i = 0; i < s->count[0] * s->count[1]; i++)
        iges_real(iges, 1);
    for (size_t j = 0; j < s->count[1]; j++)
        for (size_t i = 0; i < s->count[0]; i++)
            iges_point(iges, surface_control(s, i, j));
    for (int axis = 0; axis < 2; axis++)
        iges_reals(iges, (double[]){s->knots[axis][0], s->knots[axis][s->count[axis]]}, 2);
    return iges_end(iges, form, 0, true);
}

/* IGES runs first along the profile and then around the axis, so the axis is reversed to keep the
 * normal outward. */
static IgesId add_revolution(Iges *iges, const Revolution *revolution) {
    const Arc *rims = revolution->rims;
    const double length = vec3_distance(rims[0].center, rims[1].center) + rims[1].radius;
    const Wire axis = {.type = WIRE_LINE,
                       .start = rims[1].center,
                       .end = vec3_add_scaled(rims[1].center, -length, rims[1].normal)};
    const IgesId axis_id = iges_wire(iges, &axis, true);
    const IgesId profile_id = iges_wire(iges, &revolution->profile, true);
    iges_begin(iges, SURFACE_OF_REVOLUTION);
    iges_integers(iges, (size_t[]){axis_id, profile_id}, 2);
    iges_reals(iges, (double[]){0, 2 * PI}, 2);
    return iges_end(iges, 0, 0, true);
}

static void add_face(Iges *iges, const Face *face, const char *label) {
    const IgesId name = iges_name(iges, label);
    const int form = face->model->type == MODEL_PLANE ? PLANE_FORM : 0;
    const IgesId surface = face->is_revolution
                               ? add_revolution(iges, &face->revolution)
                               : iges_spline_surface(iges, &face->surface, face->seam, form);
    iges_begin(iges, TRIMMED_SURFACE);
    iges_integers(iges, (size_t[]){surface, 0, 0, 0}, 4);
    iges_attach_name(iges, name);
    iges_end(iges, 0, 0, false);
}

Status write_iges(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    Iges iges = {0};
    const Vec3 low = shape->low, high = shape->high;
    const double reach = max_double(max_double(high.x, max_double(high.y, high.z)),
                                    -min_double(low.x, min_double(low.y, low.z)));
    iges_global(&iges, reach, 0, options);
    for (size_t i = 0; i < shape->wire_count; i++)
        iges_wire(&iges, &shape->wires[i], false);
    if (shape->wire_count == 0)
        add_face(&iges, &shape->face, options->label);
    return iges_finish(&iges, out, error);
}
