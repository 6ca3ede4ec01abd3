#include "fit/primitive/element.h"

static void ring_distances(const Feature *ring, const Scan *scan, double *distances) {
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i);
        const double height =
            ring->type == MODEL_ELLIPSE ? vec3_dot(vec3_sub(point, ring->origin), ring->z) : 0;
        const double distance = hypot(feature_distance(ring, point, NULL), height);
        distances[i] = isnan(distance) ? INFINITY : distance;
    }
}

void element_distances(const Element *element, const Scan *scan, double *distances) {
    if (element_is_ring(element->kind)) {
        ring_distances(&element->ring, scan, distances);
        return;
    }
    const double cosine = cos(element->angle), sine = sin(element->angle);
    const Kind kind = element->kind;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(element_local(element, scan_point(scan, i)), element->anchor);
        const double height = kind == KIND_SPHERE ? 0 : vec3_dot(offset, element->axis);
        const Vec3 across = vec3_add_scaled(offset, -height, element->axis);
        double stretch;
        const double excess = round_distance(element->curvature, vec3_dot(across, element->radial),
                                             vec3_dot(across, across), &stretch);
        const double distance = kind == KIND_LINE     ? vec3_norm(across)
                                : kind == KIND_PLANE  ? fabs(height)
                                : kind == KIND_CIRCLE ? sqrt(excess * excess + height * height)
                                                      : fabs(excess * cosine - height * sine);
        distances[i] = isnan(distance) ? INFINITY : distance / element->scale;
    }
}
