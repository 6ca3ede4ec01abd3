#include "read/step/step_body.h"

#include "geometry/brep/growth.h"
#include "read/step/step_curve.h"
#include "read/step/step_surface.h"

enum { MOST_WITNESSES = 8, MOST_WRAPPERS = 8 };

/* What a vertex, an edge or a face costs, in values read: it bounds the B-rep's memory. */
enum { ELEMENT_WORK = 16 };

typedef struct {
    StepBodies *bodies;
    StepFile *file;
    StepUnits units;
    Brep *brep;
    BrepCoedge *coedges; /* of the face that is being read, loop after loop */
    size_t *loop_ends;
    size_t coedge_count, coedge_room, loop_count, loop_room;
} Body;

static bool is_sound(const Body *body) {
    if (body->brep->failed)
        step_fail_memory(body->file);
    return step_ok(body->file);
}

/* NULL unless the reference names an entity of that type. */
static StepMade *made_of(const Body *body, const StepValue *reference, const char *type,
                         const char *complaint) {
    const StepValue *entity = step_follow(body->file, reference);
    if (!step_is(body->file, entity, type))
        step_fail(body->file, entity, complaint);
    return is_sound(body) ? &body->bodies->made[step_find(body->file, reference)] : NULL;
}

static size_t read_vertex(const Body *body, const StepValue *reference) {
    StepFile *file = body->file;
    StepMade *made = made_of(body, reference, "VERTEX_POINT", "is no vertex that can be read");
    if (made && made->body != body->bodies->body) {
        const Vec3 point =
            step_read_point(file, step_linked(file, step_follow(file, reference), 1));
        *made =
            (StepMade){body->bodies->body, .index = (uint32_t)brep_add_vertex(body->brep, point)};
    }
    return made ? made->index : BREP_NONE;
}

static double polygon_length(const Curve *spline) {
    double length = 0;
    for (size_t i = 1; i < spline->count; i++)
        length += vec3_distance(curve_control(spline, i - 1), curve_control(spline, i));
    return length;
}

/* The curve's own start or end where the vertex is as near to that as to any other place. */
static double place_vertex(const BrepCurve *curve, Vec3 point, int end) {
    const double ends[] = {curve_start(&curve->spline), curve_end(&curve->spline)};
    const double touching = 1e-7 * polygon_length(&curve->spline);
    const double from_end = vec3_distance(brep_curve_point(curve, ends[end]), point);
    if (from_end <= touching)
        return ends[end];
    const double t = brep_curve_project(curve, point);
    return from_end <= 2 * vec3_distance(brep_curve_point(curve, t), point) ? ends[end] : t;
}

/* An edge that passes the start of a closed spline gets a vertex there. */
static void add_spline_edge(Brep *brep, BrepCurve curve, const size_t ends[2], StepMade *made) {
    BrepEdge edge = {curve, .vertices = {ends[0], ends[1]}};
    for (int end = 0; end < 2; end++)
        edge.range[end] = place_vertex(&curve, brep->vertices[ends[end]], end);
    if (edge.range[0] >= edge.range[1] && curve.spline.closed) {
        BrepEdge first = {.range = {edge.range[0], curve_end(&curve.spline)},
                          .vertices = {ends[0]}};
        brep->failed |= !brep_curve_copy(&first.curve, &curve);
        edge.range[0] = curve_start(&curve.spline);
        edge.vertices[0] = first.vertices[1] =
            brep_add_vertex(brep, brep_curve_point(&curve, edge.range[0]));
        brep_add_ranged_edge(brep, first);
        made->pieces = 2;
    } else if (edge.range[0] > edge.range[1]) {
        edge = (BrepEdge){curve, {edge.range[1], edge.range[0]}, {ends[1], ends[0]}};
        made->reversed = !made->reversed;
    }
    brep_add_ranged_edge(brep, edge);
}

/* Some systems write an edge for a pole. */
static bool is_a_point(const BrepCurve *curve, const size_t ends[2], Vec3 point) {
    if (ends[0] != ends[1] || curve->type == BREP_LINE)
        return ends[0] == ends[1];
    const bool is_spline = curve->type == BREP_SPLINE_CURVE;
    return (is_spline ? polygon_length(&curve->spline) : curve->radius[0]) <=
           1e-10 * vec3_norm(point);
}

