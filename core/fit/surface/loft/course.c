#include "fit/surface/loft/course.h"

#include "base/order.h"

enum { PROBES = 32, NEIGHBOURS = 4 };
/* A line is straight beside one that turns this many times more. */
static const double SHARP_TURN = 10;
/* A gap this many times longer than those beside it, which they meet as tangents, is a straight
 * that was given by its ends. */
static const double LONG_GAP = 4;

size_t course_line(const Course *course, long line) {
    const long gaps = (long)course->gaps;
    return (size_t)(course->round ? (line % gaps + gaps) % gaps : line);
}

double course_place(const Course *course, long line) {
    const size_t own = course_line(course, line);
    return course->at[own] + (double)(line - (long)own) / (double)course->gaps;
}

Stretch course_around(const Course *course, size_t gap, size_t most) {
    long first = (long)gap, last = first + 1;
    for (bool grown = true; grown;) {
        const long before = last - first;
        first -= last - first + 1 < (long)most && !course->crease[course_line(course, first)];
        last += last - first + 1 < (long)most && !course->crease[course_line(course, last)];
        grown = last - first > before;
    }
    return (Stretch){first, (size_t)(last - first + 1)};
}

/* A lattice along one axis, seen at some places across it. */
typedef struct {
    const Lattice *lattice;
    int axis;
    Course *course;
    size_t probes;
} View;

static Vec3 node_at(const View *view, long line, size_t probe) {
    const size_t across = (2 * probe + 1) * view->lattice->lines[1 - view->axis] / view->probes / 2;
    return lattice_node(view->lattice, view->axis, course_line(view->course, line), across);
}

static double gap_length(const View *view, long gap) {
    double sum = 0;
    for (size_t k = 0; k < view->probes; k++)
        sum += vec3_distance(node_at(view, gap, k), node_at(view, gap + 1, k));
    return sum / (double)view->probes + 1e-9 * view->lattice->size;
}

static bool is_inner(const Course *course, long line) {
    return course->round || (line > 0 && line < (long)course->gaps);
}

static Vec3 turn_at(const View *view, long line, size_t probe) {
    const Vec3 own = node_at(view, line, probe);
    return vec3_sub(vec3_unit(vec3_sub(node_at(view, line + 1, probe), own)),
                    vec3_unit(vec3_sub(own, node_at(view, line - 1, probe))));
}

/* The mean turn at a line, about in radians, less `share` of each of its neighbours'. */
static double turn_size(const View *view, long line, double share) {
    double sum = 0;
    for (size_t k = 0; k < view->probes; k++) {
        Vec3 turn = turn_at(view, line, k);
        for (long side = -1; share > 0 && side <= 1; side += 2)
            turn = vec3_add_scaled(turn, -share, turn_at(view, line + side, k));
        sum += vec3_norm(turn);
    }
    return sum / (double)view->probes;
}

/* About how far a line lies off the chord between its neighbours. */
static double offset_of(const View *view, long line) {
    return turn_size(view, line, 0) / (1 / gap_length(view, line - 1) + 1 / gap_length(view, line));
}

/* A turn next to a straight line, unless the turns grow evenly from there as at an inflection. */
static bool is_corner(const View *view, long line, double tolerance) {
    const Course *course = view->course;
    if (offset_of(view, line) < 2 * tolerance)
        return false;
    const double turn = turn_size(view, line, 0);
    bool beside_straight = false;
    for (long other = line - 1; other <= line + 1; other += 2)
        beside_straight |= is_inner(course, other) && offset_of(view, other) < tolerance &&
                           SHARP_TURN * turn_size(view, other, 0) < turn;
    return beside_straight && !(is_inner(course, line - 1) && is_inner(course, line + 1) &&
                                turn_size(view, line, 0.5) < 0.5 * turn);
}

static bool is_straight_gap(const View *view, long gap) {
    const Course *course = view->course;
    int tangents = 0;
    for (long end = 0; end < 2; end++) {
        const long line = gap + end, next = gap - 1 + 3 * end;
        if (!is_inner(course, line))
            continue;
        if (gap_length(view, gap) < LONG_GAP * gap_length(view, gap - 1 + 2 * end) ||
            !is_inner(course, next) || turn_size(view, line, 0) > turn_size(view, next, 0))
            return false;
        tangents++;
    }
    return tangents > 0;
}

