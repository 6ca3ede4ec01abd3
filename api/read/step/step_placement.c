#include "read/step/step_placement.h"

enum { MOST_CONVERSIONS = 8 };

static Vec3 read_coordinates(StepFile *file, const StepValue *entity, const char *type,
                             const char *complaint) {
    if (!step_is(file, entity, type))
        step_fail(file, entity, complaint);
    const StepValue *list = step_item(file, entity, 1);
    const double x = step_number_at(file, list, 0), y = step_number_at(file, list, 1);
    return (Vec3){x, y, step_count(list) > 2 ? step_number_at(file, list, 2) : 0};
}

Vec3 step_read_point(StepFile *file, const StepValue *entity) {
    return read_coordinates(file, entity, "CARTESIAN_POINT", "is no point that can be read");
}

Vec3 step_read_direction(StepFile *file, const StepValue *entity) {
    if (step_is(file, entity, "VECTOR"))
        entity = step_linked(file, entity, 1);
    const Vec3 direction = read_coordinates(file, entity, "DIRECTION", "is no direction");
    if (vec3_norm(direction) < 1e-30)
        step_fail(file, entity, "has no length");
    return step_ok(file) ? vec3_unit(direction) : (Vec3){0, 0, 1};
}

static Vec3 direction_or(StepFile *file, const StepValue *entity, size_t index, Vec3 usual) {
    if (index >= step_count(entity) || step_item(file, entity, index)->kind == STEP_NOTHING)
        return usual;
    return step_read_direction(file, step_linked(file, entity, index));
}

BrepFrame step_read_frame(StepFile *file, const StepValue *entity) {
    if (!step_is(file, entity, "AXIS2_PLACEMENT_3D") && !step_is(file, entity, "AXIS1_PLACEMENT"))
        step_fail(file, entity, "is no placement that can be read");
    const Vec3 origin = step_read_point(file, step_linked(file, entity, 1));
    const Vec3 z = direction_or(file, entity, 2, (Vec3){0, 0, 1});
    return brep_frame(origin, z, direction_or(file, entity, 3, (Vec3){1, 0, 0}));
}

static double read_prefix(StepFile *file, const StepValue *prefix) {
    static const struct {
        const char *name;
        double factor;
    } PREFIXES[] = {{"KILO", 1e3},   {"HECTO", 1e2},  {"DECA", 10},
                    {"DECI", 0.1},   {"CENTI", 0.01}, {"MILLI", 1e-3},
                    {"MICRO", 1e-6}, {"NANO", 1e-9},  {"PICO", 1e-12}};
    for (size_t i = 0; i < sizeof PREFIXES / sizeof *PREFIXES; i++)
        if (step_is(file, prefix, PREFIXES[i].name))
            return PREFIXES[i].factor;
    if (prefix->kind != STEP_NOTHING)
        step_fail(file, prefix, "has a prefix that is not known");
    return 1;
}

/* In metres or radians. */
static double read_unit(StepFile *file, const StepValue *unit) {
    double factor = 1;
    for (int i = 0; i < MOST_CONVERSIONS && step_ok(file); i++) {
        const StepValue *si = step_part(file, unit, "SI_UNIT");
        const StepValue *converted = step_part(file, unit, "CONVERSION_BASED_UNIT");
        if (si && step_count(si) >= 2 && factor > 1e-20 && factor < 1e20)
            return factor * read_prefix(file, step_item(file, si, step_count(si) - 2));
        if (!converted)
            break;
        const StepValue *measure = step_linked(file, converted, step_count(converted) - 1);
        const StepValue *part = step_part(file, measure, "MEASURE_WITH_UNIT");
        factor *= step_number_at(file, part ? part : measure, 0);
        unit = step_linked(file, part ? part : measure, 1);
    }
    step_fail(file, unit, "is no unit that can be read");
    return 1;
}

StepUnits step_read_units(StepFile *file, const StepValue *context) {
    StepUnits units = {0, 1};
    const StepValue *assigned = step_part(file, context, "GLOBAL_UNIT_ASSIGNED_CONTEXT");
    if (!assigned)
        return units;
    const StepValue *list = step_item(file, assigned, step_count(assigned) - 1);
    for (const StepValue *item = list + 1; item < step_next(list) && step_ok(file);
         item = step_next(item)) {
        const StepValue *unit = step_follow(file, item);
        if (step_part(file, unit, "LENGTH_UNIT"))
            units.millimetres = 1000 * read_unit(file, unit);
        if (step_part(file, unit, "PLANE_ANGLE_UNIT"))
            units.radians = read_unit(file, unit);
    }
    return units;
}
