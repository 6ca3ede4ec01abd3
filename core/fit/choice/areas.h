/* Points that cover an area in space: heights over a plane, one face, or a whole body. */
#pragma once

#include "fit/choice/study.h"

/* Chooses `solid` if the scan's triangles close around a volume, but for small holes. */
bool areas_choose_closed_mesh(const Study *study);

/* Heights in another unit may dwarf their plan so much that they would pass for a line. */
bool areas_choose_tall_heights(const Study *study);

bool areas_choose(const Study *study);
