#include "fit/solid/regions/merging.h"

#include "fit/solid/regions/support.h"

#include <stdlib.h>

enum { SUPPORT_POINTS = 500, SHARED_POINTS = 150, LEAST_OWN_POINTS = 30, MOST_NEIGHBOURS = 24 };

/* In bands: the rms that no change of type is asked to beat, and what a merge may add to an rms. */
#define RMS_FLOOR 0.08
#define MERGE_ALLOWANCE 0.14
/* The cosine between two surfaces at their border, below which they cannot be one. */
#define ALIKE 0.95

typedef struct {
    Regions *regions;
    Supports supports;
    Contact *contacts;
    size_t contact_count;
    uint32_t *becomes;
    Analytic axes[REGIONS_MAIN_AXES];
    uint32_t axis_owners[REGIONS_MAIN_AXES];
    size_t axis_count;
} Merger;

static size_t neighbours_of(const Merger *merger, size_t surface, Analytic *found) {
    size_t count = 0;
    for (size_t i = 0; i < merger->contact_count && count < MOST_NEIGHBOURS; i++) {
        const uint32_t *pair = merger->contacts[i].surfaces;
        if (pair[0] != surface && pair[1] != surface)
            continue;
        const uint32_t other = merger->becomes[pair[pair[0] == surface]];
        if (other != MESH_NONE && other != surface)
            found[count++] = merger->regions->surfaces[other];
    }
    return count;
}

static double nearest_of(const Analytic *surfaces, size_t count, Vec3 point) {
    double least = INFINITY;
    for (size_t k = 0; k < count; k++)
        least = min_double(least, fabs(analytic_distance(&surfaces[k], point)));
    return least;
}

/* A torus can swallow a shallow crease along with a strip of the next face. The points that no
 * neighbour explains then show a simpler surface, which with the neighbours fits all better. */
static AnalyticFit without_shared(const AnalyticFit *fit, const Patch *patch,
                                  const Analytic *others, size_t count, double band) {
    SurfacePoint points[SUPPORT_POINTS];
    double nearest[SUPPORT_POINTS];
    Patch own = {.points = points};
    const size_t total = min_size(patch->count, SUPPORT_POINTS);
    for (size_t i = 0; i < total; i++)
        if ((nearest[i] = nearest_of(others, count, patch->points[i].point)) > band)
            points[own.count++] = patch->points[i];
    if (own.count < LEAST_OWN_POINTS || own.count == total)
        return *fit;
    const AnalyticFit rival = analytic_choose(&own, &fit->surface, others, count, RMS_FLOOR * band);
    if (!isfinite(rival.rms) || rival.surface.type >= fit->surface.type)
        return *fit;
    double gain = 0;
    for (size_t i = 0; i < total; i++) {
        const double before =
            min_double(nearest[i], nearest_of(&fit->surface, 1, patch->points[i].point));
        const double after =
            min_double(nearest[i], nearest_of(&rival.surface, 1, patch->points[i].point));
        gain += before * before - after * after;
    }
    return gain > 0 ? rival : *fit;
}

static void retype(const Merger *merger, size_t surface) {
    Regions *regions = merger->regions;
    const Patch *patch = &merger->supports.patches[surface];
    Analytic *own = &regions->surfaces[surface], hints[MOST_NEIGHBOURS];
    if (patch->count < 2 * (size_t)analytic_unknowns(own->type))
        return;
    AnalyticFit fit =
        regions->exact || own->type == ANALYTIC_PLANE
            ? analytic_refine(own, patch, 3)
            : analytic_choose(patch, own, hints, neighbours_of(merger, surface, hints),
                              RMS_FLOOR * regions->bands[surface]);
    if (!regions->exact && isfinite(fit.rms) && fit.surface.type != ANALYTIC_PLANE)
        fit = without_shared(&fit, patch, hints, neighbours_of(merger, surface, hints),
                             regions->bands[surface]);
    size_t count = 0;
    for (size_t i = 0; i < merger->axis_count && !regions->exact; i++)
        if (merger->axis_owners[i] != surface)
            hints[count++] = merger->axes[i];
    const AnalyticFit shared =
        analytic_share_axis(&fit, patch, hints, count, RMS_FLOOR * regions->bands[surface]);
    fit = shared.surface.type == fit.surface.type ? fit : shared;
    if (isfinite(fit.rms))
        *own = fit.surface;
}

