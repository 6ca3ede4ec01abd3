/* Each point gets a local search from a good guess. Where the cells cannot vouch for the result,
 * every cell that might be nearer is searched too. */
#include "geometry/spline/surface_nearest.h"

#include "geometry/spline/surface_cells.h"

#include <stdatomic.h>

enum { BATCH = 2048, CHUNK = 8 * BATCH, CELL_STEPS = 30, POLL_EVERY = 4096, WHOLE = -1 };
static const Effort LOCAL_EFFORT = {.rounds = 6, .sharpness = 1e-6};

typedef struct {
    const Cells *cells;
    const Scan *scan;
    const Observer *observer;
    double *parameters, *distances, *offsets;
    atomic_int status;
} Measurement;

/* Pairs of a point and a cell wait at their patch until there are LANES. */
typedef struct {
    uint32_t points[LANES], cells[LANES];
    int8_t quarters[LANES]; /* 0 to 3, or WHOLE */
    uint32_t count;
} Pairs;

typedef struct {
    Measurement *shared;
    Vec3 *points;
    Foot *feet;
    double *limits;  /* the squared distance that a rival must beat */
    bool *displaced; /* by a rival */
    Pairs *pairs;
    uint32_t point; /* whose rivals are being listed */
    size_t listed;
    Descent descent;
} Batch;

static double rival_limit(const Foot *foot) {
    return vec3_dot(foot->offset, foot->offset) * (1 - 1e-10);
}

static void load_pair(Batch *batch, int lane, uint32_t point, size_t cell, int quarter) {
    const Cells *cells = batch->shared->cells;
    const size_t at[2] = {cell / cells->count[1], cell % cells->count[1]};
    Descent *d = &batch->descent;
    d->target[0][lane] = batch->points[point].x;
    d->target[1][lane] = batch->points[point].y;
    d->target[2][lane] = batch->points[point].z;
    for (int axis = 0; axis < 2; axis++) {
        double parts = (double)cells->per_span[axis];
        double part = (double)(at[axis] % cells->per_span[axis]);
        if (quarter != WHOLE) {
            parts *= 2;
            part = 2 * part + (quarter >> axis & 1);
        }
        d->box[axis][0][lane] = 2 * part / parts - 1;
        d->box[axis][1][lane] = 2 * (part + 1) / parts - 1;
        d->at[axis][lane] = (2 * part + 1) / parts - 1;
    }
}

static void search_pairs(Batch *batch, size_t patch) {
    Pairs *pairs = batch->pairs + patch;
    Descent *d = &batch->descent;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        const uint32_t pair = lane < pairs->count ? lane : 0;
        load_pair(batch, (int)lane, pairs->points[pair], pairs->cells[pair], pairs->quarters[pair]);
    }
    d->patch = patch;
    patches_descend(d);
    const size_t span[2] = {patch / d->patches->spans[1], patch % d->patches->spans[1]};
    for (uint32_t lane = 0; lane < pairs->count; lane++) {
        const Vec3 offset = {d->offset[0][lane], d->offset[1][lane], d->offset[2][lane]};
        if (!(vec3_dot(offset, offset) < batch->limits[pairs->points[lane]]))
            continue;
        Foot *foot = batch->feet + pairs->points[lane];
        foot->offset = offset;
        batch->displaced[pairs->points[lane]] = true;
        for (int axis = 0; axis < 2; axis++) {
            const double *ends = d->patches->breaks[axis] + span[axis];
            const double t = ends[0] + (ends[1] - ends[0]) * (d->at[axis][lane] + 1) / 2;
            foot->uv[axis] = clamp(t, ends[0], ends[1]);
            const Lanes *tangent = d->tangent[axis];
            foot->tangent[axis] = (Vec3){tangent[0][lane], tangent[1][lane], tangent[2][lane]};
        }
        batch->limits[pairs->points[lane]] = rival_limit(foot);
    }
    pairs->count = 0;
}

static bool should_stop(Measurement *measurement) {
    if (observer_stop(measurement->observer) == STOP_CANCEL)
        measurement->status = STATUS_CANCELLED;
    return measurement->status != STATUS_OK;
}

/* A cell that is sharply bent, as seen from the point, may hold several minima. */
static void list_rival(void *context, size_t cell) {
    Batch *batch = context;
    const Cells *cells = batch->shared->cells;
    const size_t patch = cell / cells->count[1] / cells->per_span[0] * cells->patches->spans[1] +
                         cell % cells->count[1] / cells->per_span[1];
    Pairs *pairs = batch->pairs + patch;
    const double curvature = cells->cells[cell].curvature;
    const bool whole = curvature * curvature * batch->limits[batch->point] < 0.5;
    for (int quarter = whole ? WHOLE : 0; quarter <= (whole ? WHOLE : 3); quarter++) {
        pairs->points[pairs->count] = batch->point;
        pairs->quarters[pairs->count] = (int8_t)quarter;
        pairs->cells[pairs->count++] = (uint32_t)cell;
        batch->listed++;
        if (pairs->count == LANES)
            search_pairs(batch, patch);
    }
}

