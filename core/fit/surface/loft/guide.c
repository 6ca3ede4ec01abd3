#include "fit/surface/loft/guide.h"

/* Beyond this many lines no net resolves a gap, and the lines alone are the samples. */
enum { MOST_REFINED_LINES = 400, MOST_SAMPLES = 1000000 };
/* A run's spline is solved this many lines past a seam, where its ends have lost all say. */
enum { SEAM_OVERLAP = 24 };
enum { RIVAL_LINES = 6 };

double guide_place(const GuideAxis *axis, size_t sample) {
    const double *at = axis->course.at + sample / axis->steps;
    const size_t step = sample % axis->steps;
    return step == 0 ? at[0] : at[0] + (at[1] - at[0]) * (double)step / (double)axis->steps;
}

void transpose_points(const Vec3 *from, size_t rows, size_t columns, Vec3 *to) {
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            to[j * rows + i] = from[i * columns + j];
}

/* One curve through the lines of an axis. */
typedef struct {
    const GuideAxis *axis;
    const Vec3 *nodes; /* by line */
    Vec3 *samples;
    Vec3 *slopes; /* this and the next are workspace, by line of a run */
    double *pivots;
} Thread;

static Vec3 node_of(const Thread *thread, long line) {
    return thread->nodes[course_line(&thread->axis->course, line)];
}

static double width_of(const Thread *thread, long gap) {
    return course_place(&thread->axis->course, gap + 1) - course_place(&thread->axis->course, gap);
}

static Vec3 chord_of(const Thread *thread, long gap) {
    return vec3_scale(vec3_sub(node_of(thread, gap + 1), node_of(thread, gap)),
                      1 / width_of(thread, gap));
}

/* before * slope[n - 1] + own * slope[n] + after * slope[n + 1] = side */
typedef struct {
    double before, own, after;
    Vec3 side;
} SlopeEquation;

/* The second derivative is continuous. At an end the third is too (de Boor's "not a knot"); a run
 * of three lines is a parabola and one of two is straight. */
static SlopeEquation slope_equation(const Thread *thread, Stretch run, size_t n) {
    const long line = run.first + (long)n;
    if (n > 0 && n + 1 < run.count) {
        const double a = width_of(thread, line - 1), b = width_of(thread, line);
        return (SlopeEquation){b, 2 * (a + b), a,
                               vec3_add_scaled(vec3_scale(chord_of(thread, line - 1), 3 * b), 3 * a,
                                               chord_of(thread, line))};
    }
    const long outer = n == 0 ? line : line - 1, inner = n == 0 ? line + 1 : line - 2;
    double own = 1, next = (double)(run.count - 2);
    Vec3 side = vec3_scale(chord_of(thread, outer), 1 + next);
    if (run.count > 3) {
        const double a = width_of(thread, outer), b = width_of(thread, inner);
        own = b;
        next = a + b;
        side = vec3_add_scaled(vec3_scale(chord_of(thread, outer), (3 * a + 2 * b) * b / next),
                               a * a / next, chord_of(thread, inner));
    }
    return (SlopeEquation){n == 0 ? 0 : next, own, n == 0 ? next : 0, side};
}

static void solve_slopes(const Thread *thread, Stretch run) {
    Vec3 *slopes = thread->slopes, carried = {0};
    for (size_t n = 0; n < run.count; n++) {
        const SlopeEquation row = slope_equation(thread, run, n);
        const double pivot = row.own - (n > 0 ? row.before * thread->pivots[n - 1] : 0);
        thread->pivots[n] = row.after / pivot;
        slopes[n] = carried =
            vec3_scale(vec3_add_scaled(row.side, -row.before, carried), 1 / pivot);
    }
    for (size_t n = run.count - 1; n-- > 0;)
        slopes[n] = vec3_add_scaled(slopes[n], -thread->pivots[n], slopes[n + 1]);
}

/* Hermite's cubic at a share s of a gap. */
static Vec3 point_in(const Thread *thread, Stretch run, long gap, double s) {
    const Vec3 *slopes = thread->slopes + (gap - run.first), chord = chord_of(thread, gap);
    const Vec3 bow = vec3_add_scaled(vec3_scale(vec3_sub(slopes[0], chord), 1 - s), s,
                                     vec3_sub(chord, slopes[1]));
    return vec3_add_scaled(node_of(thread, gap), s * width_of(thread, gap),
                           vec3_add_scaled(chord, 1 - s, bow));
}

/* The rival is a polynomial through the nearest lines: of a higher degree than the spline if the
 * run allows, else of a lower one. Only their difference across the curve counts. */
