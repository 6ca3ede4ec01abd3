/* The least-squares primitive of a scan. */
#pragma once

#include "fit/primitive/element_refine.h"

/* The least-squares shape of the weighted points, from no guess. STATUS_INVALID, without a word on
 * the cause, where they have no size. A deadline ends the search early. */
Status element_fit(Kind kind, const Scan *scan, const Observer *observer, Element *element,
                   Error *error);

/* The same from `element` as the guess. */
Status element_refit(const Scan *scan, const Observer *observer, Element *element, Error *error);
