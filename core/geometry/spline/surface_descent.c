/* Newton's method for nearest points, LANES points of one patch at a time. */
#include "base/scratch.h"
#include "geometry/spline/surface_patches.h"

enum { NEWTON_STEPS = 10 };

typedef struct {
    Lanes offset[3], ds[3], dt[3];
    Lanes bend[3]; /* offset . (ss, st, tt) */
} LaneJet;

LANES_INLINE Lanes dot(const Lanes a[3], const Lanes b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Horner's scheme in t within Horner's scheme in s, carrying two derivatives. */
LANES_INLINE void evaluate(const double *polynomial, int p, int q, const Lanes target[3], Lanes s,
                           Lanes t, LaneJet *jet) {
    jet->bend[0] = jet->bend[1] = jet->bend[2] = lanes_all(0);
    for (int c = 0; c < 3; c++) {
        Lanes f = {0}, fs = {0}, ft = {0}, fss = {0}, fst = {0}, ftt = {0};
#pragma GCC unroll 4
        for (int i = p; i >= 0; i--) {
            const double *row = polynomial + 3 * i * (q + 1) + c;
            Lanes gt = lanes_all(row[3 * q]), g = gt * t + row[3 * q - 3], gtt = {0};
#pragma GCC unroll 2
            for (int j = q - 2; j >= 0; j--) {
                gtt = j == q - 2 ? gt : gtt * t + gt;
                gt = gt * t + g;
                g = g * t + row[3 * j];
            }
            fss = i >= p - 2 ? fs : fss * s + fs;
            fs = i >= p - 1 ? f : fs * s + f;
            fst = i >= p - 1 ? ft : fst * s + ft;
            f = i == p ? g : f * s + g;
            ft = i == p ? gt : ft * s + gt;
            ftt = i == p ? gtt : ftt * s + gtt;
        }
        const Lanes offset = target[c] - f;
        jet->offset[c] = offset;
        jet->ds[c] = fs;
        jet->dt[c] = ft;
        jet->bend[0] += 2 * offset * fss;
        jet->bend[1] += offset * fst;
        jet->bend[2] += 2 * offset * ftt;
    }
}

/* Set where a parameter lies on a side of its box and `way` leads out. */
LANES_INLINE LaneMask blocked(const Lanes box[2], Lanes at, Lanes way) {
    const LaneMask down = (LaneMask)way >> 63;
    return (down & ~lanes_less(box[0], at)) | (~down & ~lanes_less(at, box[1]));
}

/* Newton's step where the Hessian is safely positive. Elsewhere Gauss and Newton's, with whatever
 * curvature adds to the diagonal. A blocked parameter stays. */
LANES_INLINE void newton_step(const Descent *d, const Lanes bend[3], Lanes step[2]) {
    const Lanes zero = {0};
    const Lanes e = dot(d->tangent[0], d->tangent[0]), g = dot(d->tangent[1], d->tangent[1]);
    const Lanes f = dot(d->tangent[0], d->tangent[1]), guard = (e + g) * 1e-14 + 1e-140;
    Lanes a = e - bend[0], b = f - bend[1], c = g - bend[2];
    const LaneMask convex = lanes_less(0.01 * (e * g - f * f), a * c - b * b) & lanes_less(zero, a);
    a = lanes_select(convex, a, lanes_max(a, 0.25 * e)) + guard;
    b = lanes_select(convex, b, 0.24 * f);
    c = lanes_select(convex, c, lanes_max(c, 0.25 * g)) + guard;
    const LaneMask held_s = blocked(d->box[0], d->at[0], d->pull[0]);
    const LaneMask held_t = blocked(d->box[1], d->at[1], d->pull[1]);
    const Lanes pull_s = lanes_select(held_s, zero, d->pull[0]);
    const Lanes pull_t = lanes_select(held_t, zero, d->pull[1]);
    const LaneMask apart = held_s | held_t | blocked(d->box[0], d->at[0], c * pull_s - b * pull_t) |
                           blocked(d->box[1], d->at[1], a * pull_t - b * pull_s);
    b = lanes_select(apart, zero, b);
    const Lanes inverse = 1 / (a * c - b * b);
    step[0] = (c * pull_s - b * pull_t) * inverse;
    step[1] = (a * pull_t - b * pull_s) * inverse;
}

LANES_INLINE void descend(Descent *d, int p, int q) {
    const double *polynomial = patches_polynomial(d->patches, d->patch);
    const double rounding = 4e-15 * d->patches->size;
    Lanes trial[2] = {d->at[0], d->at[1]}, bend[3] = {0}, best = {0}, stride = lanes_all(1);
    LaneMask active = ~(LaneMask){0};
    for (int steps = 0;; steps++) {
        LaneJet jet;
        evaluate(polynomial, p, q, d->target, trial[0], trial[1], &jet);
        const Lanes squared = dot(jet.offset, jet.offset);
        const LaneMask better = steps == 0 ? active : active & lanes_less(squared, best);
        best = lanes_select(better, squared, best);
        for (int c = 0; c < 3; c++) {
            d->offset[c] = lanes_select(better, jet.offset[c], d->offset[c]);
            d->tangent[0][c] = lanes_select(better, jet.ds[c], d->tangent[0][c]);
            d->tangent[1][c] = lanes_select(better, jet.dt[c], d->tangent[1][c]);
            bend[c] = lanes_select(better, jet.bend[c], bend[c]);
        }
        for (int axis = 0; axis < 2; axis++) {
            d->at[axis] = lanes_select(better, trial[axis], d->at[axis]);
            d->pull[axis] = dot(d->offset, d->tangent[axis]);
        }
        Lanes step[2];
        newton_step(d, bend, step);
        stride = lanes_select(better, lanes_min(2 * stride, lanes_all(1)), 0.25 * stride);
        const Lanes gain = stride * (step[0] * d->pull[0] + step[1] * d->pull[1]);
        active &= lanes_less(d->sharpness * d->sharpness * best + rounding * rounding, gain);
        if (steps == d->steps || lanes_sum(lanes_select(active, stride, lanes_all(0))) == 0)
            break;
        for (int axis = 0; axis < 2; axis++) {
            const Lanes move = lanes_max(lanes_min(step[axis], lanes_all(1)), lanes_all(-1));
            trial[axis] =
                lanes_max(lanes_min(d->at[axis] + stride * move, d->box[axis][1]), d->box[axis][0]);
        }
    }
    d->unsettled = active;
}

LANES_INLINE void descend_any_body(Descent *descent) {
    const int *degree = descent->patches->degree;
    if (degree[0] == 3 && degree[1] == 3)
        descend(descent, 3, 3);
    else
        descend(descent, degree[0], degree[1]);
}
LANES_KERNEL(descend_any, Descent)

void patches_descend(Descent *descent) {
    descend_any(descent->patches->level, descent);
}

/* Points wait at their patch until there are LANES. */
typedef struct {
    uint32_t points[LANES];
    uint32_t count;
} Waiting;

typedef struct {
    const Vec3 *points;
    Foot *feet;
    uint32_t *moving; /* the points of the next round */
    size_t moving_count;
    bool last_round;
    Descent descent;
} Projection;

/* A span as a search sees it. */
typedef struct {
    size_t index;
    double middle, half, inverse;
    double limit[2]; /* of the parameter */
    double box[2];   /* the same in s */
} Span;

static Span span_of(const Patches *patches, int axis, size_t index) {
    const double *ends = patches->breaks[axis] + index;
    Span span = {.index = index, .half = (ends[1] - ends[0]) / 2};
    span.middle = ends[0] + span.half;
    span.inverse = 1 / span.half;
    const double before = index == 0 ? patches->overrun[axis][0] : 0;
    const double after = index + 1 == patches->spans[axis] ? patches->overrun[axis][1] : 0;
    span.limit[0] = ends[0] - before;
    span.limit[1] = ends[1] + after;
    span.box[0] = -1 - before * span.inverse;
    span.box[1] = 1 + after * span.inverse;
    return span;
}

/* Steps into the next span, if there is one on that side. */
static bool cross_over(const Patches *patches, int axis, bool upwards, size_t *span, double *t) {
    const size_t last = patches->spans[axis] - 1;
    if (*span != (upwards ? last : 0)) {
        *span = upwards ? *span + 1 : *span - 1;
        return true;
    }
    if (!patches->closed[axis])
        return false;
    *span = upwards ? 0 : last;
    *t = patches->breaks[axis][upwards ? 0 : last + 1];
    return true;
}

/* A search that ended on a side of its patch goes on behind it. */
static void hand_on(Projection *projection, const Span spans[2], int lane, uint32_t point) {
    const Descent *d = &projection->descent;
    Foot *foot = projection->feet + point;
    size_t next[2] = {spans[0].index, spans[1].index};
    double uv[2] = {foot->uv[0], foot->uv[1]};
    for (int axis = 0; axis < 2; axis++) {
        const bool upwards = d->pull[axis][lane] > 0;
        if (d->at[axis][lane] == spans[axis].box[upwards] && d->pull[axis][lane] != 0 &&
            cross_over(d->patches, axis, upwards, next + axis, uv + axis))
            foot->settled = false;
    }
    if (foot->settled || projection->last_round)
        return;
    memcpy(foot->uv, uv, sizeof uv);
    foot->patch = (uint32_t)(next[0] * d->patches->spans[1] + next[1]);
    projection->moving[projection->moving_count++] = point;
}

static void serve(Projection *projection, size_t patch, Waiting *waiting) {
    Descent *d = &projection->descent;
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every axis has a span */
    const Span spans[2] = {span_of(d->patches, 0, patch / d->patches->spans[1]),
                           span_of(d->patches, 1, patch % d->patches->spans[1])};
    d->patch = patch;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        const uint32_t point = waiting->points[lane < waiting->count ? lane : 0];
        d->target[0][lane] = projection->points[point].x;
        d->target[1][lane] = projection->points[point].y;
        d->target[2][lane] = projection->points[point].z;
        for (int axis = 0; axis < 2; axis++) {
            const Span *span = spans + axis;
            const double s = (projection->feet[point].uv[axis] - span->middle) * span->inverse;
            d->at[axis][lane] = clamp(s, span->box[0], span->box[1]);
            d->box[axis][0][lane] = span->box[0];
            d->box[axis][1][lane] = span->box[1];
        }
    }
    patches_descend(d);
    for (int lane = 0; lane < (int)waiting->count; lane++) {
        Foot *foot = projection->feet + waiting->points[lane];
        foot->offset = (Vec3){d->offset[0][lane], d->offset[1][lane], d->offset[2][lane]};
        foot->settled = !d->unsettled[lane];
        bool inside = true;
        for (int axis = 0; axis < 2; axis++) {
            const Span *span = spans + axis;
            const Lanes *tangent = d->tangent[axis];
            const double s = d->at[axis][lane];
            foot->uv[axis] = clamp(span->middle + span->half * s, span->limit[0], span->limit[1]);
            foot->tangent[axis] = vec3_scale(
                (Vec3){tangent[0][lane], tangent[1][lane], tangent[2][lane]}, span->inverse);
            inside &= fabs(s) < 1;
        }
        if (!inside || !foot->settled)
            hand_on(projection, spans, lane, waiting->points[lane]);
    }
    waiting->count = 0;
}

