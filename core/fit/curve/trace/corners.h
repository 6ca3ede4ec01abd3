/* Where a trace is not smooth. */
#pragma once

#include "fit/curve/trace/outline.h"

typedef enum {
    MARK_FOUND,  /* a corner or kink near this point */
    MARK_VERTEX, /* one at this point, since a side has no other */
    MARK_GIVEN,  /* one at this point exactly */
    MARK_JUMP,   /* a function steps between this point and the next */
} MarkKind;

typedef struct {
    size_t index; /* in the trace */
    MarkKind kind;
} Mark;

/* By rising index, never at the ends of an open trace. */
typedef struct {
    Mark *items;
    size_t count;
} Marks;

/* Each returns false without memory. The caller frees `items`. `rough` is NULL, or flags the points
 * of the trace around which every vertex of the outline is to be a corner. */
bool marks_detect(Marks *marks, const Trace *trace, const Outline *outline, const bool *rough);
bool marks_given(Marks *marks, const Trace *trace, const FitOptions *options);
