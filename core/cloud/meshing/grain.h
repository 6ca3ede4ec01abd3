/* How finely and how noisily a surface was sampled. */
#pragma once

#include "base/kdtree.h"

typedef struct {
    double spacing; /* the typical sqrt(area / points) */
    double noise;   /* the standard deviation across the surface */
    bool is_sheet;  /* false for points that fill a volume */
} Grain;

/* From quadrics through the neighbours of some hundred points. False without memory. */
bool grain_measure(const KdTree *tree, Grain *grain);
