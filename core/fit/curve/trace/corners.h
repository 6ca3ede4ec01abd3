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

/* Each returns false without memory. The caller frees `items`. */

/* The corners that the options give, or those that the points show. */
bool marks_find(Marks *marks, const Trace *trace, const Outline *outline,
                const FitOptions *options);

/* Adds marks in any order. Where two are at one point, the kind that is listed later stays. */
bool marks_add(Marks *marks, const Trace *trace, const Mark *more, size_t count);

/* Adds every vertex of the outline at or beside one that `rough` flags, by its index in the trace.
 */
bool marks_add_vertices(Marks *marks, const Trace *trace, const Outline *outline,
                        const bool *rough);

bool marks_hold(const Marks *marks, size_t index);
