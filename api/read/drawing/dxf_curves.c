#include "read/drawing/dxf_curves.h"

enum { IS_CLOSED = 1, IS_SPATIAL = 8, IS_MESH = 16 | 64, IS_FRAME_VERTEX = 16 };

/* A polyline without arcs was drawn, and not measured, if it has at most so many vertices. */
enum { MOST_DRAWN_VERTICES = 32 };

bool dxf_is_curve(const DxfEntity *entity) {
    return bytes_among(entity->type, "line arc circle ellipse lwpolyline spline") ||
           (bytes_is(entity->type, "polyline") && !(dxf_whole(entity, 70) & IS_MESH));
}

/* AutoCAD's "arbitrary axis algorithm". */
Placement dxf_plane(const DxfEntity *entity) {
    const Vec3 z = vec3_norm(entity->normal) > 0 ? vec3_unit(entity->normal) : (Vec3){0, 0, 1};
    const bool is_upright = fabs(z.x) < 1.0 / 64 && fabs(z.y) < 1.0 / 64;
    const Vec3 x = vec3_unit(vec3_cross(is_upright ? (Vec3){0, 1, 0} : (Vec3){0, 0, 1}, z));
    const Vec3 y = vec3_cross(z, x);
    return (Placement){.rows = {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}};
}

static Pen in_plane(const Pen *pen, const DxfEntity *entity) {
    const Placement plane = dxf_plane(entity);
    return (Pen){pen->reader, placement_compose(&pen->placement, &plane)};
}

/* Layer 0 is no name. */
static Bytes label_of(const DxfEntity *entity) {
    return bytes_is(entity->layer, "0") ? bytes_of("") : entity->layer;
}

/* Anticlockwise to the angle `to`; all round if that is the start. */
static Status draw_arc(const Pen *pen, EllipticArc arc, double to) {
    arc.sweep = fmod(to - arc.from, 2 * PI);
    arc.sweep += arc.sweep < 1e-9 ? 2 * PI : 0;
    arc.end = elliptic_arc_point(&arc, arc.from + arc.sweep);
    const Status status = pen_point(pen, elliptic_arc_point(&arc, arc.from));
    return status ? status : pen_arc_to(pen, &arc);
}

static Status draw_conic(const Pen *pen, const DxfEntity *entity) {
    const double *reals = entity->reals;
    EllipticArc arc = {.centre = dxf_point(entity, 10)};
    if (bytes_is(entity->type, "ellipse")) {
        arc.u = dxf_point(entity, 11);
        arc.v = vec3_scale(vec3_cross(vec3_unit(entity->normal), arc.u), reals[40]);
        arc.from = reals[41];
        return draw_arc(pen, arc, reals[42]);
    }
    const Pen planar = in_plane(pen, entity);
    arc.u.x = arc.v.y = reals[40];
    arc.from = reals[50] * PI / 180;
    return draw_arc(&planar, arc, reals[51] * PI / 180);
}

typedef struct {
    Vec3 point;
    double bulge; /* the tangent of a quarter of the angle that the next segment turns */
} Vertex;

static Status draw_segment(const Pen *pen, Vertex from, Vec3 to, bool samples_lines) {
    if (fabs(from.bulge) < 1e-9)
        return samples_lines ? pen_line_to(pen, from.point, to) : pen_point(pen, to);
    const Vec3 half = vec3_scale(vec3_sub(to, from.point), 0.5);
    const Vec3 centre = vec3_add_scaled(
        vec3_add(from.point, half), (1 / from.bulge - from.bulge) / 2, (Vec3){-half.y, half.x, 0});
    const Vec3 u = vec3_sub(from.point, centre);
    return pen_arc_to(pen, &(EllipticArc){centre, u, {-u.y, u.x, 0}, to, 0, 4 * atan(from.bulge)});
}

/* For a part, each segment of a drawn polyline is a curve. A nominal keeps its outline whole. */
static Status draw_vertices(const Pen *pen, const DxfEntity *entity, const Vertex *vertices,
                            size_t count) {
    Reader *reader = pen->reader;
    const Kind kind = reader->options->kind;
    const bool is_closed = dxf_whole(entity, 70) & IS_CLOSED;
    bool has_arcs = false;
    for (size_t i = 0; i < count; i++)
        has_arcs |= vertices[i].bulge != 0;
    const bool is_split = (has_arcs || count <= MOST_DRAWN_VERTICES) &&
                          !reader->options->for_nominal &&
                          (kind == KIND_PART || kind == KIND_COUNT);
    const size_t first = reader->scan.count;
    Status status = count && !is_split ? pen_point(pen, vertices[0].point) : STATUS_OK;
    for (size_t i = 0; i + !is_closed < count && !status; i++) {
        const Vec3 to = vertices[(i + 1) % count].point;
        if (vec3_distance(vertices[i].point, to) == 0)
            continue;
        status = is_split ? pen_point(pen, vertices[i].point) : STATUS_OK;
        if (!status)
            status = draw_segment(pen, vertices[i], to, is_split || has_arcs);
        if (!status && is_split)
            status = reader_end_piece(reader, label_of(entity));
    }
    return status || is_split ? status : pen_end_curve(pen, first, false, label_of(entity));
}

static void gather_listed_vertices(const DxfEntity *entity, Buffer *vertices) {
    Lines lines = entity->groups;
    Vertex *last = NULL;
    for (DxfGroup group; dxf_next_group(&lines, &group) && !vertices->failed;)
        if (group.code == 10) {
            buffer_append(vertices,
                          &(Vertex){.point = {dxf_number(group.value), 0, entity->reals[38]}},
                          sizeof *last);
            last =
                vertices->failed ? NULL : (Vertex *)(void *)(vertices->bytes + vertices->size) - 1;
        } else if (last && (group.code == 20 || group.code == 42)) {
            *(group.code == 20 ? &last->point.y : &last->bulge) = dxf_number(group.value);
        }
}

