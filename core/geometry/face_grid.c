/* On a cell of size du by dv, triangles err by at most (A du^2 + 2 B du dv + C dv^2) / 8, where A,
 * B and C bound the second derivatives (Filip, Magedson and Markot). Each knot span is cut evenly.
 */
#include "geometry/face_grid.h"

typedef struct {
    size_t span_count;
    double *breaks; /* span_count + 1 */
    double *bends;  /* of each span: cut in n, it adds bend / n^2 to the error */
    double fewest;  /* steps in a span */
    size_t step_count;
    double *parameters; /* step_count + 1 */
} Axis;

static Axis axis_of_knots(const double *knots, size_t count, Scratch *scratch) {
    Axis axis = {.breaks = SCRATCH(scratch, double, count + 1),
                 .bends = SCRATCH(scratch, double, count)};
    if (!axis.breaks || !axis.bends)
        return axis;
    axis.breaks[0] = knots[0];
    for (size_t i = 1; i <= count; i++)
        if (knots[i] > knots[i - 1])
            axis.breaks[++axis.span_count] = knots[i];
    return axis;
}

/* The node `index` of `steps` + 1 Chebyshev-Lobatto nodes, kept inside the span. */
static double node(const Axis *axis, size_t span, int index, int steps) {
    const double low = axis->breaks[span], high = axis->breaks[span + 1];
    return min_double(low + (high - low) * (1 - cos(PI * index / steps)) / 2, nextafter(high, low));
}

/* A polynomial of degree d exceeds its largest value at those nodes by at most the factor
 * 1 / cos(pi d / (2 steps)) (Ehlich and Zeller). */
static void bound_cell(const Surface *surface, Axis axes[2], size_t i, size_t j) {
    const int steps[] = {2 * surface->degree[0] + 2, 2 * surface->degree[1] + 2};
    double uu = 0, uv = 0, vv = 0, margin = 1;
    for (int a = 0; a <= steps[0]; a++)
        for (int b = 0; b <= steps[1]; b++) {
            const SurfaceJet jet = surface_jet(surface, node(&axes[0], i, a, steps[0]),
                                               node(&axes[1], j, b, steps[1]));
            uu = max_double(uu, vec3_norm(jet.duu));
            uv = max_double(uv, vec3_norm(jet.duv));
            vv = max_double(vv, vec3_norm(jet.dvv));
        }
    for (int k = 0; k < 2; k++)
        margin /= cos(PI * surface->degree[k] / (2 * steps[k]));
    const double du = axes[0].breaks[i + 1] - axes[0].breaks[i];
    const double dv = axes[1].breaks[j + 1] - axes[1].breaks[j];
    axes[0].bends[i] = max_double(axes[0].bends[i], margin * (uu * du + uv * dv) * du / 8);
    axes[1].bends[j] = max_double(axes[1].bends[j], margin * (vv * dv + uv * du) * dv / 8);
}

static void bound_revolution(const Revolution *revolution, Axis axes[2]) {
    const Arc *rims = revolution->rims;
    const bool is_sphere = revolution->profile.type == WIRE_ARC;
    const double radius =
        is_sphere ? revolution->profile.arc.radius : max_double(rims[0].radius, rims[1].radius);
    /* The cells of a surface of revolution are flat, so twist adds nothing. Without a curved
     * profile the whole tolerance, not half, is there for the turn. */
    axes[0].bends[0] = radius * PI * PI / (is_sphere ? 2 : 4);
    axes[1].bends[0] = is_sphere ? radius * PI * PI / 8 : 0;
}

static bool find_axes(const Face *face, Axis axes[2], Scratch *scratch) {
    const Surface *surface = &face->surface;
    for (int k = 0; k < 2; k++) {
        axes[k] = face->is_revolution
                      ? axis_of_knots((double[]){0, 1}, 1, scratch)
                      : axis_of_knots(surface->knots[k], surface->count[k], scratch);
        if (!axes[k].breaks || !axes[k].bends)
            return false;
        const bool encloses = face->seam[k] || (face->pole[2 * k] && face->pole[2 * k + 1]);
        axes[k].fewest = encloses && axes[k].span_count < 3 ? 3 : 1;
    }
    if (face->is_revolution)
        bound_revolution(&face->revolution, axes);
    for (size_t i = 0; face->model->type == MODEL_SURFACE && i < axes[0].span_count; i++)
        for (size_t j = 0; j < axes[1].span_count; j++)
            bound_cell(surface, axes, i, j);
    return true;
}

/* Each direction gets half of the tolerance. */
static double span_steps(const Axis *axis, size_t span, double tolerance) {
    return max_double(axis->fewest, ceil(sqrt(2 * axis->bends[span] / tolerance)));
}

static double axis_steps(const Axis *axis, double tolerance) {
    double steps = 0;
    for (size_t span = 0; span < axis->span_count; span++)
        steps += span_steps(axis, span, tolerance);
    return steps;
}

