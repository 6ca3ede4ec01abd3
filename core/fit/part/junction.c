#include "fit/part/junction.h"

#include "base/order.h"
#include "fit/part/traverse.h"
#include "linalg/band.h"

/* A search along the sorted ends gives up after passing so many strangers. */
enum { MAX_STRANGERS = 256 };

/* An end is known by 2 * piece + (0 for the start, 1 for the end). */
typedef struct {
    Piece *pieces;
    Ranked *sorted; /* the ends, along a direction that no drawing favours */
    size_t count;
    bool *taken;     /* by place in `sorted` */
    size_t *members; /* of the junction at hand */
    size_t member_count;
} Ends;

static Vec3 end_point(const Ends *ends, size_t end) {
    return piece_end(&ends->pieces[end / 2], (int)(end % 2));
}

/* Takes the free ends within `radius` of the one at `place`. */
static void gather(Ends *ends, size_t place, double radius) {
    const Ranked leader = ends->sorted[place];
    const Vec3 point = end_point(ends, leader.index);
    ends->member_count = 0;
    for (int upwards = 0; upwards < 2; upwards++) {
        const size_t room = upwards ? ends->count - place : place;
        for (size_t k = 0, strangers = 0; k < room && strangers < MAX_STRANGERS; k++) {
            const size_t i = upwards ? place + k : place - 1 - k;
            if (fabs(ends->sorted[i].key - leader.key) > radius)
                break;
            if (ends->taken[i] ||
                vec3_distance(end_point(ends, ends->sorted[i].index), point) > radius) {
                strangers++;
                continue;
            }
            ends->taken[i] = true;
            ends->members[ends->member_count++] = ends->sorted[i].index;
        }
    }
}

/* A line or arc has averaged many points, so it knows better than one noisy end where it passes.
 * Minimises the squared distances to their tangents, plus a little of that to the mean. */
static Vec3 shift_towards_shapes(const Ends *ends, Vec3 mean) {
    double values[9] = {0}, side[3] = {0}, room = INFINITY;
    Band matrix = {3, 2, values};
    for (size_t k = 0; k < ends->member_count; k++) {
        const Piece *piece = &ends->pieces[ends->members[k] / 2];
        if (piece->curve->model.type == MODEL_NONE)
            continue;
        Vec3 tangent;
        double t[3], offset[3];
        vec3_store(vec3_sub(carrier_foot(&piece->curve->model, mean, &tangent), mean), offset, 3);
        vec3_store(tangent, t, 3);
        for (size_t row = 0; row < 3; row++) {
            side[row] += offset[row];
            for (size_t column = 0; column <= row; column++)
                *band_at(&matrix, row, column) += (row == column ? 1.02 : 0) - t[row] * t[column];
        }
        room = min_double(room, piece->limit);
    }
    if (!band_factor(&matrix))
        return (Vec3){0};
    band_solve(&matrix, side, 1);
    /* Every end stays within the limit of the junction, so the shift shrinks until it does. */
    Vec3 shift = vec3_load(side, 3);
    for (size_t k = 0; k < ends->member_count; k++) {
        const Vec3 offset = vec3_sub(end_point(ends, ends->members[k]), mean);
        for (int i = 0; i < 60 && vec3_distance(shift, offset) > 0.98 * room; i++)
            shift = vec3_scale(shift, 0.9);
    }
    return shift;
}

static void pin_members(const Ends *ends, bool on_data) {
    const Vec3 first = end_point(ends, ends->members[0]);
    Vec3 sum = {0};
    bool several_pieces = false;
    for (size_t k = 0; k < ends->member_count; k++) {
        sum = vec3_add(sum, vec3_sub(end_point(ends, ends->members[k]), first));
        several_pieces |= ends->members[k] / 2 != ends->members[0] / 2;
    }
    Vec3 junction = vec3_add_scaled(first, 1 / (double)ends->member_count, sum);
    if (!on_data)
        junction = vec3_add(junction, shift_towards_shapes(ends, junction));
    for (size_t k = 0; k < ends->member_count; k++) {
        Piece *piece = &ends->pieces[ends->members[k] / 2];
        piece->pinned[ends->members[k] % 2] = true;
        piece->pins[ends->members[k] % 2] = junction;
        piece->meets_others |= several_pieces;
    }
}

static void sort_ends(Ends *ends, size_t piece_count) {
    const Vec3 direction = {0.5377, 0.6613, 0.5221};
    for (size_t end = 0; end < 2 * piece_count; end++)
        if (!ends->pieces[end / 2].closed && !ends->pieces[end / 2].curve->error)
            ends->sorted[ends->count++] = (Ranked){vec3_dot(end_point(ends, end), direction), end};
    sort_ranked(ends->sorted, ends->count);
}

bool junctions_pin(Piece *pieces, size_t count, double gap, bool on_data) {
    Scratch scratch = {0};
    Ends ends = {.pieces = pieces,
                 .sorted = SCRATCH(&scratch, Ranked, 2 * count),
                 .taken = SCRATCH(&scratch, bool, 2 * count),
                 .members = SCRATCH(&scratch, size_t, 2 * count)};
    Ranked *leaders = SCRATCH(&scratch, Ranked, 2 * count);
    const bool allocated = ends.sorted && ends.taken && ends.members && leaders;
    if (allocated)
        sort_ends(&ends, count);
    /* The ends of tiny curves gather first, over less than their size, so that none collapses. */
    for (size_t place = 0; place < ends.count; place++) {
        Vec3 low, high;
        scan_bounds(&pieces[ends.sorted[place].index / 2].scan, &low, &high);
        leaders[place] = (Ranked){min_double(gap, vec3_distance(low, high) / 4), place};
    }
    if (allocated)
        sort_ranked(leaders, ends.count);
    for (size_t i = 0; i < ends.count; i++) {
        if (ends.taken[leaders[i].index])
            continue;
        gather(&ends, leaders[i].index, leaders[i].key);
        if (ends.member_count > 1 || on_data)
            pin_members(&ends, on_data);
    }
    scratch_free(&scratch);
    return allocated;
}
