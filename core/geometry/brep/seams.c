#include "geometry/brep/seams.h"

#include "geometry/brep/edge_split.h"
#include "geometry/brep/growth.h"
#include "geometry/brep/seaming/seam_route.h"

enum { EVEN_AXES = 24, MOST_CIRCLE_AXES = 8 };

/* Radians between a sphere's poles and its loops that are as good as any more. */
static const double AMPLE_CLEARANCE = 0.25;

typedef struct {
    Brep *brep;
    bool *smooth;  /* each vertex's: only one curve passes it */
    bool *movable; /* each vertex's: it is a ring's, and no seam ends there */
    size_t smooth_room, movable_room, flagged;
} Seaming;

static void flag_new_vertices(Seaming *seaming) {
    Brep *brep = seaming->brep;
    brep->failed = brep->failed ||
                   !RESERVE(seaming->smooth, seaming->smooth_room, brep->vertex_count + 1) ||
                   !RESERVE(seaming->movable, seaming->movable_room, brep->vertex_count + 1);
    for (; !brep->failed && seaming->smooth && seaming->movable &&
           seaming->flagged < brep->vertex_count;
         seaming->flagged++) {
        seaming->smooth[seaming->flagged] = true;
        seaming->movable[seaming->flagged] = false;
    }
}

static void flag_first_vertices(Seaming *seaming) {
    const Brep *brep = seaming->brep;
    flag_new_vertices(seaming);
    for (size_t i = 0; i < 2 * brep->edge_count && !brep->failed && seaming->flagged > 0; i++) {
        const BrepEdge *edge = &brep->edges[i / 2];
        const size_t vertex = edge->vertices[i % 2];
        if (edge->vertices[0] != edge->vertices[1])
            seaming->smooth[vertex] = seaming->movable[vertex] = false;
        else if (i % 2 == 0)
            seaming->movable[vertex] = seaming->smooth[vertex] && !seaming->movable[vertex] &&
                                       edge->curve.type != BREP_SPLINE_CURVE;
    }
}

typedef struct {
    BrepFrame frame;
    double merit;
} AxisChoice;

static void try_axis(BrepSurface *sphere, FaceTrace *trace, Vec3 axis, double bonus,
                     AxisChoice *best) {
    sphere->frame = brep_frame(sphere->frame.origin, axis, (Vec3){0});
    face_trace_place(trace, sphere);
    const bool needs_seam = face_trace_wraps(trace, 0) || trace->is_outside;
    const double merit = min_double(trace->clearance / AMPLE_CLEARANCE, 1) + bonus -
                         0.1 * needs_seam - 0.5 * trace->is_outside;
    if (merit > best->merit)
        *best = (AxisChoice){sphere->frame, merit};
}

/* The poles keep away from the loops, and are best at the centres of rings. */
static void turn_sphere(const Brep *brep, BrepFace *face, FaceTrace *trace) {
    AxisChoice best = {face->surface.frame, -INFINITY};
    for (size_t i = 0; i < min_size(face->loop_count, MOST_CIRCLE_AXES); i++) {
        const BrepEdge *edge = &brep->edges[face->loops[i].coedges[0].edge];
        if (edge->curve.type == BREP_CIRCLE && face->loops[i].count == 1)
            try_axis(&face->surface, trace, edge->curve.frame.z, 0.7, &best);
    }
    for (int i = 0; i < EVEN_AXES && face->loop_count > 0; i++) {
        const double z = (i + 0.5) / EVEN_AXES, r = sqrt(1 - z * z), turn = i * PI * (3 - sqrt(5));
        try_axis(&face->surface, trace, (Vec3){r * cos(turn), r * sin(turn), z}, 0, &best);
    }
    face->surface.frame = best.frame;
    face_trace_place(trace, &face->surface);
}

static void turn_frame(BrepFrame *frame, double angle) {
    *frame = brep_frame(frame->origin, frame->z,
                        brep_frame_direction(frame, (Vec3){cos(angle), sin(angle), 0}));
}

/* Along the line of the surface on which `axis` is constant, the way that the other rises. */
static size_t add_seam_edge(Brep *brep, const BrepSurface *surface, int axis, Uv at, size_t start,
                            size_t end) {
    const SurfaceJet jet = brep_surface_jet(surface, at);
    const Vec3 tangent = axis ? jet.du : jet.dv, inward = axis ? jet.duu : jet.dvv;
    const double radius = vec3_norm(inward);
    if (radius == 0)
        return brep_add_edge(brep, brep_line(jet.point, tangent), start, end);
    const BrepFrame frame = brep_frame(vec3_add(jet.point, inward), vec3_cross(tangent, inward),
                                       vec3_scale(inward, -1));
    return brep_add_edge(brep, (BrepCurve){BREP_CIRCLE, frame, .radius = {radius, radius}}, start,
                         end);
}

