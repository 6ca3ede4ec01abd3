/* SVG at true size. Its y runs down, so a point (x, y) is written as (x, -y). */
#include "write/writers.h"

#include "text/number_print.h"

enum { MAX_EXTRA_CUBICS = 200000 };

typedef struct {
    Buffer *out;
    Vec3 origin; /* taken off every point */
    double tolerance;
    double cubics_left; /* beyond one a span */
} Svg;

static void put_numbers(Buffer *out, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        buffer_text(out, i ? " " : "");
        buffer_number(out, values[i]);
    }
}

static void put_points(Svg *svg, const char *command, const Vec3 *points, size_t count) {
    buffer_text(svg->out, command);
    for (size_t i = 0; i < count; i++) {
        buffer_text(svg->out, " ");
        put_numbers(svg->out, (double[]){points[i].x - svg->origin.x, svg->origin.y - points[i].y},
                    2);
    }
}

static void put_title(Buffer *out, const char *text) {
    const Label label = label_decode(text);
    if (label.count == 0)
        return;
    buffer_text(out, "<title>");
    for (size_t i = 0; i < label.count; i++) {
        const uint32_t code = label.characters[i];
        if (code > 0x7E || code == '<' || code == '>' || code == '&')
            buffer_format(out, "&#x%X;", code);
        else
            buffer_format(out, "%c", (int)code);
    }
    buffer_text(out, "</title>");
}

/* In pieces of at most a third of a turn: the ends of a half turn fix its centre poorly. */
static void put_arc(Svg *svg, const Wire *wire) {
    const Arc *arc = &wire->arc;
    const int pieces = (int)ceil(arc->sweep / 2.1);
    const bool counterclockwise = (arc->normal.z > 0) != arc->reversed;
    const bool is_ellipse = wire->type == WIRE_ELLIPSE;
    const double minor = is_ellipse ? wire->minor_radius : arc->radius;
    const double tilt = is_ellipse ? -atan2(arc->x_axis.y, arc->x_axis.x) * 180 / PI : 0;
    for (int i = 1; i <= pieces; i++) {
        const double angle = arc->sweep * (arc->reversed ? pieces - i : i) / pieces;
        const Vec3 end = i == pieces  ? wire->end
                         : is_ellipse ? wire_ellipse_point(wire, (double)i / pieces)
                                      : arc_point(arc, angle);
        buffer_text(svg->out, "\nA ");
        put_numbers(svg->out, (double[]){arc->radius, minor, tilt, 0, !counterclockwise}, 5);
        put_points(svg, "", &end, 1);
    }
}

static Vec3 polynomial_at(const Vec3 *powers, int degree, double s, Vec3 *slope) {
    Vec3 point = powers[degree];
    *slope = (Vec3){0};
    for (int k = degree - 1; k >= 0; k--) {
        *slope = vec3_add_scaled(point, s, *slope);
        point = vec3_add_scaled(powers[k], s, point);
    }
    return point;
}

/* Hermite's cubic on a step h errs by at most h^4 / 384 times the fourth derivative, which the
 * fourth differences of the Bezier points bound. */
static double cubics_needed(Vec3 *bezier, int degree, double tolerance) {
    double largest = 0;
    for (int level = 1; level <= 4; level++)
        for (int j = 0; j <= degree - level; j++)
            bezier[j] = vec3_scale(vec3_sub(bezier[j + 1], bezier[j]), degree + 1 - level);
    for (int j = 0; j <= degree - 4; j++)
        largest = max_double(largest, vec3_norm(bezier[j]));
    return floor(pow(largest / (384 * tolerance), 0.25)) + 1;
}

