/* The topology of one solid or surface model of a STEP file. */
#pragma once

#include "geometry/brep/brep.h"
#include "read/step/step_placement.h"

enum { STEP_MAX_FACES = 100000 }; /* counting each placed copy */

/* What an entity has become in the body that is being read. */
typedef struct {
    uint32_t body; /* the entry is stale unless this is the current one */
    uint32_t index;
    uint8_t pieces; /* of an edge: none if it is a point, two if it passes its curve's start */
    bool reversed;  /* the entity runs against those */
} StepMade;

/* Owns its arrays. `file` and `made` are set first, and the rest starts as zero. */
typedef struct {
    StepFile *file;
    StepMade *made; /* one for each entity, zeroed */
    uint32_t body;
    const StepValue **face_entities; /* of the faces of all bodies so far, in order */
    size_t face_count, face_room;
} StepBodies;

bool step_is_body(const StepFile *file, const StepValue *entity);

/* Without shells. Free the B-rep whatever the file's status. */
void step_read_body(StepBodies *bodies, const StepValue *entity, StepUnits units, Brep *brep);
