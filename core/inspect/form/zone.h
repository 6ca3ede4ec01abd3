/* Minimum-zone, inscribed and circumscribed features of any number of points. */
#pragma once

#include "inspect/form/form.h"
#include "inspect/form/zone_descent.h"

typedef struct {
    Association association; /* any but least squares */
    Freedoms held;
    Motion *motions; /* NULL, or room for the ZONE_DRAWS that make its uncertainty */
    double noise;    /* of one point, for those */
} ZoneRequest;

typedef struct {
    Feature feature;
    double width; /* of a minimum zone, measured on all points */
    Contacts contacts;
} Zone;

/* From a least-squares feature. Points of weight zero do not count, and other weights are alike.
 * A deadline ends the search with the best zone so far. */
Status zone_find(const Feature *start, const ZoneRequest *request, const Scan *scan,
                 const Observer *observer, Zone *zone, Error *error);
