#include "output/model_jet.h"

#include "geometry/analytic/arc.h"
#include "geometry/analytic/ellipse.h"
#include "geometry/sketch.h"

bool model_is_face(const Model *model) {
    return model->type == MODEL_SURFACE || model->type == MODEL_HEIGHT_MAP ||
           (model->type >= MODEL_PLANE && model->type <= MODEL_CONE);
}

static void set_range(double range[2], double low, double high) {
    range[0] = low;
    range[1] = high;
}

void model_range(const Model *model, int axis, double range[2]) {
    const ModelType type = model->type;
    if (type == MODEL_SURFACE || type == MODEL_HEIGHT_MAP) {
        const double *knots = model->surface.knots[axis];
        set_range(range, knots[0], knots[model->surface.count[axis]]);
    } else if (type == MODEL_PLANE) {
        set_range(range, model->plane.extent[axis][0], model->plane.extent[axis][1]);
    } else if (type == MODEL_TORUS) {
        set_range(range, model->torus.extent[axis][0], model->torus.extent[axis][1]);
    } else if (type == MODEL_SKETCH) {
        set_range(range, 0, (double)model->sketch.count);
    } else if (type == MODEL_ELLIPSE) {
        set_range(range, 0, fabs(ellipse_span(&model->ellipse).sweep));
    } else if (model_is_face(model) && axis == 0) {
        set_range(range, -PI, PI);
    } else if (type == MODEL_SPHERE) {
        set_range(range, -PI / 2, PI / 2);
    } else if (model_is_face(model)) {
        const double *extent = type == MODEL_CONE ? model->cone.extent : model->cylinder.extent;
        set_range(range, extent[0], extent[1]);
    } else if (type == MODEL_LINE) {
        set_range(range, 0, vec3_distance(model->line.start, model->line.end));
    } else if (type == MODEL_CIRCLE) {
        set_range(range, 0, arc_of_circle(&model->circle).sweep);
    } else {
        set_range(range, curve_start(&model->curve), curve_end(&model->curve));
    }
}

void model_curve_jet(const Model *model, double t, Vec3 jet[3]) {
    if (model->type == MODEL_SKETCH) {
        double share, range[2];
        const Model *element = sketch_locate(&model->sketch, t, &share);
        model_range(element, 0, range);
        const double width = range[1] - range[0];
        model_curve_jet(element, range[0] + share * width, jet);
        jet[1] = vec3_scale(jet[1], width);
        jet[2] = vec3_scale(jet[2], width * width);
    } else if (model->type == MODEL_LINE) {
        jet[0] = vec3_add_scaled(model->line.start, t, model->line.direction);
        jet[1] = model->line.direction;
        jet[2] = (Vec3){0};
    } else if (model->type == MODEL_CIRCLE) {
        const Arc arc = arc_of_circle(&model->circle);
        const double angle = arc.reversed ? arc.sweep - t : t;
        const Vec3 out =
            vec3_add_scaled(vec3_scale(arc.x_axis, cos(angle)), sin(angle), arc.y_axis);
        jet[0] = arc_point(&arc, angle);
        jet[1] = vec3_scale(vec3_cross(arc.normal, out), arc.reversed ? -arc.radius : arc.radius);
        jet[2] = vec3_scale(out, -arc.radius);
    } else if (model->type == MODEL_ELLIPSE) {
        const EllipseSpan span = ellipse_span(&model->ellipse);
        const double sense = copysign(1, span.sweep);
        Ellipse centred = model->ellipse; /* whose derivatives are its own points, turned on */
        centred.center = (Vec3){0};
        for (int k = 0; k < 3; k++)
            jet[k] = ellipse_point(k ? &centred : &model->ellipse,
                                   span.first + sense * (t + k * PI / 2));
    } else {
        curve_derivatives(&model->curve, t, 2, jet);
    }
    if (model->type == MODEL_FUNCTION) {
        jet[0] = (Vec3){t, jet[0].x, 0};
        jet[1] = (Vec3){1, jet[1].x, 0};
        jet[2] = (Vec3){0, jet[2].x, 0};
    }
}

/* Turns a profile about an axis by the angle u. `radius` and `height` each hold a value and its two
 * derivatives in v. */
static SurfaceJet revolve(Vec3 origin, Vec3 axis, double u, const double radius[3],
                          const double height[3]) {
    const Vec3 x = vec3_perpendicular(axis), y = vec3_cross(axis, x);
    const Vec3 out = vec3_add_scaled(vec3_scale(x, cos(u)), sin(u), y);
    const Vec3 around = vec3_cross(axis, out);
    Vec3 profile[3];
    for (int k = 0; k < 3; k++)
        profile[k] = vec3_add_scaled(vec3_scale(out, radius[k]), height[k], axis);
    return (SurfaceJet){.point = vec3_add(origin, profile[0]),
                        .du = vec3_scale(around, radius[0]),
                        .dv = profile[1],
                        .duu = vec3_scale(out, -radius[0]),
                        .duv = vec3_scale(around, radius[1]),
                        .dvv = profile[2]};
}

SurfaceJet model_face_jet(const Model *model, double u, double v) {
    if (model->type == MODEL_SURFACE || model->type == MODEL_HEIGHT_MAP)
        return surface_jet(&model->surface, u, v);
    if (model->type == MODEL_PLANE) {
        const Vec3 x = model->plane.x_axis, y = vec3_cross(model->plane.normal, x);
        const Vec3 point = vec3_add_scaled(vec3_add_scaled(model->plane.point, u, x), v, y);
        return (SurfaceJet){.point = point, .du = x, .dv = y};
    }
    if (model->type == MODEL_SPHERE) {
        const double c = model->sphere.radius * cos(v), s = model->sphere.radius * sin(v);
        return revolve(model->sphere.center, (Vec3){0, 0, 1}, u, (double[]){c, -s, -c},
                       (double[]){s, c, -s});
    }
    if (model->type == MODEL_TORUS) {
        const Torus *torus = &model->torus;
        const double c = torus->minor_radius * cos(v), s = torus->minor_radius * sin(v);
        return revolve(torus->center, torus->direction, u,
                       (double[]){torus->major_radius + c, -s, -c}, (double[]){s, c, -s});
    }
    const double height[3] = {v, 1, 0};
    if (model->type == MODEL_CYLINDER)
        return revolve(model->cylinder.point, model->cylinder.direction, u,
                       (double[]){model->cylinder.radius, 0, 0}, height);
    const double slope = tan(model->cone.half_angle);
    return revolve(model->cone.apex, model->cone.direction, u, (double[]){v * slope, slope, 0},
                   height);
}
