/* A primitive while it is being fitted.
 *
 * Centre and radius make poor unknowns: on a short arc both run off to infinity together. So, after
 * Lukács, Marshall and Martin, a round shape is held by a point on it, a frame there and its
 * curvature, which passes smoothly through the flat case. */
#pragma once

#include "base/observer.h"
#include "cloud/subsample.h"
#include "fit/options.h"
#include "inspect/form/feature.h"

typedef struct {
    Kind kind;
    bool has_rival; /* a shape about quite another axis fits about as well */
    Vec3 origin;    /* the fields below describe points as (point - origin) * scale */
    double scale;
    Vec3 anchor;      /* on the shape */
    Vec3 axis;        /* of a line, cylinder or cone; the normal of a circle or plane */
    Vec3 radial;      /* at right angles to the axis; the centre is anchor - radial / curvature */
    double curvature; /* of the section through the anchor; may be zero or negative */
    double angle;     /* a cone's: its side runs along cos(angle) axis + sin(angle) radial */
    double cost;      /* the weighted mean of the squared distances, when last refined */
    Feature ring;     /* an ellipse or torus is this alone, with a scale and a cost */
} Element;

/* The unknowns of a round shape, in an order in which each kind takes the first few. */
enum {
    UNKNOWN_SHIFT,
    UNKNOWN_CURVATURE,
    UNKNOWN_ROLL,  /* about the axis */
    UNKNOWN_PITCH, /* about axis x radial */
    UNKNOWN_YAW,   /* about the radial */
    UNKNOWN_ANGLE,
    UNKNOWN_COUNT,
};

/* The fewest points that fix a kind. */
static inline size_t element_min_points(Kind kind) {
    static const size_t POINTS[KIND_COUNT] = {
        [KIND_LINE] = 2,     [KIND_CIRCLE] = 3, [KIND_PLANE] = 3,   [KIND_SPHERE] = 4,
        [KIND_CYLINDER] = 5, [KIND_CONE] = 6,   [KIND_ELLIPSE] = 5, [KIND_TORUS] = 7};
    return POINTS[kind];
}

static inline bool element_is_ring(Kind kind) {
    return kind == KIND_ELLIPSE || kind == KIND_TORUS;
}

static inline bool element_is_round(Kind kind) {
    return kind != KIND_LINE && kind != KIND_PLANE && !element_is_ring(kind);
}

static inline Vec3 element_local(const Element *element, Vec3 point) {
    return vec3_scale(vec3_sub(point, element->origin), element->scale);
}

/* The signed distance from a circle or sphere through the origin, for a point at `height` along
 * the radial and at the squared distance `square`. `stretch` is 1 + curvature * distance. */
static inline double round_distance(double curvature, double height, double square,
                                    double *stretch) {
    const double power = curvature * square + 2 * height;
    *stretch = sqrt(max_double(0, 1 + curvature * power));
    return power / (1 + *stretch);
}

/* Unsigned distances to the unbounded shape, in the data's unit. */
void element_distances(const Element *element, const Scan *scan, double *distances);

/* The model, reaching over the points that are no `outliers` (which may be NULL). A round shape
 * needs a curvature, and a cone an angle. */
Model element_model(const Element *element, const Scan *scan, const bool *outliers);

/* The same without an extent. */
Feature element_feature(const Element *element, const Scan *scan, const bool *outliers);

/* The one of two opposite directions whose largest coordinate is positive. */
Vec3 direction_upright(Vec3 v);
