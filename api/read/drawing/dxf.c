/* Text DXF: the visible points or curves of model space, with blocks put in their places. */
#include "read/drawing/dxf_curves.h"
#include "read/formats.h"

#include <stdlib.h>
#include <strings.h>

enum { MAX_DEPTH = 16, IS_FROZEN = 1, ENTITY_WORK = 2 };

/* A layer, or a block. */
typedef struct {
    Bytes name;
    bool is_hidden, is_axis;
    Vec3 base;
    Lines entities;
} Named;

/* The first pass counts, and the second draws one of the two. */
typedef enum { PASS_COUNT, PASS_POINTS, PASS_CURVES } Pass;

typedef struct {
    Reader *reader;
    Buffer layers, blocks; /* of Named, sorted */
    Lines entities;
    bool has_entities;
    Pass pass;
    size_t points, curves, hidden, others;
    Bytes other_type;
} Drawing;

bool dxf_detect(Bytes content) {
    Lines lines = {.rest = content};
    DxfGroup first;
    return dxf_next_group(&lines, &first) && first.code == 0 && bytes_is(first.value, "SECTION");
}

static int compare_names(const void *first, const void *second) {
    const Bytes a = ((const Named *)first)->name, b = ((const Named *)second)->name;
    return a.size != b.size ? (a.size > b.size) - (a.size < b.size)
                            : strncasecmp(a.bytes, b.bytes, a.size);
}

static const Named *find_named(const Buffer *list, Bytes name) {
    return list->size ? bsearch(&(Named){.name = name}, list->bytes, list->size / sizeof(Named),
                                sizeof(Named), compare_names)
                      : NULL;
}

/* Chain lines mark axes, and are no edges of the part. */
static bool is_axis_type(Bytes line_type) {
    return bytes_start_with(line_type, "center") || bytes_start_with(line_type, "dashdot") ||
           bytes_start_with(line_type, "phantom") || bytes_start_with(line_type, "mitte");
}

static void read_units(Reader *reader, const DxfEntity *header) {
    static const char *const UNITS[] = {"",    "inch", "ft", "mile",     "mm", "cm", "m", "km",
                                        "uin", "mil",  "yd", "angstrom", "nm", "um", "dm"};
    Lines lines = header->groups;
    size_t index;
    for (DxfGroup group; dxf_next_group(&lines, &group);)
        if (bytes_is(group.value, "$INSUNITS") && dxf_next_group(&lines, &group) &&
            bytes_to_count(group.value, &index) && index < sizeof UNITS / sizeof *UNITS)
            reader_set_unit(reader, length_unit_find(bytes_of(UNITS[index])));
}

static Status read_directory(Drawing *drawing, Bytes content) {
    Reader *reader = drawing->reader;
    Lines lines = {.rest = content};
    DxfEntity entity;
    Status status;
    while (!(status = dxf_next_entity(reader, &lines, &entity)) && entity.type.size &&
           !bytes_is(entity.type, "EOF")) {
        const Named named = {.name = entity.name,
                             .is_hidden =
                                 (dxf_whole(&entity, 70) & IS_FROZEN) || dxf_whole(&entity, 62) < 0,
                             .is_axis = is_axis_type(entity.line_type),
                             .base = dxf_point(&entity, 10),
                             .entities = lines};
        if (bytes_among(entity.type, "layer block"))
            buffer_append(bytes_is(entity.type, "layer") ? &drawing->layers : &drawing->blocks,
                          &named, sizeof named);
        if (!bytes_is(entity.type, "SECTION"))
            continue;
        read_units(reader, &entity);
        if (bytes_is(entity.name, "ENTITIES")) {
            drawing->entities = lines;
            drawing->has_entities = true;
        }
    }
    Buffer *lists[] = {&drawing->layers, &drawing->blocks};
    for (size_t i = 0; i < 2 && !status; i++)
        if (lists[i]->failed)
            status = FAIL_NO_MEMORY(reader->error);
        else if (lists[i]->size)
            qsort(lists[i]->bytes, lists[i]->size / sizeof(Named), sizeof(Named), compare_names);
    return status;
}

static bool is_shown(const Drawing *drawing, const DxfEntity *entity) {
    const Named *layer = find_named(&drawing->layers, entity->layer);
    const bool is_axis = bytes_is(entity->line_type, "BYLAYER") ? layer && layer->is_axis
                                                                : is_axis_type(entity->line_type);
    return !dxf_whole(entity, 60) && !(layer && layer->is_hidden) &&
           !(is_axis && dxf_is_curve(entity));
}

static Status visit_all(Drawing *drawing, Lines lines, const Placement *placement, int depth);

static double scale_of(const DxfEntity *insert, int code) {
    return insert->reals[code] != 0 ? insert->reals[code] : 1;
}

