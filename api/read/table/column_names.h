/* What the name of a column means. */
#pragma once

#include "read/bytes.h"

/* How surely `name` names an axis (0, 1 or 2, stored in `axis`): 0 for not at all, as "normal_x",
 * up to 3 for a name like "X [mm]". */
int name_axis_rank(Bytes name, int *axis);

/* The name up to a unit in brackets. */
Bytes name_without_unit(Bytes name);

/* The unit of length that ends a name like "X [mm]" or "x_um", in one spelling; or NULL. */
const char *name_length_unit(Bytes name);

bool name_is_unit(Bytes name);
bool name_is_height(Bytes name);
bool name_is_time(Bytes name);

/* "No.", "point_id", and the empty name. */
bool name_is_index(Bytes name);

/* "curve", "Segment ID". */
bool name_is_curve(Bytes name);
