/* B-reps in IGES. A solid is a manifold solid B-rep object (186), and an open shell a shell (514).
 * A spline face that stands alone is a trimmed surface (144), which more systems read. */
#include "geometry/brep/edge_split.h"
#include "geometry/brep/validity.h"
#include "write/iges.h"

enum {
    COMPOSITE_CURVE = 102,
    POINT = 116,
    SURFACE_OF_REVOLUTION = 120,
    DIRECTION = 123,
    SPLINE_CURVE = 126,
    CURVE_ON_SURFACE = 142,
    TRIMMED_SURFACE = 144,
    SOLID = 186,
    PLANE_SURFACE = 190,
    CYLINDRICAL_SURFACE = 192,
    CONICAL_SURFACE = 194,
    SPHERICAL_SURFACE = 196,
    TOROIDAL_SURFACE = 198,
    VERTEX_LIST = 502,
    EDGE_LIST = 504,
    LOOP = 508,
    FACE = 510,
    SHELL = 514,
};

typedef struct {
    Iges iges;
    const Brep *brep;
    IgesId edge_list;
    IgesId *faces, *shells; /* one for each */
    IgesId *loops, *curves; /* room for those of any face, and of any loop or of all edges */
} Writing;

static IgesId add_vector(Iges *iges, int type, Vec3 vector) {
    iges_begin(iges, type);
    iges_point(iges, vector);
    if (type == POINT)
        iges_integer(iges, 0);
    return iges_end(iges, 0, 0, true);
}

/* Four rational quadratic arcs. */
static IgesId add_ellipse(Iges *iges, const BrepEdge *edge) {
    enum { ARCS = 4, POINTS = 2 * ARCS + 1 };
    const double step = (edge->range[1] - edge->range[0]) / (POINTS - 1), weight = cos(step);
    const BrepFrame *frame = &edge->curve.frame;
    iges_begin(iges, SPLINE_CURVE);
    iges_integers(iges, (size_t[]){POINTS - 1, 2, 1, edge->vertices[0] == edge->vertices[1], 0, 0},
                  6);
    iges_reals(iges, (double[]){0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4}, POINTS + 3);
    for (int i = 0; i < POINTS; i++)
        iges_real(iges, i % 2 ? weight : 1);
    for (int i = 0; i < POINTS; i++) {
        const Vec3 point = brep_curve_point(&edge->curve, edge->range[0] + i * step);
        iges_point(iges, vec3_add_scaled(frame->origin, i % 2 ? 1 / weight : 1,
                                         vec3_sub(point, frame->origin)));
    }
    iges_reals(iges, (double[]){0, ARCS}, 2);
    iges_point(iges, frame->z);
    return iges_end(iges, 0, 0, true);
}

static IgesId add_arc(Iges *iges, const BrepCurve *circle, const double range[2]) {
    const BrepFrame *frame = &circle->frame;
    const Vec3 x = brep_frame_direction(frame, (Vec3){cos(range[0]), sin(range[0]), 0});
    const double sweep = range[1] - range[0] < 2 * PI - 1e-12 ? range[1] - range[0] : 2 * PI;
    const Arc arc = {frame->origin,     frame->z, x,    vec3_cross(frame->z, x),
                     circle->radius[0], sweep,    false};
    return iges_wire(iges, &(Wire){.type = WIRE_ARC, .arc = arc}, true);
}

static IgesId add_spline(Iges *iges, const Curve *spline) {
    return iges_wire(iges, &(Wire){.type = WIRE_SPLINE, .curve = *spline, .closed = spline->closed},
                     true);
}

static IgesId add_line(Iges *iges, Vec3 start, Vec3 end) {
    return iges_wire(iges, &(Wire){.type = WIRE_LINE, .start = start, .end = end}, true);
}

static IgesId add_edge_curve(Iges *iges, const BrepEdge *edge) {
    const BrepCurve *curve = &edge->curve;
    if (curve->type == BREP_LINE)
        return add_line(iges, brep_curve_point(curve, edge->range[0]),
                        brep_curve_point(curve, edge->range[1]));
    if (curve->type == BREP_CIRCLE)
        return add_arc(iges, curve, edge->range);
    if (curve->type == BREP_ELLIPSE)
        return add_ellipse(iges, edge);
    Curve used = {0};
    iges->value.failed |= !spline_stretch(&curve->spline, edge->range[0], edge->range[1], &used);
    used.closed = edge->vertices[0] == edge->vertices[1];
    const IgesId id = iges->value.failed ? 0 : add_spline(iges, &used);
    curve_free(&used);
    return id;
}

