/* Points on the curve entities of a DXF file. */
#pragma once

#include "read/drawing/dxf_groups.h"
#include "read/drawing/pen.h"

bool dxf_is_curve(const DxfEntity *entity);

/* From the entity's own plane, which its normal gives, to the drawing. */
Placement dxf_plane(const DxfEntity *entity);

/* Adds the entity as one piece or several. `following` holds a POLYLINE's vertices. */
Status dxf_draw(const Pen *pen, const DxfEntity *entity, Lines following);
