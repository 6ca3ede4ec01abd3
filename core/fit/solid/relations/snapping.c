#include "fit/solid/relations/snapping.h"

#include "base/order.h"
#include "fit/solid/regions/support.h"
#include "fit/solid/regions/tidying.h"
#include "fit/solid/relations/adjustment.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIT_POINTS = 4000,
    TELLING_POINTS = 300, /* form error and noise that is not white make more worth no more */
    MOST_SURFACES = 600,  /* the largest take part */
    ATTEMPTS = 3,
};

/* However vague a surface is, it is not turned by more than this sine, */
#define MOST_TURN 0.06
/* nor made tangent to one that it meets at a smaller cosine. */
#define NEARLY_TANGENT 0.8
/* In bands: the least noise assumed, and what the relations may add to an rms. */
#define LEAST_NOISE 0.15
#define ALLOWANCE 0.2
/* Of the tolerance. */
#define SAME 2e-3
#define LEAST_BAND 0.05

typedef struct {
    Regions *regions;
    Supports supports;
    Adjustment adjustment;
    Contact *contacts;
    size_t contact_count;
    Analytic *alone; /* each surface's own best fit */
    bool *excluded;
    Ranked *order; /* of those that take part, largest first */
    size_t count;
    uint32_t *leaders; /* room for any list of surfaces */
} Snapper;

/* A CAD part's mesh has hardly any noise, but its modeller's errors are not random. */
static double band_of(const Regions *regions, size_t surface) {
    return max_double(regions->bands[surface], LEAST_BAND * regions->tolerance);
}

static bool are_parallel(const Analytic *a, const Analytic *b, double sine) {
    return vec3_norm(vec3_cross(a->axis, b->axis)) <= sine;
}

static bool has_axis(const Analytic *surface) {
    return surface->type != ANALYTIC_SPHERE;
}

/* Whether a relation is worth a test. Positions are compared once the directions are exact. */
static bool may_relate(RelationKind kind, const Analytic *a, const Analytic *b) {
    static const double EXACT = 1e-7;
    switch (kind) {
    case RELATION_PARALLEL:
        return has_axis(a) && has_axis(b) && are_parallel(a, b, MOST_TURN);
    case RELATION_PERPENDICULAR:
        return has_axis(a) && has_axis(b) && fabs(vec3_dot(a->axis, b->axis)) <= MOST_TURN;
    case RELATION_COAXIAL:
        return a->type != ANALYTIC_PLANE && b->type != ANALYTIC_PLANE && has_axis(a) &&
               (!has_axis(b) || are_parallel(a, b, EXACT));
    case RELATION_COPLANAR:
        return a->type == ANALYTIC_PLANE && b->type == ANALYTIC_PLANE && are_parallel(a, b, EXACT);
    case RELATION_CONCURRENT:
        return a->type == ANALYTIC_CYLINDER && b->type == ANALYTIC_CYLINDER &&
               !are_parallel(a, b, MOST_TURN);
    case RELATION_EQUAL_RADIUS:
        return analytic_ball_radius(b) > 0 &&
               fabs(analytic_ball_radius(a) - analytic_ball_radius(b)) <=
                   2 * MOST_TURN * analytic_ball_radius(b);
    case RELATION_FLUSH:
        return a->type == ANALYTIC_CONE && b->type == ANALYTIC_CONE && are_parallel(a, b, EXACT) &&
               fabs(a->sine * vec3_dot(a->axis, b->axis) - b->sine) < MOST_TURN;
    default:
        return a->type == ANALYTIC_CONE && b->type == ANALYTIC_CONE;
    }
}

static bool offer(Snapper *snapper, RelationKind kind, uint32_t a, uint32_t b) {
    const Analytic *surfaces = snapper->regions->surfaces;
    return !snapper->excluded[a] && !snapper->excluded[b] &&
           may_relate(kind, &surfaces[a], &surfaces[b]) &&
           adjustment_offer(&snapper->adjustment, (Relation){.kind = kind, .surfaces = {a, b}});
}

