#include "read/step/step_surface.h"

#include "read/step/step_curve.h"
#include "read/step/step_spline.h"

enum { MOST_WRAPPERS = 8 };

typedef struct {
    StepFile *file;
    StepUnits units;
    const Vec3 *witnesses;
    size_t witness_count;
    bool reversed;
} Reading;

static double misfit(const Reading *reading, const BrepSurface *surface) {
    double sum = 0;
    for (size_t i = 0; i < reading->witness_count; i++) {
        const Vec3 point = reading->witnesses[i];
        sum +=
            vec3_distance(point, brep_surface_point(surface, brep_surface_project(surface, point)));
    }
    return sum;
}

static BrepSurface read_cone(Reading *reading, const StepValue *entity, BrepFrame frame) {
    const double radius = step_number_at(reading->file, entity, 2);
    const double angle = step_number_at(reading->file, entity, 3) * reading->units.radians;
    if (fabs(angle) < 1e-9)
        return (BrepSurface){BREP_CYLINDER, frame, .radius = radius};
    if (fabs(angle) >= PI / 2)
        step_fail(reading->file, entity, "opens by a right angle or more");
    const Vec3 apex = vec3_add_scaled(frame.origin, -radius / tan(angle), frame.z);
    BrepSurface sheets[2];
    for (int i = 0; i < 2; i++) {
        const Vec3 axis = vec3_scale(frame.z, (angle < 0) == i ? 1 : -1);
        sheets[i] =
            (BrepSurface){BREP_CONE, brep_frame(apex, axis, frame.x), .half_angle = fabs(angle)};
    }
    const bool is_beyond = misfit(reading, &sheets[1]) < misfit(reading, &sheets[0]);
    reading->reversed ^= is_beyond;
    return sheets[is_beyond];
}

/* Where the formula's distance from the axis is negative, its normal points into the tube. Some
 * systems write a negative major radius to that end. */
static BrepSurface read_torus(Reading *reading, const StepValue *entity, BrepFrame frame) {
    StepFile *file = reading->file;
    const double major = step_number_at(file, entity, 2), minor = step_number_at(file, entity, 3);
    const BrepSurface apple = {BREP_TORUS, frame, .radius = fabs(major), .minor_radius = minor};
    const BrepSurface lemon = {BREP_TORUS, frame, .radius = -fabs(major), .minor_radius = minor};
    if (!(minor > 1e-30))
        step_fail(file, entity, "has a size that is not positive");
    if (!step_ok(file))
        return apple;
    if (step_is(file, entity, "DEGENERATE_TOROIDAL_SURFACE"))
        return step_flag_at(file, entity, 4) || fabs(major) >= minor ? apple : lemon;
    const bool is_lemon = fabs(major) < minor && misfit(reading, &lemon) < misfit(reading, &apple);
    reading->reversed ^= is_lemon == (major > 0);
    return is_lemon ? lemon : apple;
}

static BrepSurface read_swept(Reading *reading, const StepValue *entity) {
    StepFile *file = reading->file;
    const bool is_revolved = step_is(file, entity, "SURFACE_OF_REVOLUTION");
    const StepValue *path = step_linked(file, entity, 2);
    const BrepFrame frame = is_revolved
                                ? step_read_frame(file, path)
                                : brep_frame((Vec3){0}, step_read_direction(file, path), (Vec3){0});
    const BrepCurve profile =
        step_read_profile(file, step_linked(file, entity, 1), reading->units, &reading->reversed);
    if (is_revolved || profile.type != BREP_LINE)
        return (BrepSurface){is_revolved ? BREP_REVOLVED : BREP_EXTRUDED, frame,
                             .profile = profile};
    const Vec3 normal = vec3_cross(profile.frame.z, frame.z);
    if (vec3_norm(normal) < 1e-12)
        step_fail(file, entity, "sweeps a line along itself");
    return brep_plane(profile.frame.origin, step_ok(file) ? normal : frame.z);
}