static void search_rivals(Batch *batch, size_t count) {
    const Cells *cells = batch->shared->cells;
    for (uint32_t i = 0; i < count; i++) {
        const Foot *foot = batch->feet + i;
        batch->limits[i] = rival_limit(foot);
        batch->displaced[i] = false;
        if (foot->settled && batch->limits[i] < cells->trusted[cells_locate(cells, foot->uv)])
            continue;
        batch->point = i;
        cells_near(cells, batch->points[i], batch->limits + i, list_rival, batch);
        if (batch->listed > POLL_EVERY) {
            batch->listed = 0;
            if (should_stop(batch->shared))
                return;
        }
    }
    for (size_t patch = 0; patch < patches_count(cells->patches); patch++)
        if (batch->pairs[patch].count > 0)
            search_pairs(batch, patch);
}

/* In a long, skewed cell a search can stop short at a side. It goes on across the sides. */
static bool follow_rivals(const Batch *batch, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Foot further = batch->feet[i];
        if (!batch->displaced[i])
            continue;
        if (!patches_project(batch->shared->cells->patches, batch->points + i, 1, LOCAL_EFFORT,
                             &further))
            return false;
        if (vec3_dot(further.offset, further.offset) < batch->limits[i])
            batch->feet[i] = further;
    }
    return true;
}

/* At a pole one tangent vanishes, and the cell's normal stands in. */
static double signed_distance(const Cells *cells, const Foot *foot) {
    Vec3 normal = vec3_cross(foot->tangent[0], foot->tangent[1]);
    const double scale =
        vec3_dot(foot->tangent[0], foot->tangent[0]) + vec3_dot(foot->tangent[1], foot->tangent[1]);
    if (vec3_dot(normal, normal) <= 1e-20 * scale * scale)
        normal = cells->cells[cells_locate(cells, foot->uv)].side[2];
    return copysign(vec3_norm(foot->offset), vec3_dot(normal, foot->offset));
}

static void measure_batch(Batch *batch, size_t first, size_t count) {
    Measurement *shared = batch->shared;
    const Cells *cells = shared->cells;
    for (size_t i = 0; i < count; i++) {
        batch->points[i] = vec3_sub(scan_point(shared->scan, first + i), cells->patches->origin);
        cells_guess(cells, batch->points[i], batch->feet[i].uv);
    }
    if (!patches_project(cells->patches, batch->points, count, LOCAL_EFFORT, batch->feet)) {
        shared->status = STATUS_NO_MEMORY;
        return;
    }
    search_rivals(batch, count);
    if (shared->status == STATUS_OK && !follow_rivals(batch, count))
        shared->status = STATUS_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        memcpy(shared->parameters + 2 * (first + i), batch->feet[i].uv, sizeof batch->feet[i].uv);
        shared->distances[first + i] = signed_distance(cells, batch->feet + i);
        if (shared->offsets)
            vec3_store(batch->feet[i].offset, shared->offsets + 3 * (first + i), 3);
    }
}

static void measure_chunk(void *argument, size_t chunk) {
    Measurement *shared = argument;
    const Patches *patches = shared->cells->patches;
    Scratch scratch = {0};
    Batch batch = {
        .shared = shared,
        .points = SCRATCH(&scratch, Vec3, BATCH),
        .feet = SCRATCH(&scratch, Foot, BATCH),
        .limits = SCRATCH(&scratch, double, BATCH),
        .displaced = SCRATCH(&scratch, bool, BATCH),
        .pairs = SCRATCH(&scratch, Pairs, patches_count(patches)),
        .descent = {.patches = patches, .steps = CELL_STEPS, .sharpness = LOCAL_EFFORT.sharpness}};
    if (scratch.failed)
        shared->status = STATUS_NO_MEMORY;
    const size_t end = scratch.failed ? 0 : min_size(shared->scan->count, (chunk + 1) * CHUNK);
    for (size_t first = chunk * CHUNK; first < end && !should_stop(shared); first += BATCH)
        measure_batch(&batch, first, min_size(BATCH, end - first));
    scratch_free(&scratch);
}

Status surface_nearest_all(const Surface *surface, const Scan *scan, const Observer *observer,
                           double *parameters, double *distances, double *offsets, Error *error) {
    Patches patches;
    if (!patches_create(&patches, surface, scan->count > 0 ? scan_point(scan, 0) : (Vec3){0}))
        return FAIL_NO_MEMORY(error);
    Scratch scratch = {0};
    Cells cells;
    Measurement measurement = {&cells, scan, observer, parameters, distances, offsets, STATUS_OK};
    if (cells_create(&cells, &patches, scan->count, &scratch))
        observer_parallel(observer, (scan->count + CHUNK - 1) / CHUNK, measure_chunk, &measurement);
    else
        measurement.status = STATUS_NO_MEMORY;
    scratch_free(&scratch);
    patches_free(&patches);
    if (measurement.status == STATUS_CANCELLED)
        return FAIL_CANCELLED(error);
    return measurement.status == STATUS_OK ? STATUS_OK : FAIL_NO_MEMORY(error);
}
