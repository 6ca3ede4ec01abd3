/* Builds a solid from a labelling, checks it, repairs its flaws and builds it again, until it is
 * sound and near its points. */
#pragma once

#include "fit/solid/repair/labelling.h"
#include "geometry/measure.h"

/* Owns its model and deviations. */
typedef struct {
    Model model;
    Deviations deviations;
    size_t far_count;    /* points beyond the tolerance */
    bool crosses_itself; /* as its mesh does */
    size_t patch_count;  /* free-form faces that stand where analytic ones failed */
    size_t facet_count;  /* faces that are single triangles */
    size_t chart_count;
    double kink; /* the largest angle at a seam that should be smooth, in radians */
} BuiltSolid;

/* `spare_points` may lie beyond the tolerance. Reports progress from `progress_from` to 1. Free the
 * result whatever the status. */
Status build_solid(Labelling *labelling, size_t spare_points, double progress_from,
                   BuiltSolid *built, Error *error);
void built_solid_free(BuiltSolid *built);