static void add_edges(Writing *writing) {
    Iges *iges = &writing->iges;
    const Brep *brep = writing->brep;
    iges_begin(iges, VERTEX_LIST);
    iges_integer(iges, brep->vertex_count);
    for (size_t i = 0; i < brep->vertex_count; i++)
        iges_point(iges, brep->vertices[i]);
    const IgesId vertices = iges_end(iges, 1, 0, true);
    for (size_t i = 0; i < brep->edge_count; i++)
        writing->curves[i] = add_edge_curve(iges, &brep->edges[i]);
    iges_begin(iges, EDGE_LIST);
    iges_integer(iges, brep->edge_count);
    for (size_t i = 0; i < brep->edge_count; i++) {
        const size_t *ends = brep->edges[i].vertices;
        iges_integers(
            iges, (size_t[]){writing->curves[i], vertices, ends[0] + 1, vertices, ends[1] + 1}, 5);
    }
    writing->edge_list = iges_end(iges, 1, 0, true);
}

/* A torus that crosses its axis, as a turned arc. IGES runs first along the arc and then around the
 * axis, so the axis is reversed to keep the normal outward. */
static IgesId add_turned_arc(Iges *iges, const BrepSurface *surface) {
    const BrepFrame *frame = &surface->frame;
    const double radius = surface->minor_radius;
    const double reach = brep_surface_domain(surface).high[1];
    const Vec3 centre = vec3_add_scaled(frame->origin, surface->radius, frame->x);
    const BrepCurve circle = {BREP_CIRCLE, brep_frame(centre, vec3_scale(frame->y, -1), frame->x),
                              .radius = {radius, radius}};
    const IgesId axis =
        add_line(iges, frame->origin, vec3_add_scaled(frame->origin, -radius, frame->z));
    const IgesId arc = add_arc(iges, &circle, (double[]){-reach, reach});
    iges_begin(iges, SURFACE_OF_REVOLUTION);
    iges_integers(iges, (size_t[]){axis, arc}, 2);
    iges_reals(iges, (double[]){0, 2 * PI}, 2);
    return iges_end(iges, 0, 0, true);
}

static IgesId add_surface(Iges *iges, const Brep *brep, const BrepFace *face) {
    static const int TYPES[] = {[BREP_PLANE] = PLANE_SURFACE,
                                [BREP_CYLINDER] = CYLINDRICAL_SURFACE,
                                [BREP_CONE] = CONICAL_SURFACE,
                                [BREP_SPHERE] = SPHERICAL_SURFACE,
                                [BREP_TORUS] = TOROIDAL_SURFACE};
    const BrepSurface *s = &face->surface;
    if (!brep_surface_is_analytic(s))
        return iges_spline_surface(iges, &s->spline, s->spline.closed, 0);
    if (s->type == BREP_TORUS && s->radius <= s->minor_radius)
        return add_turned_arc(iges, s);
    const Vec3 vertex = brep->vertices[brep_coedge_vertex(brep, face->loops[0].coedges, 0)];
    const double height =
        s->type == BREP_CONE ? max_double(brep_frame_local(&s->frame, vertex).z, 0) : 0;
    const IgesId origin =
        add_vector(iges, POINT, brep_frame_point(&s->frame, (Vec3){0, 0, height}));
    const IgesId z = add_vector(iges, DIRECTION, s->frame.z);
    const IgesId x = add_vector(iges, DIRECTION, s->frame.x);
    iges_begin(iges, TYPES[s->type]);
    iges_integer(iges, origin);
    if (s->type == BREP_SPHERE)
        iges_real(iges, s->radius);
    iges_integer(iges, z);
    if (s->type == BREP_CONE)
        iges_reals(iges, (double[]){height * tan(s->half_angle), s->half_angle * 180 / PI}, 2);
    if (s->type == BREP_CYLINDER || s->type == BREP_TORUS)
        iges_reals(iges, (double[]){s->radius, s->minor_radius}, s->type == BREP_TORUS ? 2 : 1);
    iges_integer(iges, x);
    return iges_end(iges, 1, 0, true);
}

