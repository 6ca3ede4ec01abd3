#include "fit/solid/mesh/scan_mesh.h"

#include <stdlib.h>

void scan_mesh_free(ScanMesh *mesh) {
    mesh_free(&mesh->mesh);
    void *arrays[] = {mesh->twins,  mesh->leaving,     mesh->vertex_normals, mesh->normals,
                      mesh->areas,  mesh->invented,    mesh->shell_of,       mesh->first_point,
                      mesh->points, mesh->triangle_of, mesh->shells};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    *mesh = (ScanMesh){0};
}
