#include "fit/choice/dust.h"

#include "base/kdtree.h"
#include "base/order.h"

enum { PROBES = 200, NEIGHBOURS = 3 };

/* Dust lies at least this many spacings apart. */
static const double THINNESS = 2.5;

/* A spike is this many tolerances high, and this many times as high as its neighbours. Runs of them
 * go unseen, so the share allows for this many times as many. */
static const double SPIKE_TOLERANCES = 2, SPIKE_SHARPNESS = 5, SPIKE_ROOM = 2;
enum { FEWEST_WITH_SPIKES = 100, MOST_PERCENT = 10 };

/* The distance to the second nearest other point that a quarter of the points stay within. */
static double close_spacing(const Study *study, const double *coordinates, size_t count) {
    const int dim = study->sample.dim;
    KdTree tree;
    if (!kdtree_create(&tree, coordinates, count, dim)) {
        study->scratch->failed = true;
        return 0;
    }
    const size_t probes = min_size(PROBES, count);
    double spacings[PROBES];
    for (size_t p = 0; p < probes; p++) {
        Neighbour found[NEIGHBOURS];
        kdtree_nearest(&tree, vec3_load(coordinates + p * count / probes * (size_t)dim, dim),
                       NEIGHBOURS, found);
        spacings[p] = sqrt(found[NEIGHBOURS - 1].squared_distance);
    }
    kdtree_free(&tree);
    return select_rank(spacings, probes, probes / 4);
}

bool dust_lies_beyond(const Study *study, const double *distances, double limit) {
    const Scan *sample = &study->sample;
    const size_t dim = (size_t)sample->dim;
    double *far = SCRATCH(study->scratch, double, dim * sample->count);
    size_t count = 0;
    for (size_t i = 0; far && i < sample->count; i++)
        if (distances[i] > limit)
            vec3_store(scan_point(sample, i), far + dim * count++, sample->dim);
    return far && (count < NEIGHBOURS ||
                   close_spacing(study, far, count) >
                       THINNESS * close_spacing(study, sample->coordinates, sample->count));
}

static double off_chord(const Scan *points, size_t index, size_t first, size_t last) {
    const Vec3 start = scan_point(points, first), chord = vec3_sub(scan_point(points, last), start);
    const Vec3 offset = vec3_sub(scan_point(points, index), start);
    return vec3_norm(vec3_cross(chord, offset)) / (vec3_norm(chord) + 1e-300);
}

/* The neighbours of a corner lie off the wider chord too, but not those of a spike. */
double dust_share_of_trace(const Scan *points, double tolerance) {
    size_t spikes = 0;
    for (size_t i = 2; i + 2 < points->count; i++) {
        const double height = off_chord(points, i, i - 1, i + 1);
        const double beside = max_double(off_chord(points, i - 1, i - 2, i + 2),
                                         off_chord(points, i + 1, i - 2, i + 2));
        spikes += height > SPIKE_TOLERANCES * tolerance && height > SPIKE_SHARPNESS * beside;
    }
    const double percent = ceil(100 * SPIKE_ROOM * (double)spikes / (double)points->count);
    return points->count >= FEWEST_WITH_SPIKES && percent <= MOST_PERCENT ? percent / 100 : 0;
}
