#include "fit/solid/analytic/analytic_start.h"

#include "fit/solid/analytic/small_system.h"

Vec3 patch_centroid(const Patch *patch) {
    const Vec3 first = patch->points[0].point;
    Vec3 sum = {0};
    for (size_t i = 0; i < patch->count; i++)
        sum = vec3_add(sum, vec3_sub(patch->points[i].point, first));
    return vec3_add_scaled(first, 1 / (double)patch->count, sum);
}

double patch_rms(const Patch *patch, const Analytic *surface) {
    double sum = 0;
    for (size_t i = 0; i < patch->count; i++) {
        const double distance = analytic_distance(surface, patch->points[i].point);
        sum += distance * distance;
    }
    return isfinite(sum) ? sqrt(sum / (double)patch->count) : INFINITY;
}

/* The direction in which the points spread least. */
static Vec3 thinnest_direction(const Patch *patch, Vec3 centroid) {
    SmallSystem moments = {.size = 3};
    for (size_t i = 0; i < patch->count; i++)
        small_add_vec3(&moments, vec3_sub(patch->points[i].point, centroid), 0);
    Vec3 directions[3];
    small_eigenvectors(&moments, directions);
    return directions[0];
}

/* A cylinder's normals lie in a plane through the origin, a cone's in one through their mean. */
static Vec3 axis_of_normals(const Patch *patch, bool about_mean) {
    Vec3 mean = {0}, directions[3];
    for (size_t i = 0; about_mean && i < patch->count; i++)
        mean = vec3_add_scaled(mean, 1 / (double)patch->count, patch->points[i].normal);
    SmallSystem moments = {.size = 3};
    for (size_t i = 0; i < patch->count; i++)
        small_add_vec3(&moments, vec3_sub(patch->points[i].normal, mean), 0);
    small_eigenvectors(&moments, directions);
    return directions[0];
}

/* Every normal line of a surface of revolution meets the axis (Pottmann and Randrup, 1998):
 * min sum (d . (p x n) + m . n)^2 over the unit direction d and the moment m. */
static void axes_of_normal_lines(const Patch *patch, Vec3 centroid, Vec3 directions[3]) {
    SmallSystem by_axis[3] = {{.size = 3}, {.size = 3}, {.size = 3}}, rest = {.size = 3};
    for (size_t i = 0; i < patch->count; i++) {
        const SurfacePoint *at = &patch->points[i];
        const Vec3 moment = vec3_cross(vec3_sub(at->point, centroid), at->normal);
        for (int k = 0; k < 3; k++)
            small_add_vec3(&by_axis[k], at->normal, vec3_axis(moment, k));
    }
    const Vec3 x = small_solve_vec3(&by_axis[0]), y = small_solve_vec3(&by_axis[1]),
               z = small_solve_vec3(&by_axis[2]);
    for (size_t i = 0; i < patch->count; i++) {
        const Vec3 normal = patch->points[i].normal;
        const Vec3 moment = vec3_cross(vec3_sub(patch->points[i].point, centroid), normal);
        const Vec3 explained = {vec3_dot(x, normal), vec3_dot(y, normal), vec3_dot(z, normal)};
        small_add_vec3(&rest, vec3_sub(moment, explained), 0);
    }
    small_eigenvectors(&rest, directions);
}

/* Where the normal lines meet, seen along `direction`. */
static Vec3 meeting_of_normals(const Patch *patch, Vec3 centroid, Vec3 direction) {
    SmallSystem system = {.size = 3};
    small_add_vec3(&system, direction, 0);
    for (size_t i = 0; i < patch->count; i++) {
        const Vec3 sideways = vec3_cross(direction, patch->points[i].normal);
        small_add_vec3(&system, sideways,
                       vec3_dot(sideways, vec3_sub(patch->points[i].point, centroid)));
    }
    return vec3_add(centroid, small_solve_vec3(&system));
}

/* The linear fit |p|^2 = 2 c . p + k of a sphere, or of a circle seen along `flattened`. */
static Vec3 round_centre(const Patch *patch, Vec3 centroid, Vec3 flattened, double *radius) {
    SmallSystem system = {.size = 4};
    small_add(&system, (double[SMALL_MAX]){flattened.x, flattened.y, flattened.z}, 0);
    for (size_t i = 0; i < patch->count; i++) {
        Vec3 p = vec3_sub(patch->points[i].point, centroid);
        p = vec3_add_scaled(p, -vec3_dot(p, flattened), flattened);
        small_add(&system, (double[SMALL_MAX]){2 * p.x, 2 * p.y, 2 * p.z, 1}, vec3_dot(p, p));
    }
    double solution[SMALL_MAX] = {0};
    small_solve(&system, 0, solution);
    const Vec3 centre = vec3_load(solution, 3);
    *radius = sqrt(solution[3] + vec3_dot(centre, centre));
    return vec3_add(centroid, centre);
}

