/* Faces as indexed triangles, for viewers. */
#pragma once

#include "base/observer.h"
#include "exchange/exchange.h"
#include "geometry/brep/brep.h"
#include "geometry/mesh/mesh.h"

/* Takes the query's `chord_tolerance`. */
Status mesh_render_brep(const Brep *brep, Query query, const Observer *observer, Buffer *json,
                        Error *error);

/* As one face without edges. */
void mesh_render_triangles(const Mesh *mesh, Buffer *json);
