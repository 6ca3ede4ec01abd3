/* Faces as indexed triangles, for viewers. */
#pragma once

#include "base/observer.h"
#include "exchange/exchange.h"
#include "geometry/alignment.h"
#include "geometry/brep/brep.h"

/* Takes the query's `chord_tolerance`. */
Status mesh_render_brep(const Brep *brep, Query query, const Observer *observer, Buffer *json,
                        Error *error);

/* In the scan's unit. A mesh is one face without edges, and curves are edges without faces. */
Status mesh_render_nominal(const Alignment *alignment, Query query, const Observer *observer,
                           Buffer *json, Error *error);