/* The list of the next round overwrites this round's, behind the place that is being read. */
static void run_round(Projection *projection, Waiting *waiting) {
    const size_t count = projection->moving_count;
    projection->moving_count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t point = projection->moving[i], patch = projection->feet[point].patch;
        waiting[patch].points[waiting[patch].count++] = point;
        if (waiting[patch].count == LANES)
            serve(projection, patch, waiting + patch);
    }
    for (size_t patch = 0; patch < patches_count(projection->descent.patches); patch++)
        if (waiting[patch].count > 0)
            serve(projection, patch, waiting + patch);
}

bool patches_project(const Patches *patches, const Vec3 *points, size_t count, Effort effort,
                     Foot *feet) {
    Scratch scratch = {0};
    Waiting *waiting = SCRATCH(&scratch, Waiting, patches_count(patches));
    Projection projection = {.points = points,
                             .feet = feet,
                             .moving = SCRATCH(&scratch, uint32_t, count),
                             .moving_count = count,
                             .descent = {.patches = patches,
                                         .steps = effort.rounds > 0 ? NEWTON_STEPS : 0,
                                         .sharpness = effort.sharpness}};
    const bool allocated = waiting && projection.moving;
    for (size_t i = 0; allocated && i < count; i++) {
        projection.moving[i] = (uint32_t)i;
        feet[i].patch = (uint32_t)patches_locate(patches, feet[i].uv);
    }
    for (int round = 1; allocated && projection.moving_count > 0; round++) {
        projection.last_round = round >= effort.rounds;
        run_round(&projection, waiting);
    }
    scratch_free(&scratch);
    return allocated;
}
