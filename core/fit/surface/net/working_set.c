#include "fit/surface/net/working_set.h"

#include "base/random.h"
#include "cloud/principal_axes.h"

#include <stdlib.h>
#include <string.h>

enum { REGIONS_A_SIDE = 40 };

/* A mean squared drift of 1 in the unit square costs this many times the squared error. */
static const double INNER_HOLD = 3, RIM_HOLD = 4000;

static bool reserve(Sample *sample) {
    if (sample->count < sample->capacity)
        return true;
    const size_t capacity = 2 * sample->capacity + 1024;
    size_t *indices = realloc(sample->indices, capacity * sizeof *indices);
    sample->indices = indices ? indices : sample->indices;
    Vec3 *points = realloc(sample->points, capacity * sizeof *points);
    sample->points = points ? points : sample->points;
    Observation *observations = realloc(sample->observations, capacity * sizeof *observations);
    sample->observations = observations ? observations : sample->observations;
    if (!indices || !points || !observations)
        return false;
    sample->capacity = capacity;
    return true;
}

static Vec3 normalised(const Sample *sample, size_t index) {
    return vec3_scale(vec3_sub(scan_point(sample->scan, index), sample->centre), 1 / sample->scale);
}

bool sample_add(Sample *sample, size_t index) {
    const double weight = scan_weight(sample->scan, index);
    if (weight == 0 || sample_has(sample, index))
        return true;
    if (!reserve(sample))
        return false;
    sample->taken[index / 8] |= (uint8_t)(1U << index % 8);
    sample->indices[sample->count] = index;
    sample->points[sample->count] = normalised(sample, index);
    sample->observations[sample->count++] = (Observation){.weight = weight / sample->mean_weight};
    return true;
}

/* One from each of `count` equal runs of the points that are left. */
bool sample_draw(Sample *sample, size_t count) {
    const size_t left = sample->available - sample->count, first = sample->count;
    count = min_size(count, left);
    Random random = random_seeded(first, 0);
    for (size_t run = 0, index = 0, passed = 0; run < count; run++) {
        const size_t start = run * left / count;
        const size_t rank = start + random_index(&random, (run + 1) * left / count - start);
        for (; passed <= rank; index++)
            passed += !sample_has(sample, index) && scan_weight(sample->scan, index) > 0;
        if (!sample_add(sample, index - 1))
            return false;
    }
    const bool complete = sample->count == sample->available;
    for (size_t i = complete ? 0 : first; i < sample->count; i++)
        sample->observations[i].drawn = true;
    sample->drawn = complete ? sample->count : sample->drawn + count;
    return true;
}

static size_t region_of(Vec3 point, Vec3 low, double scale) {
    const Vec3 at = vec3_scale(vec3_sub(point, low), scale);
    const int index = ((int)at.x * REGIONS_A_SIDE + (int)at.y) * REGIONS_A_SIDE + (int)at.z;
    return (size_t)index;
}

static bool cover_regions(Sample *sample) {
    const Scan *scan = sample->scan;
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    const Vec3 size = vec3_sub(high, low);
    const double scale = (REGIONS_A_SIDE - 0.5) / max_double(size.x, max_double(size.y, size.z));
    bool *seen = calloc((size_t)REGIONS_A_SIDE * REGIONS_A_SIDE * REGIONS_A_SIDE, sizeof *seen);
    bool done = seen != NULL;
    for (size_t i = 0; done && i < sample->count; i++)
        seen[region_of(scan_point(scan, sample->indices[i]), low, scale)] = true;
    for (size_t i = 0; done && i < scan->count; i++) {
        bool *own = seen + region_of(scan_point(scan, i), low, scale);
        if (!*own && scan_weight(scan, i) > 0) {
            *own = true;
            done = sample_add(sample, i);
        }
    }
    free(seen);
    return done;
}