static Uv landing_place(const SeamRoute *route, const Landing *landing) {
    return uv_with((Uv){landing->along, landing->along}, route->axis, route->level);
}

static void make_vertex(Seaming *seaming, const BrepSurface *surface, Uv at, Landing *landing) {
    Brep *brep = seaming->brep;
    BrepEdge *edge = landing->loop == BREP_NONE ? NULL : &brep->edges[landing->edge];
    if (!edge) {
        landing->vertex = brep_add_vertex(brep, brep_surface_point(surface, at));
    } else if (landing->vertex == BREP_NONE && seaming->movable[edge->vertices[0]]) {
        landing->vertex = edge->vertices[0];
        brep->vertices[landing->vertex] = brep_curve_point(&edge->curve, landing->t);
        edge->range[0] = landing->t;
        edge->range[1] = landing->t + 2 * PI;
        if (edge->curve.type == BREP_CIRCLE) {
            turn_frame(&edge->curve.frame, landing->t);
            memcpy(edge->range, (double[]){0, 2 * PI}, sizeof edge->range);
        }
    } else if (landing->vertex == BREP_NONE) {
        landing->vertex = brep_split_edge(brep, landing->edge, landing->t);
    }
    flag_new_vertices(seaming);
    if (!brep->failed)
        seaming->movable[landing->vertex] = false;
}

/* Late places on an edge come first, since a split edge keeps its early part. A hole is met twice,
 * so its vertex must stay. */
static void make_vertices(Seaming *seaming, const BrepSurface *surface, SeamRoute *route) {
    const size_t count = 2 * route->leg_count;
    bool made[2 * ROUTE_MAX_LEGS] = {0};
    for (size_t i = 1; i + 1 < count; i++)
        seaming->movable[seaming->brep->edges[route->legs[i / 2][i % 2].edge].vertices[0]] = false;
    for (size_t round = 0; round < count && !seaming->brep->failed; round++) {
        size_t next = BREP_NONE;
        for (size_t i = 0; i < count; i++)
            if (!made[i] && (next == BREP_NONE ||
                             route->legs[i / 2][i % 2].t > route->legs[next / 2][next % 2].t))
                next = i;
        made[next] = true;
        Landing *landing = &route->legs[next / 2][next % 2];
        make_vertex(seaming, surface, landing_place(route, landing), landing);
    }
}

/* Moves the stretch of a loop from one vertex to another, or all the way round, to `out`. */
static size_t take_stretch(const Brep *brep, const BrepLoop *loop, size_t from, size_t to,
                           BrepCoedge *out) {
    size_t first = 0, count = 0;
    while (first + 1 < loop->count && brep_coedge_vertex(brep, &loop->coedges[first], 0) != from)
        first++;
    do {
        out[count] = loop->coedges[(first + count) % loop->count];
        count++;
    } while (count < loop->count && brep_coedge_vertex(brep, &out[count - 1], 1) != to);
    return count;
}

/* Up one side of the legs and down the other, round each loop on the way. */
static size_t chain(const Brep *brep, const BrepFace *face, const SeamRoute *route,
                    const size_t *edges, BrepCoedge *out) {
    const size_t legs = route->leg_count;
    size_t count = 0;
    for (size_t i = 0; i < 2 * legs; i++) {
        const bool down = i >= legs;
        const size_t leg = down ? 2 * legs - 1 - i : i;
        const Landing *arrival = &route->legs[leg][!down];
        const bool turns = i + 1 == legs || i + 1 == 2 * legs;
        const Landing *departure = turns ? arrival : &route->legs[down ? leg - 1 : leg + 1][down];
        out[count++] = (BrepCoedge){.edge = edges[leg], .reversed = down};
        if (arrival->loop != BREP_NONE)
            count += take_stretch(brep, &face->loops[arrival->loop], arrival->vertex,
                                  departure->vertex, out + count);
    }
    return count;
}

/* The last loop becomes the first, where CAD formats expect the outline. */
static void put_outline_first(BrepFace *face) {
    const BrepLoop outline = face->loops[face->loop_count - 1];
    memmove(face->loops + 1, face->loops, (face->loop_count - 1) * sizeof outline);
    face->loops[0] = outline;
}

