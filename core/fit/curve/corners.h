/* Where a trace is not smooth. */
#pragma once

#include "fit/curve/outline.h"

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

/* Each returns false without memory. The caller frees `items`. */
bool marks_detect(Marks *marks, const Trace *trace, const Outline *outline);
bool marks_given(Marks *marks, const Trace *trace, const FitOptions *options);
bool marks_at_every_vertex(Marks *marks, const Trace *trace, const Outline *outline);
