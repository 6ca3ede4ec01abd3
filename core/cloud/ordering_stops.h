/* The stops of a tour: few points in a row that stand for the many of a curve, however thick the
 * band of their noise. */
#pragma once

#include "base/observer.h"
#include "base/vec3.h"

#include <stdbool.h>
#include <stddef.h>

/* The arrays are the caller's. */
typedef struct {
    Vec3 *points;
    double *masses; /* how many points each stands for */
    size_t count;
} Stops;

/* Each returns false without memory. */

bool stops_merge_repeats(Stops *stops);

/* Drops up to `most` stops that lie alone and in no row. Sets `spacing` to the usual distance
 * between the others. */
bool stops_drop_strays(Stops *stops, size_t most, double *spacing);

/* Draws a band together onto its middle line. Sets `scatter` to the standard deviation across the
 * band, or to zero where the stops do not show it. */
bool stops_thin_to_a_row(Stops *stops, const Observer *observer, double *scatter);
