#include "result/model_fields.h"

const ModelField MODEL_FIELDS[] = {
    {MODEL_LINE, FIELD_POINT, "point", offsetof(Model, line.point)},
    {MODEL_LINE, FIELD_POINT, "direction", offsetof(Model, line.direction)},
    {MODEL_LINE, FIELD_POINT, "start", offsetof(Model, line.start)},
    {MODEL_LINE, FIELD_POINT, "end", offsetof(Model, line.end)},
    {MODEL_CIRCLE, FIELD_POINT, "center", offsetof(Model, circle.center)},
    {MODEL_CIRCLE, FIELD_NUMBER, "radius", offsetof(Model, circle.radius)},
    {MODEL_CIRCLE, FIELD_NORMAL, "normal", offsetof(Model, circle.normal)},
    {MODEL_CIRCLE, FIELD_ON_ARC, "start", offsetof(Model, circle.start)},
    {MODEL_CIRCLE, FIELD_ON_ARC, "middle", offsetof(Model, circle.middle)},
    {MODEL_CIRCLE, FIELD_ON_ARC, "end", offsetof(Model, circle.end)},
    {MODEL_PLANE, FIELD_POINT, "point", offsetof(Model, plane.point)},
    {MODEL_PLANE, FIELD_POINT, "normal", offsetof(Model, plane.normal)},
    {MODEL_PLANE, FIELD_POINT, "x_axis", offsetof(Model, plane.x_axis)},
    {MODEL_PLANE, FIELD_RANGES, "extent", offsetof(Model, plane.extent)},
    {MODEL_SPHERE, FIELD_POINT, "center", offsetof(Model, sphere.center)},
    {MODEL_SPHERE, FIELD_NUMBER, "radius", offsetof(Model, sphere.radius)},
    {MODEL_CYLINDER, FIELD_POINT, "point", offsetof(Model, cylinder.point)},
    {MODEL_CYLINDER, FIELD_POINT, "direction", offsetof(Model, cylinder.direction)},
    {MODEL_CYLINDER, FIELD_NUMBER, "radius", offsetof(Model, cylinder.radius)},
    {MODEL_CYLINDER, FIELD_RANGE, "extent", offsetof(Model, cylinder.extent)},
    {MODEL_CONE, FIELD_POINT, "apex", offsetof(Model, cone.apex)},
    {MODEL_CONE, FIELD_POINT, "direction", offsetof(Model, cone.direction)},
    {MODEL_CONE, FIELD_ANGLE, "half_angle", offsetof(Model, cone.half_angle)},
    {MODEL_CONE, FIELD_RANGE, "extent", offsetof(Model, cone.extent)},
};

const size_t MODEL_FIELD_COUNT = sizeof MODEL_FIELDS / sizeof *MODEL_FIELDS;

const char *const MODEL_TYPE_NAMES[MODEL_PART + 1] = {
    [MODEL_NONE] = "",
    [MODEL_FUNCTION] = "bspline_function",
    [MODEL_CURVE] = "bspline_curve",
    [MODEL_PATH] = "bezier_path",
    [MODEL_SURFACE] = "bspline_surface",
    [MODEL_LINE] = "line",
    [MODEL_CIRCLE] = "circle",
    [MODEL_PLANE] = "plane",
    [MODEL_SPHERE] = "sphere",
    [MODEL_CYLINDER] = "cylinder",
    [MODEL_CONE] = "cone",
    [MODEL_HEIGHT_MAP] = "bspline_height_map",
    [MODEL_PART] = "part",
};
