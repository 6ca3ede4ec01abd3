/* Solids and shells in STEP. Faces share their edges and vertices, so a reader has nothing to sew.
 */
#include "geometry/brep/validity.h"
#include "write/step.h"

typedef struct {
    Step step;
    const Brep *brep;
    StepId parameter_space;
    StepId *vertices, *edges, *surfaces, *faces, *shells; /* one for each */
    StepId (*pcurves)[2];                                 /* each edge's, along it and against it */
    StepId *list;                                         /* room for any list of the above */
} Writing;

static StepId add_frame(Step *step, const BrepFrame *frame) {
    return step_placement(step, frame->origin, frame->z, frame->x);
}

static StepId add_curve(Step *step, const BrepCurve *curve) {
    const BrepFrame *frame = &curve->frame;
    if (curve->type == BREP_LINE) {
        const StepId point = step_point(step, frame->origin);
        const StepId direction = step_add(step, "DIRECTION('',%v)", frame->z);
        return step_add(step, "LINE('',#,#)", point, step_add(step, "VECTOR('',#,1.)", direction));
    }
    if (curve->type == BREP_CIRCLE)
        return step_add(step, "CIRCLE('',#,%r)", add_frame(step, frame), curve->radius[0]);
    if (curve->type == BREP_ELLIPSE)
        return step_add(step, "ELLIPSE('',#,%r,%r)", add_frame(step, frame), curve->radius[0],
                        curve->radius[1]);
    const Wire wire = {.type = WIRE_SPLINE, .curve = curve->spline, .closed = curve->spline.closed};
    return step_carrier(step, &wire, NULL);
}

/* Placed at its widest vertex: the apex of a slight taper is very far away. */
static StepId add_cone(Step *step, const Brep *brep, const BrepFace *face) {
    BrepFrame frame = face->surface.frame;
    double height = 0;
    for (size_t i = 0; i < face->loop_count; i++)
        for (size_t k = 0; k < face->loops[i].count; k++) {
            const size_t vertex = brep_coedge_vertex(brep, &face->loops[i].coedges[k], 0);
            height = max_double(height, brep_frame_local(&frame, brep->vertices[vertex]).z);
        }
    frame.origin = vec3_add_scaled(frame.origin, height, frame.z);
    return step_add(step, "CONICAL_SURFACE('',#,%r,%r)", add_frame(step, &frame),
                    height * tan(face->surface.half_angle), face->surface.half_angle);
}

static bool reaches_axis(const Brep *brep, const BrepFace *face) {
    const BrepSurface *torus = &face->surface;
    bool reaches = face->loop_count == 0;
    for (size_t i = 0; i < face->loop_count; i++)
        for (size_t k = 0; k < face->loops[i].count; k++) {
            const size_t vertex = brep_coedge_vertex(brep, &face->loops[i].coedges[k], 0);
            const Vec3 local = brep_frame_local(&torus->frame, brep->vertices[vertex]);
            reaches |= hypot(local.x, local.y) < 0.01 * (torus->radius + torus->minor_radius);
        }
    return reaches;
}

/* The inner sheet of a torus that crosses its axis: there STEP's normal points into the tube. */
static bool is_inner_sheet(const Brep *brep, const BrepFace *face) {
    return face->surface.type == BREP_TORUS && face->surface.radius < 0 &&
           !reaches_axis(brep, face);
}

/* Readers disagree on the poles of a torus, but not on those of a turned arc. */
static StepId add_spindle(Step *step, const BrepSurface *torus) {
    const BrepFrame *frame = &torus->frame;
    const double reach = brep_surface_domain(torus).high[1];
    const StepId placement =
        step_placement(step, vec3_add_scaled(frame->origin, torus->radius, frame->x),
                       vec3_scale(frame->y, -1), vec3_scale(frame->x, -1));
    const StepId circle = step_add(step, "CIRCLE('',#,%r)", placement, torus->minor_radius);
    const StepId arc = step_add(
        step, "TRIMMED_CURVE('',#,(PARAMETER_VALUE(%r)),(PARAMETER_VALUE(%r)),.T.,.PARAMETER.)",
        circle, PI - reach, PI + reach);
    const StepId origin = step_point(step, frame->origin);
    const StepId direction = step_add(step, "DIRECTION('',%v)", frame->z);
    return step_add(step, "SURFACE_OF_REVOLUTION('',#,#)", arc,
                    step_add(step, "AXIS1_PLACEMENT('',#,#)", origin, direction));
}

