/* The surface of each vertex of a measured mesh. Its vertices are scan points, so each lies on one
 * face, whereas a triangle may cut across a crease. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/regions/regions.h"

/* Vertex v's neighbours are neighbours[first[v]] to neighbours[first[v + 1] - 1]. */
typedef struct {
    Regions *regions;
    size_t count;
    uint32_t *first, *neighbours;
    uint32_t *labels; /* MESH_NONE where no surface is known */
    uint32_t *queue;  /* room for every vertex, for any use */
    bool *queued;
    Scratch scratch;
} VertexLabels;

/* False without memory; free the scratch either way. */
bool vertex_labels_create(VertexLabels *vertices, Regions *regions);

/* Moves borders to lower sum (distance / noise)^2 + price * (edges whose ends differ), by iterated
 * conditional modes. A vertex beyond the bands of all surfaces beside it loses its label. */
void vertex_labels_contest(VertexLabels *vertices);

/* Sets the regions' `surface_of`. */
void vertex_labels_to_triangles(const VertexLabels *vertices);
