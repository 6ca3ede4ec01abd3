/* Where to add a knot, and which one to take away. */
#pragma once

#include "fit/curve/size/fitter.h"

/* Splits up to `most` spans whose Node.score is positive, the highest first; a span waits while one
 * within `apart` spans of it scores higher. Returns how many it split. */
size_t knots_split_scored(Fitter *fitter, size_t most, size_t apart);

/* Splits a span in the middle. False if it is too short, or without memory. */
bool knots_halve(Fitter *fitter, size_t index);

/* How much of a span's weighted squared error a finer spline could take up: that of its means over
 * a few stretches. Noise of variance v alone gives about v for each stretch and axis. */
enum { SIGNAL_STRETCHES = 6 };
double knots_signal(const Chain *chain, size_t index);

/* Sets Node.score in a window to about the distance by which the chain would move without the knot
 * at the span's start; to infinity where it cannot go. */
void knots_score_removal(const Chain *chain, Window window);

/* The node with the lowest finite score, or NULL. */
Node *knots_cheapest(const Chain *chain);

/* Removes the knot at a span's start and refits its control points at fixed feet. `before_trial`
 * then undoes that, and anything else within the returned window of `reach` spans a side. */
Window knots_remove(Fitter *fitter, size_t index, size_t reach, double unit);
