/* The places in the mesh where a solid built from it fails. */
#pragma once

#include "fit/solid/faces/frame.h"
#include "geometry/brep/validity.h"
#include "geometry/solid.h"

typedef enum {
    FLAW_VERTEX,   /* its faces have no common point */
    FLAW_EDGE,     /* its faces do not meet there */
    FLAW_FACE,     /* the face's loops cross, or it passes through a face */
    FLAW_DISTANCE, /* a point is beyond the tolerance */
} FlawKind;

typedef struct {
    FlawKind kind;
    uint32_t vertex; /* of the mesh */
    uint32_t face;   /* of the partition */
    Vec3 point;      /* the one that is too far */
} Flaw;

/* Starts as {0}. Owns its array. */
typedef struct {
    Flaw *items;
    size_t count, room;
    bool failed; /* memory ran out */
} Flaws;

void flaws_add(Flaws *flaws, Flaw flaw);

/* Of the vertices and of the edges that are no seams; or else of the seams. */
void flaws_of_frame(Flaws *flaws, const Frame *frame, bool seams);

void flaws_of_validity(Flaws *flaws, const Frame *frame, const Validity *validity);

/* Points cannot show a face that bulges or runs on where there are none,
 * nor one that has shrunk to a speck, but its area does. */
void flaws_of_areas(Flaws *flaws, const Frame *frame, const Solid *solid);

/* For a fault without a place: blames the junctions where there were repairs before. */
void flaws_of_patches(Flaws *flaws, const Partition *partition, const uint8_t *strikes);

/* Blames the mesh's vertex that is nearest to a point of the scan, on the point's triangle. */
void flaws_add_point(Flaws *flaws, const Partition *partition, uint32_t triangle, Vec3 point);
