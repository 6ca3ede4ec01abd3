#include "geometry/brep/brep.h"

#include "geometry/brep/growth.h"

size_t brep_add_vertex(Brep *brep, Vec3 point) {
    brep->failed =
        brep->failed || !RESERVE(brep->vertices, brep->vertex_room, brep->vertex_count + 1);
    if (brep->failed)
        return BREP_NONE;
    brep->vertices[brep->vertex_count] = point;
    return brep->vertex_count++;
}

size_t brep_add_ranged_edge(Brep *brep, BrepEdge edge) {
    brep->failed = brep->failed || !RESERVE(brep->edges, brep->edge_room, brep->edge_count + 1);
    if (brep->failed) {
        brep_curve_free(&edge.curve);
        return BREP_NONE;
    }
    brep->edges[brep->edge_count] = edge;
    return brep->edge_count++;
}

size_t brep_add_edge(Brep *brep, BrepCurve curve, size_t start, size_t end) {
    BrepEdge edge = {.curve = curve, .vertices = {start, end}};
    if (curve.type == BREP_SPLINE_CURVE && !brep->failed) {
        edge.range[0] = curve_start(&curve.spline);
        edge.range[1] = curve_end(&curve.spline);
    } else if (!brep->failed) {
        const Vec3 from = brep->vertices[start], to = brep->vertices[end];
        if (curve.type == BREP_LINE && vec3_dot(vec3_sub(to, from), curve.frame.z) < 0)
            brep_curve_reverse(&edge.curve);
        edge.range[0] = brep_curve_project(&edge.curve, from);
        edge.range[1] = brep_curve_project(&edge.curve, to);
        if (curve.type != BREP_LINE && edge.range[1] <= edge.range[0])
            edge.range[1] += 2 * PI;
    }
    return brep_add_ranged_edge(brep, edge);
}

size_t brep_add_face(Brep *brep, BrepSurface surface, bool reversed) {
    brep->failed = brep->failed || !RESERVE(brep->faces, brep->face_room, brep->face_count + 1);
    if (brep->failed) {
        brep_surface_free(&surface);
        return BREP_NONE;
    }
    brep->faces[brep->face_count] = (BrepFace){.surface = surface, .reversed = reversed};
    return brep->face_count++;
}

void brep_add_loop(Brep *brep, size_t face, const BrepCoedge *coedges, size_t count) {
    if (count == 0)
        return;
    BrepCoedge *copy = brep->failed ? NULL : malloc(count * sizeof *copy);
    BrepFace *owner = copy ? &brep->faces[face] : NULL;
    BrepLoop *loops = copy ? realloc(owner->loops, (owner->loop_count + 1) * sizeof *loops) : NULL;
    if (loops) {
        memcpy(copy, coedges, count * sizeof *copy);
        loops[owner->loop_count++] = (BrepLoop){copy, count};
        owner->loops = loops;
        return;
    }
    brep->failed = true;
    free(copy);
    for (size_t i = 0; i < count; i++) {
        Curve pcurve = coedges[i].pcurve;
        curve_free(&pcurve);
    }
}

void brep_reverse_loop(const BrepLoop *loop) {
    for (size_t i = 0; i < loop->count / 2; i++) {
        const BrepCoedge held = loop->coedges[i];
        loop->coedges[i] = loop->coedges[loop->count - 1 - i];
        loop->coedges[loop->count - 1 - i] = held;
    }
    for (size_t i = 0; i < loop->count; i++)
        loop->coedges[i].reversed = !loop->coedges[i].reversed;
}

static void append_loop(Brep *brep, size_t face, const BrepLoop *loop, size_t first_edge) {
    BrepCoedge *coedges = calloc(loop->count, sizeof *coedges);
    brep->failed = brep->failed || !coedges;
    for (size_t i = 0; coedges && i < loop->count; i++) {
        const BrepCoedge *coedge = &loop->coedges[i];
        coedges[i] = (BrepCoedge){.edge = first_edge + coedge->edge, .reversed = coedge->reversed};
        if (coedge->pcurve.count > 0 && !curve_copy(&coedges[i].pcurve, &coedge->pcurve))
            brep->failed = true;
    }
    if (coedges)
        brep_add_loop(brep, face, coedges, loop->count);
    free(coedges);
}

static void append_shells(Brep *brep, const Brep *other) {
    const size_t first = brep->shell_count;
    if (other->shell_count == 0)
        return;
    BrepShell *shells = realloc(brep->shells, (first + other->shell_count) * sizeof *shells);
    if (!shells) {
        brep->failed = true;
        return;
    }
    brep->shells = shells;
    for (size_t i = 0; i < other->shell_count; i++) {
        BrepShell shell = other->shells[i];
        shell.cavity_of += shell.cavity_of == BREP_NONE ? 0 : first;
        shells[brep->shell_count++] = shell;
    }
}

