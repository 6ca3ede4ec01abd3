/* STEP AP214: one product whose shape is a wireframe, a sheet of one face, or a B-rep. */
#include "write/step.h"

#include <stdlib.h>

static StepId add_length_unit(Step *step, Units units) {
    static const char *const PREFIXES[] = {
        [UNITS_MM] = ".MILLI.",   [UNITS_M] = "$",       [UNITS_UM] = ".MICRO.",
        [UNITS_INCH] = ".MILLI.", [UNITS_NM] = ".NANO.", [UNITS_CM] = ".CENTI."};
    const StepId metric =
        step_add(step, "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(%s,.METRE.))", PREFIXES[units]);
    if (units != UNITS_INCH)
        return metric;
    const StepId measure =
        step_add(step, "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#)", metric);
    const StepId exponents = step_add(step, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
    return step_add(step, "(CONVERSION_BASED_UNIT('INCH',#) LENGTH_UNIT() NAMED_UNIT(#))", measure,
                    exponents);
}

static StepId add_context(Step *step, Units units, double gap) {
    const StepId length = add_length_unit(step, units);
    const StepId angle = step_add(step, "(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
    const StepId solid =
        step_add(step, "(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())");
    const StepId uncertainty = step_add(
        step, "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(%r),#,'distance_accuracy_value','')",
        max_double(gap, 1e-6 / millimetres_per_unit(units)), length);
    return step_add(
        step,
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#))\n"
        "  GLOBAL_UNIT_ASSIGNED_CONTEXT((#,#,#)) REPRESENTATION_CONTEXT('',''))",
        uncertainty, length, angle, solid);
}

static StepId add_product(Step *step, const char *name) {
    const StepId application = step_add(
        step, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    step_add(step,
             "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#)",
             application);
    const StepId discipline = step_add(step, "PRODUCT_CONTEXT('',#,'mechanical')", application);
    const StepId product = step_add(step, "PRODUCT(%l,%l,'',(#))", name, name, discipline);
    step_add(step, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#))", product);
    const StepId version = step_add(step, "PRODUCT_DEFINITION_FORMATION('','',#)", product);
    const StepId stage =
        step_add(step, "PRODUCT_DEFINITION_CONTEXT('part definition',#,'design')", application);
    const StepId definition = step_add(step, "PRODUCT_DEFINITION('design','',#,#)", version, stage);
    return step_add(step, "PRODUCT_DEFINITION_SHAPE('','',#)", definition);
}

static StepId add_wire(Step *step, const Wire *wire) {
    if (wire->type == WIRE_SPLINE || wire->closed)
        return step_carrier(step, wire, wire->label);
    const StepId carrier = step_carrier(step, wire, NULL);
    const StepId start = step_point(step, wire->start), end = step_point(step, wire->end);
    const bool is_line = wire->type == WIRE_LINE, reversed = !is_line && wire->arc.reversed;
    const double range = is_line ? vec3_distance(wire->start, wire->end) : wire->arc.sweep;
    const double first = wire->first, last = first + range;
    return step_add(
        step, "TRIMMED_CURVE(%l,#,(#,PARAMETER_VALUE(%r)),(#,PARAMETER_VALUE(%r)),%s,.PARAMETER.)",
        wire->label, carrier, start, reversed ? last : first, end, reversed ? first : last,
        reversed ? ".F." : ".T.");
}

/* Zero when memory runs out. */
static StepId add_wireframe(Step *step, const Shape *shape) {
    StepId *ids = malloc(shape->wire_count * sizeof *ids);
    if (!ids)
        return 0;
    for (size_t i = 0; i < shape->wire_count; i++)
        ids[i] = add_wire(step, &shape->wires[i]);
    const StepId set = step_begin(step);
    for (size_t i = 0; i < shape->wire_count; i++)
        step_text(step, "%s#", i ? ",\n  " : "GEOMETRIC_CURVE_SET('',(", ids[i]);
    step_text(step, "));\n");
    free(ids);
    return set;
}

static StepId add_sheet(Step *step, const Face *face, const char *label) {
    const StepId shell = step_add(step, "OPEN_SHELL('',(#))", step_face(step, face, label));
    return step_add(step, "SHELL_BASED_SURFACE_MODEL(%l,(#))", label, shell);
}

StepProduct step_open(Step *step, const ExportOptions *options, double gap) {
    StepProduct product = {.name = options->label && *options->label ? options->label : "model"};
    step_text(step,
              "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Fitted geometry'),'2;1');\n"
              "FILE_NAME(%l,%l,(''),(''),'batten " BATTEN_VERSION "','batten','');\n"
              "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA;\n",
              product.name, options->timestamp);
    product.shape = add_product(step, product.name);
    product.context = add_context(step, options->units, gap);
    product.origin = step_placement(step, (Vec3){0}, (Vec3){0, 0, 1}, (Vec3){1, 0, 0});
    return product;
}

void step_close(Step *step, const StepProduct *product, const char *kind, const StepId *items,
                size_t count) {
    const StepId representation = step_begin(step);
    step_text(step, "%sSHAPE_REPRESENTATION(%l,(#", kind, product->name, product->origin);
    for (size_t i = 0; i < count; i++)
        step_text(step, i % 8 == 7 ? ",\n  #" : ",#", items[i]);
    step_text(step, "),#);\n", product->context);
    step_add(step, "SHAPE_DEFINITION_REPRESENTATION(#,#)", product->shape, representation);
    buffer_text(step->out, "ENDSEC;\nEND-ISO-10303-21;\n");
}

Status write_step(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    Step step = {.out = out};
    const StepProduct product = step_open(&step, options, 0);
    const StepId item = shape->wire_count ? add_wireframe(&step, shape)
                                          : add_sheet(&step, &shape->face, product.name);
    if (!item)
        return FAIL_NO_MEMORY(error);
    step_close(&step, &product,
               shape->wire_count ? "GEOMETRICALLY_BOUNDED_WIREFRAME_" : "MANIFOLD_SURFACE_", &item,
               1);
    return STATUS_OK;
}
