#include "geometry/mesh/triangle_tree.h"

#include <float.h>
#include <stdlib.h>

/* A median split halves the triangles, so 2^31 of them make 16 levels of three waiting children. */
enum { FAN = 4, STACK_SIZE = 64 };
static const uint32_t LEAF = 1U << 31;

/* Covers the rounding of a box and of a query to floats, where the mesh has a size of one. */
static const float BOX_MARGIN = 4 * FLT_EPSILON;
/* A query this many sizes away is brought nearer, so that its squared distances stay finite. */
static const double FARTHEST_QUERY = 1e15;

typedef float Quad __attribute__((vector_size(FAN * sizeof(float))));
typedef int32_t QuadMask __attribute__((vector_size(FAN * sizeof(float))));

/* A missing child has a box that is inside out and infinitely far. */
typedef struct TriangleNode {
    Quad low[3], high[3];
    uint32_t children[FAN]; /* a node, or LEAF + a triangle */
} TriangleNode;

typedef struct {
    float low[3], high[3];
    uint32_t triangle;
} Item;

static void nearest_on_edge(const Vec3 corners[3], int from, Vec3 point, TriangleHit *best) {
    const int to = (from + 1) % 3;
    const Vec3 edge = vec3_sub(corners[to], corners[from]), offset = vec3_sub(point, corners[from]);
    const double along = vec3_dot(offset, edge), length2 = vec3_dot(edge, edge);
    const double share = along <= 0 ? 0 : along >= length2 ? 1 : along / length2;
    const Vec3 rest = vec3_add_scaled(offset, -share, edge);
    const double squared = vec3_dot(rest, rest);
    if (squared >= best->squared_distance)
        return;
    best->squared_distance = squared;
    best->point = vec3_add_scaled(corners[from], share, edge);
    best->weights[from] = 1 - share;
    best->weights[to] = share;
    best->weights[3 - from - to] = 0;
}

/* Replaces `best` if this triangle is nearer. */
static inline void try_triangle(const Mesh *mesh, uint32_t triangle, Vec3 point,
                                TriangleHit *best) {
    const Vec3 corners[3] = {mesh_corner(mesh, triangle, 0), mesh_corner(mesh, triangle, 1),
                             mesh_corner(mesh, triangle, 2)};
    const Vec3 ab = vec3_sub(corners[1], corners[0]), ac = vec3_sub(corners[2], corners[0]);
    const Vec3 offset = vec3_sub(point, corners[0]), normal = vec3_cross(ab, ac);
    const double area2 = vec3_dot(normal, normal), height = vec3_dot(offset, normal);
    /* The normal of a sliver is rounding, and its edges are all that there is of it. */
    const bool has_area = area2 > 1e-24 * vec3_dot(ab, ab) * vec3_dot(ac, ac);
    if (has_area && height * height >= best->squared_distance * area2)
        return;
    const Vec3 turned = vec3_cross(normal, offset);
    const double b = vec3_dot(turned, ac), c = -vec3_dot(turned, ab), a = area2 - b - c;
    if (has_area && a > 0 && b > 0 && c > 0) {
        const double inverse = 1 / area2;
        *best = (TriangleHit){.triangle = triangle,
                              .squared_distance = height * height * inverse,
                              .point = vec3_add_scaled(point, -height * inverse, normal),
                              .weights = {a * inverse, b * inverse, c * inverse}};
        return;
    }
    const double before = best->squared_distance, across[3] = {c, a, b};
    for (int from = 0; from < 3; from++)
        if (!has_area || across[from] <= 0)
            nearest_on_edge(corners, from, point, best);
    if (best->squared_distance < before)
        best->triangle = triangle;
}

TriangleHit triangle_nearest(const Mesh *mesh, uint32_t triangle, Vec3 point) {
    TriangleHit hit = {.triangle = triangle, .squared_distance = INFINITY};
    try_triangle(mesh, triangle, point, &hit);
    return hit;
}

static void to_box_frame(const TriangleTree *tree, Vec3 point, float local[3]) {
    const Vec3 scaled = vec3_scale(vec3_sub(point, tree->centre), tree->scale);
    for (int axis = 0; axis < 3; axis++)
        local[axis] = (float)clamp(vec3_axis(scaled, axis), -FARTHEST_QUERY, FARTHEST_QUERY);
}

static Item item_of(const TriangleTree *tree, uint32_t triangle) {
    float p[3][3];
    for (int corner = 0; corner < 3; corner++)
        to_box_frame(tree, mesh_corner(&tree->mesh, triangle, corner), p[corner]);
    Item item = {.triangle = triangle};
    for (int k = 0; k < 3; k++) {
        item.low[k] = (float)min_double(min_double(p[0][k], p[1][k]), p[2][k]) - BOX_MARGIN;
        item.high[k] = (float)max_double(max_double(p[0][k], p[1][k]), p[2][k]) + BOX_MARGIN;
    }
    return item;
}

