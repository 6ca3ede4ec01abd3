/* IGES: each curve becomes a piece, placed by its own matrices and by those of the entities that
 * hold it. */
#include "read/formats.h"
#include "read/iges/curves.h"

#include <stdlib.h>
#include <string.h>

enum {
    COMPOSITE = 102,
    POINT = 116,
    DIRECTION = 123,
    MATRIX = 124,
    BOUNDARY = 141,
    CURVE_ON_SURFACE = 142,
    TRIMMED_SURFACE = 144,
    SUBFIGURE = 308,
    INSTANCE = 408,
    EDGE_LIST = 504,
};
enum { USE_ANNOTATION = 1, USE_PARAMETERS = 5 };
enum { MAX_DEPTH = 16 };

static const Placement IDENTITY = {.rows = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

typedef struct {
    IgesFile file;
    bool *held;     /* by entity: it is reached through another, or not at all */
    size_t ignored; /* geometry of other types */
    long ignored_type;
} Walk;

/* `inner` first. */
static Placement compose(const Placement *outer, const Placement *inner) {
    Placement both = {.shift = placement_apply(outer, inner->shift)};
    for (size_t i = 0; i < 3; i++) {
        const Vec3 row = outer->rows[i];
        both.rows[i] = vec3_add_scaled(
            vec3_add_scaled(vec3_scale(inner->rows[0], row.x), row.y, inner->rows[1]), row.z,
            inner->rows[2]);
    }
    return both;
}

/* A matrix may have a matrix of its own, which applies after it. */
static Status place(IgesFile *file, const IgesEntity *entity, const Placement *parent,
                    Placement *placement) {
    Placement own = IDENTITY;
    for (int depth = 0; entity->matrix; depth++) {
        const IgesEntity *matrix = iges_entity(file, (double)entity->matrix);
        if (!matrix || matrix->type != MATRIX || depth == MAX_DEPTH)
            return FAIL_ENTITY(file, entity, "has a faulty pointer to its transformation matrix");
        const Status status = iges_parameters(file, matrix, 12);
        if (status)
            return status;
        const double *v = file->values;
        const Placement next = {{vec3_load(v, 3), vec3_load(v + 4, 3), vec3_load(v + 8, 3)},
                                {v[3], v[7], v[11]}};
        own = compose(&next, &own);
        entity = matrix;
    }
    *placement = compose(parent, &own);
    return STATUS_OK;
}

static bool has_members(long type) {
    return type == COMPOSITE || type == SUBFIGURE || type == TRIMMED_SURFACE ||
           type == CURVE_ON_SURFACE || type == BOUNDARY || type == EDGE_LIST;
}

/* Where an entity's parameters list its members: `count` pointers from `first` on, `stride` apart.
 */
typedef struct {
    size_t first, stride;
    double count;
} MemberList;

static MemberList locate_members(long type, const double *values) {
    switch (type) {
    case SUBFIGURE:
        return (MemberList){3, 1, values[2]};
    case TRIMMED_SURFACE:
        return (MemberList){3, 1, values[2] + 1};
    case CURVE_ON_SURFACE:
        return (MemberList){3, 1, 1};
    case BOUNDARY: /* each is followed by its sense and a counted list of curves in parameters */
        return (MemberList){4, 3, values[3]};
    default:
        return (MemberList){1, type == EDGE_LIST ? 5 : 1, values[0]};
    }
}

/* The pointers to the members in model space, in an array that the caller frees whatever the
 * status. */
static Status list_members(IgesFile *file, const IgesEntity *entity, double **members,
                           size_t *count) {
    const long type = entity->type;
    const Status status = iges_parameters(file, entity,
                                          type == COMPOSITE || type == EDGE_LIST ? 1
                                          : type == SUBFIGURE                    ? 3
                                                                                 : 4);
    if (status)
        return status;
    *members = malloc(file->value_count * sizeof **members);
    if (!*members)
        return FAIL_NO_MEMORY(file->reader->error);
    const MemberList list = locate_members(type, file->values);
    for (size_t i = 0, at = list.first; (double)i < list.count; i++, at += list.stride) {
        if (at + list.stride > file->value_count)
            return FAIL_ENTITY(file, entity, "has too few parameters");
        const double pointer = file->values[at];
        if (pointer != 0 && !iges_entity(file, pointer))
            return FAIL_ENTITY(file, entity, "has a faulty pointer to a member");
        if (pointer != 0)
            (*members)[(*count)++] = pointer;
        if (type == BOUNDARY)
            at += (size_t)clamp(file->values[at + 2], 0, (double)file->value_count);
    }
    return STATUS_OK;
}

/* Rounding keeps the ends of a closed spline apart; a point list of form 63 may leave its end out.
 */
static Status close_curve(Reader *reader, const IgesEntity *entity, size_t first) {
    Scan *scan = &reader->scan;
    if (scan->count < first + 3)
        return STATUS_OK;
    const Vec3 start = scan_point(scan, first);
    const double gap = vec3_distance(start, scan_point(scan, scan->count - 1));
    if (gap <= 1e-7 * vec3_distance(start, scan_point(scan, (first + scan->count) / 2)))
        scan->count--;
    else if (entity->type != 106 || entity->form != 63)
        return STATUS_OK;
    return reader_add(reader, (double[]){start.x, start.y, start.z});
}

static Status read_curve(IgesFile *file, const IgesEntity *entity, const Placement *placement) {
    Reader *reader = file->reader;
    const size_t first = reader->scan.count;
    Status status = iges_sample(file, entity, placement);
    if (!status)
        status = close_curve(reader, entity, first);
    return status ? status : reader_end_piece(reader, entity->label);
}

static Status visit(Walk *walk, const IgesEntity *entity, const Placement *parent, int depth);

static Status visit_members(Walk *walk, const IgesEntity *entity, const Placement *placement,
                            int depth) {
    double *members = NULL;
    size_t count = 0;
    Status status = list_members(&walk->file, entity, &members, &count);
    for (size_t i = 0; i < count && !status; i++)
        status = visit(walk, iges_entity(&walk->file, members[i]), placement, depth + 1);
    free(members);
    return status;
}

/* The subfigure, its shift, and a scale that is 1 if left out. */
static Status visit_instance(Walk *walk, const IgesEntity *entity, const Placement *placement,
                             int depth) {
    IgesFile *file = &walk->file;
    const Status status = iges_parameters(file, entity, 1);
    if (status)
        return status;
    double v[5] = {0};
    memcpy(v, file->values, min_size(file->value_count, 5) * sizeof *v);
    const IgesEntity *subfigure = iges_entity(file, v[0]);
    if (!subfigure || subfigure->type != SUBFIGURE)
        return FAIL_ENTITY(file, entity, "has a faulty pointer to its subfigure");
    const double scale = v[4] != 0 ? v[4] : 1;
    const Placement own = {{{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}}, vec3_load(v + 1, 3)};
    const Placement both = compose(placement, &own);
    return visit(walk, subfigure, &both, depth + 1);
}

static bool is_surface(long type) {
    return type == 108 || type == 114 || type == 118 || type == 120 || type == 122 || type == 128 ||
           type == 140 || (type >= 190 && type < 200);
}

static bool is_geometry(long type) {
    return type >= 100 && type < 200 && type != MATRIX && type != DIRECTION && type != 106;
}

static Status visit(Walk *walk, const IgesEntity *entity, const Placement *parent, int depth) {
    IgesFile *file = &walk->file;
    const long type = entity->type;
    const bool in_parameters =
        entity->use == USE_PARAMETERS && (iges_is_curve(entity) || type == COMPOSITE);
    if (entity->use == USE_ANNOTATION || (in_parameters && depth == 0))
        return STATUS_OK;
    if (!iges_is_curve(entity) && !has_members(type) && type != INSTANCE) {
        if (is_geometry(type) && walk->ignored++ == 0)
            walk->ignored_type = type;
        return STATUS_OK;
    }
    if (depth > MAX_DEPTH)
        return FAIL_ENTITY(file, entity, "holds itself, or is nested too deeply");
    Placement placement;
    const Status status = place(file, entity, parent, &placement);
    if (status)
        return status;
    if (type == INSTANCE)
        return visit_instance(walk, entity, &placement, depth);
    return iges_is_curve(entity) ? read_curve(file, entity, &placement)
                                 : visit_members(walk, entity, &placement, depth);
}

static Status hold_members(Walk *walk, const IgesEntity *entity) {
    double *members = NULL;
    size_t count = 0;
    const Status status = list_members(&walk->file, entity, &members, &count);
    for (size_t i = 0; i < count; i++)
        walk->held[(size_t)members[i] / 2] = true;
    free(members);
    return status;
}

/* Marks what is not read on its own: members, subfigures, and the curves that only serve to define
 * a surface, such as its axis or a boundary in its parameters. */
static Status mark_held(Walk *walk) {
    const IgesFile *file = &walk->file;
    bool has_surfaces = false;
    for (size_t i = 0; i < file->entity_count; i++)
        has_surfaces |= is_surface(file->entities[i].type);
    Status status = STATUS_OK;
    for (size_t i = 0; i < file->entity_count && !status; i++) {
        const IgesEntity *entity = &file->entities[i];
        const bool is_curve = iges_is_curve(entity) || entity->type == COMPOSITE;
        walk->held[i] |=
            entity->type == SUBFIGURE || (has_surfaces && is_curve && entity->dependence % 2);
        if (has_members(entity->type))
            status = hold_members(walk, entity);
    }
    return status;
}

/* Single points are read as a scan if the file has no curves. */
static Status read_points(IgesFile *file) {
    Status status = STATUS_OK;
    for (size_t i = 0; i < file->entity_count && !status; i++) {
        const IgesEntity *entity = &file->entities[i];
        if (entity->type != POINT)
            continue;
        Placement placement;
        status = place(file, entity, &IDENTITY, &placement);
        if (!status)
            status = iges_parameters(file, entity, 3);
        if (status)
            break;
        const Vec3 p = placement_apply(&placement, vec3_load(file->values, 3));
        status = reader_add(file->reader, (double[]){p.x, p.y, p.z});
    }
    return status;
}

static Status read_entities(Walk *walk) {
    IgesFile *file = &walk->file;
    Reader *reader = file->reader;
    Status status = mark_held(walk);
    for (size_t i = 0; i < file->entity_count && !status; i++)
        if (!walk->held[i])
            status = visit(walk, &file->entities[i], &IDENTITY, 0);
    if (!status && reader->scan.count == 0) {
        status = read_points(file);
        walk->ignored -= min_size(walk->ignored, reader->readings);
    }
    if (!status && reader->scan.count == 0)
        return FAIL(reader->error, STATUS_INVALID, NULL,
                    "The IGES file holds no lines, arcs, splines or points. Surfaces are not read: "
                    "export their edges as curves.");
    if (walk->ignored)
        warnings_add(&reader->report->warnings, "entities_ignored",
                     "%zu IGES entities that are no lines, arcs, splines or point lists were not "
                     "read; the first is of type %ld.",
                     walk->ignored, walk->ignored_type);
    return status;
}

Status iges_read(Reader *reader, Bytes content) {
    Walk walk = {0};
    Status status = iges_open(&walk.file, reader, content);
    if (!status) {
        walk.held = calloc(walk.file.entity_count + 1, sizeof *walk.held);
        status = walk.held ? read_entities(&walk) : FAIL_NO_MEMORY(reader->error);
    }
    free(walk.held);
    iges_close(&walk.file);
    return status;
}
