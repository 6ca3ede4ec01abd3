#include "base/kdtree.h"

#include <stdlib.h>
#include <string.h>

#include "base/random.h"

enum { LEAF_SIZE = 16 };

static inline double coordinate(const KdEntry *entry, size_t axis) {
    double value;
    memcpy(&value, (const char *)&entry->point + axis * sizeof value, sizeof value);
    return value;
}

/* Moves the entries below the pivot (or equal to it too) to the front and returns their number.
 * It always swaps, which is faster than a branch that cannot be predicted. */
static inline size_t partition(KdEntry *entries, size_t count, size_t axis, double pivot,
                               bool with_equal) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        const KdEntry entry = entries[i];
        const double value = coordinate(entries + i, axis);
        entries[i] = entries[front];
        entries[front] = entry;
        front += with_equal ? value <= pivot : value < pivot;
    }
    return front;
}

/* Quickselect: no entry before `rank` is above any entry from there on. */
static void split_at(KdEntry *entries, size_t count, size_t rank, size_t axis, Random *random) {
    while (rank > 0 && rank < count) {
        const double a = coordinate(entries + random_index(random, count), axis);
        const double b = coordinate(entries + random_index(random, count), axis);
        const double pivot =
            clamp(coordinate(entries + rank, axis), min_double(a, b), max_double(a, b));
        size_t front = partition(entries, count, axis, pivot, false);
        if (front == 0) {
            front = partition(entries, count, axis, pivot, true);
            if (front >= rank || front == 0)
                return;
        }
        if (rank < front) {
            count = front;
        } else {
            entries += front;
            count -= front;
            rank -= front;
        }
    }
}

static void build(KdTree *tree, size_t node, KdEntry *entries, size_t count, Random *random) {
    Box box = box_empty();
    for (size_t i = 0; i < count; i++)
        box = box_join(box, (Box){entries[i].point, entries[i].point});
    tree->boxes[node] = box;
    if (node >= tree->first_leaf)
        return;
    const Vec3 size = vec3_sub(box.high, box.low);
    const size_t axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    split_at(entries, count, count / 2, axis, random);
    build(tree, 2 * node, entries, count / 2, random);
    build(tree, 2 * node + 1, entries + count / 2, count - count / 2, random);
}

bool kdtree_create(KdTree *tree, const double *coordinates, size_t count, int dim) {
    *tree = (KdTree){.count = count, .first_leaf = 1};
    while (tree->first_leaf * LEAF_SIZE < count)
        tree->first_leaf *= 2;
    tree->entries = calloc(count + 1, sizeof(KdEntry));
    tree->boxes = malloc(2 * tree->first_leaf * sizeof(Box));
    if (!tree->entries || !tree->boxes) {
        kdtree_free(tree);
        return false;
    }
    for (size_t i = 0; i < count; i++)
        tree->entries[i] = (KdEntry){vec3_load(coordinates + i * (size_t)dim, dim), i};
    Random random = {count};
    build(tree, 1, tree->entries, count, &random);
    return true;
}

void kdtree_free(KdTree *tree) {
    free(tree->entries);
    free(tree->boxes);
    *tree = (KdTree){0};
}

typedef struct {
    const KdTree *tree;
    Box at;
    size_t wanted, count;
    double limit; /* squared distance that a point must beat */
    Neighbour *found;
} Search;

static void scan_leaf(Search *search, const KdEntry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const Vec3 offset = vec3_sub(entries[i].point, search->at.low);
        const double squared = vec3_dot(offset, offset);
        if (squared >= search->limit)
            continue;
        size_t place = search->count < search->wanted ? search->count++ : search->count - 1;
        for (; place > 0 && search->found[place - 1].squared_distance > squared; place--)
            search->found[place] = search->found[place - 1];
        search->found[place] = (Neighbour){entries[i].index, squared};
        if (search->count == search->wanted)
            search->limit = search->found[search->count - 1].squared_distance;
    }
}

static void visit(Search *search, size_t node, const KdEntry *entries, size_t count) {
    if (node >= search->tree->first_leaf) {
        scan_leaf(search, entries, count);
        return;
    }
    const Box *children = search->tree->boxes + 2 * node;
    const double gaps[2] = {box_gap_squared(children, &search->at),
                            box_gap_squared(children + 1, &search->at)};
    const size_t nearer = gaps[1] < gaps[0], half = count / 2;
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t side = nearer ^ turn;
        if (gaps[side] < search->limit)
            visit(search, 2 * node + side, entries + side * half, side ? count - half : half);
    }
}

size_t kdtree_nearest(const KdTree *tree, Vec3 point, size_t k, Neighbour *found) {
    Search search = {tree, {point, point}, k, 0, INFINITY, found};
    if (k > 0)
        visit(&search, 1, tree->entries, tree->count);
    return search.count;
}
