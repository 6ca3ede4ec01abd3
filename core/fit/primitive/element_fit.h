/* The least-squares primitive of a scan. */
#pragma once

#include "fit/primitive/element_refine.h"

/* The least-squares shape of the weighted points, from no guess. STATUS_INVALID, without a word on
 * the cause, where they have no size. A deadline ends the search early. */
Status element_fit(Kind kind, const Scan *scan, const Observer *observer, Element *element,
                   Error *error);

/* The same from `element` as the guess. */
Status element_refit(const Scan *scan, const Observer *observer, Element *element, Error *error);

/* The others are cheap to fit afresh, and a circle or ellipse must find its plane again. */
static inline bool element_keeps_its_guess(Kind kind) {
    return kind == KIND_CYLINDER || kind == KIND_CONE || kind == KIND_TORUS;
}

/* An algebraic fit about an axis of this unit direction. */
Status element_guess_cone(const Scan *scan, Vec3 axis, Element *element, Error *error);
