/* A primitive as a frame and up to two sizes: the form in which any of its unknowns can be held,
 * and in which one solver serves every kind. In the frame, with rho = |(x, y)|, the distance is
 *
 *   plane, line in 2D   z (the line runs along x)     cone      (rho - radius) cos a - z sin a
 *   line in 3D          rho                           torus     |(rho - radius, z)| - second
 *   circle, cylinder    rho - radius                  ellipse   that of (x, y)
 *   sphere              |(x, y, z)| - radius
 *
 * less the probe's offset. So a circle or ellipse is measured in its own plane. */
#pragma once

#include "geometry/model.h"

typedef struct {
    ModelType type;
    int dim;
    Vec3 origin, x, y, z;
    double radius; /* or the major radius */
    double second; /* the minor radius, or a cone's half angle a, of either sign */
    double offset; /* the points are ball centres, this far to the positive side */
    double reach;  /* the size of the points' cloud, which makes turns comparable to shifts */
} Feature;

/* Along and about the frame's own axes. */
enum {
    FREE_SHIFT_X,
    FREE_SHIFT_Y,
    FREE_SHIFT_Z,
    FREE_TURN_X,
    FREE_TURN_Y,
    FREE_TURN_Z,
    FREE_RADIUS,
    FREE_SECOND,
    FREE_COUNT,
};

/* A set of those, as bits. */
typedef unsigned Freedoms;
#define FREEDOM(name) (1U << FREE_##name)
#define FREEDOM_TURNS (FREEDOM(TURN_X) | FREEDOM(TURN_Y) | FREEDOM(TURN_Z))

/* A small change of a feature, in the data's frame. The turn is about the feature's origin. */
typedef struct {
    Vec3 shift, turn;
    double radius, second;
} Motion;

Feature feature_of_model(const Model *model, double reach);

/* The model, without its extent. */
Model feature_model(const Feature *feature);

/* Gives the frame this z, and keeps x as near as it can. */
void feature_aim(Feature *feature, Vec3 z);

/* Those that change the shape. The plane of a circle or an ellipse is not among them. */
Freedoms feature_freedoms(const Feature *feature);

/* Moves the surface this far to its positive side; an ellipse only nearly. */
void feature_grow(Feature *feature, double distance);

/* False where a size is not above zero. */
bool feature_is_proper(const Feature *feature);

static inline bool feature_is_axis(const Feature *feature) {
    return feature->type == MODEL_LINE && feature->dim == 3;
}

/* Distances below this are rounding. */
double feature_rounding(const Feature *feature);

/* The signed distance. `slopes` is NULL, or gets its derivative in each of the FREE_COUNT. */
double feature_distance(const Feature *feature, Vec3 point, double *slopes);

/* The direction in which the distance grows. */
Vec3 feature_normal(const Feature *feature, Vec3 point);

Motion feature_motion(const Feature *feature, const double step[FREE_COUNT]);
Feature feature_stepped(const Feature *feature, const double step[FREE_COUNT]);

/* Cayley's rotation of a unit vector by about |turn| radians. */
Vec3 direction_turned(Vec3 v, Vec3 turn);