/* Scaled about the block's base, repeated in rows and columns, turned, and moved in its plane. */
static Status visit_insert(Drawing *drawing, const DxfEntity *insert, const Placement *parent,
                           int depth) {
    const Named *block = find_named(&drawing->blocks, insert->name);
    if (!block || depth == MAX_DEPTH)
        return FAIL_AT(drawing->reader->error, insert->line,
                       "The block \"%.*s\" is lacking, or is nested too deeply.",
                       EXCERPT(insert->name));
    const double angle = insert->reals[50] * PI / 180;
    const Placement plane = dxf_plane(insert), in_parent = placement_compose(parent, &plane);
    const Placement turn = {{{cos(angle), -sin(angle), 0}, {sin(angle), cos(angle), 0}, {0, 0, 1}},
                            dxf_point(insert, 10)};
    const Placement outer = placement_compose(&in_parent, &turn);
    Status status = STATUS_OK;
    for (long row = 0; (row == 0 || row < dxf_whole(insert, 71)) && !status; row++)
        for (long column = 0; (column == 0 || column < dxf_whole(insert, 70)) && !status;
             column++) {
            Placement own = {.rows = {{scale_of(insert, 41), 0, 0},
                                      {0, scale_of(insert, 42), 0},
                                      {0, 0, scale_of(insert, 43)}}};
            own.shift = vec3_sub(
                (Vec3){(double)column * insert->reals[44], (double)row * insert->reals[45], 0},
                placement_apply(&own, block->base));
            const Placement both = placement_compose(&outer, &own);
            status = visit_all(drawing, block->entities, &both, depth + 1);
        }
    return status;
}

static Status visit(Drawing *drawing, const DxfEntity *entity, Lines following,
                    const Placement *placement, int depth) {
    const bool is_point = bytes_is(entity->type, "point") && !bytes_is(entity->layer, "defpoints");
    const bool is_curve = dxf_is_curve(entity), is_insert = bytes_is(entity->type, "insert");
    const bool is_other =
        !is_curve &&
        bytes_among(
            entity->type,
            "3dface 3dsolid body region mesh surface polyline helix mline acad_proxy_entity");
    const bool is_on_paper = dxf_whole(entity, 67), counts = drawing->pass == PASS_COUNT;
    if (is_on_paper || !(is_point || is_curve || is_insert || is_other))
        return STATUS_OK;
    if (!is_shown(drawing, entity)) {
        drawing->hidden += counts;
        return STATUS_OK;
    }
    if (is_insert)
        return visit_insert(drawing, entity, placement, depth);
    drawing->points += counts && is_point;
    drawing->curves += counts && is_curve;
    if (counts && is_other && drawing->others++ == 0)
        drawing->other_type = entity->type;
    const Pen pen = {drawing->reader, *placement};
    drawing->reader->line = entity->line;
    if (is_point && drawing->pass == PASS_POINTS)
        return pen_point(&pen, dxf_point(entity, 10));
    return is_curve && drawing->pass == PASS_CURVES ? dxf_draw(&pen, entity, following) : STATUS_OK;
}

/* The text of a block costs work each time that it is read. */
static Status visit_all(Drawing *drawing, Lines lines, const Placement *placement, int depth) {
    enum { BYTES_A_UNIT = 16 };
    Reader *reader = drawing->reader;
    for (;;) {
        DxfEntity entity;
        const size_t before = lines.rest.size;
        Status status = dxf_next_entity(reader, &lines, &entity);
        if (!status && depth > 0)
            status = drawing_spend(reader, ENTITY_WORK + (before - lines.rest.size) / BYTES_A_UNIT);
        if (status || bytes_among(entity.type, "endsec endblk"))
            return status;
        if (entity.type.size == 0 || bytes_is(entity.type, "EOF"))
            return FAIL_AT(reader->error, 0, "The DXF file is cut short.");
        status = visit(drawing, &entity, lines, placement, depth);
        if (status)
            return status;
    }
}

static void warn_of_rest(const Drawing *drawing) {
    Warnings *warnings = &drawing->reader->report->warnings;
    const bool has_points = drawing->pass == PASS_POINTS;
    const size_t left = has_points ? drawing->curves : drawing->points;
    if (left + drawing->hidden + drawing->others > 0)
        warnings_add(warnings, "entities_ignored",
                     "The drawing's %s were read, and not its %zu %s, %zu hidden entities or "
                     "centre lines, and %zu of other geometry%s%.*s.",
                     has_points ? "points" : "curves", left,
                     has_points ? "curves" : "single points", drawing->hidden, drawing->others,
                     drawing->others ? " such as " : "", EXCERPT(drawing->other_type));
}

static Status read_entities(Drawing *drawing) {
    Reader *reader = drawing->reader;
    Status status = drawing->has_entities
                        ? visit_all(drawing, drawing->entities, &PLACEMENT_IDENTITY, 0)
                        : STATUS_OK;
    if (status)
        return status;
    if (drawing->points + drawing->curves == 0)
        return FAIL(reader->error, STATUS_INVALID, NULL,
                    "The DXF file's model space shows no points, lines, arcs, polylines or "
                    "splines. Faces and solids are not read: export them as STL.");
    drawing->pass = drawing_prefers_points(reader, drawing->points, drawing->curves) ? PASS_POINTS
                                                                                     : PASS_CURVES;
    status = visit_all(drawing, drawing->entities, &PLACEMENT_IDENTITY, 0);
    warn_of_rest(drawing);
    return status;
}

Status dxf_read(Reader *reader, Bytes content) {
    Drawing drawing = {.reader = reader, .other_type = bytes_of("")};
    Status status = read_directory(&drawing, content);
    if (!status)
        status = read_entities(&drawing);
    buffer_free(&drawing.layers);
    buffer_free(&drawing.blocks);
    return status;
}
