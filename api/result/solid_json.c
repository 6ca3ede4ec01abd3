#include "result/solid_json.h"

#include "geometry/solid.h"
#include "result/model_json.h"
#include "text/json_text.h"

#include <stdlib.h>

static void open_list(Buffer *json, const char *name) {
    json_text_key(json, name);
    buffer_text(json, "[");
}

static void open_item(Buffer *json, const char *bracket) {
    json_text_next(json);
    buffer_text(json, bracket);
}

static void render_loop(const BrepLoop *loop, Buffer *json) {
    open_item(json, "[");
    for (const BrepCoedge *coedge = loop->coedges; coedge < loop->coedges + loop->count; coedge++) {
        open_item(json, "{");
        json_member_count(json, "edge", coedge->edge);
        json_member_flag(json, "reversed", coedge->reversed);
        if (coedge->pcurve.count > 0) {
            json_text_key(json, "pcurve");
            model_render(&(Model){MODEL_CURVE, 2, .curve = coedge->pcurve}, json);
        }
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}

static void render_face(const Solid *solid, size_t index, Buffer *json) {
    const BrepFace *face = &solid->brep.faces[index];
    const Model surface = solid_face_model(solid, index);
    open_item(json, "{");
    json_member_count(json, "shell", face->shell);
    json_member_flag(json, "reversed", face->reversed);
    json_member_number(json, "area", solid->faces[index].area);
    json_text_key(json, "metrics");
    metrics_render(&solid->faces[index].metrics, json);
    json_text_key(json, "surface");
    model_render(&surface, json);
    open_list(json, "loops");
    for (size_t i = 0; i < face->loop_count; i++)
        render_loop(&face->loops[i], json);
    buffer_text(json, "]}");
}

static void render_edges(const Solid *solid, Buffer *json) {
    open_list(json, "edge_vertices");
    for (size_t i = 0; i < solid->brep.edge_count; i++) {
        json_text_next(json);
        json_text_counts(json, solid->brep.edges[i].vertices, 2);
    }
    buffer_text(json, "]");
    open_list(json, "edges");
    for (size_t i = 0; i < solid->brep.edge_count; i++) {
        const Model curve = solid_edge_model(solid, i);
        json_text_next(json);
        model_render(&curve, json);
    }
    buffer_text(json, "]");
}

void solid_render(const Solid *solid, Buffer *json) {
    const Brep *brep = &solid->brep;
    json_member_flag(json, "closed", brep_is_closed(brep));
    json_member_number(json, "volume", solid->volume);
    json_member_number(json, "area", solid->area);
    open_list(json, "shells");
    for (size_t i = 0; i < brep->shell_count; i++) {
        open_item(json, "{");
        json_member_flag(json, "closed", brep->shells[i].closed);
        if (brep->shells[i].cavity_of != BREP_NONE)
            json_member_count(json, "cavity_of", brep->shells[i].cavity_of);
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
    open_list(json, "vertices");
    for (size_t i = 0; i < brep->vertex_count; i++) {
        const Vec3 p = brep->vertices[i];
        json_text_next(json);
        json_text_numbers(json, (double[]){p.x, p.y, p.z}, 3);
    }
    buffer_text(json, "]");
    render_edges(solid, json);
    open_list(json, "faces");
    for (size_t i = 0; i < brep->face_count; i++)
        render_face(solid, i, json);
    buffer_text(json, "]");
}

/* The items of an array, one by one. */
typedef struct {
    JsonCursor at;
    size_t count;
} Items;

static Items items_of(JsonCursor array) {
    if (!cursor_take(&array, '['))
        cursor_fail(&array, "expected '['");
    return (Items){array, 0};
}

static bool next_item(Items *items) {
    if (items->count > 0)
        cursor_skip(&items->at);
    return cursor_next(&items->at, ']', items->count++);
}

static bool flag_of(JsonCursor object, const char *name) {
    JsonCursor value = cursor_member(object, name);
    return cursor_peek(&value) == 't';
}

static bool is_index(double value, size_t count) {
    return value >= 0 && value < (double)count;
}

static bool read_index(JsonCursor value, size_t count, size_t *index) {
    double number;
    if (!cursor_numbers(value, &number, 1) || !is_index(number, count))
        return false;
    *index = (size_t)number;
    return true;
}

static Status parse_shells(JsonCursor list, Brep *brep) {
    const size_t count = cursor_length(list);
    if (!(brep->shells = calloc(count + 1, sizeof *brep->shells)))
        return STATUS_NO_MEMORY;
    for (Items items = items_of(list); brep->shell_count < count && next_item(&items);) {
        BrepShell *shell = &brep->shells[brep->shell_count++];
        *shell = (BrepShell){flag_of(items.at, "closed"), BREP_NONE};
        read_index(cursor_member(items.at, "cavity_of"), count, &shell->cavity_of);
    }
    return STATUS_OK;
}

static Status parse_vertices(JsonCursor list, Brep *brep) {
    for (Items items = items_of(list); next_item(&items);) {
        double point[3];
        if (!cursor_numbers(items.at, point, 3))
            return STATUS_INTERNAL;
        brep_add_vertex(brep, vec3_load(point, 3));
    }
    return brep->failed ? STATUS_NO_MEMORY : STATUS_OK;
}

static Status parse_edges(JsonCursor json, Brep *brep) {
    Items ends = items_of(cursor_member(json, "edge_vertices"));
    for (Items items = items_of(cursor_member(json, "edges")); next_item(&items);) {
        double vertices[2];
        if (!next_item(&ends) || !cursor_numbers(ends.at, vertices, 2) ||
            !is_index(vertices[0], brep->vertex_count) ||
            !is_index(vertices[1], brep->vertex_count))
            return STATUS_INTERNAL;
        Model model;
        BrepCurve curve;
        Status status = model_parse_inner(items.at, &model);
        if (status == STATUS_OK && solid_curve_of(&model, &curve))
            brep_add_edge(brep, curve, (size_t)vertices[0], (size_t)vertices[1]);
        else if (status == STATUS_OK)
            status = STATUS_INTERNAL;
        model_free(&model);
        if (status != STATUS_OK)
            return status;
    }
    return brep->failed ? STATUS_NO_MEMORY : STATUS_OK;
}

static Status parse_coedge(JsonCursor json, size_t edge_count, BrepCoedge *coedge) {
    const JsonCursor pcurve = cursor_member(json, "pcurve");
    coedge->reversed = flag_of(json, "reversed");
    if (!read_index(cursor_member(json, "edge"), edge_count, &coedge->edge))
        return STATUS_INTERNAL;
    if (pcurve.fault)
        return STATUS_OK;
    Model model;
    const Status status = model_parse_inner(pcurve, &model);
    if (status == STATUS_OK && model.type == MODEL_CURVE && model.dim == 2) {
        coedge->pcurve = model.curve;
        return STATUS_OK;
    }
    model_free(&model);
    return status == STATUS_OK ? STATUS_INTERNAL : status;
}

static Status parse_loop(JsonCursor list, Brep *brep, size_t face) {
    const size_t count = cursor_length(list);
    BrepCoedge *coedges = calloc(count + 1, sizeof *coedges);
    if (!coedges)
        return STATUS_NO_MEMORY;
    Status status = STATUS_OK;
    Items items = items_of(list);
    for (size_t i = 0; i < count && status == STATUS_OK && next_item(&items); i++)
        status = parse_coedge(items.at, brep->edge_count, &coedges[i]);
    brep_add_loop(brep, face, coedges, count);
    free(coedges);
    return status;
}

static Status parse_face(JsonCursor json, Solid *solid) {
    Brep *brep = &solid->brep;
    Model model;
    BrepSurface surface;
    Status status = model_parse_inner(cursor_member(json, "surface"), &model);
    if (status == STATUS_OK && !solid_surface_of(&model, &surface))
        status = STATUS_INTERNAL;
    model_free(&model);
    if (status != STATUS_OK)
        return status;
    const size_t face = brep_add_face(brep, surface, flag_of(json, "reversed"));
    if (face == BREP_NONE)
        return STATUS_NO_MEMORY;
    if (!read_index(cursor_member(json, "shell"), brep->shell_count, &brep->faces[face].shell) ||
        !cursor_numbers(cursor_member(json, "area"), &solid->faces[face].area, 1))
        return STATUS_INTERNAL;
    for (Items items = items_of(cursor_member(json, "loops"));
         status == STATUS_OK && next_item(&items);)
        status = parse_loop(items.at, brep, face);
    return status;
}

Status solid_parse(JsonCursor json, Model *model) {
    Solid *solid = &model->solid;
    const JsonCursor faces = cursor_member(json, "faces");
    const size_t count = cursor_length(faces);
    model->dim = 3;
    if (count == 0 || !cursor_numbers(cursor_member(json, "volume"), &solid->volume, 1) ||
        !cursor_numbers(cursor_member(json, "area"), &solid->area, 1))
        return STATUS_INTERNAL;
    if (!(solid->faces = calloc(count, sizeof *solid->faces)))
        return STATUS_NO_MEMORY;
    Status status = parse_shells(cursor_member(json, "shells"), &solid->brep);
    if (status == STATUS_OK)
        status = parse_vertices(cursor_member(json, "vertices"), &solid->brep);
    if (status == STATUS_OK)
        status = parse_edges(json, &solid->brep);
    Items items = items_of(faces);
    for (size_t i = 0; i < count && status == STATUS_OK && next_item(&items); i++)
        status = parse_face(items.at, solid);
    return solid->brep.failed ? STATUS_NO_MEMORY : status;
}