void brep_append(Brep *brep, const Brep *other) {
    const size_t first_vertex = brep->vertex_count, first_edge = brep->edge_count;
    for (size_t i = 0; i < other->vertex_count; i++)
        brep_add_vertex(brep, other->vertices[i]);
    for (size_t i = 0; i < other->edge_count && !brep->failed; i++) {
        BrepEdge edge = other->edges[i];
        brep->failed = !brep_curve_copy(&edge.curve, &other->edges[i].curve);
        edge.vertices[0] += first_vertex;
        edge.vertices[1] += first_vertex;
        brep_add_ranged_edge(brep, edge);
    }
    for (size_t i = 0; i < other->face_count && !brep->failed; i++) {
        const BrepFace *source = &other->faces[i];
        BrepSurface surface;
        brep->failed = !brep_surface_copy(&surface, &source->surface);
        const size_t face = brep_add_face(brep, surface, source->reversed);
        if (face != BREP_NONE)
            brep->faces[face].shell = brep->shell_count + source->shell;
        for (size_t k = 0; k < source->loop_count; k++)
            append_loop(brep, face, &source->loops[k], first_edge);
    }
    append_shells(brep, other);
}

bool brep_copy(Brep *copy, const Brep *brep) {
    *copy = (Brep){0};
    brep_append(copy, brep);
    return !copy->failed;
}

static void free_face(BrepFace *face) {
    brep_surface_free(&face->surface);
    for (size_t i = 0; i < face->loop_count; i++) {
        for (size_t k = 0; k < face->loops[i].count; k++)
            curve_free(&face->loops[i].coedges[k].pcurve);
        free(face->loops[i].coedges);
    }
    free(face->loops);
}

void brep_free(Brep *brep) {
    for (size_t i = 0; i < brep->edge_count; i++)
        brep_curve_free(&brep->edges[i].curve);
    for (size_t i = 0; i < brep->face_count; i++)
        free_face(&brep->faces[i]);
    free(brep->vertices);
    free(brep->edges);
    free(brep->faces);
    free(brep->shells);
    *brep = (Brep){0};
}

Vec3 brep_face_normal(const BrepFace *face, Uv at) {
    return vec3_scale(brep_surface_normal(&face->surface, at), face->reversed ? -1 : 1);
}

bool brep_is_closed(const Brep *brep) {
    for (size_t i = 0; i < brep->shell_count; i++)
        if (!brep->shells[i].closed)
            return false;
    return brep->shell_count > 0;
}

static void enclose(Vec3 box[2], Vec3 p) {
    box[0] = (Vec3){fmin(box[0].x, p.x), fmin(box[0].y, p.y), fmin(box[0].z, p.z)};
    box[1] = (Vec3){fmax(box[1].x, p.x), fmax(box[1].y, p.y), fmax(box[1].z, p.z)};
}

enum { SIZE_STEPS = 8 };

static void enclose_surface(Vec3 box[2], const BrepSurface *surface) {
    const BrepDomain domain = brep_surface_domain(surface);
    const Uv low = {domain.low[0], domain.low[1]}, high = {domain.high[0], domain.high[1]};
    for (int i = 0; i <= SIZE_STEPS && isfinite(high.u + high.v); i++)
        for (int j = 0; j <= SIZE_STEPS; j++) {
            const Uv at = {uv_between(low, high, (double)i / SIZE_STEPS).u,
                           uv_between(low, high, (double)j / SIZE_STEPS).v};
            enclose(box, brep_surface_point(surface, at));
        }
}

/* A face without loops is all of its surface, and a ball may have only a tiny flat. */
static bool may_bulge(const BrepFace *face, size_t face_count) {
    return face->loop_count == 0 || (face_count <= 2 && (face->surface.type == BREP_SPHERE ||
                                                         face->surface.type == BREP_TORUS));
}

/* False if there is nothing in it. */
static bool find_box(const Brep *brep, Vec3 box[2]) {
    box[0] = (Vec3){INFINITY, INFINITY, INFINITY};
    box[1] = vec3_scale(box[0], -1);
    for (size_t i = 0; i < brep->edge_count; i++) {
        const BrepEdge *edge = &brep->edges[i];
        const double step = (edge->range[1] - edge->range[0]) / SIZE_STEPS;
        for (int k = 0; k <= SIZE_STEPS; k++)
            enclose(box, brep_curve_point(&edge->curve, edge->range[0] + k * step));
    }
    for (size_t i = 0; i < brep->face_count; i++)
        if (may_bulge(&brep->faces[i], brep->face_count))
            enclose_surface(box, &brep->faces[i].surface);
    return box[0].x <= box[1].x;
}

double brep_size(const Brep *brep) {
    Vec3 box[2];
    return find_box(brep, box) ? vec3_distance(box[0], box[1]) : 0;
}

double brep_reach(const Brep *brep) {
    Vec3 box[2];
    return find_box(brep, box) ? vec3_norm(box[0]) + vec3_distance(box[0], box[1]) : 0;
}
