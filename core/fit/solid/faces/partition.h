/* The topology of a solid, read from one label a triangle: connected triangles with one label are
 * a face, the chains between faces are borders, and borders end at junctions. Geometry is attached
 * afterwards and never decides what is connected. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/regions/regions.h"

/* A label is a surface's number, or one of these plus a chart's or a triangle's. */
#define LABEL_CHART ((uint32_t)REGIONS_MAX_SURFACES)
#define LABEL_FACET 0x80000000U

static inline bool label_is_chart(uint32_t label) {
    return label >= LABEL_CHART && label < LABEL_FACET;
}

/* Side 2 b is border b as its left face's loop runs along it, and side 2 b + 1 as the right's. */
typedef struct {
    uint32_t faces[2];     /* left and right; the right is MESH_NONE on the rim of an open shell */
    uint32_t ends[2];      /* junctions */
    uint32_t next[2];      /* the side that follows each of its own in the loop */
    uint32_t first, count; /* of its chain in `vertices` and `points`, both ends included */
    double length;
    bool ring; /* no third face touches it, so its junction is arbitrary */
} Border;

/* Owns its arrays. */
typedef struct {
    const ScanMesh *mesh;
    const uint32_t *labels; /* borrowed */
    Components faces;
    Border *borders;
    uint32_t *junctions; /* each one's vertex of the mesh */
    size_t border_count, junction_count;
    uint32_t *vertices;
    Vec3 *points;
    Scratch scratch;
} Partition;

/* A border is also cut at each vertex flagged in `corners`, and chains run through `places`. False
 * without memory; free the partition either way. */
bool partition_find(Partition *partition, const ScanMesh *mesh, const uint32_t *labels,
                    const bool *corners, const Vec3 *places);
void partition_free(Partition *partition);

static inline uint32_t partition_triangle(const Partition *partition, uint32_t face) {
    return partition->faces.triangles[partition->faces.first[face]];
}

static inline size_t partition_face_size(const Partition *partition, uint32_t face) {
    return partition->faces.first[face + 1] - partition->faces.first[face];
}

/* MESH_NONE for no face. */
static inline uint32_t partition_label(const Partition *partition, uint32_t face) {
    return face == MESH_NONE ? MESH_NONE : partition->labels[partition_triangle(partition, face)];
}
