#include "fit/sketch/revision.h"

/* Least squares that misses the tolerance by less than this factor may be leant into it. */
static const double LEANS_FROM = 1.7;

/* In level^2: the rises of a sum of squares that noise gives hardly ever, and now and then. */
static const double NEVER_BY_CHANCE = 60, SELDOM_BY_CHANCE = 16;
/* With one arc fewer on a smooth shape, the smooth misfit grows to a few times its size. A much
 * greater rise means that a true element has gone. */
static const double SMOOTH_GROWTH = 16;

void revision_open(const Draft *draft, size_t k, size_t margin, Revision *trial) {
    trial->part.links = trial->links;
    trial->window = polyarc_window(draft->chain, draft->stations, k, margin, &trial->part);
    trial->appraisal = appraise(&trial->part, draft->stations);
}

void revision_copy(Revision *copy, const Revision *trial) {
    *copy = *trial;
    copy->part.links = copy->links;
}

Appraisal draft_fit(Draft *draft, Polyarc *chain, double ceiling) {
    static const PolyarcGoal LEANS[] = {
        {.onset = 0.8, .stiffness = 0.3, .enough = 1e-2, .steps = 12},
        {.onset = 0.95, .stiffness = 8, .enough = 1e-2, .steps = 20}};
    polyarc_solve(&draft->solver, draft->stations,
                  (PolyarcGoal){.enough = 5e-4, .ceiling = ceiling, .steps = 30}, chain);
    Appraisal found = appraise(chain, draft->stations);
    for (size_t i = 0; i < 2 && found.worst > 1; i++) {
        if (found.worst > (i ? sqrt(sqrt(LEANS_FROM)) : LEANS_FROM) ||
            (ceiling > 0 && found.sse > ceiling))
            break;
        polyarc_solve(&draft->solver, draft->stations, LEANS[i], chain);
        found = appraise(chain, draft->stations);
    }
    return found;
}

bool revision_holds(const Appraisal *after, const Appraisal *before) {
    return after->is_sound && after->worst <= max_double(1, before->worst);
}

void revision_accept(Draft *draft, const Revision *trial) {
    polyarc_splice(draft->chain, draft->stations, trial->window, &trial->part, draft->spare);
}

double allowed_rise(const Stations *stations, const Appraisal *richer, bool is_strict) {
    const double variance = stations->level * stations->level;
    if (is_strict)
        return SELDOM_BY_CHANCE * max_double(variance, richer->sse / (richer->points + 1));
    /* The bias of noise alone scatters by about 6 variances in a window. */
    const double bias = richer->bias - 6 * stations->noise * stations->noise;
    return NEVER_BY_CHANCE * variance + SMOOTH_GROWTH * max_double(bias, 0);
}
