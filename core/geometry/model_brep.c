#include "geometry/model_brep.h"

#include "geometry/brep/shells.h"
#include "geometry/brep/trimmed_surface.h"
#include "geometry/shape.h"

#include <string.h>

/* Of a trimmed surface's size: how closely its edges follow it. */
static const double EDGE_GAP = 2e-7;

/* A face on a rectangle of its parameters. Seams and poles have no edge. */
typedef struct {
    BrepSurface surface;
    double range[2][2];
    bool seam[2], pole[SIDE_COUNT];
} Rectangle;

/* The corners, 2 * (u is high) + (v is high), at which each side starts and ends. */
static const int SIDE_CORNERS[SIDE_COUNT][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}};

static Uv corner_of(const Rectangle *rectangle, int corner) {
    return (Uv){rectangle->range[0][corner / 2], rectangle->range[1][corner % 2]};
}

/* With the side's pcurve, which is a straight line. */
static bool spline_side(const Rectangle *rectangle, int side, BrepCurve *curve, Curve *pcurve) {
    const Surface *net = &rectangle->surface.spline;
    const int along = 1 - side / 2;
    *curve = brep_spline_curve((Curve){0});
    Curve *spline = &curve->spline;
    if (!curve_create(spline, net->degree[along], 3, net->count[along]) ||
        !curve_create(pcurve, 1, 2, 2))
        return false;
    memcpy(spline->knots, net->knots[along],
           (spline->count + (size_t)spline->degree + 1) * sizeof(double));
    for (size_t i = 0; i < spline->count; i++)
        vec3_store(side_control(net, side, i), spline->control + 3 * i, 3);
    for (size_t end = 0; end < 2; end++) {
        const Uv at = corner_of(rectangle, SIDE_CORNERS[side][end]);
        pcurve->knots[2 * end] = pcurve->knots[2 * end + 1] = rectangle->range[along][end];
        vec3_store((Vec3){at.u, at.v, 0}, pcurve->control + 2 * end, 2);
    }
    return true;
}

/* A side of an analytic surface is a line, or the circle of its own curvature. */
static BrepCurve analytic_side(const Rectangle *rectangle, int side) {
    const SurfaceJet jet =
        brep_surface_jet(&rectangle->surface, corner_of(rectangle, SIDE_CORNERS[side][0]));
    const Vec3 tangent = side / 2 ? jet.du : jet.dv, inward = side / 2 ? jet.duu : jet.dvv;
    if (vec3_norm(inward) == 0)
        return brep_line(jet.point, tangent);
    return brep_circle(vec3_add(jet.point, inward), vec3_cross(tangent, inward), vec3_norm(inward));
}

/* Corners that a pole or a seam joins share a vertex. */
static void add_corners(Brep *brep, const Rectangle *rectangle, size_t vertices[4]) {
    int leader[4] = {0, 1, 2, 3};
    for (int pass = 0; pass < 2 * SIDE_COUNT; pass++) {
        const int side = pass % SIDE_COUNT;
        int *a = &leader[SIDE_CORNERS[side][0]], *b = &leader[SIDE_CORNERS[side][1]];
        if (rectangle->pole[side] || rectangle->seam[1 - side / 2])
            *a = *b = *a < *b ? *a : *b;
    }
    for (int corner = 0; corner < 4; corner++)
        vertices[corner] = BREP_NONE;
    for (int i = 0; i < 2 * SIDE_COUNT; i++) {
        const int side = i / 2, corner = SIDE_CORNERS[side][i % 2];
        size_t *shared = &vertices[leader[corner]];
        if (*shared == BREP_NONE && !rectangle->pole[side] && !rectangle->seam[side / 2])
            *shared = brep_add_vertex(
                brep, brep_surface_point(&rectangle->surface, corner_of(rectangle, corner)));
        vertices[corner] = *shared;
    }
}

/* Takes the rectangle's surface. */
static void add_rectangle(Brep *brep, const Rectangle *rectangle) {
    static const int COUNTERCLOCKWISE[] = {SIDE_V_LOW, SIDE_U_HIGH, SIDE_V_HIGH, SIDE_U_LOW};
    size_t vertices[4], count = 0;
    add_corners(brep, rectangle, vertices);
    BrepCoedge coedges[SIDE_COUNT] = {0};
    for (int i = 0; i < SIDE_COUNT && !brep->failed; i++) {
        const int side = COUNTERCLOCKWISE[i], *corners = SIDE_CORNERS[side];
        if (rectangle->pole[side] || rectangle->seam[side / 2])
            continue;
        BrepCoedge *coedge = &coedges[count++];
        BrepCurve curve;
        if (rectangle->surface.type == BREP_SPLINE_SURFACE)
            brep->failed = !spline_side(rectangle, side, &curve, &coedge->pcurve);
        else
            curve = analytic_side(rectangle, side);
        coedge->edge = brep_add_edge(brep, curve, vertices[corners[0]], vertices[corners[1]]);
        coedge->reversed = i >= 2;
    }
    const size_t face = brep_add_face(brep, rectangle->surface, false);
    const size_t length = rectangle->seam[0] || rectangle->seam[1] ? 1 : count;
    for (size_t first = 0; first < count; first += length)
        brep_add_loop(brep, face, coedges + first, length);
}

