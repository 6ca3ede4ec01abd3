#include "fit/solid/analytic/analytic_fit.h"

#include "fit/solid/analytic/small_system.h"

enum { FIT_ITERATIONS = 12, MOST_REJECTED_STEPS = 5 };

/* A step that lowers the rms by less than this share ends the search. */
#define SETTLED 2e-3
/* An unknown must lower N ln(rms^2) by the first (chance gives 1), and ln(rms^2) by the second, so
 * that a great many points do not turn a trace of form error into another type. */
#define PRICE_OF_CHANCE 9.0
#define PRICE_OF_FORM 0.06
/* A radius of so many times the points' extent is flat, and rounding would rule its distances. */
#define FLAT_RADIUS 2e3

/* Sets the side by the normals, and refuses what CAD could not use. */
static AnalyticFit finished(Analytic surface, const Patch *patch, double rms) {
    double agreement = 0, extent = 0;
    const size_t stride = 1 + patch->count / 64;
    for (size_t i = 0; i < patch->count; i += stride) {
        const SurfacePoint *at = &patch->points[i];
        agreement += vec3_dot(analytic_offset(&surface, at->point).normal, at->normal);
        extent = max_double(extent, vec3_distance(at->point, patch->points[0].point));
    }
    surface.side = agreement < 0 ? -surface.side : surface.side;
    const double size = surface.type == ANALYTIC_TORUS ? surface.minor : surface.radius;
    bool usable = surface.type == ANALYTIC_PLANE ||
                  (size > 0 && max_double(size, fabs(surface.radius)) < FLAT_RADIUS * extent);
    if (surface.type == ANALYTIC_CONE)
        usable = usable && min_double(fabs(surface.sine), surface.cosine) > 1 / FLAT_RADIUS;
    return (AnalyticFit){.surface = surface, .rms = usable ? rms : INFINITY};
}

AnalyticFit analytic_refine(const Analytic *start, const Patch *patch, int iterations) {
    Analytic surface = analytic_centred(start, patch_centroid(patch));
    double rms = patch_rms(patch, &surface), damping = 1e-9;
    for (int iteration = 0; iteration < iterations && isfinite(rms); iteration++) {
        SmallSystem system = {.size = STEP_SIZE};
        for (size_t i = 0; i < patch->count; i++) {
            double row[SMALL_MAX];
            const double distance = analytic_linearise(&surface, patch->points[i].point, row);
            small_add(&system, row, -distance);
        }
        const double before = rms;
        for (int attempt = 0; attempt < MOST_REJECTED_STEPS; attempt++) {
            double step[SMALL_MAX] = {0};
            small_solve(&system, damping, step);
            const Analytic moved = analytic_stepped(&surface, step);
            const double moved_rms = patch_rms(patch, &moved);
            if (moved_rms <= rms) {
                surface = moved;
                rms = moved_rms;
                damping /= 10;
                break;
            }
            damping = max_double(30 * damping, 1e-7);
        }
        if (rms >= (1 - SETTLED) * before)
            break;
    }
    return finished(surface, patch, rms);
}

static void keep_better(AnalyticFit *best, Analytic start, const Patch *patch) {
    const double rms = patch_rms(patch, &start);
    if (rms < best->rms)
        *best = (AnalyticFit){.surface = start, .rms = rms};
}

AnalyticFit analytic_fit(AnalyticType type, const Patch *patch, const Analytic *hints,
                         size_t hint_count) {
    AnalyticFit best = {.rms = INFINITY};
    if (patch->count < (size_t)analytic_unknowns(type))
        return best;
    Analytic starts[ANALYTIC_MAX_STARTS];
    const size_t count = analytic_starts(type, patch, starts);
    for (size_t i = 0; i < count; i++)
        keep_better(&best, starts[i], patch);
    for (size_t i = 0; i < hint_count && type != ANALYTIC_PLANE && type != ANALYTIC_SPHERE; i++) {
        const Analytic *hint = &hints[i];
        if (hint->type == ANALYTIC_PLANE || hint->type == ANALYTIC_SPHERE)
            continue;
        keep_better(&best, analytic_start_about(type, patch, hint->origin, hint->axis), patch);
        if (type == ANALYTIC_TORUS && hint->type == ANALYTIC_CYLINDER && i == 0)
            keep_better(&best, analytic_start_bent(hint, patch), patch);
    }
    if (!isfinite(best.rms))
        return best;
    return analytic_refine(&best.surface, patch, type == ANALYTIC_PLANE ? 0 : FIT_ITERATIONS);
}

/* A sphere counts for more than a cylinder or a cone: a narrow ring of either is nearly one. */
static const double UNKNOWNS[ANALYTIC_TYPES] = {3, 5, 6.2, 6, 7};
/* What is saved by sharing another face's axis: four unknowns, less the luck of finding one. */
#define SHARED_AXIS 2.5

static double cost_of(double unknowns, double rms, size_t count, double floor) {
    const double price = max_double(PRICE_OF_CHANCE / (double)count, PRICE_OF_FORM);
    return log(rms * rms + floor * floor) + price * unknowns;
}

AnalyticFit analytic_share_axis(const AnalyticFit *fit, const Patch *patch, const Analytic *others,
                                size_t count, double floor) {
    static const AnalyticType TYPES[] = {ANALYTIC_CYLINDER, ANALYTIC_CONE, ANALYTIC_TORUS};
    AnalyticFit best = *fit;
    double least = cost_of(UNKNOWNS[fit->surface.type], fit->rms, patch->count, floor);
    for (size_t i = 0; i < 3 * count; i++) {
        if (TYPES[i % 3] == ANALYTIC_TORUS && fit->surface.type == ANALYTIC_SPHERE)
            continue; /* a sphere is a torus about any axis through its centre */
        const Analytic surface =
            analytic_start_about(TYPES[i % 3], patch, others[i / 3].origin, others[i / 3].axis);
        const AnalyticFit trial = finished(surface, patch, patch_rms(patch, &surface));
        const double cost =
            cost_of(UNKNOWNS[surface.type] - SHARED_AXIS, trial.rms, patch->count, floor);
        if (cost < least) {
            least = cost;
            best = trial;
        }
    }
    return best;
}

AnalyticFit analytic_choose(const Patch *patch, const Analytic *known, const Analytic *hints,
                            size_t hint_count, double floor) {
    enum { MOST_HINTS = 12 };
    Analytic tried[MOST_HINTS] = {{.type = ANALYTIC_PLANE}}; /* the first is the fitted cylinder */
    size_t count = 1;
    if (known)
        tried[count++] = *known;
    for (size_t i = 0; i < hint_count && count < MOST_HINTS; i++)
        tried[count++] = hints[i];
    AnalyticFit best = {.rms = INFINITY};
    double least = INFINITY;
    for (AnalyticType type = ANALYTIC_PLANE; type < ANALYTIC_TYPES; type++) {
        if (cost_of(UNKNOWNS[type], floor, patch->count, floor) >= least)
            continue;
        AnalyticFit fit = analytic_fit(type, patch, tried, count);
        if (known && known->type == type) {
            const AnalyticFit kept = analytic_refine(known, patch, FIT_ITERATIONS);
            fit = kept.rms < fit.rms ? kept : fit;
        }
        if (type == ANALYTIC_CYLINDER && isfinite(fit.rms))
            tried[0] = fit.surface;
        const double cost = cost_of(UNKNOWNS[type], fit.rms, patch->count, floor);
        if (cost < least) {
            least = cost;
            best = fit;
        }
    }
    return best;
}