static void put_span(Svg *svg, const Curve *curve, size_t span) {
    static const char *const COMMANDS[] = {"", "\nL", "\nQ", "\nC"};
    Vec3 points[SPLINE_MAX_ORDER], powers[SPLINE_MAX_ORDER];
    curve_span_bezier(curve, span, points);
    if (curve->degree <= 3) {
        put_points(svg, COMMANDS[curve->degree], points + 1, (size_t)curve->degree);
        return;
    }
    const double needed = cubics_needed(points, curve->degree, svg->tolerance);
    svg->cubics_left -= needed - 1;
    const int pieces = svg->cubics_left >= 0 ? (int)needed : 0;
    curve_span_polynomial(curve, span, powers);
    for (int i = 0; i < pieces; i++) {
        Vec3 leaving, arriving;
        const Vec3 start = polynomial_at(powers, curve->degree, (double)i / pieces, &leaving);
        const Vec3 end = polynomial_at(powers, curve->degree, (i + 1.0) / pieces, &arriving);
        const Vec3 cubic[] = {vec3_add_scaled(start, 1.0 / (3 * pieces), leaving),
                              vec3_add_scaled(end, -1.0 / (3 * pieces), arriving), end};
        put_points(svg, COMMANDS[3], cubic, 3);
    }
}

static void put_wire(Svg *svg, const Wire *wire, const char *drawing_label) {
    put_points(svg, "<path d=\"M", &wire->start, 1);
    if (wire->type == WIRE_LINE)
        put_points(svg, " L", &wire->end, 1);
    else if (wire->type == WIRE_ARC || wire->type == WIRE_ELLIPSE)
        put_arc(svg, wire);
    else
        for (size_t span = (size_t)wire->curve.degree; span < wire->curve.count; span++)
            if (wire->curve.knots[span] < wire->curve.knots[span + 1])
                put_span(svg, &wire->curve, span);
    buffer_text(svg->out, wire->closed ? " Z\">" : "\">");
    put_title(svg->out, wire->label == drawing_label ? NULL : wire->label);
    buffer_text(svg->out, "</path>\n");
}

static void put_opening(Svg *svg, const Shape *shape, const ExportOptions *options) {
    Buffer *out = svg->out;
    const double diagonal = vec3_distance(shape->low, shape->high), margin = diagonal / 50;
    const double box[] = {
        shape->low.x - svg->origin.x - margin, svg->origin.y - shape->high.y - margin,
        shape->high.x - shape->low.x + 2 * margin, shape->high.y - shape->low.y + 2 * margin};
    buffer_text(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                     "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"");
    buffer_number(out, box[2] * millimetres_per_unit(options->units));
    buffer_text(out, "mm\" height=\"");
    buffer_number(out, box[3] * millimetres_per_unit(options->units));
    buffer_text(out, "mm\" viewBox=\"");
    put_numbers(out, box, 4);
    buffer_text(out, "\" data-origin=\"");
    put_numbers(out, (double[]){svg->origin.x, svg->origin.y}, 2);
    buffer_format(out,
                  "\" fill=\"none\" stroke=\"black\" stroke-width=\"%.3g\" "
                  "stroke-linecap=\"round\" stroke-linejoin=\"round\">",
                  diagonal / 500);
    put_title(out, options->label);
    buffer_text(out, "\n");
}

Status write_svg(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    Svg svg = {.out = out,
               .tolerance = chord_tolerance_of(shape, options),
               .cubics_left = MAX_EXTRA_CUBICS};
    /* Renderers work in single precision, in which a far origin would swamp the shape. */
    if (hypot(shape->low.x, shape->low.y) > 100 * vec3_distance(shape->low, shape->high))
        svg.origin = shape->low;
    put_opening(&svg, shape, options);
    for (size_t i = 0; i < shape->wire_count; i++)
        put_wire(&svg, &shape->wires[i], options->label);
    buffer_text(out, "</svg>\n");
    if (!(svg.cubics_left >= 0))
        return FAIL(error, STATUS_INVALID, "chord_tolerance",
                    "A chord tolerance of %g needs over %d cubic pieces. Choose a larger one.",
                    svg.tolerance, MAX_EXTRA_CUBICS);
    return STATUS_OK;
}
