/* What a fit is asked to do. The meaning of each option is in docs/options.md. */
#pragma once

#include "base/vec3.h"
#include "inspect/form/form.h"
#include "inspect/inspection_options.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    KIND_FUNCTION,
    KIND_CURVE,
    KIND_PATH,
    KIND_SURFACE,
    KIND_LINE,
    KIND_CIRCLE,
    KIND_ELLIPSE,
    KIND_PLANE,
    KIND_SPHERE,
    KIND_CYLINDER,
    KIND_TORUS,
    KIND_CONE,
    KIND_PART,
    KIND_HEIGHT_MAP,
    KIND_INSPECTION,
    KIND_SKETCH,
    KIND_SOLID,
    KIND_COUNT,
} Kind;

typedef enum {
    METHOD_AUTO,
    METHOD_FIXED,
    METHOD_FIREFLY,
    METHOD_CUCKOO,
    METHOD_IMPROVED_CUCKOO,
    METHOD_ANNEALING,
    METHOD_AMOSA,
    METHOD_COUNT,
} Method;

typedef enum { CRITERION_BIC, CRITERION_AIC, CRITERION_RMSE, CRITERION_SSE } Criterion;
typedef enum { BASIS_BSPLINE, BASIS_BEZIER } SurfaceBasis;
typedef enum { PARAMETERS_UNIFORM, PARAMETERS_CHORDAL, PARAMETERS_CENTRIPETAL } Parameterization;
typedef enum { KNOTS_UNIFORM, KNOTS_DE_BOOR, KNOTS_GIVEN } KnotRule;
typedef enum { CORNERS_AUTO, CORNERS_NONE, CORNERS_GIVEN } CornerRule;
typedef enum { INIT_SEEDED, INIT_RANDOM } SearchInit;

/* A cap has one pole and a rim; a closed shape has two poles. */
typedef enum {
    TOPOLOGY_AUTO,
    TOPOLOGY_HEIGHT_FIELD,
    TOPOLOGY_SHEET,
    TOPOLOGY_TUBE,
    TOPOLOGY_CAP,
    TOPOLOGY_CLOSED,
} Topology;

/* Limits on a model's control points. */
enum { FIT_MAX_CURVE_CONTROL = 10000, FIT_MAX_SURFACE_SIDE = 200, FIT_MAX_SURFACE_CONTROL = 10000 };

typedef struct {
    size_t population, iterations;
    SearchInit init;
    bool polish;
    double alpha, alpha_decay, beta0, gamma, mu; /* firefly */
    double pa, pa_min, pa_max, step, levy_beta;  /* cuckoo */
    double weight, temperature, final_temperature,
        cooling; /* annealing; zero temperature or cooling adapts */
    size_t samples, min_gap, front_size;
} SearchOptions;

typedef enum {
    SHAPE_RISING = 1,
    SHAPE_FALLING = 2,
    SHAPE_CONVEX = 4,
    SHAPE_CONCAVE = 8,
    SHAPE_NONNEGATIVE = 16,
} ShapeRule;

typedef struct {
    const size_t *through; /* 0-based point indices */
    size_t through_count;
    bool through_all;
    unsigned shape; /* bits of ShapeRule */
} Conditions;

/* Plain values; the lists are borrowed. Zero means "not given" where zero is no valid value. */
typedef struct {
    Kind kind;
    Method method;
    double tolerance;         /* in the data's unit */
    size_t control_points[2]; /* of the returned model; the second is a surface's v */
    size_t segments;
    Criterion criterion;
    int degree[2];
    SurfaceBasis basis;
    Topology topology;
    bool trim;
    bool splines; /* a sketch may have them */
    Parameterization parameterization;
    KnotRule knot_rule;
    const double *knots; /* interior knots: x for a function, else within (0, 1) */
    size_t knot_count;
    bool has_domain;
    double domain[2];
    bool closed, ordered, pin_ends;
    CornerRule corner_rule;
    const size_t *corners; /* 0-based point indices */
    size_t corner_count;
    Conditions conditions;
    Vec3 start_tangent, end_tangent; /* along the direction of travel, of any length */
    double outliers;                 /* the largest share that may be set aside */
    FormOptions form;
    uint64_t seed;
    size_t runs;
    InspectionOptions inspection;
    SearchOptions search;
} FitOptions;

/* Whether the model is a spline in two directions. */
static inline bool kind_has_net(Kind kind) {
    return kind == KIND_SURFACE || kind == KIND_HEIGHT_MAP;
}

/* The defaults of a kind and method. A part's are those of its splines. */
FitOptions fit_options_default(Kind kind, Method method);

/* The factor a generation that `alpha_decay` takes for a run of this length. */
double search_default_alpha_decay(size_t iterations);
