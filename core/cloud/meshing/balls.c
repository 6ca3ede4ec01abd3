#include "cloud/meshing/balls.h"

#include <stdlib.h>

static bool reserve(Ball *ball, size_t count) {
    if (count <= ball->capacity)
        return true;
    const size_t capacity = 2 * count + 256;
    uint32_t *entries = realloc(ball->entries, capacity * sizeof *entries);
    ball->entries = entries ? entries : ball->entries;
    Vec3 *offsets = realloc(ball->offsets, capacity * sizeof *offsets);
    ball->offsets = offsets ? offsets : ball->offsets;
    if (entries && offsets)
        ball->capacity = capacity;
    else
        ball->failed = true;
    return entries && offsets;
}

typedef struct {
    size_t node, first, count;
} Subtree;

static void gather_leaf(Ball *ball, const KdTree *tree, Subtree leaf, Vec3 centre, double limit) {
    size_t count = ball->count;
    for (size_t i = leaf.first; i < leaf.first + leaf.count; i++) {
        const Vec3 offset = vec3_sub(tree->entries[i].point, centre);
        ball->entries[count] = (uint32_t)i;
        ball->offsets[count] = offset;
        count += vec3_dot(offset, offset) <= limit;
    }
    ball->count = count;
}

bool ball_gather(Ball *ball, const KdTree *tree, Vec3 centre, double radius, size_t limit) {
    const Box at = {centre, centre};
    const double squared = radius * radius;
    Subtree stack[64];
    stack[0] = (Subtree){.node = 1, .count = tree->count};
    ball->count = 0;
    for (size_t depth = 1; depth > 0;) {
        const Subtree top = stack[--depth];
        if (top.node >= tree->first_leaf) {
            if (!reserve(ball, ball->count + top.count))
                return false;
            gather_leaf(ball, tree, top, centre, squared);
            if (ball->count > limit)
                return false;
            continue;
        }
        const size_t half = top.count / 2, left = 2 * top.node;
        stack[depth] = (Subtree){left + 1, top.first + half, top.count - half};
        depth += box_gap_squared(&tree->boxes[left + 1], &at) <= squared;
        stack[depth] = (Subtree){left, top.first, half};
        depth += box_gap_squared(&tree->boxes[left], &at) <= squared;
    }
    return true;
}

void ball_free(Ball *ball) {
    free(ball->entries);
    free(ball->offsets);
    *ball = (Ball){0};
}

/* The eigenvector of the least eigenvalue is that of the adjugate's largest: power iteration. */
static Vec3 least_axis(Vec3 x, Vec3 y, Vec3 z) {
    const Vec3 rows[3] = {vec3_cross(y, z), vec3_cross(z, x), vec3_cross(x, y)};
    const double best = max_double(rows[0].x, max_double(rows[1].y, rows[2].z));
    if (!(best > 0))
        return (Vec3){0, 0, 1};
    Vec3 axis = vec3_unit(rows[best == rows[0].x ? 0 : best == rows[1].y ? 1 : 2]);
    for (int turn = 0; turn < 3; turn++) {
        const Vec3 image = {vec3_dot(rows[0], axis), vec3_dot(rows[1], axis),
                            vec3_dot(rows[2], axis)};
        axis = vec3_scale(image, 1 / best);
    }
    return vec3_unit(axis);
}

BallPlane ball_plane(const Vec3 *offsets, size_t count) {
    Vec3 sum = {0}, squares = {0}, mixed = {0};
    for (size_t i = 0; i < count; i++) {
        const Vec3 p = offsets[i];
        sum = vec3_add(sum, p);
        squares = vec3_add(squares, (Vec3){p.x * p.x, p.y * p.y, p.z * p.z});
        mixed = vec3_add(mixed, (Vec3){p.y * p.z, p.z * p.x, p.x * p.y});
    }
    const Vec3 mean = vec3_scale(sum, 1 / (double)count);
    const double trace = squares.x + squares.y + squares.z, scale = trace > 0 ? 1 / trace : 0;
    const Vec3 x = vec3_add_scaled((Vec3){squares.x, mixed.z, mixed.y}, -sum.x, mean);
    const Vec3 y = vec3_add_scaled((Vec3){mixed.z, squares.y, mixed.x}, -sum.y, mean);
    const Vec3 z = vec3_add_scaled((Vec3){mixed.y, mixed.x, squares.z}, -sum.z, mean);
    return (BallPlane){
        .centroid = mean,
        .normal = least_axis(vec3_scale(x, scale), vec3_scale(y, scale), vec3_scale(z, scale))};
}
