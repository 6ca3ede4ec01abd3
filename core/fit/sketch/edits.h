/* Changes to what a chain is made of, around one link. Each leaves a first guess for the solver. */
#pragma once

#include "fit/sketch/polyarc.h"

typedef enum {
    /* These make the chain simpler. */
    EDIT_SMOOTH,     /* the link's start becomes a tangent join */
    EDIT_MERGE_LINE, /* it and the next become one line */
    EDIT_MERGE_ARC,  /* or one arc */
    EDIT_DISSOLVE,   /* its neighbours take it over and are tangent */
    EDIT_SHARPEN,    /* or meet in a corner */
    EDIT_STRAIGHTEN, /* it becomes a line */
    EDIT_ROUND,      /* it becomes a fillet, tangent at both ends */
    /* These make it richer. */
    EDIT_BEND,   /* it becomes an arc */
    EDIT_KINK,   /* its start becomes a corner */
    EDIT_FILLET, /* the corner at its start gets a fillet */
    EDIT_FLAT,   /* the tangent join at its start gets a line */
    EDIT_SPLIT,  /* it becomes two tangent arcs */
    EDIT_COUNT,
} Edit;

/* False, with the chain unchanged, where the edit does not apply. A closed chain's link k is not
 * its first. */
bool edit_apply(Polyarc *chain, size_t k, Edit edit);

/* A fillet for the join at link k that takes this share of the shorter link from both. */
void edit_fillet(Polyarc *chain, size_t k, double share);

/* Cuts link k in two at a station, with a corner there. */
void edit_break(Polyarc *chain, size_t k, const Stations *stations, ptrdiff_t station);

/* How many numbers it takes to draw the chain. */
int polyarc_freedoms(const Polyarc *chain);