/* Each surface joins the first group whose leader it can share the relation with, or leads a new
 * one. Returns the number of leaders. */
static size_t form_groups(Snapper *snapper, RelationKind kind) {
    size_t groups = 0;
    for (size_t i = 0; i < snapper->count; i++) {
        const uint32_t surface = (uint32_t)snapper->order[i].index;
        size_t g = 0;
        while (g < groups && !offer(snapper, kind, snapper->leaders[g], surface))
            g++;
        if (g == groups)
            snapper->leaders[groups++] = surface;
    }
    return groups;
}

static void offer_tangency(Snapper *snapper, const Contact *contact) {
    const Analytic *surfaces = snapper->regions->surfaces;
    uint32_t a = contact->surfaces[0], b = contact->surfaces[1];
    const double first = analytic_ball_radius(&surfaces[a]),
                 second = analytic_ball_radius(&surfaces[b]);
    if (second == 0 || (first > 0 && first < second)) {
        a = contact->surfaces[1];
        b = contact->surfaces[0];
    }
    const Analytic *base = &surfaces[a], *blend = &surfaces[b];
    if (snapper->excluded[a] || snapper->excluded[b] || analytic_ball_radius(blend) == 0 ||
        vec3_dot(analytic_offset(base, contact->place).normal,
                 analytic_offset(blend, contact->place).normal) < NEARLY_TANGENT)
        return;
    /* Blends of one ball are tangent through the faces that they both roll on. */
    if (base->side == blend->side && may_relate(RELATION_EQUAL_RADIUS, base, blend))
        return;
    adjustment_offer(&snapper->adjustment, (Relation){RELATION_TANGENT, {a, b}, contact->place});
}

static void relate(Snapper *snapper) {
    const size_t directions = form_groups(snapper, RELATION_PARALLEL);
    for (size_t i = 1; i < directions; i++)
        for (size_t j = 0; j < i; j++)
            offer(snapper, RELATION_PERPENDICULAR, snapper->leaders[j], snapper->leaders[i]);
    adjustment_solve(&snapper->adjustment);
    form_groups(snapper, RELATION_COAXIAL);
    form_groups(snapper, RELATION_COPLANAR);
    for (size_t i = 0; i < snapper->contact_count; i++)
        offer_tangency(snapper, &snapper->contacts[i]);
    for (size_t i = 0; i < snapper->contact_count; i++)
        offer(snapper, RELATION_CONCURRENT, snapper->contacts[i].surfaces[0],
              snapper->contacts[i].surfaces[1]);
    form_groups(snapper, RELATION_EQUAL_RADIUS);
    form_groups(snapper, RELATION_EQUAL_ANGLE);
    form_groups(snapper, RELATION_FLUSH);
    adjustment_solve(&snapper->adjustment);
}

static void start_attempt(Snapper *snapper) {
    Regions *regions = snapper->regions;
    snapper->count = snapper->adjustment.count = 0;
    for (size_t s = 0; s < regions->count; s++) {
        const Patch *patch = &snapper->supports.patches[s];
        memset(snapper->adjustment.freedoms[s].moved, 0, sizeof(double[STEP_SIZE]));
        if (!snapper->excluded[s])
            snapper->order[snapper->count++] = (Ranked){.key = -(double)patch->count, .index = s};
    }
    sort_ranked(snapper->order, snapper->count);
    while (snapper->count > MOST_SURFACES)
        snapper->excluded[snapper->order[--snapper->count].index] = true;
}

/* The test is linear, and may have been too kind to a vague surface. */
static bool exclude_strained(Snapper *snapper) {
    const Regions *regions = snapper->regions;
    bool found = false;
    for (size_t i = 0; i < snapper->count; i++) {
        const size_t s = snapper->order[i].index;
        const Patch *patch = &snapper->supports.patches[s];
        const double before = patch_rms(patch, &snapper->alone[s]);
        const double allowed =
            hypot(before * sqrt(1 + 40 / (double)patch->count), ALLOWANCE * band_of(regions, s));
        if (!(patch_rms(patch, &regions->surfaces[s]) <= allowed))
            found = snapper->excluded[s] = true;
    }
    return found;
}