static StepId add_surface(Step *step, const Brep *brep, const BrepFace *face) {
    const BrepSurface *s = &face->surface;
    if (s->type == BREP_SPLINE_SURFACE)
        return step_spline_surface(step, &s->spline, s->spline.closed);
    if (s->type == BREP_CONE)
        return add_cone(step, brep, face);
    if (is_inner_sheet(brep, face))
        return step_add(
            step, "TOROIDAL_SURFACE('',#,%r,%r)",
            step_placement(step, s->frame.origin, s->frame.z, vec3_scale(s->frame.x, -1)),
            -s->radius, s->minor_radius);
    if (s->type == BREP_TORUS && s->radius <= s->minor_radius)
        return s->radius == 0 || reaches_axis(brep, face)
                   ? add_spindle(step, s)
                   : step_add(step, "DEGENERATE_TOROIDAL_SURFACE('',#,%r,%r,.T.)",
                              add_frame(step, &s->frame), s->radius, s->minor_radius);
    const StepId frame = add_frame(step, &s->frame);
    if (s->type == BREP_PLANE)
        return step_add(step, "PLANE('',#)", frame);
    if (s->type == BREP_TORUS)
        return step_add(step, "TOROIDAL_SURFACE('',#,%r,%r)", frame, s->radius, s->minor_radius);
    return step_add(step, "%s_SURFACE('',#,%r)",
                    s->type == BREP_SPHERE ? "SPHERICAL" : "CYLINDRICAL", frame, s->radius);
}

static StepId add_pcurve(Writing *writing, StepId surface, const Curve *pcurve) {
    Step *step = &writing->step;
    for (size_t i = 0; i < pcurve->count; i++)
        step_add(step, "CARTESIAN_POINT('',(%r,%r))", pcurve->control[2 * i],
                 pcurve->control[2 * i + 1]);
    const StepId curve =
        step_spline(step, NULL, pcurve->degree, pcurve->count, pcurve->knots, false);
    const StepId definition =
        step_add(step, "DEFINITIONAL_REPRESENTATION('',(#),#)", curve, writing->parameter_space);
    return step_add(step, "PCURVE('',#,#)", surface, definition);
}

static void add_face_geometry(Writing *writing, size_t index) {
    const BrepFace *face = &writing->brep->faces[index];
    const StepId surface = add_surface(&writing->step, writing->brep, face);
    writing->surfaces[index] = surface;
    for (size_t i = 0; i < face->loop_count && face->surface.type == BREP_SPLINE_SURFACE; i++)
        for (size_t k = 0; k < face->loops[i].count; k++) {
            const BrepCoedge *coedge = &face->loops[i].coedges[k];
            if (coedge->pcurve.count > 0)
                writing->pcurves[coedge->edge][coedge->reversed] =
                    add_pcurve(writing, surface, &coedge->pcurve);
        }
}

static StepId add_vertex(Step *step, Vec3 point) {
    return step_add(step, "VERTEX_POINT('',#)", step_point(step, point));
}

static StepId vertex_id(Writing *writing, size_t index) {
    if (!writing->vertices[index])
        writing->vertices[index] = add_vertex(&writing->step, writing->brep->vertices[index]);
    return writing->vertices[index];
}

static StepId edge_id(Writing *writing, size_t index) {
    if (writing->edges[index])
        return writing->edges[index];
    Step *step = &writing->step;
    const BrepEdge *edge = &writing->brep->edges[index];
    const StepId *flat = writing->pcurves[index];
    const StepId start = vertex_id(writing, edge->vertices[0]);
    const StepId end = vertex_id(writing, edge->vertices[1]);
    StepId curve = add_curve(step, &edge->curve);
    const size_t count = (size_t)(flat[0] != 0) + (flat[1] != 0);
    if (count > 0)
        curve = step_add(step, "SURFACE_CURVE('',#,%a,.CURVE_3D.)", curve, flat + !flat[0], count);
    return writing->edges[index] = step_add(step, "EDGE_CURVE('',#,#,#,.T.)", start, end, curve);
}

static StepId add_loop(Writing *writing, const BrepLoop *loop) {
    for (size_t k = 0; k < loop->count; k++)
        edge_id(writing, loop->coedges[k].edge);
    const StepId first = writing->step.last + 1;
    for (const BrepCoedge *coedge = loop->coedges; coedge < loop->coedges + loop->count; coedge++)
        step_add(&writing->step, "ORIENTED_EDGE('',*,*,#,%s)", writing->edges[coedge->edge],
                 step_logical(!coedge->reversed));
    return step_add(&writing->step, "EDGE_LOOP('',%#)", first, loop->count);
}

/* STEP has no face without a bound, not even a whole closed spline. */
static StepId add_vertex_bound(Step *step, const BrepSurface *surface) {
    const BrepDomain domain = brep_surface_domain(surface);
    const StepId vertex =
        add_vertex(step, brep_surface_point(surface, (Uv){domain.low[0], domain.low[1]}));
    return step_add(step, "FACE_BOUND('',#,.T.)", step_add(step, "VERTEX_LOOP('',#)", vertex));
}

