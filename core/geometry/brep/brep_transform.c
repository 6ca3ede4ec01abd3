/* Moves and scales a B-rep. Parameters that are lengths are scaled with it. */
#include "geometry/brep/brep.h"

typedef struct {
    const BrepFrame *placement;
    double scale;
} Similarity;

static Vec3 move_point(Similarity map, Vec3 point) {
    return brep_frame_point(map.placement, vec3_scale(point, map.scale));
}

static void move_points(Similarity map, double *coordinates, size_t count) {
    for (size_t i = 0; i < count; i++)
        vec3_store(move_point(map, vec3_load(coordinates + 3 * i, 3)), coordinates + 3 * i, 3);
}

static void move_frame(Similarity map, BrepFrame *frame) {
    *frame = (BrepFrame){.origin = move_point(map, frame->origin),
                         .x = brep_frame_direction(map.placement, frame->x),
                         .y = brep_frame_direction(map.placement, frame->y),
                         .z = brep_frame_direction(map.placement, frame->z)};
}

static void move_curve(Similarity map, BrepCurve *curve) {
    move_frame(map, &curve->frame);
    curve->radius[0] *= map.scale;
    curve->radius[1] *= map.scale;
    move_points(map, curve->spline.control, curve->spline.count);
}

static bool is_length(const BrepSurface *surface, int axis) {
    const BrepDomain domain = brep_surface_domain(surface);
    return !isfinite(domain.high[axis]);
}

static void scale_pcurve(const Brep *brep, const BrepFace *face, BrepCoedge *coedge, double scale) {
    Curve *pcurve = &coedge->pcurve;
    if (pcurve->count == 0)
        return;
    for (int axis = 0; axis < 2; axis++)
        for (size_t i = 0; i < pcurve->count && is_length(&face->surface, axis); i++)
            pcurve->control[2 * i + (size_t)axis] *= scale;
    if (brep->edges[coedge->edge].curve.type == BREP_LINE)
        for (size_t i = 0; i <= pcurve->count + (size_t)pcurve->degree; i++)
            pcurve->knots[i] *= scale;
}

static void move_face(Similarity map, const Brep *brep, BrepFace *face) {
    BrepSurface *surface = &face->surface;
    move_frame(map, &surface->frame);
    surface->radius *= map.scale;
    surface->minor_radius *= map.scale;
    move_points(map, surface->spline.control, surface->spline.count[0] * surface->spline.count[1]);
    move_curve(map, &surface->profile);
    for (size_t i = 0; i < face->loop_count; i++)
        for (size_t k = 0; k < face->loops[i].count; k++)
            scale_pcurve(brep, face, &face->loops[i].coedges[k], map.scale);
}

void brep_transform(Brep *brep, const BrepFrame *placement, double scale) {
    const Similarity map = {placement, scale};
    for (size_t i = 0; i < brep->vertex_count; i++)
        brep->vertices[i] = move_point(map, brep->vertices[i]);
    for (size_t i = 0; i < brep->edge_count; i++) {
        BrepEdge *edge = &brep->edges[i];
        move_curve(map, &edge->curve);
        for (int end = 0; end < 2 && edge->curve.type == BREP_LINE; end++)
            edge->range[end] *= scale;
    }
    for (size_t i = 0; i < brep->face_count; i++)
        move_face(map, brep, &brep->faces[i]);
}
