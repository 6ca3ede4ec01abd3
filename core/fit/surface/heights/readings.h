/* The heights that a linear fit works on: all of a small scan, a growing selection of a large one.
 * They are scaled into the unit cube. */
#pragma once

#include "base/scan.h"

enum { READING_NEIGHBOURS = 4, READINGS_MAX = 400000 };

typedef struct {
    double at[2], height;
    double weight; /* the user's, scaled to a mean of 1 */
    double boost;  /* a factor on it that pulls the reading within the tolerance */
    uint32_t neighbours[READING_NEIGHBOURS]; /* the nearest in plan */
    bool drawn; /* at random, and so standing for others; not picked for what it is */
    bool aside; /* an outlier for now */
} Reading;

/* Owns its arrays. Points without weight are never readings, but lie within the unit square.
 * Functions that allocate return false when memory runs out. */
typedef struct {
    const Scan *scan;
    Vec3 low, size;   /* a point of the scan is low + size * reading, axis by axis */
    double aspect[2]; /* the lengths of the square's sides, with a product of 1 */
    double mean_weight;
    size_t available; /* points with a weight */
    size_t count, drawn;
    Reading *items;
    uint8_t *taken; /* a bit for each point of the scan */
} Readings;

/* Empty as yet. The scan must have some width in x and in y. */
bool readings_create(Readings *readings, const Scan *scan);
void readings_free(Readings *readings);

/* Adds about `count` of the points that are left, evenly. */
bool readings_draw(Readings *readings, size_t count);

/* Adds up to about `most` of the points whose distance, by point of the scan, exceeds `limit`. */
bool readings_add_beyond(Readings *readings, const double *distances, double limit, size_t most);

/* A point of the scan in the unit cube. */
Vec3 readings_scaled(const Readings *readings, size_t index);

/* How many different values an axis has among the readings, counting up to `most`. */
size_t readings_lines(const Readings *readings, int axis, size_t most);
