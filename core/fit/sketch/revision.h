/* An edit tried on a window of a chain, and what the points say of it. */
#pragma once

#include "fit/sketch/appraisal.h"
#include "fit/sketch/edits.h"
#include "fit/sketch/polyarc_solver.h"

typedef struct {
    const Stations *stations;
    Polyarc *chain;
    PolyarcSolver solver;
    Link *spare; /* as much room as the chain has */
} Draft;

/* `part` points into `links`: copy one with revision_copy. */
typedef struct {
    Window window;
    Polyarc part;
    Appraisal appraisal;
    Link links[WINDOW_ROOM];
} Revision;

/* The window about link k as it is. */
void revision_open(const Draft *draft, size_t k, size_t margin, Revision *trial);
void revision_copy(Revision *copy, const Revision *trial);

/* Fits a chain by least squares and, where that just misses the tolerance, leans it towards the
 * farthest points. Gives up early on a sum of squares above `ceiling`, unless that is zero. */
Appraisal draft_fit(Draft *draft, Polyarc *chain, double ceiling);

/* Whether `after` is sound, and within the tolerance or no farther out than `before`. */
bool revision_holds(const Appraisal *after, const Appraisal *before);

void revision_accept(Draft *draft, const Revision *trial);

/* How far the sum of squares may rise from the richer of two chains to the simpler, before the
 * points refute the simpler. `is_strict` asks that they see no difference at all. */
double allowed_rise(const Stations *stations, const Appraisal *richer, bool is_strict);