static BrepSurface read_any(Reading *reading, const StepValue *entity, int depth);

static BrepSurface read_offset(Reading *reading, const StepValue *entity, int depth) {
    const bool before = reading->reversed;
    BrepSurface surface = read_any(reading, step_linked(reading->file, entity, 1), depth + 1);
    const double distance =
        step_number_at(reading->file, entity, 2) * (reading->reversed == before ? 1 : -1);
    BrepFrame *frame = &surface.frame;
    if (surface.type == BREP_PLANE)
        frame->origin = vec3_add_scaled(frame->origin, distance, frame->z);
    else if (surface.type == BREP_CONE)
        frame->origin =
            vec3_add_scaled(frame->origin, -distance / sin(surface.half_angle), frame->z);
    else if (surface.type == BREP_TORUS)
        surface.minor_radius += distance;
    else if (brep_surface_is_analytic(&surface))
        surface.radius += distance;
    else
        step_fail(reading->file, entity, "offsets a free-form surface, which cannot be read");
    return surface;
}

static BrepSurface read_placed(Reading *reading, const StepValue *entity) {
    StepFile *file = reading->file;
    const BrepFrame frame = step_read_frame(file, step_linked(file, entity, 1));
    if (step_is(file, entity, "PLANE"))
        return (BrepSurface){BREP_PLANE, .frame = frame};
    if (step_is(file, entity, "CONICAL_SURFACE"))
        return read_cone(reading, entity, frame);
    if (step_ends_with(file, entity, "TOROIDAL_SURFACE"))
        return read_torus(reading, entity, frame);
    return (BrepSurface){step_is(file, entity, "SPHERICAL_SURFACE") ? BREP_SPHERE : BREP_CYLINDER,
                         frame, .radius = step_number_at(file, entity, 2)};
}

static BrepSurface read_any(Reading *reading, const StepValue *entity, int depth) {
    static const char *const PLACED[] = {"PLANE",
                                         "CYLINDRICAL_SURFACE",
                                         "CONICAL_SURFACE",
                                         "SPHERICAL_SURFACE",
                                         "TOROIDAL_SURFACE",
                                         "DEGENERATE_TOROIDAL_SURFACE"};
    StepFile *file = reading->file;
    for (size_t i = 0; i < sizeof PLACED / sizeof *PLACED; i++)
        if (step_is(file, entity, PLACED[i]))
            return read_placed(reading, entity);
    if (step_is(file, entity, "SURFACE_OF_REVOLUTION") ||
        step_is(file, entity, "SURFACE_OF_LINEAR_EXTRUSION"))
        return read_swept(reading, entity);
    if (step_is_spline(file, entity, true))
        return step_read_spline_surface(file, entity);
    if (depth < MOST_WRAPPERS && step_is(file, entity, "OFFSET_SURFACE"))
        return read_offset(reading, entity, depth);
    if (depth < MOST_WRAPPERS && step_is(file, entity, "RECTANGULAR_TRIMMED_SURFACE")) {
        reading->reversed ^= step_flag_at(file, entity, 6) != step_flag_at(file, entity, 7);
        return read_any(reading, step_linked(file, entity, 1), depth + 1);
    }
    step_fail(file, entity, "is a kind of surface that cannot be read");
    return (BrepSurface){0};
}

BrepSurface step_read_surface(StepFile *file, const StepValue *entity, StepUnits units,
                              const Vec3 *witnesses, size_t witness_count, bool *reversed) {
    Reading reading = {file, units, witnesses, witness_count, false};
    const BrepSurface surface = read_any(&reading, entity, 0);
    const bool has_radius = surface.type == BREP_CYLINDER || surface.type == BREP_SPHERE;
    if ((has_radius && !(surface.radius > 1e-30)) ||
        (surface.type == BREP_TORUS && !(surface.minor_radius > max_double(-surface.radius, 0))))
        step_fail(file, entity, "has a size that is not positive");
    *reversed ^= reading.reversed;
    return surface;
}