static Status gather_following_vertices(Reader *reader, const DxfEntity *entity, Lines following,
                                        Buffer *vertices) {
    DxfEntity next;
    Status status;
    while (!(status = dxf_next_entity(reader, &following, &next)) &&
           bytes_is(next.type, "vertex")) {
        Vertex vertex = {dxf_point(&next, 10), next.reals[42]};
        if (!(dxf_whole(entity, 70) & IS_SPATIAL))
            vertex.point.z = entity->reals[30];
        if (!(dxf_whole(&next, 70) & IS_FRAME_VERTEX))
            buffer_append(vertices, &vertex, sizeof vertex);
    }
    return status;
}

static Status draw_polyline(const Pen *pen, const DxfEntity *entity, Lines following) {
    Buffer vertices = {0};
    Status status = STATUS_OK;
    const bool is_light = bytes_is(entity->type, "lwpolyline");
    if (is_light)
        gather_listed_vertices(entity, &vertices);
    else
        status = gather_following_vertices(pen->reader, entity, following, &vertices);
    const Pen own =
        !is_light && (dxf_whole(entity, 70) & IS_SPATIAL) ? *pen : in_plane(pen, entity);
    if (!status)
        status = vertices.failed
                     ? FAIL_NO_MEMORY(pen->reader->error)
                     : draw_vertices(&own, entity, (const Vertex *)(const void *)vertices.bytes,
                                     vertices.size / sizeof(Vertex));
    buffer_free(&vertices);
    return status;
}

/* A spline's lists, as doubles. */
typedef struct {
    Buffer knots, weights, control, through;
} SplineLists;

static const double *values_of(const Buffer *list) {
    return (const double *)(const void *)list->bytes;
}

static void gather_spline(const DxfEntity *entity, SplineLists *lists) {
    Lines lines = entity->groups;
    for (DxfGroup group; dxf_next_group(&lines, &group);) {
        const long code = group.code;
        if (code < 10 || code > 41 || code % 10 > 1)
            continue;
        const double value = dxf_number(group.value);
        Buffer *points = code % 10 ? &lists->through : &lists->control;
        if (code >= 40)
            buffer_append(code == 40 ? &lists->knots : &lists->weights, &value, sizeof value);
        else if (code < 20)
            buffer_append(points, (double[]){value, 0, 0}, 3 * sizeof value);
        else if (points->size)
            ((double *)(void *)(points->bytes + points->size))[code / 10 - 4] = value;
    }
}

static Status draw_listed_spline(const Pen *pen, const DxfEntity *entity,
                                 const SplineLists *lists) {
    Reader *reader = pen->reader;
    Nurbs nurbs = {.degree = (size_t)max_double((double)dxf_whole(entity, 71), 0),
                   .count = lists->control.size / (3 * sizeof(double)),
                   .knots = values_of(&lists->knots),
                   .weights = values_of(&lists->weights),
                   .control = values_of(&lists->control)};
    Status status = STATUS_OK;
    if (nurbs.count == 0 && lists->through.size) {
        warnings_add(&reader->report->warnings, "entities_ignored",
                     "The spline in line %zu has no control points, so only its fit points were "
                     "read, and not its course between them.",
                     entity->line);
        for (size_t i = 0; i < lists->through.size / sizeof(double) && !status; i += 3)
            status = pen_point(pen, vec3_load(values_of(&lists->through) + i, 3));
        return status;
    }
    const bool is_complete =
        nurbs.knots && nurbs.control &&
        lists->knots.size / sizeof(double) == nurbs.count + nurbs.degree + 1 &&
        (!nurbs.weights || lists->weights.size / sizeof(double) == nurbs.count);
    if (is_complete) {
        nurbs.from = nurbs.knots[nurbs.degree];
        nurbs.to = nurbs.knots[nurbs.count];
    }
    if (!is_complete || !nurbs_is_sound(&nurbs))
        return FAIL_AT(reader->error, entity->line,
                       "The spline's knots, weights and control points describe no curve.");
    return pen_nurbs(pen, &nurbs);
}

static Status draw_spline(const Pen *pen, const DxfEntity *entity) {
    SplineLists lists = {0};
    gather_spline(entity, &lists);
    const bool failed =
        lists.knots.failed || lists.weights.failed || lists.control.failed || lists.through.failed;
    const Status status =
        failed ? FAIL_NO_MEMORY(pen->reader->error) : draw_listed_spline(pen, entity, &lists);
    buffer_free(&lists.knots);
    buffer_free(&lists.weights);
    buffer_free(&lists.control);
    buffer_free(&lists.through);
    return status;
}

static Status draw_line(const Pen *pen, const DxfEntity *entity) {
    const Vec3 start = dxf_point(entity, 10), end = dxf_point(entity, 11);
    if (vec3_distance(start, end) == 0)
        return STATUS_OK;
    const Status status = pen_point(pen, start);
    return status ? status : pen_line_to(pen, start, end);
}

Status dxf_draw(const Pen *pen, const DxfEntity *entity, Lines following) {
    if (bytes_among(entity->type, "polyline lwpolyline"))
        return draw_polyline(pen, entity, following);
    const size_t first = pen->reader->scan.count;
    const Status status = bytes_is(entity->type, "line")     ? draw_line(pen, entity)
                          : bytes_is(entity->type, "spline") ? draw_spline(pen, entity)
                                                             : draw_conic(pen, entity);
    return status ? status : pen_end_curve(pen, first, false, label_of(entity));
}