static void weigh_doubt(const Thread *thread, Stretch run, long gap, Doubt *doubt) {
    const Course *course = &thread->axis->course;
    const size_t most = run.count > 4 ? RIVAL_LINES : max_size(run.count - 1, 2);
    const Stretch around = course_around(course, (size_t)gap, most);
    double places[RIVAL_LINES], factors[RIVAL_LINES];
    for (size_t k = 0; k < around.count; k++)
        places[k] = course_place(course, around.first + (long)k);
    lagrange_factors(places, around.count, (course->at[gap] + course->at[gap + 1]) / 2, factors);
    const Vec3 middle = point_in(thread, run, gap, 0.5);
    Vec3 apart = middle;
    for (size_t k = 0; k < around.count; k++)
        apart = vec3_add_scaled(apart, -factors[k], node_of(thread, around.first + (long)k));
    const Vec3 chord = vec3_sub(node_of(thread, gap + 1), node_of(thread, gap));
    double size = vec3_norm(vec3_cross(apart, vec3_unit(chord)));
    /* That is a parabola's whole sag. The next term is taken to be smaller by the parabola's turn.
     */
    if (run.count == 3)
        size *= min_double(8 * size / (vec3_norm(chord) + 1e-100), 1);
    if (size > doubt->size)
        *doubt = (Doubt){.size = size, .place = middle};
}

static void sample_thread(const Thread *thread, Doubt *doubt) {
    const Course *course = &thread->axis->course;
    const size_t steps = thread->axis->steps;
    Stretch run = {0};
    for (long gap = 0; gap < (long)course->gaps; gap++) {
        if (gap == 0 || course->crease[gap]) {
            run = course_around(course, (size_t)gap, 2 * (course->gaps + SEAM_OVERLAP));
            solve_slopes(thread, run);
        }
        for (size_t step = 0; step < steps; step++)
            thread->samples[(size_t)gap * steps + step] =
                point_in(thread, run, gap, (double)step / (double)steps);
        weigh_doubt(thread, run, gap, doubt);
    }
    thread->samples[course->gaps * steps] = node_of(thread, (long)course->gaps);
}

/* Turns each of `rows` rows of nodes along an axis into a column of samples. */
static Vec3 *sample_rows(Guide *guide, int axis, const Vec3 *nodes, size_t rows, Scratch *scratch) {
    const GuideAxis *own = guide->axes + axis;
    const size_t lines = own->course.gaps + !own->course.round;
    const size_t longest = 2 * (own->course.gaps + SEAM_OVERLAP);
    Vec3 *columns = SCRATCH(scratch, Vec3, rows * own->count);
    Thread thread = {.axis = own,
                     .samples = SCRATCH(scratch, Vec3, own->count),
                     .slopes = SCRATCH(scratch, Vec3, longest),
                     .pivots = SCRATCH(scratch, double, longest)};
    if (!nodes || !columns || !thread.samples || !thread.slopes || !thread.pivots)
        return NULL;
    Doubt doubt = {0};
    for (size_t row = 0; row < rows; row++) {
        thread.nodes = nodes + row * lines;
        sample_thread(&thread, &doubt);
        for (size_t k = 0; k < own->count; k++)
            columns[k * rows + row] = thread.samples[k];
    }
    if (doubt.size > guide->doubt.size)
        guide->doubt = (Doubt){doubt.size, vec3_add(doubt.place, guide->centre), axis};
    return columns;
}

static void count_samples(GuideAxis *axis, size_t steps) {
    axis->steps = steps;
    axis->count = axis->course.gaps * steps + 1;
}

bool guide_create(Guide *guide, const Lattice *lattice, const int degree[2], double tolerance,
                  Scratch *scratch) {
    *guide = (Guide){.centre = lattice->centre};
    GuideAxis *axes = guide->axes;
    for (int k = 0; k < 2; k++) {
        if (!course_create(&axes[k].course, lattice, k, tolerance, scratch))
            return false;
        count_samples(axes + k, lattice->lines[k] > MOST_REFINED_LINES ? 1 : (size_t)degree[k]);
    }
    for (int k = 0; k < 2 && axes[0].count * axes[1].count > MOST_SAMPLES; k++)
        count_samples(axes + (k ^ (lattice->lines[1] > lattice->lines[0])), 1);
    const Vec3 *half = sample_rows(guide, 1, lattice->nodes, lattice->lines[0], scratch);
    guide->samples = sample_rows(guide, 0, half, axes[1].count, scratch);
    return guide->samples != NULL;
}
