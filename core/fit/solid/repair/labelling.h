/* What each triangle of the mesh is to become: part of an analytic face, part of a chart, or a flat
 * face of its own. Every repair of a solid is a change of these labels. */
#pragma once

#include "fit/solid/faces/partition.h"
#include "fit/solid/freeform/charts.h"

/* Owns all that it does not borrow through `regions`. */
typedef struct {
    Regions regions;
    Charts charts;
    uint32_t *chart_of; /* by triangle, as are the next two */
    bool *faceted;
    uint32_t *labels;  /* as a partition reads them */
    uint8_t *strikes;  /* by vertex: how often a repair was needed there */
    Vec3 *places;      /* by vertex: its own, or nearer to points that the mesh missed */
    uint8_t *mendings; /* by vertex: how often an analytic repair was tried there */
    bool *corners;     /* by vertex: a border through it has a junction there */
    bool crumbs_cleared;
    Scratch scratch;
} Labelling;

/* `spare_points` may lie beyond the tolerance. False without memory; free it either way. */
bool labelling_create(Labelling *labelling, const ScanMesh *mesh, const Scan *scan,
                      double tolerance, size_t spare_points, const Observer *observer);
void labelling_free(Labelling *labelling);

/* Cuts what has no label into charts, and fills `labels`. */
Status labelling_complete(Labelling *labelling, Error *error);
