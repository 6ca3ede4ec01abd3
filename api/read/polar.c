#include "read/polar.h"

enum { LEAST_TURN_POINTS = 8 };

bool polar_covers_turn(const Scan *scan) {
    if (scan->count < LEAST_TURN_POINTS)
        return false;
    const double first = scan_point(scan, 0).x, last = scan_point(scan, scan->count - 1).x;
    const double step = (last - first) / (double)(scan->count - 1);
    for (size_t i = 1; i < scan->count; i++)
        if (!(fabs(scan_point(scan, i).x - scan_point(scan, i - 1).x - step) <= fabs(step)))
            return false;
    const double low = min_double(first, last), lacking = 360 - fabs(last - first);
    return (fabs(low) <= 1.01 * fabs(step) || fabs(low + 180) <= 1.01 * fabs(step)) &&
           lacking >= -1e-6 && lacking <= 1.01 * fabs(step);
}

/* Exact at every quarter turn. */
static Vec3 direction_of_degrees(double degrees) {
    const double within = fmod(degrees, 360), quarters = round(within / 90);
    const double rest = (within - 90 * quarters) * (PI / 180);
    Vec3 direction = {cos(rest), sin(rest), 0};
    for (int k = ((int)quarters + 4) % 4; k > 0; k--)
        direction = (Vec3){0 - direction.y, direction.x, 0};
    return direction;
}

static void check_assumptions(Reader *reader) {
    Vec3 low, high;
    scan_bounds(&reader->scan, &low, &high);
    Warnings *warnings = &reader->report->warnings;
    if (reader->angles == ANGLES_UNSTATED && high.x - low.x > 6 && high.x - low.x < 6.3)
        warnings_add(warnings, "units_assumed",
                     "The angles span %.4g and were taken as degrees. If they are radians, say so "
                     "in a header: Angle (rad), Radius.",
                     high.x - low.x);
    const LengthUnit *unit = reader->units[1];
    const double base = reader->options->base_radius;
    if (unit && base > 0 && unit->nanometres < 1e6 && base * unit->nanometres < 1e6)
        warnings_add(warnings, "units_assumed",
                     "base_radius was taken as %g %s, in the unit of the readings.", base,
                     unit->name);
}

Status polar_to_cartesian(Reader *reader) {
    Scan *scan = &reader->scan;
    check_assumptions(reader);
    reader->units[0] = reader->units[1];
    for (size_t i = 0; i < scan->count; i++) {
        double *point = scan->coordinates + i * (size_t)scan->dim;
        const double angle = point[0], radius = point[1] + reader->options->base_radius;
        if (!(radius >= 0 && radius <= SCAN_MAX_COORDINATE))
            return FAIL(reader->error, STATUS_INVALID, "base_radius",
                        "The radius at the angle %g is %g. If these are a gauge's readings, give "
                        "the part's radius as base_radius, in their unit.",
                        angle, radius);
        const Vec3 direction = reader->angles == ANGLES_RADIANS ? (Vec3){cos(angle), sin(angle), 0}
                                                                : direction_of_degrees(angle);
        point[0] = radius * direction.x;
        point[1] = radius * direction.y;
    }
    return STATUS_OK;
}
