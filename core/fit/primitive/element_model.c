/* A fitted element as a feature, and as a model with the extent that its points cover. */
#include "fit/primitive/element.h"

#include "fit/primitive/extent.h"

Vec3 direction_upright(Vec3 v) {
    const double x = fabs(v.x), y = fabs(v.y), z = fabs(v.z);
    const double largest = z >= x && z >= y ? v.z : y >= x ? v.y : v.x;
    return vec3_add_scaled((Vec3){0}, largest < 0 ? -1 : 1, v);
}

/* The line's direction from the first point towards the last. */
static Vec3 travelled(Vec3 axis, const Scan *scan, const bool *outliers) {
    size_t first = 0, last = scan->count - 1;
    while (outliers && outliers[first])
        first++;
    while (outliers && outliers[last])
        last--;
    const Vec3 travel = vec3_sub(scan_point(scan, last), scan_point(scan, first));
    return vec3_add_scaled((Vec3){0}, vec3_dot(travel, axis) < 0 ? -1 : 1, axis);
}

static Feature round_feature(const Element *element) {
    static const ModelType TYPES[KIND_COUNT] = {[KIND_CIRCLE] = MODEL_CIRCLE,
                                                [KIND_SPHERE] = MODEL_SPHERE,
                                                [KIND_CYLINDER] = MODEL_CYLINDER,
                                                [KIND_CONE] = MODEL_CONE};
    const Vec3 local = vec3_add_scaled(element->anchor, -1 / element->curvature, element->radial);
    const Vec3 axis = direction_upright(element->axis);
    const bool is_flipped = (element->curvature < 0) != (vec3_dot(axis, element->axis) < 0);
    Feature feature = {.type = TYPES[element->kind],
                       .origin = vec3_add_scaled(element->origin, 1 / element->scale, local),
                       .radius = 1 / (fabs(element->curvature) * element->scale),
                       .second = atan(is_flipped ? -tan(element->angle) : tan(element->angle))};
    feature_aim(&feature, axis);
    return feature;
}

Feature element_feature(const Element *element, const Scan *scan, const bool *outliers) {
    Model flat = {.type = element->kind == KIND_LINE ? MODEL_LINE : MODEL_PLANE, .dim = scan->dim};
    if (element->kind == KIND_LINE)
        flat.line =
            (Line){.point = element->origin, .direction = travelled(element->axis, scan, outliers)};
    else
        flat.plane = (Plane){.point = element->origin,
                             .normal = direction_upright(element->axis),
                             .x_axis = element->radial};
    Feature feature = element_is_ring(element->kind)    ? element->ring
                      : element_is_round(element->kind) ? round_feature(element)
                                                        : feature_of_model(&flat, 0);
    if (element_is_ring(element->kind)) {
        feature.x = direction_upright(feature.x);
        feature_aim(&feature, direction_upright(feature.z));
    }
    feature.dim = scan->dim;
    feature.reach = 1 / element->scale;
    return feature;
}

Model element_model(const Element *element, const Scan *scan, const bool *outliers) {
    const Feature feature = element_feature(element, scan, outliers);
    Model model = feature_model(&feature);
    extent_fit(&model, scan, outliers);
    return model;
}
