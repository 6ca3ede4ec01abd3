/* A part's curve as a line, or else as a circle or arc. */
#pragma once

#include "fit/part/piece.h"

/* Sets the piece's model, limit and outliers; the model is MODEL_NONE if neither shape will do.
 * Without a tolerance, a shape will do if it misses the points by no more than their noise. */
Status simple_fit(Piece *piece, const FitOptions *options, const Observer *observer, Error *error);

/* Fits again through the pins that the piece has got since, within the same limit. */
Status simple_fit_pinned(Piece *piece, const FitOptions *options, const Observer *observer,
                         Error *error);
