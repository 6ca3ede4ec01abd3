/* All the edges of a B-rep as chords, and all its faces' charts. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "geometry/brep/meshing/edge_division.h"

/* Borrows the B-rep, and owns its arrays. */
typedef struct {
    const Brep *brep;
    Fineness fineness;
    FaceChart *charts;
    EdgeDivision *edges;
    EdgeUse *uses;
} Wireframe;

/* STATUS_TOO_LARGE past `most_cuts` in all. Free the wireframe whatever the status. */
Status wireframe_create(Wireframe *wireframe, const Brep *brep, Fineness fineness, size_t most_cuts,
                        const Observer *observer, Error *error);
void wireframe_free(Wireframe *wireframe);

/* The status of the divisions as they now are. */
Status wireframe_status(const Wireframe *wireframe, size_t most_cuts, Error *error);

#define FAIL_TOO_MANY_TRIANGLES(error, most)                                                       \
    FAIL(error, STATUS_TOO_LARGE, "chord_tolerance",                                               \
         "The mesh would have more than %zu triangles. Give a larger chord_tolerance.", most)
