/* What a fit returns, in the data's own frame and unit. */
#pragma once

#include "base/status.h"
#include "geometry/alignment.h"
#include "geometry/analytic/shapes.h"
#include "geometry/brep/brep.h"
#include "geometry/metrics.h"
#include "geometry/spline/curve.h"
#include "geometry/spline/surface.h"

typedef enum {
    MODEL_NONE,
    MODEL_FUNCTION, /* `curve`, of dimension 1 */
    MODEL_CURVE,
    MODEL_PATH, /* `curve`: cubic, knots 0 0 0 0 1 1 1 2 ...; segment i starts at point 3i */
    MODEL_SURFACE,
    MODEL_LINE,
    MODEL_CIRCLE,
    MODEL_ELLIPSE,
    MODEL_PLANE,
    MODEL_SPHERE,
    MODEL_CYLINDER,
    MODEL_TORUS,
    MODEL_CONE,
    MODEL_SOLID,
    MODEL_HEIGHT_MAP, /* `surface`, as spline/height_map.h describes it */
    MODEL_ALIGNMENT,
    MODEL_SKETCH,
    MODEL_PART,
} ModelType;

typedef struct {
    struct PartCurve *curves; /* one for each piece of the scan */
    size_t count;
} Part;

typedef struct {
    double area;
    double extent[2][2]; /* of an analytic surface's u and v: low, high */
    Metrics metrics;
} SolidFace;

/* One or more solids or open shells; see solid.h. */
typedef struct {
    Brep brep;
    SolidFace *faces;
    double volume, area;
} Solid;

/* Lines, arcs and splines of degree 3 or less, end to end in one plane. */
typedef struct {
    struct Model *elements;
    bool *is_tangent; /* of the join after each element */
    size_t count;
    bool closed;
} Sketch;

/* Closed curves in a surface's parameters, with the part that counts on their left. */
typedef struct {
    Curve *curves;
    size_t count;
} Loops;

/* Owns what it points to. */
typedef struct Model {
    ModelType type;
    int dim;             /* of the points that it describes: 2 or 3 */
    double probe_offset; /* a primitive's points are ball centres, this far to its positive side */
    union {
        Curve curve;
        Surface surface;
        Line line;
        Circle circle;
        Plane plane;
        Sphere sphere;
        Cylinder cylinder;
        Ellipse ellipse;
        Torus torus;
        Cone cone;
        Alignment alignment;
        Solid solid;
        Sketch sketch;
        Part part;
    };
    Loops loops; /* of a trimmed surface or height map */
} Model;

typedef struct PartCurve {
    char *label; /* or NULL */
    Model model; /* MODEL_NONE when the curve could not be fitted */
    Metrics metrics;
    Error *error; /* why not, or NULL */
} PartCurve;

/* A path of so many segments with its knots set and zeroed points. False without memory. */
bool model_create_path(Model *model, int dim, size_t segments);

/* For CAD, which has one unit: multiplies the heights of a function or a height map by
 * `height_factor`, and turns the map into a surface. Other models stay as they are. */
void model_as_cad(Model *model, double height_factor);

void model_free(Model *model);