bool sample_create(Sample *sample, const Scan *scan, size_t count, bool cover) {
    *sample = (Sample){.scan = scan, .scale = 1, .mean_weight = 1, .available = scan->count};
    if (scan->weights) {
        sample->mean_weight = 0;
        for (size_t i = 0; i < scan->count; i++)
            sample->available -= scan->weights[i] == 0;
        for (size_t i = 0; i < scan->count; i++)
            sample->mean_weight += scan->weights[i] / (double)sample->available;
    }
    sample->taken = calloc(scan->count / 8 + 1, 1);
    if (!sample->taken || !sample_draw(sample, count) ||
        (cover && sample->count < sample->available && !cover_regions(sample)))
        return false;
    const Spread spread = spread_of(sample->points, sample->count);
    sample->centre = spread.centroid;
    sample->scale = max_double(vec3_norm(vec3_load(spread.widths, 3)), 1e-100);
    for (size_t i = 0; i < sample->count; i++)
        sample->points[i] = normalised(sample, sample->indices[i]);
    return true;
}

void sample_free(Sample *sample) {
    free(sample->indices);
    free(sample->points);
    free(sample->observations);
    free(sample->taken);
    *sample = (Sample){0};
}

static size_t map_cell(double t) {
    return (size_t)clamp(t * MAP_SIDE, 0, MAP_SIDE - 1);
}

const Place *sample_place(const Sample *sample, double u, double v) {
    return &sample->map[map_cell(u)][map_cell(v)];
}

/* Each cell takes the least of its corners. */
void sample_gauge(Sample *sample, const Surface *surface) {
    double corners[MAP_SIDE + 1][MAP_SIDE + 1][2];
    for (int i = 0; i <= MAP_SIDE; i++)
        for (int j = 0; j <= MAP_SIDE; j++) {
            const SurfaceJet jet = surface_jet(surface, (double)i / MAP_SIDE, (double)j / MAP_SIDE);
            const Vec3 du = seen_along(sample->view, jet.du), dv = seen_along(sample->view, jet.dv);
            corners[i][j][0] = vec3_norm(vec3_cross(du, vec3_unit(dv))) / sample->length[0];
            corners[i][j][1] = vec3_norm(vec3_cross(dv, vec3_unit(du))) / sample->length[1];
        }
    for (int i = 0; i < MAP_SIDE; i++)
        for (int j = 0; j < MAP_SIDE; j++)
            for (int axis = 0; axis < 2; axis++) {
                double least = 1;
                for (int k = 0; k < 4; k++)
                    least = min_double(least, corners[i + k / 2][j + k % 2][axis]);
                sample->map[i][j].stretch[axis] = max_double(least, 0.01);
            }
}

/* In cells. Lines of constant v shrink towards a pole, and so does distance along them. */
static double distance_to_data(bool occupied[][MAP_SIDE], const Gluing *gluing, int i, int j) {
    const double girth = gluing_girth(gluing, (j + 0.5) / MAP_SIDE);
    double least = MAP_SIDE * MAP_SIDE;
    for (int a = 0; a < MAP_SIDE; a++) {
        const double direct = abs(a - i);
        const double du = girth * (gluing->round ? min_double(direct, MAP_SIDE - direct) : direct);
        for (int b = 0; b < MAP_SIDE && du * du < least; b++)
            least = occupied[a][b] ? min_double(least, du * du + (b - j) * (b - j)) : least;
    }
    return sqrt(least);
}

static void map_vacancy(Sample *sample, const Layout *layout) {
    bool occupied[MAP_SIDE][MAP_SIDE] = {0};
    for (size_t i = 0; i < sample->count; i++)
        occupied[map_cell(layout->uv[2 * i])][map_cell(layout->uv[2 * i + 1])] |=
            !sample->observations[i].aside;
    const double usual = max_double(1, 1.2 * MAP_SIDE / sqrt((double)sample->count));
    for (int i = 0; i < MAP_SIDE; i++)
        for (int j = 0; j < MAP_SIDE; j++) {
            const double distance =
                occupied[i][j] ? 0 : distance_to_data(occupied, &layout->gluing, i, j);
            sample->map[i][j] = (Place){clamp((distance - usual) / 2, 0, 1), {1, 1}};
        }
}