static bool spline_rectangle(const Face *face, Rectangle *rectangle) {
    rectangle->surface = brep_spline_surface((Surface){0});
    Surface *net = &rectangle->surface.spline;
    if (!surface_copy(net, &face->surface))
        return false;
    memcpy(rectangle->pole, face->pole, sizeof face->pole);
    for (int axis = 0; axis < 2; axis++) {
        net->closed[axis] = rectangle->seam[axis] = face->seam[axis];
        rectangle->range[axis][0] = net->knots[axis][0];
        rectangle->range[axis][1] = net->knots[axis][net->count[axis]];
    }
    return true;
}

static Rectangle band(BrepSurface surface, double low, double high) {
    return (Rectangle){surface, {{0, 2 * PI}, {low, high}}, .seam = {true, false}};
}

static Rectangle primitive_rectangle(const Model *model, const Face *face) {
    const Cylinder *cylinder = &model->cylinder;
    const Cone *cone = &model->cone;
    Rectangle rectangle = {0};
    if (model->type == MODEL_PLANE) {
        rectangle.surface.frame =
            brep_frame(model->plane.point, model->plane.normal, model->plane.x_axis);
        memcpy(rectangle.range, model->plane.extent, sizeof rectangle.range);
    } else if (model->type == MODEL_CYLINDER) {
        rectangle = band(brep_cylinder(cylinder->point, cylinder->direction, cylinder->radius),
                         cylinder->extent[0], cylinder->extent[1]);
    } else if (model->type == MODEL_CONE) {
        rectangle = band(brep_cone(cone->apex, cone->direction, cone->half_angle),
                         face->pole[SIDE_V_LOW] ? 0 : cone->extent[0], cone->extent[1]);
    } else {
        rectangle = band(brep_sphere(model->sphere.center, model->sphere.radius), -PI / 2, PI / 2);
    }
    memcpy(rectangle.pole, face->pole, sizeof face->pole);
    return rectangle;
}

/* One that crosses its axis ends there, in poles. */
static Rectangle torus_rectangle(const Torus *torus) {
    Rectangle rectangle = {.surface = brep_torus(torus->center, torus->direction,
                                                 torus->major_radius, torus->minor_radius)};
    const BrepDomain domain = brep_surface_domain(&rectangle.surface);
    memcpy(rectangle.range, torus->extent, sizeof rectangle.range);
    for (int axis = 0; axis < 2; axis++)
        rectangle.seam[axis] = domain.periodic[axis] &&
                               torus->extent[axis][1] - torus->extent[axis][0] > 2 * PI - 1e-6;
    const double turns = 2 * PI * rint((torus->extent[1][0] + torus->extent[1][1]) / (4 * PI));
    for (int end = 0; end < 2 && !domain.periodic[1]; end++) {
        double *v = &rectangle.range[1][end];
        *v = clamp(*v - turns, domain.low[1], domain.high[1]);
        rectangle.pole[SIDE_V_LOW + end] = fabs(*v) == domain.high[1];
    }
    return rectangle;
}

bool model_has_faces(const Model *model) {
    const ModelType type = model->type;
    return type == MODEL_SURFACE || type == MODEL_HEIGHT_MAP || type == MODEL_SOLID ||
           (type >= MODEL_PLANE && type <= MODEL_CONE);
}

static Status shape_brep(const Model *model, const Shape *shape, Brep *brep, Error *error) {
    if (model->loops.count > 0)
        return brep_from_trimmed_surface(&model->surface, model->loops.curves, model->loops.count,
                                         EDGE_GAP * vec3_distance(shape->low, shape->high), brep,
                                         error);
    Rectangle rectangle = {0};
    if (model->type == MODEL_SURFACE)
        brep->failed = !spline_rectangle(&shape->face, &rectangle);
    else
        rectangle = primitive_rectangle(model, &shape->face);
    add_rectangle(brep, &rectangle);
    return brep_find_shells(brep, NULL, error);
}

Status model_brep(const Model *model, Brep *brep, Error *error) {
    *brep = (Brep){0};
    if (!model_has_faces(model))
        return FAIL(error, STATUS_INVALID, NULL, "The model has curves, and no faces.");
    if (model->type == MODEL_SOLID)
        return brep_copy(brep, &model->solid.brep) ? STATUS_OK : FAIL_NO_MEMORY(error);
    if (model->type == MODEL_TORUS) {
        const Rectangle rectangle = torus_rectangle(&model->torus);
        add_rectangle(brep, &rectangle);
        return brep_find_shells(brep, NULL, error);
    }
    Model view = *model;
    view.type = model->type == MODEL_HEIGHT_MAP ? MODEL_SURFACE : model->type;
    Shape shape;
    const Status status = shape_create(&shape, &view, NULL) ? shape_brep(&view, &shape, brep, error)
                                                            : FAIL_NO_MEMORY(error);
    shape_free(&shape);
    return status;
}
