/* What the name of a column or of a value means. */
#pragma once

#include "read/bytes.h"

/* How surely `name` names an axis (0, 1 or 2, stored in `axis`): 0 for not at all, as "normal_x",
 * 3 for a name like "X [mm]", and 4 for "X measured". */
int name_axis_rank(Bytes name, int *axis);

/* The name up to a unit in brackets. */
Bytes name_without_unit(Bytes name);

/* Takes the next word: a run of letters, also divided as in "posX" and "XPos". */
Bytes name_take_word(Bytes *rest);

/* What a report's value is: "ACTL_X" is measured, and "X (nominal)" is not. */
typedef enum { ROLE_UNSTATED, ROLE_MEASURED, ROLE_NOMINAL, ROLE_DEVIATION } Role;

Role name_role(Bytes name);

/* The part of a name like "X [mm]", "x_um" or "Slope / urad" that may be a unit; or empty.
 * `is_bare` says that the name is a cell in a row of units. */
Bytes name_unit(Bytes name, bool is_bare);

/* Tests on such a part: it is a unit of something else than length; it is like "1e-3 m". */
bool name_is_other_unit(Bytes unit);
bool name_is_scaled_length(Bytes unit);

bool name_is_angle(Bytes name);
bool name_is_radius(Bytes name);

/* "Position", "Distance": what a height is measured along. */
bool name_is_position(Bytes name);

bool name_is_unit(Bytes name);
bool name_is_height(Bytes name);
bool name_is_time(Bytes name);

/* "No.", "point_id", and the empty name. */
bool name_is_index(Bytes name);

/* "curve", "Segment ID". */
bool name_is_curve(Bytes name);