static float middle(const Item *item, int axis) {
    return item->low[axis] + item->high[axis];
}

static int widest_axis(const Item *items, size_t count) {
    float widths[3];
    for (int axis = 0; axis < 3; axis++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < count; i += 1 + count / 64) {
            const float at = middle(items + i, axis);
            low = at < low ? at : low;
            high = at > high ? at : high;
        }
        widths[axis] = high - low;
    }
    const int first = widths[1] > widths[0];
    return widths[2] > widths[first] ? 2 : first;
}

/* Hoare's selection along the widest axis. Returns the size of the lower part, which fills its
 * leaves where it can. */
static size_t split(Item *items, size_t count) {
    const size_t rank = count > 2 * (size_t)FAN ? (count / 2 + FAN / 2) / FAN * FAN : count / 2;
    const int axis = widest_axis(items, count);
    for (ptrdiff_t left = 0, right = (ptrdiff_t)count - 1; left < right;) {
        const float pivot = middle(items + rank, axis);
        ptrdiff_t i = left, j = right;
        while (i <= j) {
            while (middle(items + i, axis) < pivot)
                i++;
            while (middle(items + j, axis) > pivot)
                j--;
            if (i <= j) {
                const Item swapped = items[i];
                items[i++] = items[j];
                items[j--] = swapped;
            }
        }
        left = j < (ptrdiff_t)rank ? i : left;
        right = (ptrdiff_t)rank < i ? j : right;
    }
    return rank;
}

static void enclose(TriangleNode *node, int slot, int axis, float low, float high) {
    node->low[axis][slot] = low < node->low[axis][slot] ? low : node->low[axis][slot];
    node->high[axis][slot] = high > node->high[axis][slot] ? high : node->high[axis][slot];
}

static uint32_t build(TriangleTree *tree, Item *items, size_t count) {
    const uint32_t index = (uint32_t)tree->node_count++;
    size_t starts[FAN + 1] = {0, min_size(1, count), min_size(2, count), min_size(3, count), count};
    if (count > FAN) {
        starts[2] = split(items, count);
        starts[1] = split(items, starts[2]);
        starts[3] = starts[2] + split(items + starts[2], count - starts[2]);
    }
    TriangleNode *node = tree->nodes + index;
    for (int slot = 0; slot < FAN; slot++) {
        Item *own = items + starts[slot];
        const size_t size = starts[slot + 1] - starts[slot];
        node->children[slot] = size > 1    ? build(tree, own, size)
                               : size == 1 ? LEAF + own->triangle
                                           : NO_TRIANGLE;
        for (int axis = 0; axis < 3; axis++) {
            node->low[axis][slot] = INFINITY;
            node->high[axis][slot] = -INFINITY;
            if (size == 1)
                enclose(node, slot, axis, own->low[axis], own->high[axis]);
            for (int k = 0; size > 1 && k < FAN; k++) {
                const TriangleNode *child = tree->nodes + node->children[slot];
                enclose(node, slot, axis, child->low[axis][k], child->high[axis][k]);
            }
        }
    }
    return index;
}

bool triangle_tree_create(TriangleTree *tree, const Mesh *mesh) {
    *tree = (TriangleTree){.mesh = *mesh, .scale = 1};
    const size_t count = mesh->triangle_count;
    if (count > 0) {
        Vec3 low, high;
        mesh_bounds(mesh, &low, &high);
        tree->centre = vec3_scale(vec3_add(low, high), 0.5);
        tree->scale = 1 / max_double(vec3_distance(low, high), 1e-150);
    }
    /* Every node has two children or more, so there are fewer nodes than triangles. */
    tree->nodes = count < LEAF ? malloc((count + 1) * sizeof *tree->nodes) : NULL;
    Item *items = malloc((count + 1) * sizeof *items);
    const bool allocated = tree->nodes && items;
    for (uint32_t i = 0; allocated && i < count; i++)
        items[i] = item_of(tree, i);
    if (allocated)
        build(tree, items, count);
    free(items);
    return allocated;
}

void triangle_tree_free(TriangleTree *tree) {
    free(tree->nodes);
    *tree = (TriangleTree){0};
}

static inline Quad positive_part(Quad value) {
    return (Quad)((QuadMask)value & (value > 0));
}

