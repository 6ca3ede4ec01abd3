/* A fitted solid as a model. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "geometry/model.h"

/* Takes the B-rep, whose surfaces are analytic or polynomial splines and whose spline edges are
 * used from end to end. Finds its shells, volume, areas and extents. Free the model whatever the
 * status. */
Status model_create_solid(Model *model, Brep *taken, const Observer *observer, Error *error);

/* A face's surface and an edge's curve as models of their own kinds, which borrow from the solid
 * and are not freed. */
Model solid_face_model(const Solid *solid, size_t face);
Model solid_edge_model(const Solid *solid, size_t edge);

/* The other way round: these take the model's arrays. False for a model of another kind. */
bool solid_surface_of(Model *model, BrepSurface *surface);
bool solid_curve_of(Model *model, BrepCurve *curve);

/* For each point: the nearest face, (u, v) on it, and the distance, which is positive outside the
 * material. Stops for a cancel, never for a deadline. */
Status solid_distances(const Solid *solid, const Scan *scan, const Observer *observer,
                       double *parameters, double *distances, uint32_t *faces, Error *error);

/* Fills each face's metrics. `outliers` may be NULL, and `tolerance` is 0 where none was asked. */
void solid_summarise(Solid *solid, size_t count, const double *distances, const uint32_t *faces,
                     const bool *outliers, double tolerance);
