/* Follows a chain forwards along a trace, from one point's foot to the next. */
#pragma once

#include "fit/curve/solver/chain.h"
#include "fit/curve/trace/trace.h"
#include "linalg/lanes.h"

typedef struct {
    const Chain *chain;
    const Trace *trace;
    LanesLevel level;
    size_t node, last_node; /* it never passes the latter */
    double foot, low, high;
    Vec3 powers[SPLINE_MAX_ORDER];
} Cursor;

enum { STRETCH_MOST = 16 * LANES };

/* Consecutive points whose feet all lie on the cursor's node. */
typedef struct {
    size_t count;
    double feet[STRETCH_MOST];
    double offsets[3][STRETCH_MOST]; /* point minus foot point */
} Stretch;

static inline Vec3 stretch_offset(const Stretch *stretch, size_t i) {
    return (Vec3){stretch->offsets[0][i], stretch->offsets[1][i], stretch->offsets[2][i]};
}

Cursor cursor_create(const Chain *chain, const Trace *trace);
void cursor_enter(Cursor *cursor, size_t node, double foot);

/* Measures one or more of the points from `first` to before `end`. */
void cursor_advance(Cursor *cursor, size_t first, size_t end, Stretch *stretch);
