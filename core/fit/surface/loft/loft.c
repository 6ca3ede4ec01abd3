#include "fit/surface/loft/loft.h"

#include "fit/surface/loft/skin.h"
#include "fit/surface/net/net.h"

#include <string.h>

static const double PRUNING_WORK = 2e7; /* in samples fitted */
/* Where no knots bring the guide within the tolerance, the lines themselves get this weight. */
static const double INTERPOLATING_WEIGHT = 1e8;

typedef struct {
    const LoftRequest *request;
    const Observer *observer;
    Skin skin;
    SkinErrors errors, trial; /* of the skin, and of a change to it */
    uint8_t *rivals[2];       /* room for each axis's repeats */
    double work;
    bool failed;
} Lofter;

static const Course *course_of(const Lofter *lofter, int axis) {
    return &lofter->skin.guide->axes[axis].course;
}

static void try_skin(Lofter *lofter, const Skin *skin, SkinErrors *errors) {
    lofter->failed |= !skin_fit(skin, errors, NULL);
    lofter->work += (double)(skin->guide->axes[0].count * skin->guide->axes[1].count);
}

static bool may_continue(const Lofter *lofter) {
    return !lofter->failed && observer_stop(lofter->observer) == STOP_NONE;
}

static size_t most_control(const Lofter *lofter, int axis) {
    if (lofter->request->size[0])
        return lofter->request->size[axis];
    return min_size(FIT_MAX_SURFACE_SIDE,
                    FIT_MAX_SURFACE_CONTROL / skin_count(&lofter->skin, 1 - axis));
}

static size_t next_knot(const Lofter *lofter, int axis, size_t line) {
    do
        line++;
    while (line < course_of(lofter, axis)->gaps && !lofter->skin.axes[axis].repeats[line]);
    return line;
}

/* The fewest gaps that give a span enough samples. */
static size_t least_span(const Lofter *lofter, int axis) {
    return lofter->skin.guide->axes[axis].steps > 1 ? 1 : (size_t)lofter->skin.axes[axis].degree;
}

/* Puts a knot into the worst span that `repeats` has not split yet, near the centre of its error. A
 * span answers for the gaps beside it too, which may have no room for a knot. */
static bool split_worst(const Lofter *lofter, int axis, uint8_t *repeats) {
    const double *errors = lofter->errors.by_line[axis];
    const size_t gaps = course_of(lofter, axis)->gaps, least = least_span(lofter, axis);
    double worst = -1;
    size_t chosen = 0;
    for (size_t from = 0, to; from < gaps; from = to) {
        to = next_knot(lofter, axis, from);
        double sum = 1e-300, moment = 0;
        bool split = false;
        for (size_t line = from - (from > 0); line <= to; line++) {
            sum += errors[line];
            moment += errors[line] * ((double)line + 0.5);
            split |= line > from && line < to && repeats[line];
        }
        const size_t margin = max_size(least, (to - from + 1) / 3);
        if (split || to - from < 2 * least || sum <= worst)
            continue;
        worst = sum;
        chosen =
            (size_t)(clamp(moment / sum, (double)(from + margin), (double)(to - margin)) + 0.5);
    }
    if (chosen > 0)
        repeats[chosen] = 1;
    return chosen > 0;
}

/* The power of the size by which more knots along an axis lower the error; -INFINITY without room.
 */
static double try_larger(Lofter *lofter, int axis) {
    const size_t count = skin_count(&lofter->skin, axis), most = most_control(lofter, axis);
    Skin larger = lofter->skin;
    larger.axes[axis].repeats = memcpy(lofter->rivals[axis], lofter->skin.axes[axis].repeats,
                                       course_of(lofter, axis)->gaps);
    size_t more = 0;
    while (more <= count / 8 && count + more < most &&
           split_worst(lofter, axis, larger.axes[axis].repeats))
        more++;
    if (more == 0)
        return -INFINITY;
    try_skin(lofter, &larger, &lofter->trial);
    return log(lofter->errors.burden / lofter->trial.burden) /
           log(1 + (double)more / (double)count);
}

static bool grow_once(Lofter *lofter) {
    const double merits[2] = {try_larger(lofter, 0), try_larger(lofter, 1)};
    /* Detail that is too fine for either step shows no gain yet: the sparser knots go on. */
    const bool blind = isfinite(merits[0] + merits[1]) && max_double(merits[0], merits[1]) < 0.05;
    const int axis = blind ? skin_count(&lofter->skin, 1) * course_of(lofter, 0)->gaps <
                                 skin_count(&lofter->skin, 0) * course_of(lofter, 1)->gaps
                           : merits[1] > merits[0];
    if (merits[axis] == -INFINITY)
        return false;
    /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): begin_axis has checked both */
    memcpy(lofter->skin.axes[axis].repeats, lofter->rivals[axis], course_of(lofter, axis)->gaps);
    try_skin(lofter, &lofter->skin, &lofter->errors);
    return true;
}