static StepMade add_edge(const Body *body, const StepValue *entity) {
    StepFile *file = body->file;
    Brep *brep = body->brep;
    StepMade made = {body->bodies->body, .reversed = !step_flag_at(file, entity, 4)};
    const size_t start = read_vertex(body, step_item(file, entity, 1));
    const size_t end = read_vertex(body, step_item(file, entity, 2));
    if (!step_spend(file, ELEMENT_WORK) || !is_sound(body))
        return made;
    const Vec3 points[] = {brep->vertices[start], brep->vertices[end]};
    BrepCurve curve =
        step_read_edge_curve(file, step_linked(file, entity, 3), points, &made.reversed);
    const size_t ends[] = {made.reversed ? end : start, made.reversed ? start : end};
    if (!step_ok(file) || is_a_point(&curve, ends, points[0])) {
        brep_curve_free(&curve);
        return made;
    }
    made.index = (uint32_t)brep->edge_count;
    made.pieces = 1;
    if (curve.type == BREP_SPLINE_CURVE)
        add_spline_edge(brep, curve, ends, &made);
    else
        brep_add_edge(brep, curve, ends[0], ends[1]);
    return made;
}

static void read_coedge(Body *body, const StepValue *entity) {
    StepFile *file = body->file;
    if (!step_is(file, entity, "ORIENTED_EDGE"))
        step_fail(file, entity, "is no oriented edge");
    const StepValue *reference = step_item(file, entity, 3);
    StepMade *made = made_of(body, reference, "EDGE_CURVE", "is no edge that can be read");
    if (!made)
        return;
    if (made->body != body->bodies->body)
        *made = add_edge(body, step_follow(file, reference));
    const bool reversed = made->reversed == step_flag_at(file, entity, 4);
    body->brep->failed |= !RESERVE(body->coedges, body->coedge_room, body->coedge_count + 2);
    for (size_t i = 0; i < made->pieces && is_sound(body); i++)
        body->coedges[body->coedge_count++] = (BrepCoedge){
            .edge = made->index + (reversed ? made->pieces - 1 - i : i), .reversed = reversed};
}

/* A loop of one vertex marks a pole, which needs none. */
static void read_bound(Body *body, const StepValue *entity, bool turned) {
    StepFile *file = body->file;
    const StepValue *loop = step_linked(file, entity, 1);
    if (step_is(file, loop, "VERTEX_LOOP"))
        return;
    if (!step_is(file, loop, "EDGE_LOOP"))
        step_fail(file, loop, "is a kind of loop that cannot be read");
    const StepValue *list = step_item(file, loop, 1);
    const size_t first = body->coedge_count;
    for (const StepValue *item = list + 1; item < step_next(list) && step_ok(file);
         item = step_next(item))
        read_coedge(body, step_follow(file, item));
    body->brep->failed |= !RESERVE(body->loop_ends, body->loop_room, body->loop_count + 1);
    if (!is_sound(body) || body->coedge_count == first)
        return;
    body->loop_ends[body->loop_count++] = body->coedge_count;
    if (step_flag_at(file, entity, 2) == turned)
        brep_reverse_loop(&(BrepLoop){body->coedges + first, body->coedge_count - first});
}

static void add_face(Body *body, const StepValue *entity, bool turned) {
    StepFile *file = body->file;
    Vec3 witnesses[MOST_WITNESSES] = {0};
    const size_t count = min_size(body->coedge_count, MOST_WITNESSES);
    for (size_t i = 0; body->coedges && i < count; i++) {
        const BrepEdge *edge = &body->brep->edges[body->coedges[i].edge];
        witnesses[i] = brep_curve_point(&edge->curve, (edge->range[0] + edge->range[1]) / 2);
    }
    bool reversed = step_flag_at(file, entity, 3) == turned;
    const BrepSurface surface = step_read_surface(file, step_linked(file, entity, 2), body->units,
                                                  witnesses, count, &reversed);
    const size_t face = brep_add_face(body->brep, surface, reversed);
    for (size_t i = 0, first = 0; i < body->loop_count; first = body->loop_ends[i++])
        brep_add_loop(body->brep, face, body->coedges + first, body->loop_ends[i] - first);
}

