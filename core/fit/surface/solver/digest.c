#include "fit/surface/solver/digest.h"

enum { CELLS_A_DEGREE = 4 }; /* along a whole side, at least */
enum { LEAST_SAVING = 2 };
#define NO_CELL UINT32_MAX

typedef struct DigestCell {
    double weight, uv[2], hold[2], drift[2];
    Vec3 offset;
    double nearest; /* the squared distance in the parameters of `delegate` from the centre */
    uint32_t delegate;
} DigestCell;

bool digest_create(Digest *digest, const Sample *sample, const Net *net, Scratch *scratch) {
    size_t cells = 1;
    for (int axis = 0; axis < 2; axis++) {
        const size_t degree = max_size((size_t)net->surface.degree[axis], 3);
        const size_t spans = net_spans(net, axis);
        digest->parts[axis] = max_size(degree, (CELLS_A_DEGREE * degree + spans - 1) / spans);
        cells *= digest->parts[axis] * spans;
    }
    if (sample->count < LEAST_SAVING * cells)
        return false;
    const size_t room = min_size(sample->count, 4 * cells);
    digest->sample = *sample;
    digest->sample.capacity = room;
    digest->sample.points = SCRATCH(scratch, Vec3, room);
    digest->sample.observations = SCRATCH(scratch, Observation, room);
    digest->feet[0] = SCRATCH(scratch, Foot, room);
    digest->feet[1] = SCRATCH(scratch, Foot, room);
    digest->cell_count = cells;
    digest->cells = SCRATCH(scratch, DigestCell, cells);
    digest->cell_of = SCRATCH(scratch, uint32_t, sample->count);
    return !scratch->failed;
}

static size_t cell_along(const Digest *digest, const Net *net, int axis, double t) {
    const size_t span = interval_of(net_breaks(net, axis), net_spans(net, axis), t);
    const double *ends = net_breaks(net, axis) + span, parts = (double)digest->parts[axis];
    return span * digest->parts[axis] +
           (size_t)(int)clamp((t - ends[0]) / (ends[1] - ends[0]) * parts, 0, parts - 1);
}

static void append(Digest *digest, Vec3 point, const Observation *observation, const Foot *foot) {
    const size_t entry = digest->sample.count++;
    digest->sample.points[entry] = point;
    digest->sample.observations[entry] = *observation;
    digest->feet[0][entry] = *foot;
}

static void add_to_cell(DigestCell *cell, const Observation *observation, const Foot *foot,
                        bool round) {
    const double weight = observation_weight(observation);
    cell->weight += weight;
    cell->offset = vec3_add_scaled(cell->offset, weight, foot->offset);
    for (int axis = 0; axis < 2; axis++) {
        cell->uv[axis] += weight * foot->uv[axis];
        cell->hold[axis] += observation->hold[axis];
        cell->drift[axis] +=
            observation->hold[axis] * observation_drift(observation, foot, axis, round);
    }
}

static void choose_delegates(const Digest *digest, const Sample *sample, const Foot *feet) {
    for (DigestCell *cell = digest->cells; cell < digest->cells + digest->cell_count; cell++) {
        cell->nearest = INFINITY;
        cell->uv[0] /= cell->weight + 1e-300;
        cell->uv[1] /= cell->weight + 1e-300;
    }
    for (uint32_t i = 0; i < sample->count; i++) {
        if (digest->cell_of[i] == NO_CELL)
            continue;
        DigestCell *cell = digest->cells + digest->cell_of[i];
        const double du = (feet[i].uv[0] - cell->uv[0]) * sample->length[0];
        const double dv = (feet[i].uv[1] - cell->uv[1]) * sample->length[1];
        cell->delegate = du * du + dv * dv < cell->nearest ? i : cell->delegate;
        cell->nearest = min_double(cell->nearest, du * du + dv * dv);
    }
}

/* The delegate's foot with the cell's mean offset: the mean point itself would lie inside a bend.
 */
