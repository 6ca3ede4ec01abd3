/* The state that the steps of one solve share: a window's spans and its banded normal equations. */
#pragma once

#include "fit/curve/solver/snapshot.h"
#include "fit/curve/solver/span_block.h"
#include "linalg/band.h"

typedef struct {
    double total;       /* the loss */
    double sse, worst;  /* as in Node, over the window */
    double lower_bound; /* near a minimum, the `worst` that no change of the window gets below */
    size_t reversals;   /* spans with a cusp */
} Cost;

/* Starts as {0} but for `level`, and is reused from solve to solve. */
typedef struct {
    LanesLevel level;
    Chain *chain;
    Window window;
    Loss loss;

    Span *spans; /* those of the window that have a width */
    size_t span_count;
    Vec3 *powers;      /* degree + 1 for each of them */
    SpanError *errors; /* one for each */
    double *lengths;   /* of each when the solve began, roughly */
    bool *stale;       /* its samples have changed since it was measured */

    Band matrix, factor;
    double *side, *step, *damping;

    SpanBlock *block;
    Snapshot before_step;
    size_t work; /* spans and groups of samples measured: a clock that is the same on every run */
    Scratch span_memory, band_memory;
    size_t span_capacity, band_capacity;
} Workspace;

/* Lists a window's spans and numbers its unknowns. False without memory. */
bool workspace_open(Workspace *workspace, Chain *chain, Window window, Loss loss);

/* Takes the numbers off the nodes again. */
void workspace_close(Workspace *workspace);

void workspace_free(Workspace *workspace);

/* The unknown of each of a span's slots, in the order of span_block.h. Returns their count. */
int workspace_span_unknowns(const Workspace *workspace, size_t index, int *unknowns);

/* The nodes whose control points the window's spans use, counted from its first. */
static inline size_t workspace_node_count(const Workspace *workspace) {
    return min_size(workspace->window.count + (size_t)workspace->chain->degree,
                    workspace->chain->count);
}

static inline Node *workspace_node(const Workspace *workspace, size_t offset) {
    return chain_node(workspace->chain, workspace->window.first, (ptrdiff_t)offset);
}
