/* Points on the curve entities of an IGES file. */
#pragma once

#include "read/iges/file.h"

/* p -> rows * p + shift */
typedef struct {
    Vec3 rows[3];
    Vec3 shift;
} Placement;

static inline Vec3 placement_apply(const Placement *placement, Vec3 p) {
    const Vec3 *rows = placement->rows;
    return vec3_add((Vec3){vec3_dot(rows[0], p), vec3_dot(rows[1], p), vec3_dot(rows[2], p)},
                    placement->shift);
}

/* Lines (110), circular and conic arcs (100, 104), point lists (106) and splines (112, 126). */
bool iges_is_curve(const IgesEntity *entity);

/* Adds the entity's points to the scan, from its start to its end. */
Status iges_sample(IgesFile *file, const IgesEntity *entity, const Placement *placement);
