/* The few points of a scan on which poses are tried. */
#pragma once

#include "base/kdtree.h"
#include "base/scratch.h"
#include "inspect/target.h"

enum { PROBES_MOST_EVEN = 1000 };

/* Borrows the points; `even` belongs to the scratch. */
typedef struct {
    const Vec3 *points; /* in random order */
    size_t count;
    bool is_curve;
    KdTree tree;
    double lonely; /* a point whose neighbours lie beyond this is dust */
    Vec3 *even;    /* any leading run covers the scan evenly, without its dust */
    size_t even_count;
} Probes;

/* False when memory runs out; free the probes either way. */
bool probes_create(Probes *probes, const Vec3 *points, size_t count, bool is_curve,
                   Scratch *scratch);
void probes_free(Probes *probes);

bool probes_is_dust(const Probes *probes, Vec3 point);

/* With the scan's normal there, or its tangent; zero where the neighbours do not show one. */
Anchor probes_anchor(const Probes *probes, Vec3 point);

/* Reorders the points so that each of the first `wanted` is the farthest from those before it.
 * `gaps` has room for `count` values. */
void spread_to_front(Vec3 *points, size_t count, size_t wanted, double *gaps);
