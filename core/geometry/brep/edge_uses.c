#include "geometry/brep/edge_uses.h"

#include <stdlib.h>

EdgeUses *brep_edge_uses(const Brep *brep) {
    EdgeUses *all = calloc(brep->edge_count + 1, sizeof *all);
    for (size_t face = 0; all && face < brep->face_count; face++)
        for (size_t i = 0; i < brep->faces[face].loop_count; i++) {
            const BrepLoop *loop = &brep->faces[face].loops[i];
            for (size_t k = 0; k < loop->count; k++) {
                EdgeUses *uses = &all[loop->coedges[k].edge];
                uses->faces[0] = edge_use_count(uses) == 0 ? face : uses->faces[0];
                uses->faces[1] = face;
                uses->count[loop->coedges[k].reversed]++;
            }
        }
    return all;
}