static inline Quad squared_box_distances(const TriangleNode *node, const float point[3]) {
    Quad sum = {0};
    for (int axis = 0; axis < 3; axis++) {
        const Quad gap = positive_part(node->low[axis] - point[axis]) +
                         positive_part(point[axis] - node->high[axis]);
        sum += gap * gap;
    }
    return sum;
}

/* A squared distance in the boxes' frame, rounded up by more than their arithmetic errs. */
static inline float box_limit(const TriangleTree *tree, double squared_distance) {
    return (float)min_double(squared_distance * tree->scale * tree->scale * (1 + 16 * FLT_EPSILON),
                             FLT_MAX);
}

typedef struct {
    uint32_t child;
    float squared;
} Waiting;

/* Stacks the children within `limit`, the nearest on top. Returns the new depth. */
static inline size_t push_children(const TriangleNode *node, const float point[3], float limit,
                                   Waiting *stack, size_t depth) {
    const Quad squared = squared_box_distances(node, point);
    const size_t first = depth;
    for (int slot = 0; slot < FAN; slot++) {
        stack[depth] = (Waiting){node->children[slot], squared[slot]};
        depth += squared[slot] <= limit;
    }
    for (size_t i = first; i + 1 < depth; i++)
        if (stack[i].squared < stack[i + 1].squared) {
            const Waiting nearer = stack[i];
            stack[i] = stack[i + 1];
            stack[i + 1] = nearer;
        }
    return depth;
}

/* Looks only into boxes within `share` of the best squared distance so far. */
static inline TriangleHit search_nearest(const TriangleTree *tree, Vec3 point, double reach,
                                         uint32_t hint, double share) {
    TriangleHit best = {.triangle = NO_TRIANGLE, .squared_distance = reach * reach};
    if (hint != NO_TRIANGLE)
        try_triangle(&tree->mesh, hint, point, &best);
    float local[3], limit = box_limit(tree, share * best.squared_distance);
    to_box_frame(tree, point, local);
    Waiting stack[STACK_SIZE];
    stack[0] = (Waiting){0, 0};
    for (size_t depth = 1; depth-- > 0;) {
        const uint32_t child = stack[depth].child;
        if (stack[depth].squared > limit)
            continue;
        if (child < LEAF) {
            depth = push_children(tree->nodes + child, local, limit, stack, depth);
        } else if (child - LEAF != hint) {
            try_triangle(&tree->mesh, child - LEAF, point, &best);
            limit = box_limit(tree, share * best.squared_distance);
        }
    }
    return best;
}

TriangleHit triangle_tree_nearest(const TriangleTree *tree, Vec3 point, double reach,
                                  uint32_t hint) {
    return search_nearest(tree, point, reach, hint, 1);
}

TriangleHit triangle_tree_near(const TriangleTree *tree, Vec3 point, double factor, uint32_t hint) {
    return search_nearest(tree, point, INFINITY, hint, 1 / (factor * factor));
}

void triangle_tree_within(const TriangleTree *tree, Vec3 point, const double *reach,
                          HitVisitor visit, void *context) {
    float local[3], limit = box_limit(tree, *reach * *reach);
    to_box_frame(tree, point, local);
    Waiting stack[STACK_SIZE];
    stack[0] = (Waiting){0, 0};
    for (size_t depth = 1; depth-- > 0;) {
        const uint32_t child = stack[depth].child;
        if (stack[depth].squared > limit)
            continue;
        if (child < LEAF) {
            depth = push_children(tree->nodes + child, local, limit, stack, depth);
            continue;
        }
        TriangleHit hit = {.triangle = NO_TRIANGLE, .squared_distance = *reach * *reach};
        try_triangle(&tree->mesh, child - LEAF, point, &hit);
        if (hit.triangle != NO_TRIANGLE) {
            visit(context, &hit);
            limit = box_limit(tree, *reach * *reach);
        }
    }
}

void triangle_tree_in_box(const TriangleTree *tree, Vec3 low, Vec3 high, TriangleVisitor visit,
                          void *context) {
    float from[3], to[3];
    to_box_frame(tree, low, from);
    to_box_frame(tree, high, to);
    uint32_t stack[STACK_SIZE] = {0};
    for (size_t depth = 1; depth > 0;) {
        const TriangleNode *node = tree->nodes + stack[--depth];
        QuadMask meets = {-1, -1, -1, -1};
        for (int axis = 0; axis < 3; axis++)
            meets &= (node->low[axis] <= to[axis]) & (node->high[axis] >= from[axis]);
        for (int slot = 0; slot < FAN; slot++)
            if (meets[slot] && node->children[slot] >= LEAF)
                visit(context, node->children[slot] - LEAF);
            else if (meets[slot])
                stack[depth++] = node->children[slot];
    }
}
