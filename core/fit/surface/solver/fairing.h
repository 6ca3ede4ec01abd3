/* The terms that keep a net calm and unfolded, by differences of its control points. `values` holds
 * those by slot. */
#pragma once

#include "fit/surface/net/net.h"
#include "fit/surface/net/working_set.h"

/* A weighted second difference; an unused last factor is 0. */
typedef struct {
    uint32_t slots[4];
    double factors[4];
    double stiffness; /* 1 among the data, more where there is none */
} Stencil;

/* An edge of the net. It must keep some length across the lines that it joins, and a light tension
 * stops it from overshooting at a step. */
typedef struct {
    uint32_t ends[2];
    uint32_t beside[2][2]; /* each end's two neighbours on its line */
    double least;
    double price;   /* of the squared shortfall */
    double sense;   /* 1 for an edge along u, -1 along v */
    double tension; /* the price of its length */
    Vec3 across;    /* this and the rest hold for one step */
    double length;
    bool taut; /* short, or nearly: it resists the step */
} NetEdge;

typedef struct {
    Stencil *stencils;
    NetEdge *edges;
    size_t stencil_count, net_edge_count;
    Vec3 view; /* edges are measured as seen along it */
} Fairing;

/* The arrays come from `scratch`. `slots` numbers the net's control points. */
bool fairing_create(Fairing *fairing, const Net *net, const uint32_t *slots, const Sample *sample,
                    Scratch *scratch);

/* Linearises the edges for one step. */
void fairing_aim(Fairing *fairing, const Vec3 *values);

/* Makes the edges taut that a trial step has left too short. True if there were any. */
bool fairing_tauten(Fairing *fairing, const Vec3 *values);

typedef struct {
    double plain;   /* the thin plate's energy, Sxx^2 + 2 Sxy^2 + Syy^2, where there are data */
    double bending; /* everywhere, with each stencil's stiffness */
    double edges;
} Strain;

Strain fairing_strain(const Fairing *fairing, const Vec3 *values);

static inline Vec3 stencil_apply(const Stencil *stencil, const Vec3 *values) {
    Vec3 sum = {0};
    for (int k = 0; k < 4; k++)
        sum = vec3_add_scaled(sum, stencil->factors[k], values[stencil->slots[k]]);
    return sum;
}

static inline Vec3 net_edge_vector(const NetEdge *net_edge, const Vec3 *values) {
    return vec3_sub(values[net_edge->ends[1]], values[net_edge->ends[0]]);
}

/* Negative while the edge is long enough. */
static inline double net_edge_shortfall(const NetEdge *net_edge, Vec3 edge) {
    return net_edge->least - vec3_dot(net_edge->across, edge);
}
