/* Which bodies the products of a STEP file hold, and where. */
#pragma once

#include "read/step/step_placement.h"

/* `placement` leads from the body's own frame to the file's, and its origin is in millimetres. */
typedef void (*BodyVisitor)(void *context, const StepValue *body, const BrepFrame *placement,
                            StepUnits units);

typedef struct {
    const StepValue *first; /* or NULL */
    size_t count;
} StepOmissions;

/* Calls `visit` for each placed copy of a body. Returns the geometry that it has passed over. */
StepOmissions step_walk_bodies(StepFile *file, BodyVisitor visit, void *context);
