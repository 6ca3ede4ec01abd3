#include "fit/curve/size/additions.h"

#include <stdlib.h>

void additions_push(Additions *additions, Addition addition) {
    if (additions->count == additions->capacity) {
        const size_t capacity = 2 * additions->capacity + 256;
        Addition *items = realloc(additions->items, capacity * sizeof *items);
        if (!items) {
            additions->failed = true;
            return;
        }
        additions->items = items;
        additions->capacity = capacity;
    }
    additions->items[additions->count++] = addition;
}

void additions_take(Additions *additions, Additions *more) {
    for (size_t i = 0; i < more->count; i++)
        additions_push(additions, more->items[i]);
    additions->failed = additions->failed || more->failed;
    free(more->items);
    *more = (Additions){0};
}

/* The list runs once along the chain, so in a ring it starts anywhere among the samples. */
static size_t find_lowest(const Additions *additions) {
    for (size_t i = 1; i < additions->count; i++)
        if (additions->items[i].after < additions->items[i - 1].after)
            return i;
    return 0;
}

/* Copies the samples with the additions between them. Returns where those of `reference`, a node
 * with samples, now start. */
static size_t interleave(const Additions *additions, const Chain *chain, size_t reference,
                         SampleSet *merged) {
    const size_t lowest = find_lowest(additions), old_first = chain->nodes[reference].first;
    const size_t old_before = samples_wrap(&chain->samples, old_first + chain->samples.count - 1);
    size_t first = 0, ahead = 0, used = 0;
    for (size_t i = 0; i < chain->samples.count; i++) {
        first = i == old_first ? merged->count : first;
        samples_append(merged, samples_get(&chain->samples, i));
        for (; used < additions->count; used++) {
            const size_t at = lowest + used;
            const Addition *addition =
                &additions->items[at < additions->count ? at : at - additions->count];
            if (addition->after != i)
                break;
            ahead += i == old_before && addition->node == reference;
            samples_append(merged, addition->sample);
        }
    }
    return samples_wrap(merged, first + merged->count - ahead);
}

static bool merge_in(const Additions *additions, Chain *chain) {
    SampleSet merged;
    if (!samples_reserve(&merged, chain->samples.count + additions->count))
        return false;
    size_t reference = 0;
    while (chain->nodes[reference].count == 0)
        reference++;
    size_t first = interleave(additions, chain, reference, &merged);
    for (size_t i = 0; i < additions->count; i++)
        chain->nodes[additions->items[i].node].count++;
    if (!chain->closed)
        reference = first = 0;
    for (size_t i = 0; i < chain->count; i++) {
        Node *node = chain_node(chain, reference, (ptrdiff_t)i);
        node->first = first;
        first = samples_wrap(&merged, first + node->count);
    }
    samples_release(&chain->samples);
    chain->samples = merged;
    return true;
}

bool additions_apply(Additions *additions, Chain *chain) {
    const bool applied =
        !additions->failed && (additions->count == 0 || merge_in(additions, chain));
    free(additions->items);
    *additions = (Additions){0};
    return applied;
}