static void fit_alone(void *argument, size_t s) {
    Snapper *snapper = argument;
    const Regions *regions = snapper->regions;
    const Patch *patch = &snapper->supports.patches[s];
    Analytic *surface = &regions->surfaces[s];
    const AnalyticFit fit = patch->count >= 2 * (size_t)analytic_unknowns(surface->type)
                                ? analytic_refine(surface, patch, 6)
                                : (AnalyticFit){.rms = INFINITY};
    snapper->excluded[s] = !isfinite(fit.rms);
    if (isfinite(fit.rms)) {
        const double noise = max_double(fit.rms, LEAST_NOISE * band_of(regions, s));
        *surface = fit.surface;
        adjustment_weigh(&snapper->adjustment, s, patch,
                         noise * noise * (1 + (double)patch->count / TELLING_POINTS));
    }
    snapper->alone[s] = *surface;
}

static bool is_same(const Snapper *snapper, uint32_t a, uint32_t b) {
    const Regions *regions = snapper->regions;
    const Patch *patch = &snapper->supports.patches[b];
    if (regions->surfaces[a].type != regions->surfaces[b].type)
        return false;
    for (size_t i = 0; i < patch->count; i++) {
        const Offset first = analytic_offset(&regions->surfaces[a], patch->points[i].point);
        const Offset second = analytic_offset(&regions->surfaces[b], patch->points[i].point);
        if (fabs(first.distance - second.distance) > SAME * regions->tolerance ||
            vec3_dot(first.normal, second.normal) < 0)
            return false;
    }
    return true;
}

/* Faces on one surface get one label, so that they are one face wherever they come to touch. */
static void unify(Snapper *snapper) {
    Regions *regions = snapper->regions;
    uint32_t *becomes = snapper->leaders;
    for (uint32_t s = 0; s < regions->count; s++)
        becomes[s] = s;
    for (size_t i = 1; i < snapper->count; i++) {
        const uint32_t own = (uint32_t)snapper->order[i].index;
        for (size_t j = 0; j < i && becomes[own] == own; j++)
            if (is_same(snapper, (uint32_t)snapper->order[j].index, own))
                becomes[own] = becomes[snapper->order[j].index];
    }
    for (size_t t = 0; t < regions->mesh->mesh.triangle_count; t++)
        if (regions->surface_of[t] != MESH_NONE)
            regions->surface_of[t] = becomes[regions->surface_of[t]];
    remove_pinches(regions, true);
}

bool snap_surfaces(Regions *regions) {
    Snapper snapper = {.regions = regions};
    const size_t count = regions->count;
    adjustment_create(&snapper.adjustment, regions->surfaces, count, regions->mesh->size);
    Scratch *scratch = &snapper.adjustment.scratch;
    snapper.alone = SCRATCH(scratch, Analytic, count + 1);
    snapper.excluded = SCRATCH(scratch, bool, count + 1);
    snapper.order = SCRATCH(scratch, Ranked, count + 1);
    snapper.leaders = SCRATCH(scratch, uint32_t, count + 1);
    snapper.contacts = regions_contacts(regions, &snapper.contact_count);
    const bool ready = !scratch->failed && snapper.contacts &&
                       supports_collect(&snapper.supports, regions, FIT_POINTS);
    if (ready)
        observer_parallel(regions->observer, count, fit_alone, &snapper);
    for (int attempt = 0; ready && attempt < ATTEMPTS && !observer_stop(regions->observer);
         attempt++) {
        start_attempt(&snapper);
        relate(&snapper);
        if (!exclude_strained(&snapper))
            break;
        memcpy(regions->surfaces, snapper.alone, count * sizeof(Analytic));
    }
    if (ready)
        unify(&snapper);
    regions->snapped = true;
    supports_free(&snapper.supports);
    free(snapper.contacts);
    scratch_free(scratch);
    return ready;
}
