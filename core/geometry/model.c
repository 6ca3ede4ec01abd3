#include "geometry/model.h"

#include "geometry/spline/height_map.h"

#include <stdlib.h>

bool model_create_path(Model *model, int dim, size_t segments) {
    *model = (Model){.type = MODEL_PATH, .dim = dim};
    if (!curve_create(&model->curve, 3, dim, 3 * segments + 1))
        return false;
    for (size_t i = 1; i < 3 * segments + 5; i++)
        model->curve.knots[i] = (double)min_size((i - 1) / 3, segments);
    return true;
}

void model_as_cad(Model *model, double height_factor) {
    for (size_t i = 0; model->type == MODEL_FUNCTION && i < model->curve.count; i++)
        model->curve.control[i] *= height_factor;
    if (model->type != MODEL_HEIGHT_MAP)
        return;
    height_map_to_surface(&model->surface, model->loops.curves, model->loops.count, height_factor);
    model->type = MODEL_SURFACE;
}

void model_free(Model *model) {
    if (model->type == MODEL_FUNCTION || model->type == MODEL_CURVE || model->type == MODEL_PATH)
        curve_free(&model->curve);
    if (model->type == MODEL_SURFACE || model->type == MODEL_HEIGHT_MAP)
        surface_free(&model->surface);
    for (size_t i = 0; i < model->loops.count; i++)
        curve_free(&model->loops.curves[i]);
    free(model->loops.curves);
    if (model->type == MODEL_SOLID) {
        brep_free(&model->solid.brep);
        free(model->solid.faces);
    }
    if (model->type == MODEL_SKETCH) {
        for (size_t i = 0; i < model->sketch.count; i++)
            model_free(&model->sketch.elements[i]);
        free(model->sketch.elements);
        free(model->sketch.is_tangent);
    }
    if (model->type == MODEL_PART) {
        for (size_t i = 0; i < model->part.count; i++) {
            free(model->part.curves[i].label);
            free(model->part.curves[i].error);
            model_free(&model->part.curves[i].model);
        }
        free(model->part.curves);
    }
    *model = (Model){0};
}