static void find_creases(const View *view, double tolerance) {
    Course *course = view->course;
    for (long line = 0; line < (long)course->gaps; line++) {
        course->crease[line] |= !is_inner(course, line) || is_corner(view, line, tolerance);
        if (is_straight_gap(view, line))
            course->crease[line] = course->crease[course_line(course, line + 1)] = true;
    }
    course->crease[course->gaps] = course->crease[0];
}

/* Gaps in proportion to a power of their length. */
static void space_lines(const View *view, double power) {
    Course *course = view->course;
    for (size_t gap = 0; gap < course->gaps; gap++)
        course->at[gap + 1] = course->at[gap] + pow(gap_length(view, (long)gap), power);
    for (size_t line = 1; line <= course->gaps; line++)
        course->at[line] /= course->at[course->gaps];
}

/* Each probe's distance at an inner line of a run from the polynomial through its neighbours. */
static void predict_line(const View *view, size_t line, double *misses) {
    const Course *course = view->course;
    const Stretch around = course_around(course, line, NEIGHBOURS + 1);
    double places[NEIGHBOURS + 1], factors[NEIGHBOURS + 1];
    long others[NEIGHBOURS + 1];
    size_t count = 0;
    for (long other = around.first; other < around.first + (long)around.count; other++) {
        others[count] = other;
        places[count] = course_place(course, other);
        count += other != (long)line;
    }
    lagrange_factors(places, count, course->at[line], factors);
    for (size_t k = 0; k < view->probes; k++) {
        Vec3 miss = node_at(view, (long)line, k);
        for (size_t n = 0; n < count; n++)
            miss = vec3_add_scaled(miss, -factors[n], node_at(view, others[n], k));
        misses[k] = vec3_norm(miss);
    }
}

/* Of chordal, centripetal and even parameters, those that predict the lines best. */
static void choose_spacing(const View *view) {
    static const double POWERS[] = {1, 0.5, 0};
    double least = INFINITY, best = 1;
    for (size_t n = 0; n < sizeof POWERS / sizeof *POWERS; n++) {
        space_lines(view, POWERS[n]);
        double sum = 0, misses[PROBES] = {0};
        for (size_t line = 0; line < view->course->gaps; line++) {
            if (view->course->crease[line])
                continue;
            predict_line(view, line, misses);
            for (size_t k = 0; k < view->probes; k++)
                sum += misses[k] * misses[k];
        }
        best = sum < least ? POWERS[n] : best;
        least = min_double(least, sum);
    }
    space_lines(view, best);
}

static bool begin(View *view, Course *course, const Lattice *lattice, int axis, Scratch *scratch) {
    const size_t gaps = lattice->lines[axis] - !lattice->round[axis];
    *course = (Course){.gaps = gaps,
                       .round = lattice->round[axis],
                       .at = SCRATCH(scratch, double, gaps + 1),
                       .crease = SCRATCH(scratch, bool, gaps + 1)};
    *view = (View){lattice, axis, course, min_size(PROBES, lattice->lines[1 - axis])};
    if (!course->at || !course->crease)
        return false;
    course->crease[0] = course->crease[gaps] = !course->round;
    return true;
}

bool course_create(Course *course, const Lattice *lattice, int axis, double tolerance,
                   Scratch *scratch) {
    View view;
    if (!begin(&view, course, lattice, axis, scratch))
        return false;
    find_creases(&view, tolerance);
    choose_spacing(&view);
    return true;
}

double lattice_roughness(const Lattice *lattice, int axis) {
    Scratch scratch = {0};
    Course course;
    View view;
    double *misses = SCRATCH(&scratch, double, PROBES * lattice->lines[axis]), roughness = -1;
    if (misses && begin(&view, &course, lattice, axis, &scratch)) {
        choose_spacing(&view);
        size_t count = 0;
        for (size_t line = !course.round; line < course.gaps; line++, count += view.probes)
            predict_line(&view, line, misses + count);
        roughness = count > 0 ? select_rank(misses, count, count / 2) : 0;
    }
    scratch_free(&scratch);
    return roughness;
}
