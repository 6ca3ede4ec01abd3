#include "inspect/voting.h"

#include "base/order.h"
#include "base/scratch.h"

#include <string.h>

/* An angle is one of 64 bits. A pivot's axis has no known sign, so each stands in two frames. */
enum { ANGLES = 64, COUNT_BITS = 7, MOST_FRAMES = 2 * VOTING_MOST_PIVOTS, ANCHORS_A_TASK = 32 };

/* Cells across the scan. More tell poses apart better, and forgive less error in a pivot's axis. */
enum { CELLS_ACROSS = 20, RINGS = CELLS_ACROSS + 2, CELL_COUNT = 2 * RINGS * RINGS };

/* Pairs of anchors that may be looked at: this bounds the time. */
static const double MOST_PAIRS = 1.2e6;
static const double LEAST_ALIGNMENT = 0.8; /* the cosine between directions that count as alike */

/* A point in cylindrical coordinates about a frame's third axis; lengths in cells. */
typedef struct {
    double radius, height;
    Vec3 radial;
    float direction[3]; /* its axis, as radial, tangential and axial parts */
} Bearing;

typedef struct {
    uint64_t angles; /* at which it meets an anchor of azimuth zero */
    float direction[3], least_alignment;
    uint32_t voter; /* frame * VOTING_MOST_VOTERS + index */
} Vote;

typedef struct {
    int count, angle;
} Tally;

typedef struct {
    const Registration *registration;
    const Ballot *ballot;
    double cell;
    size_t bases, partners; /* the anchors that pivots are laid on, and that voters may meet */
    uint32_t *starts;       /* of each cell's votes */
    Vote *votes;
    Tally (*tallies)[MOST_FRAMES]; /* by base */
} Election;

static void frame_about(Vec3 axis, Vec3 frame[3]) {
    frame[0] = vec3_perpendicular(axis);
    frame[1] = vec3_cross(axis, frame[0]);
    frame[2] = axis;
}

static void pivot_frame(const Ballot *ballot, size_t index, Vec3 frame[3]) {
    frame_about(vec3_scale(ballot->pivots[index / 2].axis, index % 2 ? -1 : 1), frame);
}

/* False for a point out of reach, or so near the axis that it says nothing of the angle. */
static bool take_bearing(Vec3 origin, const Vec3 frame[3], const Anchor *other, double cell,
                         Bearing *bearing) {
    const Vec3 offset = vec3_scale(vec3_sub(other->point, origin), 1 / cell);
    const double square = vec3_dot(offset, offset), height = vec3_dot(offset, frame[2]);
    if (square > CELLS_ACROSS * CELLS_ACROSS || square - height * height < 1)
        return false;
    const double radius = sqrt(square - height * height);
    const Vec3 radial = vec3_scale(vec3_add_scaled(offset, -height, frame[2]), 1 / radius);
    *bearing = (Bearing){.radius = radius,
                         .height = height,
                         .radial = radial,
                         .direction = {(float)vec3_dot(other->axis, radial),
                                       (float)vec3_dot(other->axis, vec3_cross(frame[2], radial)),
                                       (float)vec3_dot(other->axis, frame[2])}};
    return true;
}

static unsigned azimuth_of(const Bearing *bearing, const Vec3 frame[3]) {
    const double angle =
        atan2(vec3_dot(bearing->radial, frame[1]), vec3_dot(bearing->radial, frame[0]));
    return (unsigned)(angle * ANGLES / (2 * PI) + ANGLES + 0.5) % ANGLES;
}

static size_t cell_of(double radius, double height) {
    return (size_t)radius * 2 * RINGS + (size_t)(height + RINGS);
}

static uint64_t rotated(uint64_t angles, unsigned by) {
    return angles << (by % ANGLES) | angles >> ((ANGLES - by % ANGLES) % ANGLES);
}

