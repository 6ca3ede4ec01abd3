/* G-code (RS-274) for curves in the XY plane: the path alone, in absolute coordinates with arc
 * centres relative to their start. Tool, depth, feed and compensation are the machinist's. */
#include "write/writers.h"

enum { MAX_CHORDS = 1000000, COMMENT_CHARACTERS = 60, FEWEST_DECIMALS = 4, MOST_DECIMALS = 9 };

/* Coordinates are rounded to about this share of the drawing's size, or finer. */
static const double RESOLUTION = 1e-5;

typedef struct {
    Buffer *out;
    double factor; /* from the model's unit to the program's */
    int decimals;
    double quantum;   /* the last decimal */
    double tolerance; /* of chords, in the model's unit */
    double chords_left;
    Vec3 at; /* as written */
} Program;

static double rounded(const Program *program, double value) {
    return round(value / program->quantum) * program->quantum + 0.0;
}

static Vec3 as_written(const Program *program, Vec3 point) {
    return (Vec3){rounded(program, point.x * program->factor),
                  rounded(program, point.y * program->factor), 0};
}

static void put_pair(const Program *program, char first, Vec3 pair) {
    buffer_format(program->out, " %c%.*f %c%.*f", first, program->decimals, pair.x, first + 1,
                  program->decimals, pair.y);
}

/* Leaves out a move to where the tool is. */
static void move_straight(Program *program, const char *code, Vec3 point) {
    const Vec3 to = as_written(program, point);
    if (to.x == program->at.x && to.y == program->at.y)
        return;
    buffer_text(program->out, code);
    put_pair(program, 'X', to);
    buffer_text(program->out, "\n");
    program->at = to;
}

/* A control reads an arc whose ends nearly coincide as a whole circle or as nothing. So a long arc
 * is cut in two, and one that is straight to the last decimal is a line. */
static void put_arc(Program *program, const Wire *wire) {
    const Arc *arc = &wire->arc;
    const double sagitta = arc->radius * (1 - cos(arc->sweep / 2)) * program->factor;
    if (sagitta < 2 * program->quantum) {
        move_straight(program, "G1", wire->end);
        return;
    }
    const Vec3 center = as_written(program, arc->center);
    for (int left = arc->sweep > 1.5 * PI ? 2 : 1; left > 0; left--) {
        const Vec3 to = as_written(program, left == 2 ? arc_point(arc, arc->sweep / 2) : wire->end);
        buffer_text(program->out, (arc->normal.z > 0) != arc->reversed ? "G3" : "G2");
        put_pair(program, 'X', to);
        put_pair(program, 'I', vec3_sub(center, program->at));
        buffer_text(program->out, "\n");
        program->at = to;
    }
}

/* A chord over a step h errs by at most h^2 / 8 times the second derivative. Zero past the limit.
 */
static int chords_for(Program *program, double second_derivative) {
    const double needed = floor(sqrt(second_derivative / (8 * program->tolerance))) + 1;
    program->chords_left -= needed;
    return program->chords_left >= 0 ? (int)needed : 0;
}

static void put_spline(Program *program, const Curve *curve) {
    const int degree = curve->degree;
    for (size_t span = (size_t)degree; span < curve->count; span++) {
        const double from = curve->knots[span], to = curve->knots[span + 1];
        if (to <= from)
            continue;
        Vec3 bezier[SPLINE_MAX_ORDER];
        curve_span_bezier(curve, span, bezier);
        double bend = 0;
        for (int j = 0; j + 2 <= degree; j++)
            bend = max_double(bend, vec3_norm(vec3_add_scaled(vec3_add(bezier[j], bezier[j + 2]),
                                                              -2, bezier[j + 1])));
        const int chords = chords_for(program, bend * degree * (degree - 1));
        for (int i = 1; i <= chords; i++)
            move_straight(program, "G1",
                          i == chords ? bezier[degree]
                                      : curve_point(curve, from + (to - from) * i / chords));
    }
}

static void put_ellipse(Program *program, const Wire *wire) {
    const int chords = chords_for(program, wire->arc.radius * wire->arc.sweep * wire->arc.sweep);
    for (int i = 1; i <= chords; i++)
        move_straight(program, "G1", wire_ellipse_point(wire, (double)i / chords));
}

/* Only plain characters, behind a word of ours: controls act on comments that start with theirs. */
static void put_comment(Buffer *out, const char *text) {
    const Label label = label_decode(text);
    if (label.count == 0)
        return;
    buffer_text(out, "(Label ");
    for (size_t i = 0; i < min_size(label.count, COMMENT_CHARACTERS); i++) {
        const uint32_t code = label.characters[i], lower = code | 0x20;
        const bool is_plain = (lower >= 'a' && lower <= 'z') || (code >= '0' && code <= '9') ||
                              code == ' ' || code == '-' || code == '.';
        buffer_format(out, "%c", is_plain ? (int)code : '_');
    }
    buffer_text(out, ")\n");
}

Status write_gcode(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    const bool is_inch = options->units == UNITS_INCH;
    const double factor = is_inch ? 1 : millimetres_per_unit(options->units);
    const double size = factor * vec3_distance(shape->low, shape->high);
    const int decimals =
        (int)clamp(ceil(-log10(RESOLUTION * size)), FEWEST_DECIMALS + is_inch, MOST_DECIMALS);
    Program program = {.out = out,
                       .factor = factor,
                       .decimals = decimals,
                       .quantum = pow(10, -decimals),
                       .tolerance = chord_tolerance_of(shape, options),
                       .chords_left = MAX_CHORDS,
                       .at = {NAN, NAN, 0}};
    buffer_text(out, "(Path only. Add tool, depth, feed and compensation.)\n");
    put_comment(out, options->label);
    buffer_format(out, "G17 G90 %s\n", is_inch ? "G20" : "G21");
    for (const Wire *wire = shape->wires; wire < shape->wires + shape->wire_count; wire++) {
        put_comment(out, wire->label == options->label ? NULL : wire->label);
        move_straight(&program, "G0", wire->start);
        if (wire->type == WIRE_LINE)
            move_straight(&program, "G1", wire->end);
        else if (wire->type == WIRE_ARC)
            put_arc(&program, wire);
        else if (wire->type == WIRE_ELLIPSE)
            put_ellipse(&program, wire);
        else
            put_spline(&program, &wire->curve);
    }
    buffer_text(out, "M2\n");
    if (!(program.chords_left >= 0))
        return FAIL(error, STATUS_INVALID, "chord_tolerance",
                    "A chord tolerance of %g needs over %d moves. Choose a larger one.",
                    program.tolerance, MAX_CHORDS);
    return STATUS_OK;
}
