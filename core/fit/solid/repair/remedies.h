/* Relabels the triangles around a solid's flaws. The oftener a place has failed, the more it gives
 * up: first a small or doubtful face, then its surfaces for a free-form patch, and at last that for
 * flat facets, over an ever wider area. All facets are the mesh itself, so this ends. */
#pragma once

#include "fit/solid/repair/flaws.h"
#include "fit/solid/repair/labelling.h"

/* `hurry` goes straight to facets. `changed` says whether there was anything left to try. */
Status remedy_flaws(Labelling *labelling, const Partition *partition, const Flaws *flaws,
                    bool hurry, bool *changed, Error *error);