static bool cut_axis(Axis *axis, double tolerance, Scratch *scratch) {
    axis->parameters = SCRATCH(scratch, double, (size_t)axis_steps(axis, tolerance) + 1);
    if (!axis->parameters)
        return false;
    for (size_t span = 0; span < axis->span_count; span++) {
        const size_t steps = (size_t)span_steps(axis, span, tolerance);
        const double width = (axis->breaks[span + 1] - axis->breaks[span]) / (double)steps;
        for (size_t i = 0; i < steps; i++)
            axis->parameters[axis->step_count++] = axis->breaks[span] + (double)i * width;
    }
    axis->parameters[axis->step_count] = axis->breaks[axis->span_count];
    return true;
}

static Vec3 face_point(const Face *face, double u, double v) {
    if (!face->is_revolution)
        return surface_point(&face->surface, u, v);
    const Arc *rims = face->revolution.rims, *profile = &face->revolution.profile.arc;
    const bool is_sphere = face->revolution.profile.type == WIRE_ARC;
    const double share = is_sphere ? (1 - cos(PI * v)) / 2 : v;
    Arc ring = rims[0];
    ring.center = vec3_add_scaled(ring.center, share, vec3_sub(rims[1].center, ring.center));
    ring.radius = is_sphere ? profile->radius * sin(PI * v)
                            : ring.radius + v * (rims[1].radius - ring.radius);
    return arc_point(&ring, 2 * PI * u);
}

/* The first node of the grid that is the same point as (i, j). */
static size_t first_node(const Face *face, const Axis axes[2], size_t i, size_t j) {
    size_t at[] = {i, j};
    for (int pass = 0; pass < 4; pass++) {
        const int k = pass % 2;
        const bool is_last = at[k] == axes[k].step_count;
        if ((at[k] == 0 || is_last) && face->pole[2 * k + is_last])
            at[1 - k] = 0;
        if (is_last && face->seam[k])
            at[k] = 0;
    }
    return at[0] * (axes[1].step_count + 1) + at[1];
}

static void add_triangle(FaceGrid *mesh, uint32_t a, uint32_t b, uint32_t c) {
    if (a == b || b == c || c == a)
        return;
    uint32_t *triangle = mesh->triangles[mesh->triangle_count++];
    triangle[0] = a;
    triangle[1] = b;
    triangle[2] = c;
}

static bool fill_grid(FaceGrid *mesh, const Face *face, const Axis axes[2]) {
    const size_t rows = axes[0].step_count + 1, columns = axes[1].step_count + 1;
    uint32_t *ids = SCRATCH(&mesh->scratch, uint32_t, rows * columns);
    mesh->vertices = SCRATCH(&mesh->scratch, Vec3, rows * columns);
    mesh->triangles = scratch_take(&mesh->scratch, 2 * rows * columns, sizeof *mesh->triangles);
    if (!ids || !mesh->vertices || !mesh->triangles)
        return false;
    for (size_t n = 0; n < rows * columns; n++) {
        const size_t i = n / columns, j = n % columns, first = first_node(face, axes, i, j);
        ids[n] = first < n ? ids[first] : (uint32_t)mesh->vertex_count;
        if (first == n)
            mesh->vertices[mesh->vertex_count++] =
                face_point(face, axes[0].parameters[i], axes[1].parameters[j]);
        if (i > 0 && j > 0) {
            add_triangle(mesh, ids[n - columns - 1], ids[n - 1], ids[n]);
            add_triangle(mesh, ids[n - columns - 1], ids[n], ids[n - columns]);
        }
    }
    return true;
}

Status face_grid_create(FaceGrid *mesh, const Face *face, GridRequest request, Error *error) {
    *mesh = (FaceGrid){0};
    Axis axes[2];
    if (!find_axes(face, axes, &mesh->scratch))
        return FAIL_NO_MEMORY(error);
    double tolerance = max_double(request.tolerance - request.rounding, 1e-300);
    while (isfinite(tolerance) &&
           2 * axis_steps(&axes[0], tolerance) * axis_steps(&axes[1], tolerance) >
               (double)request.max_triangles)
        tolerance *= 1.1;
    if (!isfinite(tolerance) ||
        (tolerance > request.tolerance - request.rounding && !request.may_coarsen))
        return FAIL(error, STATUS_INVALID, "chord_tolerance",
                    "A chord tolerance of %g needs over %zu triangles. Choose %.2g or more.",
                    request.tolerance, request.max_triangles,
                    1.06 * (tolerance + request.rounding));
    mesh->tolerance = tolerance + request.rounding;
    const bool done = cut_axis(&axes[0], tolerance, &mesh->scratch) &&
                      cut_axis(&axes[1], tolerance, &mesh->scratch) && fill_grid(mesh, face, axes);
    return done ? STATUS_OK : FAIL_NO_MEMORY(error);
}

void face_grid_free(FaceGrid *mesh) {
    scratch_free(&mesh->scratch);
}
