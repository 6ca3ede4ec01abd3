#include "fit/curve/solver/workspace.h"

#include <limits.h>

static bool reserve_spans(Workspace *w, size_t count) {
    if (count <= w->span_capacity)
        return true;
    scratch_free(&w->span_memory);
    count = 2 * count + 16;
    const size_t order = (size_t)w->chain->degree + 1, unknowns = 4 * (count + order);
    w->spans = SCRATCH(&w->span_memory, Span, count);
    w->powers = SCRATCH(&w->span_memory, Vec3, count * order);
    w->errors = SCRATCH(&w->span_memory, SpanError, count);
    w->lengths = SCRATCH(&w->span_memory, double, count);
    w->stale = SCRATCH(&w->span_memory, bool, count);
    w->side = SCRATCH(&w->span_memory, double, unknowns);
    w->step = SCRATCH(&w->span_memory, double, unknowns);
    w->damping = SCRATCH(&w->span_memory, double, unknowns);
    w->block = SCRATCH(&w->span_memory, SpanBlock, 1);
    w->span_capacity = w->span_memory.failed ? 0 : count;
    return !w->span_memory.failed;
}

static bool reserve_band(Workspace *w, size_t size, size_t width) {
    const size_t needed = size * (width + 1) + 1;
    if (needed > w->band_capacity) {
        scratch_free(&w->band_memory);
        w->matrix.values = SCRATCH(&w->band_memory, double, 2 * needed);
        w->factor.values = SCRATCH(&w->band_memory, double, 2 * needed);
        w->band_capacity = w->band_memory.failed ? 0 : 2 * needed;
    }
    w->matrix.size = w->factor.size = size;
    w->matrix.width = w->factor.width = width;
    return !w->band_memory.failed;
}

static void list_spans(Workspace *w) {
    const Chain *chain = w->chain;
    w->span_count = 0;
    for (size_t offset = 0; offset < w->window.count; offset++) {
        const Node *node = workspace_node(w, offset);
        if (node->width == 0)
            continue;
        const size_t index = chain_index(chain, node);
        w->spans[w->span_count] =
            (Span){index, w->powers + w->span_count * (size_t)(chain->degree + 1),
                   chain_is_sharp(chain, index, -1) ? -1 : -FOOT_OVERHANG,
                   chain_is_sharp(chain, index, 1) ? 1 : FOOT_OVERHANG};
        w->span_count++;
    }
}

/* The offsets of the nearest spans outside the window, which must not change. */
typedef struct {
    ptrdiff_t before, after;
} Outside;

static Outside find_outside(const Workspace *w) {
    const size_t last = w->spans[w->span_count - 1].index;
    const size_t before = w->window.whole ? 0 : chain_gap(w->chain, w->window.first, -1);
    const size_t after = w->window.whole ? 0 : chain_gap(w->chain, last, 1);
    return (Outside){before ? -(ptrdiff_t)before : INT_MIN,
                     after ? (ptrdiff_t)(w->window.count - 1 + after) : INT_MAX};
}

static void number_shape(const Workspace *w, ptrdiff_t offset, Outside outside, int *next) {
    const Chain *chain = w->chain;
    Node *node = chain_node(chain, w->window.first, offset);
    if (w->loss.linear || !node || node->width == 0 || offset > outside.after - chain->degree)
        return;
    if (chain->dim > 1) {
        if (chain->degree > 1 && offset >= outside.before + chain->degree)
            node->shape_unknown = (*next)++;
        return;
    }
    const ptrdiff_t copies = (ptrdiff_t)chain_gap(chain, chain_index(chain, node), -1);
    if (copies == 0 || node->start_fixed || offset - copies < outside.before + chain->degree)
        return;
    for (ptrdiff_t k = 0; k < copies; k++)
        node[-k].shape_unknown = *next;
    (*next)++;
}

/* Points and shape unknowns alternate, which keeps the band narrow. A whole ring is numbered from
 * both ends towards the middle: that closes it within twice the width. */
static size_t number_unknowns(const Workspace *w) {
    const Chain *chain = w->chain;
    const Outside outside = find_outside(w);
    const bool ring = chain->closed && w->window.whole;
    const size_t count = ring ? chain->count : workspace_node_count(w);
    const ptrdiff_t lag = chain->dim == 1 ? (chain->degree - 1) / 2 : chain->degree / 2;
    int next = 0;
    for (size_t i = 0; i < count; i++) {
        const ptrdiff_t offset = (ptrdiff_t)(!ring ? i : i % 2 ? count - 1 - i / 2 : i / 2);
        Node *node = workspace_node(w, (size_t)offset);
        if (!node->pinned && offset > outside.before + chain->degree && offset < outside.after) {
            node->point_unknown = next;
            next += chain->dim;
        }
        if (ring || offset >= lag)
            number_shape(w, offset - lag, outside, &next);
    }
    return (size_t)next;
}

int workspace_span_unknowns(const Workspace *w, size_t index, int *unknowns) {
    const Chain *chain = w->chain;
    int count = 0;
    for (int j = 0; j <= chain->degree; j++) {
        const int first = chain_node(chain, index, j)->point_unknown;
        for (int a = 0; a < chain->dim; a++)
            unknowns[count++] = first == NO_UNKNOWN ? NO_UNKNOWN : first + a;
    }
    for (int q = 0; !w->loss.linear && q < span_shape_count(chain->degree, chain->dim); q++) {
        const Node *node = chain_node(chain, index, q - chain->degree + 1);
        unknowns[count++] = node ? node->shape_unknown : NO_UNKNOWN;
    }
    return count;
}

static size_t band_width(const Workspace *w) {
    int width = 0;
    for (size_t i = 0; i < w->span_count; i++) {
        int unknowns[MAX_SPAN_UNKNOWNS], low = INT_MAX, high = 0;
        const int count = workspace_span_unknowns(w, w->spans[i].index, unknowns);
        for (int k = 0; k < count; k++) {
            low = unknowns[k] != NO_UNKNOWN && unknowns[k] < low ? unknowns[k] : low;
            high = unknowns[k] > high ? unknowns[k] : high;
        }
        width = high - low > width ? high - low : width;
    }
    return (size_t)width;
}

bool workspace_open(Workspace *w, Chain *chain, Window window, Loss loss) {
    w->chain = chain;
    w->window = window;
    w->loss = loss;
    if (!reserve_spans(w, window.count))
        return false;
    list_spans(w);
    const size_t size = number_unknowns(w);
    return reserve_band(w, size, band_width(w));
}

void workspace_close(Workspace *w) {
    for (size_t offset = 0; offset < workspace_node_count(w); offset++) {
        Node *node = workspace_node(w, offset);
        node->point_unknown = node->shape_unknown = NO_UNKNOWN;
    }
}

void workspace_free(Workspace *w) {
    snapshot_free(&w->before_step);
    scratch_free(&w->span_memory);
    scratch_free(&w->band_memory);
    *w = (Workspace){0};
}