/* IGES directs a loop by the surface's own normal. */
static IgesId add_loop(Writing *writing, const BrepLoop *loop, bool reversed) {
    Iges *iges = &writing->iges;
    iges_begin(iges, LOOP);
    iges_integer(iges, loop->count);
    for (size_t k = 0; k < loop->count; k++) {
        const BrepCoedge *coedge = &loop->coedges[reversed ? loop->count - 1 - k : k];
        iges_integers(
            iges,
            (size_t[]){0, writing->edge_list, coedge->edge + 1, coedge->reversed == reversed, 0},
            5);
    }
    return iges_end(iges, 1, 0, true);
}

static IgesId add_face(Writing *writing, const BrepFace *face) {
    Iges *iges = &writing->iges;
    const IgesId surface = add_surface(iges, writing->brep, face);
    for (size_t i = 0; i < face->loop_count; i++)
        writing->loops[i] = add_loop(writing, &face->loops[i], face->reversed);
    iges_begin(iges, FACE);
    iges_integers(iges, (size_t[]){surface, face->loop_count, 0}, 3);
    iges_integers(iges, writing->loops, face->loop_count);
    return iges_end(iges, 1, 0, true);
}

static IgesId add_shell(Writing *writing, size_t shell, const char *label) {
    Iges *iges = &writing->iges;
    const Brep *brep = writing->brep;
    const bool closed = brep->shells[shell].closed;
    size_t count = 0;
    for (size_t i = 0; i < brep->face_count; i++)
        if (brep->faces[i].shell == shell) {
            writing->faces[i] = add_face(writing, &brep->faces[i]);
            count++;
        }
    const IgesId name = closed ? 0 : iges_name(iges, label);
    iges_begin(iges, SHELL);
    iges_integer(iges, count);
    for (size_t i = 0; i < brep->face_count; i++)
        if (brep->faces[i].shell == shell)
            iges_integers(iges, (size_t[]){writing->faces[i], !brep->faces[i].reversed}, 2);
    iges_attach_name(iges, name);
    return iges_end(iges, closed ? 1 : 2, 0, closed);
}

static void add_solid(Writing *writing, size_t shell, const char *label) {
    Iges *iges = &writing->iges;
    const Brep *brep = writing->brep;
    size_t count = 0;
    for (size_t i = 0; i < brep->shell_count; i++)
        count += brep->shells[i].cavity_of == shell;
    const IgesId name = iges_name(iges, label);
    iges_begin(iges, SOLID);
    iges_integers(iges, (size_t[]){writing->shells[shell], 1, count}, 3);
    for (size_t i = 0; i < brep->shell_count; i++)
        if (brep->shells[i].cavity_of == shell)
            iges_integers(iges, (size_t[]){writing->shells[i], 1}, 2);
    iges_attach_name(iges, name);
    iges_end(iges, 0, 0, false);
}

/* The loop in (u, v) or in space, as one curve. Zero when memory runs out. */
static IgesId add_chain(Writing *writing, const BrepLoop *loop, bool is_flat) {
    Iges *iges = &writing->iges;
    for (size_t k = 0; k < loop->count; k++) {
        const BrepCoedge *coedge = &loop->coedges[k];
        BrepCurve piece = brep_spline_curve((Curve){0});
        if (!curve_copy(&piece.spline, is_flat ? &coedge->pcurve
                                               : &writing->brep->edges[coedge->edge].curve.spline))
            iges->value.failed = true;
        else if (coedge->reversed)
            brep_curve_reverse(&piece);
        writing->curves[k] = iges->value.failed ? 0 : add_spline(iges, &piece.spline);
        brep_curve_free(&piece);
    }
    if (loop->count == 1)
        return writing->curves[0];
    iges_begin(iges, COMPOSITE_CURVE);
    iges_integer(iges, loop->count);
    iges_integers(iges, writing->curves, loop->count);
    return iges_end(iges, 0, 0, true);
}