/* Counts the votes into `starts`, or with `placing` files them, each in its four nearest cells. */
static void file_votes(Election *election, bool placing) {
    const Ballot *ballot = election->ballot;
    for (size_t f = 0; f < 2 * ballot->pivot_count; f++) {
        Vec3 frame[3];
        pivot_frame(ballot, f, frame);
        for (size_t i = 0; i < ballot->voter_count; i++) {
            const Anchor *voter = ballot->voters + i;
            Bearing at;
            if (!take_bearing(ballot->pivots[f / 2].point, frame, voter, election->cell, &at))
                continue;
            const unsigned reach = (unsigned)(ANGLES / (2 * PI) / at.radius + 0.7);
            Vote vote = {.angles = rotated((2ULL << 2 * reach) - 1,
                                           2 * ANGLES - reach - azimuth_of(&at, frame)),
                         .least_alignment = vec3_norm(voter->axis) > 0 ? (float)LEAST_ALIGNMENT : 0,
                         .voter = (uint32_t)(f * VOTING_MOST_VOTERS + i)};
            memcpy(vote.direction, at.direction, sizeof at.direction);
            for (int k = 0; k < 4; k++) {
                const size_t cell =
                    cell_of(at.radius + (k & 1 ? 0.5 : -0.5), at.height + (k & 2 ? 0.5 : -0.5));
                if (placing)
                    election->votes[--election->starts[cell]] = vote;
                else
                    election->starts[cell]++;
            }
        }
    }
}

/* Adds up all 64 angles at once, one bit of the sums to a word, and takes the middle of a best run.
 * `first` varies which of several equal runs that is. */
static Tally count_votes(const uint64_t *angles, size_t count, unsigned first) {
    uint64_t sums[COUNT_BITS] = {0}, best = ~0ULL;
    for (size_t i = 0; i < count; i++) {
        uint64_t carry = angles[i];
        for (int bit = 0; carry && bit < COUNT_BITS; bit++) {
            const uint64_t next = sums[bit] & carry;
            sums[bit] ^= carry;
            carry = next;
        }
    }
    Tally tally = {0};
    for (int bit = COUNT_BITS - 1; bit >= 0; bit--)
        if (best & sums[bit]) {
            best &= sums[bit];
            tally.count |= 1 << bit;
        }
    const uint64_t run_starts = rotated(best & ~rotated(best, 1), ANGLES - first);
    const unsigned start = first + (run_starts ? (unsigned)__builtin_ctzll(run_starts) : 0);
    const uint64_t gaps = ~rotated(best, 2 * ANGLES - start);
    tally.angle = 2 * (int)start + (gaps ? __builtin_ctzll(gaps) - 1 : 0); /* in half steps */
    return tally;
}

static void poll_base(const Election *election, size_t base) {
    const Anchor *anchors = election->registration->target->anchors;
    uint64_t angles[MOST_FRAMES * VOTING_MOST_VOTERS] = {0};
    Vec3 frame[3];
    frame_about(anchors[base].axis, frame);
    for (size_t partner = 0; partner < election->partners; partner++) {
        Bearing at;
        if (!take_bearing(anchors[base].point, frame, anchors + partner, election->cell, &at))
            continue;
        const uint32_t *range = election->starts + cell_of(at.radius, at.height);
        const unsigned azimuth = range[0] < range[1] ? azimuth_of(&at, frame) : 0;
        for (const Vote *vote = election->votes + range[0]; vote < election->votes + range[1];
             vote++) {
            const float *own = vote->direction, *other = at.direction;
            const bool alike = fabsf(own[0] * other[0] + own[1] * other[1] + own[2] * other[2]) >=
                               vote->least_alignment;
            angles[vote->voter] |= rotated(vote->angles, azimuth) & -(uint64_t)alike;
        }
    }
    for (size_t f = 0; f < 2 * election->ballot->pivot_count; f++)
        election->tallies[base][f] =
            count_votes(angles + f * VOTING_MOST_VOTERS, election->ballot->voter_count,
                        (unsigned)base % ANGLES);
}

