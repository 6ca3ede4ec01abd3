#include "fit/surface/heights/readings.h"

#include "base/kdtree.h"
#include "base/random.h"

#include <stdlib.h>

/* A more slender outline is treated as this one, which keeps the equations well conditioned. */
static const double MOST_SLENDER = 16;
/* The weight of a reading that was picked for its distance, and is no fair sample. */
static const double PICKED_WEIGHT = 0.2;

bool readings_create(Readings *readings, const Scan *scan) {
    *readings = (Readings){.scan = scan, .taken = calloc(scan->count / 8 + 1, 1)};
    Vec3 high;
    scan_bounds(scan, &readings->low, &high);
    readings->low.z = INFINITY;
    high.z = -INFINITY;
    for (size_t i = 0; i < scan->count; i++)
        if (scan_weight(scan, i) > 0) {
            readings->available++;
            readings->mean_weight +=
                (scan_weight(scan, i) - readings->mean_weight) / (double)readings->available;
            readings->low.z = min_double(readings->low.z, scan_point(scan, i).z);
            high.z = max_double(high.z, scan_point(scan, i).z);
        }
    readings->size = vec3_sub(high, readings->low);
    if (readings->size.z < 1e-100)
        readings->size.z = max_double(readings->size.x, readings->size.y);
    readings->aspect[0] =
        sqrt(clamp(readings->size.x / readings->size.y, 1 / MOST_SLENDER, MOST_SLENDER));
    readings->aspect[1] = 1 / readings->aspect[0];
    return readings->taken != NULL;
}

void readings_free(Readings *readings) {
    free(readings->items);
    free(readings->taken);
    *readings = (Readings){0};
}

Vec3 readings_scaled(const Readings *readings, size_t index) {
    const Vec3 offset = vec3_sub(scan_point(readings->scan, index), readings->low);
    return (Vec3){offset.x / readings->size.x, offset.y / readings->size.y,
                  offset.z / readings->size.z};
}

static bool is_left(const Readings *readings, size_t index) {
    return !(readings->taken[index / 8] >> index % 8 & 1) && scan_weight(readings->scan, index) > 0;
}

static bool reserve(Readings *readings, size_t more) {
    Reading *items = realloc(readings->items, (readings->count + more + 1) * sizeof *items);
    readings->items = items ? items : readings->items;
    return items != NULL;
}

static void append(Readings *readings, size_t index, bool drawn) {
    const Vec3 point = readings_scaled(readings, index);
    const double weight = scan_weight(readings->scan, index) / readings->mean_weight;
    readings->taken[index / 8] |= (uint8_t)(1U << index % 8);
    readings->drawn += drawn;
    readings->items[readings->count++] = (Reading){.at = {point.x, point.y},
                                                   .height = point.z,
                                                   .weight = weight * (drawn ? 1 : PICKED_WEIGHT),
                                                   .boost = 1,
                                                   .drawn = drawn};
}

static bool link_neighbours(Readings *readings) {
    double *places = malloc((2 * readings->count + 1) * sizeof *places);
    for (size_t i = 0; places && i < 2 * readings->count; i++)
        places[i] = readings->items[i / 2].at[i % 2] * readings->aspect[i % 2];
    KdTree tree;
    const bool built = places && kdtree_create(&tree, places, readings->count, 2);
    free(places);
    if (!built)
        return false;
    for (size_t n = 0; n < tree.count; n++) {
        Neighbour found[READING_NEIGHBOURS + 1] = {0};
        const size_t own = tree.entries[n].index;
        const size_t count =
            kdtree_nearest(&tree, tree.entries[n].point, READING_NEIGHBOURS + 1, found);
        for (size_t k = 0; k < READING_NEIGHBOURS; k++) {
            const size_t other = found[min_size(k + 1, count - 1)].index;
            readings->items[own].neighbours[k] = (uint32_t)(other == own ? found[0].index : other);
        }
    }
    kdtree_free(&tree);
    return true;
}

/* One from each of `count` equal runs of the points that are left. */
bool readings_draw(Readings *readings, size_t count) {
    const size_t left = readings->available - readings->count;
    count = min_size(count, left);
    if (!reserve(readings, count))
        return false;
    Random random = random_seeded(readings->count, 0);
    for (size_t run = 0, index = 0, passed = 0; run < count; run++) {
        const size_t start = run * left / count;
        const size_t rank = start + random_index(&random, (run + 1) * left / count - start);
        for (; passed <= rank; index++)
            passed += is_left(readings, index);
        append(readings, index - 1, true);
    }
    return link_neighbours(readings);
}

bool readings_add_beyond(Readings *readings, const double *distances, double limit, size_t most) {
    size_t count = 0;
    for (size_t i = 0; i < readings->scan->count; i++)
        count += fabs(distances[i]) > limit && is_left(readings, i);
    const size_t stride = count / most + 1;
    if (!reserve(readings, count / stride + 1))
        return false;
    for (size_t i = 0, seen = 0; i < readings->scan->count; i++)
        if (fabs(distances[i]) > limit && is_left(readings, i) && seen++ % stride == 0)
            append(readings, i, false);
    return link_neighbours(readings);
}

size_t readings_lines(const Readings *readings, int axis, size_t most) {
    enum { BINS = 1 << 14 };
    bool seen[BINS + 1] = {0};
    size_t lines = 0;
    for (size_t i = 0; i < readings->count && lines < most; i++) {
        bool *bin = seen + lrint(readings->items[i].at[axis] * BINS);
        lines += !*bin;
        *bin = true;
    }
    return lines;
}
