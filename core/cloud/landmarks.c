#include "cloud/landmarks.h"

#include "base/order.h"
#include "cloud/principal_axes.h"

enum { BUCKET = 64, AROUND = PROBE_NEIGHBOURS, PROBES = LANDMARK_PROBES };

typedef struct {
    double radius; /* to the last neighbour */
    double height; /* of the point over its neighbours' plane */
    double aloof;  /* from their centre */
    Spread spread;
} Surroundings;

static Surroundings surroundings_of(const KdTree *tree, const Vec3 *points, size_t index) {
    Neighbour found[AROUND];
    const size_t count = kdtree_nearest(tree, points[index], AROUND, found);
    Scatter scatter = {0};
    for (size_t k = 1; k < count; k++)
        scatter_add(&scatter, points[found[k].index]);
    const Spread spread = scatter_spread(&scatter);
    return (Surroundings){sqrt(found[count - 1].squared_distance),
                          fabs(vec3_dot(vec3_sub(points[index], spread.centroid), spread.axes[2])),
                          vec3_distance(points[index], spread.centroid), spread};
}

static Surroundings typical_surroundings(const KdTree *tree, const Vec3 *points,
                                         Landmarks *landmarks) {
    double radii[PROBES], heights[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        const Surroundings own = surroundings_of(tree, points, i * tree->count / PROBES);
        const double *sigma = own.spread.widths;
        radii[i] = landmarks->radii[i] = own.radius;
        heights[i] = own.height;
        landmarks->flat +=
            (sigma[1] > 0.3 * sigma[0] && sigma[2] < 0.25 * sigma[1]) / (double)PROBES;
    }
    return (Surroundings){.radius = select_rank(radii, PROBES, PROBES / 2),
                          .height = select_rank(heights, PROBES, PROBES / 2)};
}

/* Far outside or high above its neighbours, or one of a thin swarm. */
static bool is_stray(const Surroundings *own, const Surroundings *typical) {
    const double *sigma = own->spread.widths;
    if (own->aloof > 3.5 * sigma[0] && own->radius > 1.5 * typical->radius)
        return true;
    return own->height > 5 * typical->height &&
           (own->height > 0.5 * own->radius ||
            (own->radius > 2 * typical->radius && sigma[2] > 0.35 * sigma[1]));
}

/* A run of the tree's entries, which lie close together. */
typedef struct {
    Box box;
    size_t farthest;
} Bucket;

typedef struct {
    const KdTree *tree;
    Bucket *buckets;
    size_t bucket_count;
    double *gaps; /* by entry: the squared distance to the nearest landmark */
} Front;

static void update_bucket(Front *front, size_t b, const Vec3 *landmark) {
    const size_t end = min_size(front->tree->count, (b + 1) * BUCKET);
    size_t farthest = b * BUCKET;
    for (size_t i = b * BUCKET; i < end; i++) {
        if (landmark) {
            const Vec3 offset = vec3_sub(front->tree->entries[i].point, *landmark);
            front->gaps[i] = min_double(front->gaps[i], vec3_dot(offset, offset));
        }
        farthest = front->gaps[i] > front->gaps[farthest] ? i : farthest;
    }
    front->buckets[b].farthest = farthest;
}

/* Takes in a landmark, if one is given, and returns the entry that is then farthest. */
static size_t advance(Front *front, const Vec3 *landmark) {
    size_t farthest = 0;
    for (size_t b = 0; b < front->bucket_count; b++) {
        const Bucket *bucket = front->buckets + b;
        if (landmark && box_gap_squared(&bucket->box, &(Box){*landmark, *landmark}) <
                            front->gaps[bucket->farthest])
            update_bucket(front, b, landmark);
        if (b == 0 || front->gaps[bucket->farthest] > front->gaps[farthest])
            farthest = bucket->farthest;
    }
    return farthest;
}

static void pick(Landmarks *landmarks, Front *front, const Vec3 *points, size_t wanted,
                 size_t strays) {
    const KdTree *tree = front->tree;
    for (size_t i = 0; i < tree->count; i++) {
        Bucket *bucket = front->buckets + i / BUCKET;
        const Box own = {tree->entries[i].point, tree->entries[i].point};
        *bucket = (Bucket){i % BUCKET ? box_join(bucket->box, own) : own, i};
        front->gaps[i] = INFINITY;
    }
    const Surroundings typical = typical_surroundings(tree, points, landmarks);
    for (size_t entry = 0; landmarks->count < wanted && front->gaps[entry] > 0;) {
        const size_t index = tree->entries[entry].index;
        const Surroundings own = surroundings_of(tree, points, index);
        if (strays > 0 && is_stray(&own, &typical)) {
            strays--;
            landmarks->stray[index] = true;
            front->gaps[entry] = 0;
            update_bucket(front, entry / BUCKET, NULL);
            entry = advance(front, NULL);
        } else {
            landmarks->points[landmarks->count++] = index;
            entry = advance(front, points + index);
        }
    }
}

bool landmarks_pick(Landmarks *landmarks, const Vec3 *points, size_t count, size_t wanted,
                    double stray_share, Scratch *scratch) {
    *landmarks = (Landmarks){.points = SCRATCH(scratch, size_t, wanted),
                             .stray = SCRATCH(scratch, bool, count)};
    KdTree tree;
    Front front = {.tree = &tree, .bucket_count = (count + BUCKET - 1) / BUCKET};
    front.buckets = SCRATCH(scratch, Bucket, front.bucket_count);
    front.gaps = SCRATCH(scratch, double, count);
    if (scratch->failed || !kdtree_create(&tree, (const double *)points, count, 3))
        return false;
    pick(landmarks, &front, points, wanted, (size_t)(stray_share * (double)count));
    kdtree_free(&tree);
    return true;
}