/* The face or shell within an ORIENTED_ one. */
static const StepValue *unwrap(StepFile *file, const StepValue *entity, bool *turned) {
    for (int i = 0; i < MOST_WRAPPERS; i++) {
        if (!step_is(file, entity, "ORIENTED_FACE") &&
            !step_is(file, entity, "ORIENTED_OPEN_SHELL") &&
            !step_is(file, entity, "ORIENTED_CLOSED_SHELL"))
            break;
        *turned ^= !step_flag_at(file, entity, 3);
        entity = step_linked(file, entity, 2);
    }
    return entity;
}

static void read_face(Body *body, const StepValue *entity, bool turned) {
    StepFile *file = body->file;
    StepBodies *bodies = body->bodies;
    entity = unwrap(file, entity, &turned);
    if (!step_is(file, entity, "ADVANCED_FACE") && !step_is(file, entity, "FACE_SURFACE"))
        step_fail(file, entity, "is a kind of face that cannot be read");
    const StepValue *bounds = step_item(file, entity, 1);
    body->coedge_count = body->loop_count = 0;
    for (const StepValue *item = bounds + 1; item < step_next(bounds) && step_ok(file);
         item = step_next(item))
        read_bound(body, step_follow(file, item), turned);
    body->brep->failed |= !growth_reserve(&bodies->face_entities, &bodies->face_room,
                                          bodies->face_count + 1, sizeof(void *));
    if (step_ok(file) && bodies->face_count == STEP_MAX_FACES)
        file->status = FAIL(file->error, STATUS_TOO_LARGE, NULL,
                            "The STEP file has more than %d faces.", STEP_MAX_FACES);
    if (!step_spend(file, ELEMENT_WORK) || !is_sound(body))
        return;
    bodies->face_entities[bodies->face_count++] = entity;
    add_face(body, entity, turned);
}

static void read_shell(Body *body, const StepValue *entity) {
    StepFile *file = body->file;
    bool turned = false;
    entity = unwrap(file, entity, &turned);
    if (!step_is(file, entity, "CLOSED_SHELL") && !step_is(file, entity, "OPEN_SHELL"))
        step_fail(file, entity, "is a kind of shell that cannot be read");
    const StepValue *faces = step_item(file, entity, 1);
    for (const StepValue *item = faces + 1; item < step_next(faces) && is_sound(body);
         item = step_next(item))
        read_face(body, step_follow(file, item), turned);
}

static void read_shells(Body *body, const StepValue *list) {
    for (const StepValue *item = list + 1; item < step_next(list) && is_sound(body);
         item = step_next(item))
        read_shell(body, step_follow(body->file, item));
}

bool step_is_body(const StepFile *file, const StepValue *entity) {
    return step_part(file, entity, "MANIFOLD_SOLID_BREP") ||
           step_is(file, entity, "FACETED_BREP") || step_is(file, entity, "BREP_WITH_VOIDS") ||
           step_is(file, entity, "SHELL_BASED_SURFACE_MODEL");
}

void step_read_body(StepBodies *bodies, const StepValue *entity, StepUnits units, Brep *brep) {
    StepFile *file = bodies->file;
    Body body = {bodies, file, units, .brep = brep};
    *brep = (Brep){0};
    bodies->body++;
    const bool is_simple = entity->kind == STEP_RECORD;
    const StepValue *voids = step_part(file, entity, "BREP_WITH_VOIDS");
    if (step_is(file, entity, "SHELL_BASED_SURFACE_MODEL"))
        read_shells(&body, step_item(file, entity, 1));
    else
        read_shell(&body,
                   step_linked(file,
                               is_simple ? entity : step_part(file, entity, "MANIFOLD_SOLID_BREP"),
                               is_simple));
    if (voids)
        read_shells(&body, step_item(file, voids, is_simple ? 2 : 0));
    is_sound(&body);
    free(body.coedges);
    free(body.loop_ends);
}