/* The mean square that the points of a surface may have on another in its place. */
static double allowed_square(const Merger *merger, uint32_t surface) {
    const Patch *patch = &merger->supports.patches[surface];
    const double own = patch_rms(patch, &merger->regions->surfaces[surface]);
    const double added = MERGE_ALLOWANCE * merger->regions->bands[surface];
    return own * own * (1 + 10 / (double)patch->count) + added * added;
}

static bool serves(const Merger *merger, const Analytic *joint, uint32_t surface) {
    const double rms = patch_rms(&merger->supports.patches[surface], joint);
    return rms * rms <= allowed_square(merger, surface);
}

static uint32_t current(const Merger *merger, uint32_t surface) {
    while (surface != MESH_NONE && merger->becomes[surface] != surface)
        surface = merger->becomes[surface];
    return surface;
}

static void try_merge(Merger *merger, const Contact *contact) {
    Regions *regions = merger->regions;
    const Patch *patches = merger->supports.patches;
    uint32_t a = current(merger, contact->surfaces[0]), b = current(merger, contact->surfaces[1]);
    if (a == b || patches[a].count == 0 || patches[b].count == 0)
        return;
    if (patches[b].count > patches[a].count) {
        const uint32_t larger = b;
        b = a;
        a = larger;
    }
    if (vec3_dot(analytic_offset(&regions->surfaces[a], contact->place).normal,
                 analytic_offset(&regions->surfaces[b], contact->place).normal) < ALIKE)
        return;
    SurfacePoint points[2 * SHARED_POINTS];
    Patch both = {.points = points, .count = patch_thin(&patches[a], SHARED_POINTS, points)};
    both.count += patch_thin(&patches[b], SHARED_POINTS, points + both.count);
    const double band = max_double(regions->bands[a], regions->bands[b]);
    const AnalyticFit fit = regions->exact
                                ? analytic_refine(&regions->surfaces[a], &both, 4)
                                : analytic_choose(&both, &regions->surfaces[a],
                                                  &regions->surfaces[b], 1, RMS_FLOOR * band);
    if (!isfinite(fit.rms) || !serves(merger, &fit.surface, a) || !serves(merger, &fit.surface, b))
        return;
    for (uint32_t s = 0; s < regions->count; s++) /* what either has taken in before */
        if (s != a && s != b && merger->becomes[s] != s &&
            (current(merger, s) == a || current(merger, s) == b) &&
            !serves(merger, &fit.surface, s))
            return;
    regions->surfaces[a] = fit.surface;
    regions->bands[a] = band;
    merger->becomes[b] = a;
}

static bool is_redundant(const Merger *merger, uint32_t surface) {
    const Patch *patch = &merger->supports.patches[surface];
    if (patch->count == 0)
        return false;
    Analytic others[MOST_NEIGHBOURS];
    const size_t count = neighbours_of(merger, surface, others);
    const double most = allowed_square(merger, surface) * (double)patch->count;
    double sum = 0;
    for (size_t i = 0; i < patch->count && sum <= most; i++) {
        const double least = nearest_of(others, count, patch->points[i].point);
        sum += least * least;
    }
    return sum <= most;
}

bool merge_surfaces(Regions *regions, uint32_t *becomes) {
    Merger merger = {.regions = regions, .becomes = becomes};
    merger.contacts = regions_contacts(regions, &merger.contact_count);
    const bool ready =
        merger.contacts && supports_collect(&merger.supports, regions, SUPPORT_POINTS);
    const uint32_t count = (uint32_t)regions->count;
    merger.axis_count = regions_main_axes(regions, merger.axes, merger.axis_owners);
    for (uint32_t s = 0; s < count; s++)
        becomes[s] = s;
    for (uint32_t s = 0; ready && s < count && !observer_stop(regions->observer); s++)
        retype(&merger, s);
    for (size_t i = 0; ready && i < merger.contact_count && !observer_stop(regions->observer); i++)
        try_merge(&merger, &merger.contacts[i]);
    size_t merged = 0;
    for (uint32_t s = 0; s < count; s++) {
        becomes[s] = current(&merger, s);
        merged += becomes[s] != s;
    }
    for (uint32_t s = count;
         ready && !regions->exact && !observer_stop(regions->observer) && s-- > 0;) {
        bool alone = becomes[s] == s;
        for (uint32_t other = 0; merged > 0 && alone && other < count; other++)
            alone = other == s || becomes[other] != s;
        if (alone && is_redundant(&merger, s))
            becomes[s] = MESH_NONE;
    }
    supports_free(&merger.supports);
    free(merger.contacts);
    return ready;
}