/* (rho, h, 0) */
static Vec3 in_profile(const Analytic *surface, Vec3 point) {
    const Vec3 offset = vec3_sub(point, surface->origin);
    return (Vec3){vec3_norm(vec3_cross(offset, surface->axis)), vec3_dot(offset, surface->axis), 0};
}

Analytic analytic_start_about(AnalyticType type, const Patch *patch, Vec3 point, Vec3 direction) {
    Analytic surface = analytic_about(type, point, direction);
    Vec3 mean = {0};
    for (size_t i = 0; i < patch->count; i++)
        mean = vec3_add_scaled(mean, 1 / (double)patch->count,
                               in_profile(&surface, patch->points[i].point));
    SmallSystem system = {.size = 3};
    for (size_t i = 0; type >= ANALYTIC_CONE && i < patch->count; i++) {
        const Vec3 p = vec3_sub(in_profile(&surface, patch->points[i].point), mean);
        small_add_vec3(&system, (Vec3){2 * p.x, 2 * p.y, 1}, vec3_dot(p, p));
    }
    if (type == ANALYTIC_CONE) {
        const double angle =
            atan2(2 * system.matrix[1][0], system.matrix[1][1] - system.matrix[0][0]) / 2;
        surface.cosine = cos(angle);
        surface.sine = sin(angle);
    } else if (type == ANALYTIC_TORUS) {
        const Vec3 circle = small_solve_vec3(&system);
        surface.minor = sqrt(circle.z + circle.x * circle.x + circle.y * circle.y);
        mean = vec3_add(mean, circle);
    }
    surface.radius = mean.x;
    surface.origin = vec3_add_scaled(point, mean.y, surface.axis);
    return surface;
}

static size_t revolved_starts(AnalyticType type, const Patch *patch, Vec3 centroid,
                              Analytic starts[ANALYTIC_MAX_STARTS]) {
    Vec3 directions[4];
    axes_of_normal_lines(patch, centroid, directions);
    directions[2] = axis_of_normals(patch, true);
    directions[3] = thinnest_direction(patch, centroid);
    for (int k = 0; k < 4; k++)
        starts[k] = analytic_start_about(
            type, patch, meeting_of_normals(patch, centroid, directions[k]), directions[k]);
    double radius = 0; /* a narrow ring shows its axis without any normal */
    const Vec3 centre = round_centre(patch, centroid, directions[3], &radius);
    starts[4] = analytic_start_about(type, patch, centre, directions[3]);
    return 5;
}

size_t analytic_starts(AnalyticType type, const Patch *patch,
                       Analytic starts[ANALYTIC_MAX_STARTS]) {
    const Vec3 centroid = patch_centroid(patch);
    if (type == ANALYTIC_PLANE) {
        starts[0] = analytic_about(type, centroid, thinnest_direction(patch, centroid));
        return 1;
    }
    if (type >= ANALYTIC_CONE)
        return revolved_starts(type, patch, centroid, starts);
    const bool is_sphere = type == ANALYTIC_SPHERE;
    const Vec3 axis = is_sphere ? (Vec3){0, 0, 1} : axis_of_normals(patch, false);
    double radius = 0;
    const Vec3 centre = round_centre(patch, centroid, is_sphere ? (Vec3){0} : axis, &radius);
    starts[0] = analytic_about(type, centre, axis);
    starts[0].radius = radius;
    return 1;
}

/* A centre line that bends with the curvature vector k moves the surface by (k . n) h^2 / 2. */
Analytic analytic_start_bent(const Analytic *cylinder, const Patch *patch) {
    Analytic tube = analytic_centred(cylinder, patch_centroid(patch));
    tube.side = 1;
    SmallSystem system = {.size = STEP_SIZE + 1};
    for (size_t i = 0; i < patch->count; i++) {
        double row[SMALL_MAX] = {0};
        const double distance = analytic_linearise(&tube, patch->points[i].point, row);
        const double height = vec3_dot(vec3_sub(patch->points[i].point, tube.origin), tube.axis);
        row[STEP_SHAPE] = row[STEP_SHIFT_X] * height * height / 2;
        row[STEP_SIZE] = row[STEP_SHIFT_Y] * height * height / 2;
        small_add(&system, row, -distance);
    }
    double step[SMALL_MAX] = {0};
    small_solve(&system, 1e-9, step);
    tube = analytic_stepped(&tube, step);
    const Vec3 bend = vec3_add_scaled(vec3_scale(tube.across, step[STEP_SHAPE]), step[STEP_SIZE],
                                      vec3_cross(tube.axis, tube.across));
    const Vec3 centre = vec3_add_scaled(tube.origin, 1 / vec3_dot(bend, bend), bend);
    return analytic_start_about(ANALYTIC_TORUS, patch, centre, vec3_cross(tube.axis, bend));
}
