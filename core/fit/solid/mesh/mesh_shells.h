/* The pieces of a scan's mesh: which are crumbs, which way is out, and which are cavities. */
#pragma once

#include "fit/solid/mesh/scan_mesh.h"
#include "geometry/mesh/repair.h"

/* Drops the pieces that are tiny beside the largest, or mostly invented. Needs the twins and keeps
 * them. False without memory. */
bool mesh_drop_crumbs(RepairedMesh *repaired);

/* Fills the shells, `shell_of` and the totals of a result that has its mesh, twins and `invented`,
 * turning closed shells to face out of the material. False without memory. */
bool mesh_shells_find(ScanMesh *result);
