/* Even samples of the curve in which two analytic faces meet, between two vertices. */
#pragma once

#include "fit/solid/analytic/meeting.h"

enum { PATH_MOST_POINTS = 1025 };

/* In tolerances: the farthest that an edge or a vertex may lie from one of its faces. */
#define MOST_GAP 0.12

/* An edge to be drawn. Its chain in the mesh, which is borrowed, picks the branch and direction. */
typedef struct {
    Meeting meeting;
    const Vec3 *chain;
    size_t chain_count;
    Vec3 ends[2];
    bool closed; /* the ends are one vertex */
    bool exact;  /* the chain has no noise */
    double tolerance;
    double reach; /* how far the curve may lie from the chain */
} EdgeTask;

typedef struct {
    Vec3 points[PATH_MOST_POINTS];
    size_t count;
} EdgePath;

/* Whether the vertices come in the opposite order to the chain's ends. */
bool edge_is_reversed(const Vec3 *chain, size_t count, Vec3 start, Vec3 end);

/* `count` samples from end to end. False if the surfaces do not meet near the chain. */
bool edge_path_trace(const EdgeTask *task, size_t count, EdgePath *path);