/* Tries the knots on two lines as none, or as one on a line between them. */
static bool try_replacing(Lofter *lofter, int axis, size_t first, size_t second) {
    uint8_t *repeats = lofter->skin.axes[axis].repeats;
    const uint8_t before[2] = {repeats[first], repeats[second]};
    const size_t middle = (first + second) / 2;
    repeats[first] = repeats[second] = 0;
    repeats[middle] = first < second;
    try_skin(lofter, &lofter->skin, &lofter->trial);
    if (lofter->trial.worst <= lofter->request->tolerance)
        return true;
    repeats[middle] = 0;
    repeats[first] = before[0];
    repeats[second] = before[1];
    return false;
}

static bool prune_axis(Lofter *lofter, int axis, double most_work) {
    const size_t gaps = course_of(lofter, axis)->gaps;
    bool pruned = false;
    for (size_t line = next_knot(lofter, axis, 0);
         line < gaps && lofter->work < most_work && may_continue(lofter);
         line = next_knot(lofter, axis, line)) {
        const size_t next = next_knot(lofter, axis, line);
        pruned |= try_replacing(lofter, axis, line, line) ||
                  (next < gaps && next > line + 1 && try_replacing(lofter, axis, line, next));
    }
    return pruned;
}

static void search(Lofter *lofter) {
    const bool sized = lofter->request->size[0] > 0;
    const double tolerance = lofter->request->tolerance;
    try_skin(lofter, &lofter->skin, &lofter->errors);
    while ((sized || lofter->errors.worst > tolerance) && may_continue(lofter))
        if (!grow_once(lofter))
            break;
    if (!sized && lofter->errors.worst > tolerance)
        lofter->skin.line_weight = INTERPOLATING_WEIGHT;
    const double most_work = lofter->work + PRUNING_WORK;
    for (bool pruned = !sized && lofter->errors.worst <= tolerance; pruned;) {
        pruned = prune_axis(lofter, 0, most_work);
        pruned |= prune_axis(lofter, 1, most_work);
    }
}

/* Creases start with knots enough for an edge, as far as there is room. */
static bool begin_axis(Lofter *lofter, int axis, Scratch *scratch) {
    const Course *course = course_of(lofter, axis);
    const int degree = lofter->request->degree[axis];
    uint8_t *repeats = SCRATCH(scratch, uint8_t, course->gaps + 1);
    lofter->skin.axes[axis] = (SkinAxis){degree, repeats};
    lofter->rivals[axis] = SCRATCH(scratch, uint8_t, course->gaps + 1);
    lofter->errors.by_line[axis] = SCRATCH(scratch, double, course->gaps + 1);
    lofter->trial.by_line[axis] = SCRATCH(scratch, double, course->gaps + 1);
    if (!repeats || !lofter->rivals[axis] || scratch->failed)
        return false;
    const size_t least = least_span(lofter, axis);
    for (size_t line = least, last = 0; line + least <= course->gaps; line++)
        if (course->crease[line] && line >= last + least) {
            repeats[line] = (uint8_t)degree;
            last = line;
        }
    const size_t asked = lofter->request->size[axis];
    if (skin_count(&lofter->skin, axis) > (asked ? asked : (size_t)sqrt(FIT_MAX_SURFACE_CONTROL)))
        memset(repeats, 0, course->gaps);
    return true;
}

/* Halves the widest spans until the axis has `count` control points. The shape stays. */
static bool fill_axis(Surface *surface, int axis, size_t count) {
    const Net net = {.surface = *surface};
    double breaks[FIT_MAX_SURFACE_SIDE + 1];
    size_t spans = net_spans(&net, axis);
    if (surface->count[axis] >= count)
        return true;
    memcpy(breaks, net_breaks(&net, axis), (spans + 1) * sizeof *breaks);
    for (; spans + (size_t)surface->degree[axis] < count; spans++) {
        size_t widest = 0;
        for (size_t k = 1; k < spans; k++)
            widest = breaks[k + 1] - breaks[k] > breaks[widest + 1] - breaks[widest] ? k : widest;
        memmove(breaks + widest + 1, breaks + widest, (spans + 1 - widest) * sizeof *breaks);
        breaks[widest + 1] = (breaks[widest] + breaks[widest + 2]) / 2;
    }
    Net filled;
    if (!net_divide(&net, axis, (Division){surface->degree[axis], spans, breaks}, &filled))
        return false;
    memcpy(filled.surface.closed, surface->closed, sizeof surface->closed);
    surface_free(surface);
    *surface = filled.surface;
    return true;
}

Status loft_fit(const LoftRequest *request, const Observer *observer, Surface *surface,
                Error *error) {
    Scratch scratch = {0};
    Lofter lofter = {.request = request,
                     .observer = observer,
                     .skin = {.guide = request->guide, .line_weight = 1}};
    *surface = (Surface){0};
    bool done = begin_axis(&lofter, 0, &scratch) && begin_axis(&lofter, 1, &scratch);
    if (done)
        search(&lofter);
    done = done && !lofter.failed && skin_fit(&lofter.skin, &lofter.errors, surface);
    for (int axis = 0; done && surface->control && axis < 2; axis++)
        done = fill_axis(surface, axis, request->size[axis]);
    scratch_free(&scratch);
    if (done && observer_stop(observer) != STOP_CANCEL)
        return STATUS_OK;
    surface_free(surface);
    return done ? FAIL_CANCELLED(error) : FAIL_NO_MEMORY(error);
}
