/* Smooth functions on a graph. */
#pragma once

#include "cloud/graph.h"
#include "linalg/band.h"

/* The factored Laplacian of the main piece. */
typedef struct {
    Band band;
    uint32_t *row; /* by node */
    double *side;
} Laplacian;

/* Ties the nodes flagged `held` (one node if it is NULL) to zero, with this weight. */
enum { LAPLACIAN_HOLD = 10 };
bool laplacian_create(Laplacian *laplacian, Graph *graph, const bool *held);

/* In: each node's sum, over its edges, of the wanted (own value - neighbour's value). Out: the
 * values that meet those differences best. */
void laplacian_solve(const Laplacian *laplacian, const Graph *graph, double *values);

/* Extends values at the nodes linearly to the cloud's points: out[i * stride]. */
void graph_interpolate(const Graph *graph, const double *values, double *out, size_t stride);