static double depth_from(const double *uv, int axis, int end) {
    return end ? 1 - uv[axis] : uv[axis];
}

/* Holds the outermost observations of each strip along one side, where they are near that side. */
static void hold_side(Sample *sample, const Layout *layout, int axis, int end) {
    enum { STRIPS = 12, LAYERS = 50 };
    const double reach = 0.15, count = (double)sample->count;
    const size_t strips = (size_t)clamp(sqrt(count) / 3, 2, STRIPS);
    double tally[STRIPS][LAYERS + 1] = {0}, limit[STRIPS], held[STRIPS] = {0};
    for (size_t i = 0; i < sample->count; i++) {
        const double *uv = layout->uv + 2 * i;
        const size_t layer = (size_t)clamp(depth_from(uv, axis, end) / reach * LAYERS, 0, LAYERS);
        tally[(size_t)clamp(uv[1 - axis] * (double)strips, 0, (double)strips - 1)][layer] +=
            !sample->observations[i].aside;
    }
    for (size_t strip = 0; strip < strips; strip++) {
        size_t layer = 0;
        while (layer < LAYERS && held[strip] < max_double(2, 0.03 * count / (double)strips))
            held[strip] += tally[strip][layer++];
        limit[strip] = reach * (double)layer / LAYERS;
    }
    const double slender = clamp(layout->length[axis] / layout->length[1 - axis], 1, 10);
    for (size_t i = 0; i < sample->count; i++) {
        const double *uv = layout->uv + 2 * i;
        const size_t strip = (size_t)clamp(uv[1 - axis] * (double)strips, 0, (double)strips - 1);
        if (!sample->observations[i].aside && depth_from(uv, axis, end) < limit[strip])
            sample->observations[i].hold[axis] +=
                slender * RIM_HOLD / (2 * (double)strips * max_double(held[strip], 1));
    }
}

void sample_tie(Sample *sample, const Layout *layout) {
    memcpy(sample->length, layout->length, sizeof sample->length);
    map_vacancy(sample, layout);
    for (size_t i = 0; i < sample->count; i++) {
        const double *uv = layout->uv + 2 * i, girth = gluing_girth(&layout->gluing, uv[1]);
        Observation *observation = sample->observations + i;
        memcpy(observation->home, uv, sizeof observation->home);
        observation->hold[1] = INNER_HOLD / (double)sample->count;
        observation->hold[0] = girth * girth * observation->hold[1];
    }
    for (int axis = layout->gluing.round; axis < 2; axis++)
        for (int end = 0; end < 2; end++)
            if (axis == 0 || !layout->gluing.pole[end])
                hold_side(sample, layout, axis, end);
}

bool sample_link(Sample *sample, const Foot *feet) {
    enum { ASKED = SAMPLE_NEIGHBOURS + 2 };
    double *places = malloc(2 * sample->count * sizeof *places);
    for (size_t i = 0; places && i < 2 * sample->count; i++)
        places[i] = feet[i / 2].uv[i % 2] * sample->length[i % 2];
    KdTree tree;
    const bool built = places && kdtree_create(&tree, places, sample->count, 2);
    free(places);
    if (!built)
        return false;
    for (size_t n = 0; n < tree.count; n++) {
        const size_t i = tree.entries[n].index;
        Neighbour found[ASKED] = {0};
        const size_t count = kdtree_nearest(&tree, tree.entries[n].point, ASKED, found);
        size_t first = 1; /* a repeat of the point says nothing about noise */
        while (first + 1 < count &&
               vec3_distance(sample->points[found[first].index], sample->points[i]) == 0)
            first++;
        for (size_t k = 0; k < SAMPLE_NEIGHBOURS; k++)
            sample->observations[i].neighbours[k] =
                (uint32_t)found[min_size(first + k, count - 1)].index;
    }
    kdtree_free(&tree);
    return true;
}
