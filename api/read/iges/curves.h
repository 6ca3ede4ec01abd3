/* Points on the curve entities of an IGES file. */
#pragma once

#include "read/drawing/pen.h"
#include "read/iges/file.h"

/* Lines (110), circular and conic arcs (100, 104), point lists (106) and splines (112, 126). */
bool iges_is_curve(const IgesEntity *entity);

/* Adds the entity's points to the scan, from its start to its end. */
Status iges_sample(IgesFile *file, const IgesEntity *entity, const Placement *placement);
