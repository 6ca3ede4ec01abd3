/* Guesses of a partial scan's pose, by point-pair voting (after Drost, Ulrich, Navab and Ilic).
 *
 * Laying a pivot of the scan on an anchor of the nominal, axis on axis, leaves one angle open.
 * Every other point of the scan votes for the angles at which it meets an anchor of like direction.
 */
#pragma once

#include "inspect/race.h"

enum { VOTING_MOST_PIVOTS = 8, VOTING_MOST_VOTERS = 127 };

/* About the scan's centre. A voter with a zero axis meets anchors of any direction. */
typedef struct {
    const Anchor *pivots, *voters;
    size_t pivot_count, voter_count;
    size_t winners; /* guesses for each pivot */
} Ballot;

/* False when memory runs out. */
bool voting_add_guesses(const Registration *registration, const Ballot *ballot, Guesses *guesses);