static void append_cell(Digest *digest, const DigestCell *cell, const Sample *sample,
                        const Foot *feet) {
    const Foot *foot = feet + cell->delegate;
    const Vec3 offset = vec3_scale(cell->offset, 1 / cell->weight);
    Observation merged = {.weight = cell->weight};
    for (int axis = 0; axis < 2; axis++) {
        merged.hold[axis] = cell->hold[axis];
        merged.home[axis] = foot->uv[axis] - cell->drift[axis] / (cell->hold[axis] + 1e-300);
    }
    digest->lost_error -= cell->weight * vec3_dot(offset, offset);
    append(digest, vec3_add(sample->points[cell->delegate], vec3_sub(offset, foot->offset)),
           &merged, foot);
}

/* Flags the outermost observation of each cell along an open side. Without them the side could
 * draw in to the cells' centres unnoticed. */
static void mark_rim(const Digest *digest, const Sample *sample, const Net *net, const Foot *feet,
                     int axis) {
    const double *breaks = net_breaks(net, axis), parts = (double)digest->parts[axis];
    const size_t spans = net_spans(net, axis);
    const size_t count = digest->parts[1 - axis] * net_spans(net, 1 - axis);
    const double low = breaks[0] + (breaks[1] - breaks[0]) / parts;
    const double high = breaks[spans] - (breaks[spans] - breaks[spans - 1]) / parts;
    for (size_t n = 0; n < 2 * count; n++)
        digest->cells[n].nearest = 0;
    for (uint32_t i = 0; i < sample->count; i++) {
        const double t = feet[i].uv[axis], beyond = max_double(low - t, t - high);
        if (beyond <= 0 || sample->observations[i].aside)
            continue;
        DigestCell *cell = digest->cells +
                           2 * cell_along(digest, net, 1 - axis, feet[i].uv[1 - axis]) + (t > high);
        cell->delegate = beyond > cell->nearest ? i : cell->delegate;
        cell->nearest = max_double(cell->nearest, beyond);
    }
    for (size_t n = 0; n < 2 * count; n++)
        if (digest->cells[n].nearest > 0)
            digest->cell_of[digest->cells[n].delegate] = NO_CELL;
}

void digest_fill(Digest *digest, const Sample *sample, const Net *net, const Foot *feet,
                 double far) {
    const size_t columns = digest->parts[1] * net_spans(net, 1);
    const size_t most_alone = digest->sample.capacity - digest->cell_count;
    memset(digest->cell_of, 0, sample->count * sizeof *digest->cell_of);
    for (int axis = net->gluing.round; axis < 2; axis++)
        mark_rim(digest, sample, net, feet, axis);
    memset(digest->cells, 0, digest->cell_count * sizeof *digest->cells);
    digest->sample.count = 0;
    digest->lost_error = 0;
    for (uint32_t i = 0; i < sample->count; i++) {
        const Observation *own = sample->observations + i;
        const double squared = vec3_dot(feet[i].offset, feet[i].offset);
        const bool alone = digest->cell_of[i] == NO_CELL || squared > far * far;
        digest->cell_of[i] = NO_CELL;
        if (own->aside)
            continue;
        if (alone && digest->sample.count < most_alone) {
            append(digest, sample->points[i], own, feet + i);
            continue;
        }
        digest->cell_of[i] = (uint32_t)(cell_along(digest, net, 0, feet[i].uv[0]) * columns +
                                        cell_along(digest, net, 1, feet[i].uv[1]));
        add_to_cell(digest->cells + digest->cell_of[i], own, feet + i, net->gluing.round);
        digest->lost_error += observation_weight(own) * squared;
    }
    choose_delegates(digest, sample, feet);
    for (size_t n = 0; n < digest->cell_count; n++)
        if (digest->cells[n].weight > 0)
            append_cell(digest, digest->cells + n, sample, feet);
    digest->lost_error = max_double(digest->lost_error, 0);
}