/* A cavity's shell is written as if it were a solid, and turned inside out where it is used. */
static StepId add_face(Writing *writing, size_t index) {
    Step *step = &writing->step;
    const BrepFace *face = &writing->brep->faces[index];
    const bool is_turned = writing->brep->shells[face->shell].cavity_of != BREP_NONE;
    for (size_t i = 0; i < face->loop_count; i++)
        writing->list[i] = step_add(step, "FACE_BOUND('',#,%s)", add_loop(writing, &face->loops[i]),
                                    step_logical(!is_turned));
    if (face->loop_count == 0)
        writing->list[0] = add_vertex_bound(step, &face->surface);
    const size_t count = max_size(face->loop_count, 1);
    return step_add(
        step, "ADVANCED_FACE('',%a,#,%s)", writing->list, count, writing->surfaces[index],
        step_logical((face->reversed == is_turned) != is_inner_sheet(writing->brep, face)));
}

static StepId add_shell(Writing *writing, size_t shell) {
    const Brep *brep = writing->brep;
    size_t count = 0;
    for (size_t i = 0; i < brep->face_count; i++)
        if (brep->faces[i].shell == shell)
            writing->list[count++] = writing->faces[i];
    const StepId id =
        step_add(&writing->step, "%s_SHELL('',%a)", brep->shells[shell].closed ? "CLOSED" : "OPEN",
                 writing->list, count);
    return brep->shells[shell].cavity_of == BREP_NONE
               ? id
               : step_add(&writing->step, "ORIENTED_CLOSED_SHELL('',*,#,.F.)", id);
}

static StepId add_body(Writing *writing, size_t shell, const char *name) {
    const Brep *brep = writing->brep;
    const StepId outer = writing->shells[shell];
    if (!brep->shells[shell].closed)
        return step_add(&writing->step, "SHELL_BASED_SURFACE_MODEL(%l,(#))", name, outer);
    size_t count = 0;
    for (size_t i = 0; i < brep->shell_count; i++)
        if (brep->shells[i].cavity_of == shell)
            writing->list[count++] = writing->shells[i];
    return count ? step_add(&writing->step, "BREP_WITH_VOIDS(%l,#,%a)", name, outer, writing->list,
                            count)
                 : step_add(&writing->step, "MANIFOLD_SOLID_BREP(%l,#)", name, outer);
}

static void add_all(Writing *writing, const ExportOptions *options, double gap, StepId *bodies) {
    const Brep *brep = writing->brep;
    const StepProduct product = step_open(&writing->step, options, gap);
    writing->parameter_space = step_parameter_space(&writing->step);
    for (size_t i = 0; i < brep->face_count; i++)
        add_face_geometry(writing, i);
    for (size_t i = 0; i < brep->face_count; i++)
        writing->faces[i] = add_face(writing, i);
    size_t count = 0, closed = 0;
    for (size_t i = 0; i < brep->shell_count; i++) {
        writing->shells[i] = add_shell(writing, i);
        closed += brep->shells[i].closed;
    }
    for (size_t i = 0; i < brep->shell_count; i++)
        if (brep->shells[i].cavity_of == BREP_NONE)
            bodies[count++] = add_body(writing, i, product.name);
    const char *kind = closed == brep->shell_count ? "ADVANCED_BREP_"
                       : closed == 0               ? "MANIFOLD_SURFACE_"
                                                   : "";
    step_close(&writing->step, &product, kind, bodies, count);
}

Status write_step_brep(const Brep *brep, const ExportOptions *options, Buffer *out, Error *error) {
    size_t longest = brep->face_count;
    for (size_t i = 0; i < brep->face_count; i++)
        longest = max_size(longest, brep->faces[i].loop_count);
    Scratch scratch = {0};
    Writing writing = {.step = {.out = out},
                       .brep = brep,
                       .vertices = SCRATCH(&scratch, StepId, brep->vertex_count + 1),
                       .edges = SCRATCH(&scratch, StepId, brep->edge_count + 1),
                       .surfaces = SCRATCH(&scratch, StepId, brep->face_count),
                       .faces = SCRATCH(&scratch, StepId, brep->face_count),
                       .shells = SCRATCH(&scratch, StepId, brep->shell_count),
                       .pcurves = scratch_take(&scratch, brep->edge_count + 1, 2 * sizeof(StepId)),
                       .list = SCRATCH(&scratch, StepId, longest)};
    StepId *bodies = SCRATCH(&scratch, StepId, brep->shell_count);
    const double gap = brep_gap(brep);
    const bool allocated = !scratch.failed && !isnan(gap);
    if (allocated)
        add_all(&writing, options, gap, bodies);
    scratch_free(&scratch);
    return allocated ? STATUS_OK : FAIL_NO_MEMORY(error);
}
