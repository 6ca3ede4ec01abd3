#include "write/step_entities.h"

#include <stdarg.h>
#include <string.h>

enum { ITEMS_PER_LINE = 8 };

/* OpenCASCADE ends a string at any apostrophe before a comma or a closing bracket. */
static bool looks_like_string_end(const Label *label, size_t apostrophe) {
    size_t next = apostrophe + 1;
    while (next < label->count && label->characters[next] == ' ')
        next++;
    return next < label->count &&
           (label->characters[next] == ',' || label->characters[next] == ')');
}

static void put_label(Buffer *out, const char *text) {
    const Label label = label_decode(text);
    buffer_text(out, "'");
    for (size_t i = 0; i < label.count; i++) {
        const uint32_t code = label.characters[i];
        if (code > 0xFFFF)
            buffer_format(out, "\\X4\\%08X\\X0\\", code);
        else if (code > 0x7E || (code == '\'' && looks_like_string_end(&label, i)))
            buffer_format(out, "\\X2\\%04X\\X0\\", code);
        else if (code == '\'' || code == '\\')
            buffer_format(out, "%c%c", (int)code, (int)code);
        else
            buffer_format(out, "%c", (int)code);
    }
    buffer_text(out, "'");
}

static void put_separator(Buffer *out, size_t index) {
    buffer_text(out, index == 0 ? "(" : index % ITEMS_PER_LINE ? "," : ",\n  ");
}

static void put_vector(Buffer *out, Vec3 vector) {
    const double values[] = {vector.x, vector.y, vector.z};
    for (size_t i = 0; i < 3; i++) {
        put_separator(out, i);
        buffer_real(out, values[i]);
    }
    buffer_text(out, ")");
}

/* Those listed, or without a list those from `first` on. */
static void put_ids(Buffer *out, const StepId *list, StepId first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        put_separator(out, i);
        buffer_format(out, "#%zu", list ? list[i] : first + i);
    }
    buffer_text(out, ")");
}

static void put_knots(Buffer *out, const double *knots, size_t count, bool multiplicities) {
    for (size_t i = 0, distinct = 0; i < count; distinct++) {
        const size_t first = i;
        while (i < count && (i == first || knots[i] == knots[first]))
            i++;
        put_separator(out, distinct);
        if (multiplicities)
            buffer_format(out, "%zu", i - first);
        else
            buffer_real(out, knots[first]);
    }
    buffer_text(out, ")");
}

static void put_argument(Buffer *out, char code, va_list *arguments) {
    if (code == 'r') {
        buffer_real(out, va_arg(*arguments, double));
    } else if (code == 'v') {
        put_vector(out, va_arg(*arguments, Vec3));
    } else if (code == 'd') {
        buffer_format(out, "%d", va_arg(*arguments, int));
    } else if (code == 's') {
        buffer_text(out, va_arg(*arguments, const char *));
    } else if (code == 'l') {
        put_label(out, va_arg(*arguments, const char *));
    } else if (code == '#') {
        const StepId first = va_arg(*arguments, StepId);
        put_ids(out, NULL, first, va_arg(*arguments, size_t));
    } else if (code == 'a') {
        const StepId *list = va_arg(*arguments, const StepId *);
        put_ids(out, list, 0, va_arg(*arguments, size_t));
    } else {
        const double *knots = va_arg(*arguments, const double *);
        put_knots(out, knots, va_arg(*arguments, size_t), code == 'm');
    }
}

static void put_formatted(Buffer *out, const char *format, va_list *arguments) {
    while (*format) {
        const size_t plain = strcspn(format, "#%");
        buffer_append(out, format, plain);
        format += plain;
        if (*format == '#') {
            buffer_format(out, "#%zu", va_arg(*arguments, StepId));
            format++;
        } else if (*format == '%') {
            put_argument(out, format[1], arguments);
            format += 2;
        }
    }
}

StepId step_begin(Step *step) {
    buffer_format(step->out, "#%zu=", ++step->last);
    return step->last;
}

