/* A region that touches itself at a vertex has no simple outline. */
#pragma once

#include "fit/solid/mesh/scan_mesh.h"

/* Relabels some of `triangles` until no label makes two fans at a vertex: to a neighbour's label,
 * or else to new ones from `unused` on. `labels` is MESH_NONE for all other triangles. */
void undo_pinches(const ScanMesh *mesh, const uint32_t *triangles, size_t count, uint32_t *labels,
                  uint32_t unused);
