/* Where the points of a trace are too far apart to pin its shape down. */
#pragma once

#include "fit/curve/trace/outline.h"

typedef enum {
    STRAIGHT_NOT,
    STRAIGHT_LIKELY, /* long, between two chamfers */
    STRAIGHT_SURE,
} Straightness;

/* The stretch from the point `index` to the next. */
typedef struct {
    size_t index;
    Straightness straight;
    bool corner[2]; /* the curve turns abruptly at a straight's start, or end */
} Opening;

/* By rising index. */
typedef struct {
    Opening *items;
    size_t count;
} Openings;

/* False without memory. The caller frees `items`. */
bool openings_find(Openings *openings, const Trace *trace, const Outline *outline);
