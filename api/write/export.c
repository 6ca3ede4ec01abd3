#include "write/export.h"

#include "geometry/brep/seams.h"
#include "geometry/model_brep.h"
#include "write/writers.h"

#include <stdio.h>
#include <string.h>

enum { FLAT_WIRES = 1, SPACE_WIRES = 2, WIRES = FLAT_WIRES | SPACE_WIRES, FACES = 4 };

typedef struct {
    const char *extension, *media_type;
    Writer *write;
    BrepWriter *write_brep; /* of a format that holds faces */
    unsigned holds;
    bool wants_seams;
} Format;

static const Format FORMATS[] = {
    {"step", "model/step", write_step, write_step_brep, WIRES | FACES, true},
    {"iges", "model/iges", write_iges, write_iges_brep, WIRES | FACES, true},
    {"dxf", "image/vnd.dxf", write_dxf, NULL, WIRES, false},
    {"svg", "image/svg+xml", write_svg, NULL, FLAT_WIRES, false},
    {"nc", "text/x-gcode", write_gcode, NULL, FLAT_WIRES, false},
    {"stl", "model/stl", write_stl, write_stl_brep, FACES, false},
    {"obj", "model/obj", write_obj, write_obj_brep, FACES, false},
};
enum { FORMAT_COUNT = sizeof FORMATS / sizeof *FORMATS };

static const Format *find_format(const char *extension) {
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (strcmp(FORMATS[i].extension, extension) == 0)
            return &FORMATS[i];
    return NULL;
}

const char *export_media_type(const char *extension) {
    const Format *format = find_format(extension);
    return format ? format->media_type : NULL;
}

static Status refuse(const char *extension, unsigned content, Error *error) {
    char others[64] = "json";
    for (size_t i = 0, used = strlen(others); i < FORMAT_COUNT; i++, used = strlen(others))
        if (FORMATS[i].holds & content)
            snprintf(others + used, sizeof others - used, ", %s", FORMATS[i].extension);
    const char *what = content == FACES         ? "a surface"
                       : content == SPACE_WIRES ? "curves in space"
                                                : "curves";
    return FAIL(error, STATUS_INVALID, NULL, "The format %s cannot hold %s. These can: %s.",
                extension, what, others);
}

static Status write_shape(const Shape *shape, const char *extension, const ExportOptions *options,
                          Buffer *out, Error *error) {
    if (!shape->face.model && shape->wire_count == 0)
        return FAIL(error, STATUS_INVALID, NULL, "The model holds no geometry.");
    const unsigned content = shape->face.model      ? FACES
                             : shape_is_flat(shape) ? FLAT_WIRES
                                                    : SPACE_WIRES;
    const Format *format = find_format(extension);
    if (!format || !(format->holds & content))
        return refuse(extension, content, error);
    const Status status = format->write(shape, options, out, error);
    return status == STATUS_OK && out->failed ? FAIL_NO_MEMORY(error) : status;
}

Status export_brep(const Brep *brep, const char *extension, const ExportOptions *options,
                   Buffer *out, Error *error) {
    const Format *format = find_format(extension);
    if (!format || !format->write_brep)
        return refuse(extension, FACES, error);
    Brep cut = {0};
    Status status = STATUS_OK;
    if (format->wants_seams && !(brep_copy(&cut, brep) && brep_add_seams(&cut)))
        status = FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        status = format->write_brep(format->wants_seams ? &cut : brep, options, out, error);
    brep_free(&cut);
    return status == STATUS_OK && out->failed ? FAIL_NO_MEMORY(error) : status;
}

/* A Shape holds only a whole spline surface, or a primitive that is ruled or a sphere. */
static bool needs_brep(const Model *model) {
    return model->loops.count > 0 || model->type == MODEL_TORUS || model->type == MODEL_SOLID;
}

Status export_model(const Model *model, const char *extension, const ExportOptions *options,
                    Buffer *out, Error *error) {
    if (needs_brep(model)) {
        Brep brep;
        Status status = model_brep(model, &brep, error);
        if (status == STATUS_OK)
            status = export_brep(&brep, extension, options, out, error);
        brep_free(&brep);
        return status;
    }
    Shape shape;
    const Status status = shape_create(&shape, model, options->label)
                              ? write_shape(&shape, extension, options, out, error)
                              : FAIL_NO_MEMORY(error);
    shape_free(&shape);
    return status;
}