/* The first loop is the outline. */
static void add_trimmed_surface(Writing *writing, const BrepFace *face, const char *label) {
    enum { PREFER_PARAMETERS = 1 };
    Iges *iges = &writing->iges;
    const IgesId surface = add_surface(iges, writing->brep, face);
    for (size_t i = 0; i < face->loop_count; i++) {
        const IgesId flat = add_chain(writing, &face->loops[i], true);
        const IgesId spatial = add_chain(writing, &face->loops[i], false);
        iges_begin(iges, CURVE_ON_SURFACE);
        iges_integers(iges, (size_t[]){0, surface, flat, spatial, PREFER_PARAMETERS}, 5);
        writing->loops[i] = iges_end(iges, 0, 0, true);
    }
    const IgesId name = iges_name(iges, label);
    const bool is_whole = face->loop_count == 0;
    iges_begin(iges, TRIMMED_SURFACE);
    iges_integers(iges, (size_t[]){surface, !is_whole, face->loop_count - !is_whole}, 3);
    iges_integers(iges, is_whole ? (size_t[]){0} : writing->loops, face->loop_count + is_whole);
    iges_attach_name(iges, name);
    iges_end(iges, 0, 0, false);
}

/* Twice the area within a loop's control polygons in (u, v); NAN unless all its curves are splines
 * with pcurves. */
static double polygon_area(const Brep *brep, const BrepLoop *loop) {
    double area = 0;
    for (const BrepCoedge *coedge = loop->coedges; coedge < loop->coedges + loop->count; coedge++) {
        const Curve *pcurve = &coedge->pcurve;
        if (pcurve->count == 0 || brep->edges[coedge->edge].curve.type != BREP_SPLINE_CURVE)
            return NAN;
        for (size_t i = 1; i < pcurve->count; i++)
            area += (coedge->reversed ? -1 : 1) *
                    vec3_cross(curve_control(pcurve, i - 1), curve_control(pcurve, i)).z;
    }
    return area;
}

static bool are_trimmed_surfaces(const Brep *brep) {
    bool all = brep->shell_count == brep->face_count;
    for (const BrepFace *face = brep->faces; all && face < brep->faces + brep->face_count; face++) {
        const Surface *net = &face->surface.spline;
        all = !face->reversed &&
              (face->loop_count == 0 || (net->count[0] > 0 && !net->closed[0] && !net->closed[1]));
        for (size_t i = 0; all && i < face->loop_count; i++)
            all = polygon_area(brep, &face->loops[i]) * (i == 0 ? 1 : -1) > 0;
    }
    return all;
}

static void add_all(Writing *writing, const char *label) {
    const Brep *brep = writing->brep;
    if (are_trimmed_surfaces(brep)) {
        for (size_t i = 0; i < brep->face_count; i++)
            add_trimmed_surface(writing, &brep->faces[i], label);
        return;
    }
    if (brep->edge_count > 0)
        add_edges(writing);
    for (size_t i = 0; i < brep->shell_count; i++)
        writing->shells[i] = add_shell(writing, i, label);
    for (size_t i = 0; i < brep->shell_count; i++)
        if (brep->shells[i].closed && brep->shells[i].cavity_of == BREP_NONE)
            add_solid(writing, i, label);
}

Status write_iges_brep(const Brep *brep, const ExportOptions *options, Buffer *out, Error *error) {
    Scratch scratch = {0};
    Writing writing = {.brep = brep,
                       .faces = SCRATCH(&scratch, IgesId, brep->face_count),
                       .shells = SCRATCH(&scratch, IgesId, brep->shell_count),
                       .loops = SCRATCH(&scratch, IgesId, 2 * brep->edge_count + 1),
                       .curves = SCRATCH(&scratch, IgesId, 2 * brep->edge_count + 1)};
    const double gap = brep_gap(brep);
    const bool allocated = !scratch.failed && !isnan(gap);
    if (allocated) {
        iges_global(&writing.iges, brep_reach(brep), gap, options);
        add_all(&writing, options->label);
    }
    scratch_free(&scratch);
    return allocated ? iges_finish(&writing.iges, out, error) : FAIL_NO_MEMORY(error);
}
