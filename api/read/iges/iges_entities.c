/* IGES: each curve becomes a piece, placed by its own matrices and by those of the entities that
 * hold it. */
#include "read/formats.h"
#include "read/iges/curves.h"
#include "read/iges/global.h"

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
    PROPERTY = 406,
    INSTANCE = 408,
    EDGE_LIST = 504,
};
enum { USE_ANNOTATION = 1, USE_PARAMETERS = 5 };
enum { MAX_DEPTH = 16, NAME_FORM = 15, CLOSED_LIST_FORM = 63, MOST_PROPERTIES = 8 };

typedef struct {
    IgesFile file;
    bool *held;     /* by entity: it is reached through another, or not at all */
    size_t ignored; /* geometry of other types */
    long ignored_type;
    size_t hidden;
    Placement to_size; /* undoes the file's scale */
} Walk;

/* A matrix may have a matrix of its own, which applies after it. */
static Status place(IgesFile *file, const IgesEntity *entity, const Placement *parent,
                    Placement *placement) {
    Placement own = PLACEMENT_IDENTITY;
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
        own = placement_compose(&next, &own);
        entity = matrix;
    }
    *placement = placement_compose(parent, &own);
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

/* The parameters last read may end in a count and as many pointers to properties. */
static const IgesEntity *find_name(const IgesFile *file) {
    for (size_t count = 1; count <= MOST_PROPERTIES && count < file->value_count; count++) {
        const double *list = file->values + file->value_count - count;
        const IgesEntity *property = iges_entity(file, list[0]);
        if (!property)
            return NULL;
        for (size_t i = 0; i < count && list[-1] == (double)count; i++) {
            property = iges_entity(file, list[i]);
            if (property->type == PROPERTY && property->form == NAME_FORM)
                return property;
        }
    }
    return NULL;
}

/* A name property goes before the directory's label, which has eight letters. */
static Status read_curve(IgesFile *file, const IgesEntity *entity, const Placement *placement) {
    const size_t first = file->reader->scan.count;
    Status status = iges_sample(file, entity, placement);
    const IgesEntity *name = status ? NULL : find_name(file);
    if (name)
        status = iges_parameters(file, name, 0);
    const Bytes label = name ? (Bytes){file->text, file->text_size} : entity->label;
    const bool is_closed = entity->type == 106 && entity->form == CLOSED_LIST_FORM;
    return status ? status : pen_end_curve(&(Pen){.reader = file->reader}, first, is_closed, label);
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
    const Placement both = placement_compose(placement, &own);
    return visit(walk, subfigure, &both, depth + 1);
}

static bool is_surface(long type) {
    return type == 108 || type == 114 || type == 118 || type == 120 || type == 122 || type == 128 ||
           type == 140 || (type >= 190 && type < 200);
}

static bool is_geometry(long type) {
    return type >= 100 && type < 200 && type != MATRIX && type != DIRECTION && type != 106 &&
           type != POINT;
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

static Status read_point(Walk *walk, const IgesEntity *entity) {
    IgesFile *file = &walk->file;
    Pen pen = {.reader = file->reader};
    Status status = place(file, entity, &walk->to_size, &pen.placement);
    if (!status)
        status = iges_parameters(file, entity, 3);
    file->reader->line = entity->line;
    return status ? status : pen_point(&pen, vec3_load(file->values, 3));
}

static bool is_drawn(const IgesEntity *entity) {
    return (iges_is_curve(entity) || has_members(entity->type) || entity->type == INSTANCE) &&
           entity->use != USE_ANNOTATION;
}

static bool is_shown_point(const IgesEntity *entity) {
    return entity->type == POINT && !entity->blank && entity->use != USE_ANNOTATION;
}

static void warn_of_rest(const Walk *walk, bool has_points, size_t left) {
    Warnings *warnings = &walk->file.reader->report->warnings;
    if (walk->ignored)
        warnings_add(warnings, "entities_ignored",
                     "%zu IGES entities that are no lines, arcs, splines or point lists were not "
                     "read; the first is of type %ld.",
                     walk->ignored, walk->ignored_type);
    if (left + walk->hidden > 0)
        warnings_add(warnings, "entities_ignored",
                     "The file's %s were read, and not its %zu %s and %zu hidden entities.",
                     has_points ? "points" : "curves", left,
                     has_points ? "curves" : "single points", walk->hidden);
}

static Status read_entities(Walk *walk) {
    IgesFile *file = &walk->file;
    Reader *reader = file->reader;
    Status status = mark_held(walk);
    size_t points = 0, curves = 0;
    for (size_t i = 0; i < file->entity_count; i++) {
        const IgesEntity *entity = &file->entities[i];
        const bool is_curve = is_drawn(entity) && !walk->held[i];
        points += is_shown_point(entity);
        curves += is_curve && !entity->blank;
        walk->hidden += entity->blank && (is_curve || entity->type == POINT);
    }
    const bool has_points = points > 0 && drawing_prefers_points(reader, points, curves);
    for (size_t i = 0; i < file->entity_count && !status; i++) {
        const IgesEntity *entity = &file->entities[i];
        if (has_points && is_shown_point(entity))
            status = read_point(walk, entity);
        else if (!walk->held[i] && !entity->blank && !(has_points && is_drawn(entity)))
            status = visit(walk, entity, &walk->to_size, 0);
    }
    if (!status && reader->scan.count == 0)
        return FAIL(
            reader->error, STATUS_INVALID, NULL,
            "The IGES file holds no lines, arcs, splines or points%s. Surfaces are not read: "
            "export their edges as curves.",
            walk->hidden ? " that are not hidden" : "");
    warn_of_rest(walk, has_points, has_points ? curves : points);
    return status;
}

Status iges_read(Reader *reader, Bytes content) {
    Walk walk = {0};
    Status status = iges_open(&walk.file, reader, content);
    if (!status) {
        const double factor = iges_read_units(&walk.file);
        walk.to_size = (Placement){.rows = {{factor, 0, 0}, {0, factor, 0}, {0, 0, factor}}};
        walk.held = calloc(walk.file.entity_count + 1, sizeof *walk.held);
        status = walk.held ? read_entities(&walk) : FAIL_NO_MEMORY(reader->error);
    }
    free(walk.held);
    iges_close(&walk.file);
    return status;
}
