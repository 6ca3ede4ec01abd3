/* A chain of lines and arcs, held as its nodes and the bend of each link: the angle from the
 * link's start tangent to its chord, which is half its sweep. So links always meet, a line is a
 * bend of zero, and a tangent join is one equation among three nodes and two bends. */
#pragma once

#include "fit/sketch/stations.h"

typedef struct {
    Vec3 start;
    double bend; /* positive to the left */
    bool is_line;
    bool is_corner;  /* its start is no tangent join */
    bool is_given;   /* that corner is the user's */
    ptrdiff_t first; /* it has the stations from here to the next link's first */
    double price;    /* for the search */
} Link;

/* One end of an open chain. That of a window is held by the links beyond it. */
typedef struct {
    enum { END_FREE, END_HELD, END_TANGENT } kind;
    Vec3 tangent;
    Link beyond[2]; /* the link that holds it, and that one's end */
} End;

/* Borrows its links. One more than `count` holds the last node, which repeats the first in a
 * closed chain. That has two links or more. */
typedef struct {
    Link *links;
    size_t count;
    bool closed;
    End ends[2];
} Polyarc;

/* Nodes and bends cannot hold a whole turn. */
#define LARGEST_BEND (0.96 * PI)

/* In tolerances: a shorter link has collapsed. */
#define SHORTEST_CHORD 0.01

/* A link in the frame of its chord. */
typedef struct {
    Vec3 middle, along; /* of the chord */
    double half;        /* of its length */
    double sine, cosine, curvature;
} Chord;

/* These read the link after this one too. */
Chord link_chord(const Link *link);
double link_length(const Link *link);

/* The point a share of the way along, and the unit tangent there. */
Vec3 link_point(const Link *link, double share);
Vec3 link_tangent(const Link *link, double share);

/* Positive on the left of the whole circle or line. `terms` gets 1, u, v and (h^2 - u^2 - v^2) / 2
 * for the point (u, v) in the chord's frame; to first order the distance is linear in them. */
static inline double chord_offset(const Chord *chord, double x, double y, double terms[4]) {
    const double dx = x - chord->middle.x, dy = y - chord->middle.y;
    const double u = dx * chord->along.x + dy * chord->along.y;
    const double v = dy * chord->along.x - dx * chord->along.y;
    terms[0] = 1;
    terms[1] = u;
    terms[2] = v;
    terms[3] = (chord->half * chord->half - u * u - v * v) / 2;
    const double power = chord->curvature * terms[3] + chord->cosine * v;
    return 2 * power / (1 + sqrt(fabs(1 - 2 * chord->curvature * power)));
}

/* Whether two links meet at the start of link k. */
static inline bool polyarc_has_join(const Polyarc *chain, size_t k) {
    return k < chain->count && (k > 0 || chain->closed);
}

static inline const Link *polyarc_before(const Polyarc *chain, size_t k) {
    return &chain->links[k > 0 ? k - 1 : chain->count - 1];
}

/* The angle by which the chain turns at a join. */
double polyarc_kink(const Polyarc *chain, size_t k);

/* After a change to a closed chain's first link, repeats it as the last node. */
void polyarc_close(Polyarc *chain, const Stations *stations);

/* Gives each link the stations between the bisectors of its joins. */
void polyarc_assign(Polyarc *chain, const Stations *stations);

/* Puts a link in before link k, or takes link k out. */
void polyarc_insert(Polyarc *chain, size_t k, Link link);
void polyarc_remove(Polyarc *chain, size_t k);

/* Into the copy's own links. */
void polyarc_copy(Polyarc *copy, const Polyarc *chain);

enum { WINDOW_MAX_MARGIN = 5, WINDOW_ROOM = 2 * WINDOW_MAX_MARGIN + 6 };

/* Where a window lies in its chain. */
typedef struct {
    ptrdiff_t from;
    size_t count;
    size_t centre; /* within the window */
} Window;

/* Copies link k and `margin` links on each side into the links of `part`, which have WINDOW_ROOM.
 * A short closed chain is copied whole, and stays closed. */
Window polyarc_window(const Polyarc *chain, const Stations *stations, size_t k, size_t margin,
                      Polyarc *part);

/* Puts a changed window back. A closed chain may then start at another link. `spare` has as much
 * room as the chain's links. */
void polyarc_splice(Polyarc *chain, const Stations *stations, Window window, const Polyarc *part,
                    Link *spare);
