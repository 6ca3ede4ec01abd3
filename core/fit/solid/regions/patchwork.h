/* Any free form is, piece by piece, nearly a torus. This tells such pieces from designed faces. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Takes the surface from regions whose residuals run in waves, and which fade into their
 * neighbours instead of ending at a crease or a tangent edge. Marks as doubtful those that only
 * fade. False without memory. */
bool drop_patchwork(Regions *regions);