static void poll_bases(void *argument, size_t task) {
    const Election *election = argument;
    const size_t end = min_size((task + 1) * ANCHORS_A_TASK, election->bases);
    for (size_t base = task * ANCHORS_A_TASK;
         base < end && observer_stop(election->registration->observer) == STOP_NONE; base++)
        poll_base(election, base);
}

static void add_winners(const Election *election, size_t pivot, Ranked *ranks, Guesses *guesses) {
    const Anchor *anchors = election->registration->target->anchors;
    for (size_t i = 0; i < 2 * election->bases; i++) {
        const size_t base = i / 2;
        ranks[i] = (Ranked){-election->tallies[base][2 * pivot + i % 2].count, i};
    }
    sort_ranked(ranks, 2 * election->bases);
    for (size_t k = 0; k < min_size(election->ballot->winners, 2 * election->bases); k++) {
        const size_t base = ranks[k].index / 2, f = 2 * pivot + ranks[k].index % 2;
        Vec3 from[3], to[3];
        pivot_frame(election->ballot, f, from);
        frame_about(anchors[base].axis, to);
        const Pose laid =
            pose_between(election->ballot->pivots[pivot].point, from, anchors[base].point, to);
        guesses_add(guesses, election->registration,
                    pose_turned_about(&laid, anchors[base].point, to[2],
                                      election->tallies[base][f].angle * PI / ANGLES));
    }
}

/* The cell follows the scan's size, and the anchors lie about a cell apart where time allows. */
static void choose_scale(Election *election) {
    const Ballot *ballot = election->ballot;
    const Target *target = election->registration->target;
    double span = 0;
    for (size_t p = 0; p < ballot->pivot_count; p++)
        for (size_t i = 0; i < ballot->voter_count; i++)
            span =
                max_double(span, vec3_distance(ballot->pivots[p].point, ballot->voters[i].point));
    const double power = target->nominal.form == NOMINAL_CURVES ? 1 : 2;
    const double in_reach = min_double(1, pow(span / target->nominal.size, power));
    const double wanted = 2 * target->extent / pow(span / CELLS_ACROSS, power);
    const double partners =
        clamp(min_double(wanted, sqrt(MOST_PAIRS / in_reach)), 1, TARGET_ANCHORS);
    election->partners = (size_t)partners;
    election->bases = min_size(3 * election->partners / 2, TARGET_ANCHORS);
    election->cell = max_double(span / CELLS_ACROSS, pow(target->extent / partners, 1 / power));
}

bool voting_add_guesses(const Registration *registration, const Ballot *ballot, Guesses *guesses) {
    if (ballot->pivot_count == 0)
        return true;
    Scratch scratch = {0};
    Election election = {
        .registration = registration,
        .ballot = ballot,
        .starts = SCRATCH(&scratch, uint32_t, CELL_COUNT + 1),
        .votes = SCRATCH(&scratch, Vote, (size_t)4 * MOST_FRAMES * VOTING_MOST_VOTERS),
        .tallies = scratch_take(&scratch, TARGET_ANCHORS, sizeof *election.tallies)};
    Ranked *ranks = SCRATCH(&scratch, Ranked, (size_t)2 * TARGET_ANCHORS);
    const bool allocated = !scratch.failed;
    if (allocated) {
        choose_scale(&election);
        file_votes(&election, false);
        for (size_t cell = 0; cell < CELL_COUNT; cell++)
            election.starts[cell + 1] += election.starts[cell];
        file_votes(&election, true);
        observer_parallel(registration->observer,
                          (election.bases + ANCHORS_A_TASK - 1) / ANCHORS_A_TASK, poll_bases,
                          &election);
        for (size_t pivot = 0; pivot < ballot->pivot_count; pivot++)
            add_winners(&election, pivot, ranks, guesses);
    }
    scratch_free(&scratch);
    return allocated;
}
