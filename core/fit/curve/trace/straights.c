/* A chord is straight on evidence that a smooth shape would give only by coincidence: an arc ends
 * tangent to it, it has a right angle at both ends, or it lies between two chamfers. One sure
 * straight shows how the file was written, and then so is every chord between two sharp turns. */
#include "fit/curve/trace/straights.h"

#include "fit/curve/trace/flank.h"

/* An arc's tangent may miss the chord by this share of the arc's own step angle for each step that
 * the chord is long, up to MOST_MISS: the longer the chord, the less likely a coincidence. */
static const double MISS_A_STEP = 0.02, MOST_MISS = 0.5;

/* Lengths as multiples: of a straight to its arc's step, and to its chamfer. */
static const double ARC_STEPS = 1.5, CHAMFERS = 10;

/* Turns in radians: the least that is sharp, the least corner against a curved and against a
 * straight side, and how exact a right angle is. */
static const double SHARP = 0.45, CURVED_CORNER = 0.2, STRAIGHT_CORNER = 0.05, SQUARENESS = 2e-3;

/* A chord seen from one of its ends. */
typedef struct {
    bool is_last; /* the curve ends here */
    Vec3 chord;   /* away from this end */
    Vec3 step;    /* to the neighbour on the other side */
    double turn;  /* between the two */
    ptrdiff_t index;
    int outward;
} ChordEnd;

static ChordEnd chord_end(const Trace *trace, size_t opening, int which) {
    ChordEnd end = {.index = (ptrdiff_t)opening + which, .outward = which ? 1 : -1};
    const Vec3 point = trace_at(trace, end.index);
    end.chord = vec3_sub(trace_at(trace, end.index - end.outward), point);
    end.is_last = !trace_has(trace, end.index + end.outward);
    if (!end.is_last) {
        end.step = vec3_sub(trace_at(trace, end.index + end.outward), point);
        end.turn = turn_between(end.step, end.chord);
    }
    return end;
}

/* 2 where an arc of four points ends tangent to the chord, 1 where three points do so closely. */
static int tangency(const Trace *trace, const ChordEnd *end, double margin) {
    const double length = vec3_norm(end->chord);
    if (end->is_last || length < ARC_STEPS * vec3_norm(end->step))
        return 0;
    const Flank flank = flank_of(trace, end->index, end->outward, margin);
    const double step = vec3_norm(flank.chord), own = angle_between(flank.tangent, flank.chord);
    const double miss = turn_between(flank.tangent, end->chord),
                 allowed = own * min_double(MISS_A_STEP * length / step, MOST_MISS);
    if (length < ARC_STEPS * step || !(miss < allowed))
        return 0;
    return flank.doubt - margin / step < allowed ? 2 : miss < MISS_A_STEP * own;
}

/* Four points of a circle may form a square too, so that alone proves nothing. */
static bool is_squared(const ChordEnd *ends) {
    const double length = vec3_norm(ends[0].chord);
    const bool is_square = vec3_distance(ends[0].step, ends[1].step) < 0.1 * length &&
                           fabs(vec3_norm(ends[0].step) - length) < 0.1 * length;
    return fabs(ends[0].turn - PI / 2) < SQUARENESS && fabs(ends[1].turn - PI / 2) < SQUARENESS &&
           !is_square;
}

static bool ends_in_chamfer(const Trace *trace, const ChordEnd *end, double margin) {
    const double length = vec3_norm(end->chord);
    if (end->is_last || end->turn < SHARP || length < CHAMFERS * vec3_norm(end->step))
        return false;
    const Flank flank = flank_of(trace, end->index, end->outward, margin);
    const double chamfer = vec3_norm(flank.chord);
    return length >= CHAMFERS * chamfer && flank.next_length >= CHAMFERS / 2 * chamfer &&
           flank.next_turn >= SHARP;
}

static Straightness judge_chord(const Trace *trace, size_t index, double margin) {
    const ChordEnd ends[] = {chord_end(trace, index, 0), chord_end(trace, index, 1)};
    if (is_squared(ends) ||
        tangency(trace, &ends[0], margin) + tangency(trace, &ends[1], margin) >= 2)
        return STRAIGHT_SURE;
    const int chamfers =
        ends_in_chamfer(trace, &ends[0], margin) + ends_in_chamfer(trace, &ends[1], margin);
    return chamfers > 0 && chamfers + ends[0].is_last + ends[1].is_last == 2 ? STRAIGHT_LIKELY
                                                                             : STRAIGHT_NOT;
}

/* The steps of a coarse arc turn sharply too. But each is as long as the next, and the first turns
 * half as much from the side that it joins. */
static bool is_step_of_arc(const ChordEnd *end, const ChordEnd *other) {
    const double length = vec3_norm(end->chord);
    return !end->is_last && end->turn < PI / 3 && fabs(vec3_norm(end->step) / length - 1) < 0.01 &&
           (other->is_last || fabs(other->turn / end->turn - 1) < 0.02 ||
            fabs(other->turn / end->turn - 0.5) < 0.02);
}

static bool lies_between_corners(const Trace *trace, size_t index) {
    const ChordEnd ends[] = {chord_end(trace, index, 0), chord_end(trace, index, 1)};
    for (int which = 0; which < 2; which++)
        if ((!ends[which].is_last && ends[which].turn < SHARP) ||
            is_step_of_arc(&ends[which], &ends[!which]))
            return false;
    return true;
}

static void find_corners(const Trace *trace, double margin, Opening *openings, size_t count,
                         size_t at) {
    for (int which = 0; which < 2; which++) {
        const ChordEnd end = chord_end(trace, openings[at].index, which);
        if (end.is_last)
            continue;
        const Opening *other = &openings[(at + (which ? 1 : count - 1)) % count];
        const bool both = other->straight != STRAIGHT_NOT &&
                          other->index == trace_wrap(trace, end.index + which - 1);
        const Flank flank = flank_of(trace, end.index, end.outward, margin);
        const double turn = min_double(turn_between(flank.tangent, end.chord),
                                       turn_between(flank.chord, end.chord));
        openings[at].corner[which] = both ? end.turn > STRAIGHT_CORNER : turn > CURVED_CORNER;
    }
}

void straights_find(const Trace *trace, double margin, Opening *openings, size_t count) {
    size_t sure = 0;
    for (size_t i = 0; i < count; i++) {
        openings[i].straight = judge_chord(trace, openings[i].index, margin);
        sure += openings[i].straight == STRAIGHT_SURE;
    }
    /* Among hundreds of chords, one coincidence is to be expected. */
    const bool is_drawn = sure > count / 100;
    for (size_t i = 0; is_drawn && i < count; i++)
        if (lies_between_corners(trace, openings[i].index))
            openings[i].straight = STRAIGHT_SURE;
    for (size_t i = 0; i < count; i++)
        if (openings[i].straight != STRAIGHT_NOT)
            find_corners(trace, margin, openings, count, i);
}
