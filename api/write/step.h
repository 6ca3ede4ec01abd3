/* What stands before and after the geometry in a STEP file. */
#pragma once

#include "write/step_entities.h"

typedef struct {
    const char *name; /* borrowed */
    StepId shape, context, origin;
} StepProduct;

/* `gap` is the distance within which points count as one; 0 for exact geometry. */
StepProduct step_open(Step *step, const ExportOptions *options, double gap);

/* `kind` is what stands before SHAPE_REPRESENTATION in the name of the items' entity. */
void step_close(Step *step, const StepProduct *product, const char *kind, const StepId *items,
                size_t count);