static void drop_joined_loops(BrepFace *face, const SeamRoute *route) {
    size_t kept = 0;
    for (size_t i = 0; i < face->loop_count; i++) {
        bool is_joined = route->legs[0][0].loop == i;
        for (size_t leg = 0; leg < route->leg_count; leg++)
            is_joined |= route->legs[leg][1].loop == i;
        if (is_joined)
            free(face->loops[i].coedges);
        else
            face->loops[kept++] = face->loops[i];
    }
    face->loop_count = kept;
}

static void cut_along(Seaming *seaming, size_t index, SeamRoute *route) {
    Brep *brep = seaming->brep;
    BrepFace *face = &brep->faces[index];
    make_vertices(seaming, &face->surface, route);
    size_t edges[ROUTE_MAX_LEGS], most = 2 * route->leg_count + 1;
    for (size_t i = 0; i < route->leg_count; i++) {
        const Landing *leg = route->legs[i];
        edges[i] = add_seam_edge(brep, &face->surface, route->axis, landing_place(route, leg),
                                 leg[0].vertex, leg[1].vertex);
    }
    for (size_t i = 0; i < face->loop_count; i++)
        most += 2 * face->loops[i].count;
    BrepCoedge *coedges = calloc(most, sizeof *coedges);
    brep->failed |= !coedges;
    if (coedges && !brep->failed) {
        const size_t count = chain(brep, face, route, edges, coedges);
        drop_joined_loops(face, route);
        brep_add_loop(brep, index, coedges, count);
    }
    free(coedges);
    if (!brep->failed)
        put_outline_first(face);
}

/* A torus that has at most holes is cut both ways, through one vertex. */
static void cut_torus(Seaming *seaming, size_t index, Uv at) {
    Brep *brep = seaming->brep;
    BrepFace *face = &brep->faces[index];
    const size_t vertex = brep_add_vertex(brep, brep_surface_point(&face->surface, at));
    const size_t along_u = add_seam_edge(brep, &face->surface, 1, at, vertex, vertex);
    const size_t along_v = add_seam_edge(brep, &face->surface, 0, at, vertex, vertex);
    BrepCoedge coedges[4];
    for (size_t i = 0; i < 4; i++)
        coedges[i] = (BrepCoedge){.edge = i % 2 ? along_v : along_u, .reversed = i >= 2};
    if (face->reversed)
        brep_reverse_loop(&(BrepLoop){coedges, 4});
    brep_add_loop(brep, index, coedges, 4);
    flag_new_vertices(seaming);
    if (!brep->failed)
        put_outline_first(face);
}

/* A loop through a cone's apex has no angle there, and needs no seam. */
static bool touches_pole(const BrepSurface *surface, const FaceTrace *trace) {
    double scale = 1;
    for (size_t i = 0; i < trace->count && surface->type == BREP_CONE; i++)
        scale = max_double(i ? scale : 0, trace->strides[i].at[0].v);
    return trace->clearance < 1e-5 * scale;
}

static void cut_face(Seaming *seaming, size_t index, const FaceTrace *trace) {
    BrepSurface *surface = &seaming->brep->faces[index].surface;
    const bool is_ring = brep_surface_domain(surface).periodic[1];
    const int axis = face_trace_wraps(trace, 1);
    Uv at = {seam_opening(trace, 0), 0};
    if (is_ring && trace->is_outside) {
        at.v = seam_opening(trace, 1);
        if (!isnan(at.u + at.v))
            cut_torus(seaming, index, at);
    } else if (face_trace_wraps(trace, axis) || trace->is_outside) {
        SeamRoute route = seam_route_find(seaming->brep, surface, trace, axis, seaming->smooth);
        if (!isfinite(route.cost))
            return;
        at.u = axis == 0 ? route.level : remainder(route.legs[0][0].along, 2 * PI);
        cut_along(seaming, index, &route);
    }
    if (!isnan(at.u))
        turn_frame(&surface->frame, at.u);
}

bool brep_add_seams(Brep *brep) {
    Seaming seaming = {.brep = brep};
    flag_first_vertices(&seaming);
    for (size_t i = 0; i < brep->face_count && !brep->failed; i++) {
        BrepFace *face = &brep->faces[i];
        if (face->surface.type == BREP_PLANE || !brep_surface_is_analytic(&face->surface))
            continue;
        FaceTrace trace;
        brep->failed = !face_trace_create(&trace, brep, face);
        if (!brep->failed && face->surface.type == BREP_SPHERE)
            turn_sphere(brep, face, &trace);
        if (!brep->failed && !touches_pole(&face->surface, &trace))
            cut_face(&seaming, i, &trace);
        face_trace_free(&trace);
    }
    free(seaming.smooth);
    free(seaming.movable);
    return !brep->failed;
}
