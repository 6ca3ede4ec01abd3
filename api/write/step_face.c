/* A face is bounded by the sides of its parameter rectangle. Two sides that coincide share one
 * seam edge, and a side that is a pole has no edge. */
#include "write/step_entities.h"

typedef struct {
    Step *step;
    const Face *face;
    StepId surface;
    StepId parameter_space; /* the context of a spline's boundary curves in (u, v) */
    StepId vertices[4];     /* at 2 * (u is high) + (v is high) */
} Boundary;

/* The corners at which each side starts and ends, with its parameter rising. */
static const int SIDE_CORNERS[SIDE_COUNT][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}};

static StepId add_surface(Step *step, const Face *face) {
    const Model *model = face->model;
    if (model->type == MODEL_SURFACE)
        return step_spline_surface(step, &face->surface, face->seam);
    if (model->type == MODEL_PLANE) {
        const Plane *plane = &model->plane;
        return step_add(step, "PLANE('',#)",
                        step_placement(step, plane->point, plane->normal, plane->x_axis));
    }
    const Arc *rim = &face->revolution.rims[1];
    const Vec3 origin = model->type == MODEL_SPHERE ? model->sphere.center : rim->center;
    const StepId placement = step_placement(step, origin, rim->normal, rim->x_axis);
    if (model->type == MODEL_SPHERE)
        return step_add(step, "SPHERICAL_SURFACE('',#,%r)", placement, model->sphere.radius);
    if (model->type == MODEL_CYLINDER)
        return step_add(step, "CYLINDRICAL_SURFACE('',#,%r)", placement, rim->radius);
    return step_add(step, "CONICAL_SURFACE('',#,%r,%r)", placement, rim->radius,
                    model->cone.half_angle);
}

static Vec3 corner_point(const Face *face, int corner) {
    if (face->is_revolution)
        return arc_point(&face->revolution.rims[corner % 2], 0);
    return side_control(&face->surface, corner / 2, corner % 2 ? face->surface.count[1] - 1 : 0);
}

/* Corners that a pole or a seam joins share a vertex. */
static void add_vertices(Boundary *boundary) {
    const Face *face = boundary->face;
    int leader[4] = {0, 1, 2, 3};
    for (int pass = 0; pass < 2 * SIDE_COUNT; pass++) {
        const int side = pass % SIDE_COUNT;
        int *a = &leader[SIDE_CORNERS[side][0]], *b = &leader[SIDE_CORNERS[side][1]];
        if (face->pole[side] || face->seam[1 - side / 2])
            *a = *b = *a < *b ? *a : *b;
    }
    for (int corner = 0; corner < 4; corner++)
        boundary->vertices[corner] =
            leader[corner] < corner
                ? boundary->vertices[leader[corner]]
                : step_add(boundary->step, "VERTEX_POINT('',#)",
                           step_point(boundary->step, corner_point(face, corner)));
}

/* A side of a spline in (u, v), so that no reader has to project it. */
static StepId add_parameter_curve(const Boundary *boundary, int side) {
    Step *step = boundary->step;
    const Surface *surface = &boundary->face->surface;
    const int across = side / 2;
    double origin[2] = {0}, direction[2] = {1, 1};
    origin[across] = surface->knots[across][side % 2 ? surface->count[across] : 0];
    direction[across] = 0;
    const StepId point = step_add(step, "CARTESIAN_POINT('',(%r,%r))", origin[0], origin[1]);
    const StepId unit = step_add(step, "DIRECTION('',(%r,%r))", direction[0], direction[1]);
    const StepId line =
        step_add(step, "LINE('',#,#)", point, step_add(step, "VECTOR('',#,1.)", unit));
    const StepId definition =
        step_add(step, "DEFINITIONAL_REPRESENTATION('',(#),#)", line, boundary->parameter_space);
    return step_add(step, "PCURVE('',#,#)", boundary->surface, definition);
}

static StepId add_spline_side(const Boundary *boundary, int side) {
    Step *step = boundary->step;
    const Face *face = boundary->face;
    const Surface *surface = &face->surface;
    const int along = 1 - side / 2;
    for (size_t i = 0; i < surface->count[along]; i++)
        step_point(step, side_control(surface, side, i));
    const StepId curve = step_spline(step, NULL, surface->degree[along], surface->count[along],
                                     surface->knots[along], face->seam[along]);
    const StepId flat = add_parameter_curve(boundary, side);
    if (!face->seam[side / 2])
        return step_add(step, "SURFACE_CURVE('',#,(#),.CURVE_3D.)", curve, flat);
    return step_add(step, "SEAM_CURVE('',#,(#,#),.CURVE_3D.)", curve, flat,
                    add_parameter_curve(boundary, side ^ 1));
}

static StepId add_side_curve(const Boundary *boundary, int side) {
    const Face *face = boundary->face;
    if (face->model->type == MODEL_SURFACE)
        return add_spline_side(boundary, side);
    Wire wire = {.type = WIRE_LINE,
                 .start = corner_point(face, SIDE_CORNERS[side][0]),
                 .end = corner_point(face, SIDE_CORNERS[side][1])};
    if (face->is_revolution && side < SIDE_V_LOW)
        wire = face->revolution.profile;
    else if (face->is_revolution)
        wire = (Wire){.type = WIRE_ARC, .arc = face->revolution.rims[side % 2]};
    return step_carrier(boundary->step, &wire, NULL);
}

static StepId add_loop(const Boundary *boundary) {
    static const int COUNTERCLOCKWISE[] = {SIDE_V_LOW, SIDE_U_HIGH, SIDE_V_HIGH, SIDE_U_LOW};
    Step *step = boundary->step;
    StepId edges[SIDE_COUNT] = {0};
    for (int i = 0; i < SIDE_COUNT; i++) {
        const int side = COUNTERCLOCKWISE[i], *corners = SIDE_CORNERS[side];
        if (i >= 2 && boundary->face->seam[side / 2])
            edges[side] = edges[side ^ 1];
        else if (!boundary->face->pole[side])
            edges[side] = step_add(step, "EDGE_CURVE('',#,#,#,.T.)", boundary->vertices[corners[0]],
                                   boundary->vertices[corners[1]], add_side_curve(boundary, side));
    }
    const StepId first = step->last + 1;
    for (int i = 0; i < SIDE_COUNT; i++)
        if (edges[COUNTERCLOCKWISE[i]])
            step_add(step, "ORIENTED_EDGE('',*,*,#,%s)", edges[COUNTERCLOCKWISE[i]],
                     step_logical(i < 2));
    if (step->last < first)
        return step_add(step, "VERTEX_LOOP('',#)", boundary->vertices[0]);
    return step_add(step, "EDGE_LOOP('',%#)", first, step->last + 1 - first);
}

StepId step_face(Step *step, const Face *face, const char *label) {
    Boundary boundary = {.step = step, .face = face, .surface = add_surface(step, face)};
    if (face->model->type == MODEL_SURFACE)
        boundary.parameter_space = step_parameter_space(step);
    add_vertices(&boundary);
    const StepId bound = step_add(step, "FACE_OUTER_BOUND('',#,.T.)", add_loop(&boundary));
    return step_add(step, "ADVANCED_FACE(%l,(#),#,.T.)", label, bound, boundary.surface);
}
