/* A coarse graph over a cloud, on which its shape is studied. */
#pragma once

#include "cloud/landmarks.h"

enum { GRAPH_MAX_DEGREE = 20 };

typedef struct {
    Vec3 point;    /* the mean of the points nearest to its landmark */
    Vec3 normal;   /* on the same side throughout the main piece */
    Vec3 out;      /* the way out of the main piece at a node on its rim; else zero */
    size_t origin; /* the landmark, as an index into the cloud */
    bool main;     /* in the largest connected piece */
    size_t degree;
    uint32_t next[GRAPH_MAX_DEGREE];
} Node;

static inline bool node_on_rim(const Node *node) {
    return vec3_dot(node->out, node->out) > 0;
}

/* The arrays come from `scratch`. A function that runs out of memory sets `scratch->failed`. */
typedef struct {
    const Vec3 *points;
    size_t point_count;
    const bool *stray;
    uint32_t *owner; /* by point: the nearest node of the main piece */
    Node *nodes;
    size_t count, main_count;
    size_t pieces;        /* those that are more than specks */
    double spacing;       /* the mean length of an edge */
    double linear, thick; /* the shares of nodes whose neighbours form a line, or fill a volume */
    double *distance;     /* by node: the result of the last graph_walk; INFINITY if not reached */
    uint32_t *order;      /* the nodes that it reached, nearest first */
    size_t reached;
    uint32_t *heap, *place; /* its workspace */
    Scratch *scratch;
} Graph;

/* On the first `count` landmarks. */
bool graph_create(Graph *graph, const Vec3 *points, size_t point_count, const Landmarks *landmarks,
                  size_t count, Scratch *scratch);

static inline Vec3 graph_edge(const Graph *graph, size_t node, size_t k) {
    return vec3_sub(graph->nodes[graph->nodes[node].next[k]].point, graph->nodes[node].point);
}

/* Dijkstra's shortest paths from the flagged `sources`, through the nodes flagged `within` (NULL
 * for all). Returns the farthest node. */
size_t graph_walk(Graph *graph, const bool *sources, const bool *within);
size_t graph_walk_from(Graph *graph, size_t source, const bool *within);
/* Along a rim, never across to one that faces the other way. */
void graph_walk_rim(Graph *graph, size_t source);

/* A node at one end of the main piece. */
size_t graph_extreme(Graph *graph);

/* Flags the two rims most like the end of a tube, the stronger first, and returns how many there
 * are. May exchange the two arrays. */
int graph_rims(Graph *graph, bool *rims[2]);

/* The widest angle that `count` directions, given by their angles, leave free. Sorts them; `middle`
 * may be NULL. */
double widest_gap(double *angles, size_t count, double *middle);
