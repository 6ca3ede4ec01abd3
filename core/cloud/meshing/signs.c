#include "cloud/meshing/signs.h"

#include <math.h>
#include <string.h>

#include "base/scratch.h"

/* A forest in which each node knows its sign relative to its parent. */
typedef struct {
    uint32_t *parents;
    int8_t *signs;
} Forest;

/* Also hangs the node, and those above it, straight from the root. */
static uint32_t find_root(const Forest *forest, uint32_t node) {
    uint32_t root = node;
    int sign = 1;
    for (; forest->parents[root] != root; root = forest->parents[root])
        sign *= forest->signs[root];
    while (node != root) {
        const uint32_t parent = forest->parents[node];
        const int above = sign * forest->signs[node];
        forest->parents[node] = root;
        forest->signs[node] = (int8_t)sign;
        node = parent;
        sign = above;
    }
    return root;
}

typedef struct {
    Forest forest;
    size_t node_count;
    Tie *sorted, *strongest;
    uint32_t *starts, *places;
} Clusters;

/* Rewrites the ties as ties between clusters, one for each pair, and returns their number. */
static size_t merge_ties(const Clusters *clusters, Tie *ties, size_t count) {
    const int8_t *signs = clusters->forest.signs;
    memset(clusters->starts, 0, (clusters->node_count + 1) * sizeof(uint32_t));
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const Tie tie = ties[i];
        const uint32_t a = find_root(&clusters->forest, tie.a);
        const uint32_t b = find_root(&clusters->forest, tie.b);
        if (a == b)
            continue;
        const float weight = signs[tie.a] == signs[tie.b] ? tie.weight : -tie.weight;
        ties[kept] = (Tie){a < b ? a : b, a < b ? b : a, weight};
        clusters->starts[ties[kept++].a + 1]++;
    }
    for (size_t i = 0; i < clusters->node_count; i++)
        clusters->starts[i + 1] += clusters->starts[i];
    for (size_t i = 0; i < kept; i++)
        clusters->sorted[clusters->starts[ties[i].a]++] = ties[i];
    count = 0;
    for (size_t i = 0; i < kept; i++) {
        const Tie tie = clusters->sorted[i];
        const uint32_t place = clusters->places[tie.b];
        if (place < count && ties[place].a == tie.a && ties[place].b == tie.b) {
            ties[place].weight += tie.weight;
        } else {
            clusters->places[tie.b] = (uint32_t)count;
            ties[count++] = tie;
        }
    }
    return count;
}

static void join_strongest(const Clusters *clusters, const Tie *ties, size_t count) {
    const Forest *forest = &clusters->forest;
    memset(clusters->strongest, 0, clusters->node_count * sizeof(Tie));
    for (size_t i = 0; i < count; i++) {
        Tie *ends[2] = {&clusters->strongest[ties[i].a], &clusters->strongest[ties[i].b]};
        for (int k = 0; k < 2; k++)
            if (fabsf(ties[i].weight) >= fabsf(ends[k]->weight))
                *ends[k] = ties[i];
    }
    for (size_t i = 0; i < clusters->node_count; i++) {
        const Tie tie = clusters->strongest[i];
        const uint32_t a = find_root(forest, tie.a), b = find_root(forest, tie.b);
        if (a == b)
            continue;
        const bool alike = (forest->signs[tie.a] == forest->signs[tie.b]) == (tie.weight >= 0);
        forest->parents[b] = a;
        forest->signs[b] = alike ? 1 : -1;
    }
}

bool signs_agree(Tie *ties, size_t tie_count, size_t node_count, int8_t *signs) {
    Scratch scratch = {0};
    const Clusters clusters = {.forest = {SCRATCH(&scratch, uint32_t, node_count), signs},
                               .node_count = node_count,
                               .sorted = SCRATCH(&scratch, Tie, tie_count),
                               .strongest = SCRATCH(&scratch, Tie, node_count),
                               .starts = SCRATCH(&scratch, uint32_t, node_count + 1),
                               .places = SCRATCH(&scratch, uint32_t, node_count)};
    const bool ready = !scratch.failed;
    if (ready) {
        for (uint32_t i = 0; i < node_count; i++) {
            clusters.forest.parents[i] = i;
            signs[i] = 1;
        }
        while ((tie_count = merge_ties(&clusters, ties, tie_count)) > 0)
            join_strongest(&clusters, ties, tie_count);
        for (uint32_t i = 0; i < node_count; i++)
            find_root(&clusters.forest, i);
    }
    scratch_free(&scratch);
    return ready;
}