void step_text(Step *step, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    put_formatted(step->out, format, &arguments);
    va_end(arguments);
}

StepId step_add(Step *step, const char *format, ...) {
    const StepId id = step_begin(step);
    va_list arguments;
    va_start(arguments, format);
    put_formatted(step->out, format, &arguments);
    va_end(arguments);
    buffer_text(step->out, ";\n");
    return id;
}

StepId step_point(Step *step, Vec3 point) {
    return step_add(step, "CARTESIAN_POINT('',%v)", point);
}

StepId step_placement(Step *step, Vec3 origin, Vec3 z_axis, Vec3 x_axis) {
    const StepId point = step_point(step, origin);
    const StepId z = step_add(step, "DIRECTION('',%v)", z_axis);
    const StepId x = step_add(step, "DIRECTION('',%v)", x_axis);
    return step_add(step, "AXIS2_PLACEMENT_3D('',#,#,#)", point, z, x);
}

StepId step_spline(Step *step, const char *label, int degree, size_t count, const double *knots,
                   bool closed) {
    const size_t length = count + (size_t)degree + 1;
    return step_add(step,
                    "B_SPLINE_CURVE_WITH_KNOTS(%l,%d,%#,.UNSPECIFIED.,%s,.U.,\n  %m,\n  %k,"
                    ".UNSPECIFIED.)",
                    label, degree, step->last + 1 - count, count, closed ? ".T." : ".F.", knots,
                    length, knots, length);
}

StepId step_carrier(Step *step, const Wire *wire, const char *label) {
    if (wire->type == WIRE_LINE) {
        const StepId point = step_point(step, wire->start);
        const StepId direction =
            step_add(step, "DIRECTION('',%v)", vec3_unit(vec3_sub(wire->end, wire->start)));
        const StepId vector = step_add(step, "VECTOR('',#,1.)", direction);
        return step_add(step, "LINE(%l,#,#)", label, point, vector);
    }
    if (wire->type == WIRE_ARC || wire->type == WIRE_ELLIPSE) {
        const Arc *arc = &wire->arc;
        const StepId placement = step_placement(step, arc->center, arc->normal, arc->x_axis);
        if (wire->type == WIRE_ELLIPSE)
            return step_add(step, "ELLIPSE(%l,#,%r,%r)", label, placement, arc->radius,
                            wire->minor_radius);
        return step_add(step, "CIRCLE(%l,#,%r)", label, placement, arc->radius);
    }
    const Curve *curve = &wire->curve;
    for (size_t i = 0; i < curve->count; i++)
        step_point(step, curve_control(curve, i));
    return step_spline(step, label, curve->degree, curve->count, curve->knots, wire->closed);
}

StepId step_spline_surface(Step *step, const Surface *s, const bool closed[2]) {
    const StepId first = step->last + 1;
    for (size_t i = 0; i < s->count[0] * s->count[1]; i++)
        step_point(step, vec3_load(s->control + 3 * i, 3));
    const StepId id = step_begin(step);
    step_text(step, "B_SPLINE_SURFACE_WITH_KNOTS('',%d,%d,", s->degree[0], s->degree[1]);
    for (size_t i = 0; i < s->count[0]; i++)
        step_text(step, "%s\n  %#", i ? "," : "(", first + i * s->count[1], s->count[1]);
    const size_t u = s->count[0] + (size_t)s->degree[0] + 1;
    const size_t v = s->count[1] + (size_t)s->degree[1] + 1;
    step_text(step, "),\n  .UNSPECIFIED.,%s,%s,.U.,\n  %m,\n  %m,\n  %k,\n  %k,.UNSPECIFIED.);\n",
              step_logical(closed[0]), step_logical(closed[1]), s->knots[0], u, s->knots[1], v,
              s->knots[0], u, s->knots[1], v);
    return id;
}

StepId step_parameter_space(Step *step) {
    return step_add(step, "(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT()"
                          " REPRESENTATION_CONTEXT('',''))");
}
