/* The faces of a mesh file, gathered as they come and turned into the scan's triangles at the end.
 * A corner is the index of a reading, so faces may precede their vertices. */
#pragma once

#include "read/read_options.h"

/* Starts as {0}. */
typedef struct {
    Buffer triangles;     /* uint32_t[3] each; a polygon is held as the fan from its first corner */
    Buffer fans;          /* uint32_t[2] for each polygon of four or more corners: first, count */
    uint32_t first, last; /* corners of the face that is being added */
    size_t corners;
    bool is_over_limit;
} Polygons;

/* Adds the next corner of a face. Any value that is no index spoils the triangles that use it. */
void polygons_add_corner(Polygons *polygons, double reading);
void polygons_end_face(Polygons *polygons);

/* Moves the triangles into the scan, numbered by its points. Those at a missing reading or with a
 * repeated corner are dropped; those that name no reading are dropped with a warning. */
Status polygons_finish(Polygons *polygons, Scan *scan, ReadReport *report, Error *error);

void polygons_free(Polygons *polygons);
