/* A weighted control net of any degree that STEP files use. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { NET_MAX_DEGREE = 25, NET_WIDTH = 4 };

/* Owns its arrays. A curve has one column, of degree 0. */
typedef struct {
    size_t degree[2], count[2];
    double *knots[2];
    double *points; /* x, y, z and the weight, row by row */
    bool is_rational;
} Net;

/* Zeroed arrays for its degrees and counts. False without memory; free the net either way. */
bool net_allocate(Net *net);
void net_free(Net *net);

/* Replaces a degree above SPLINE_MAX_DEGREE by several pieces a span of that degree. */
bool net_lower_degrees(Net *net);

/* The most control points that an axis then has. */
size_t net_lowered_count(const Net *net, size_t axis);
