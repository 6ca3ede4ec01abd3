/* How well a chain stands for its stations: at them, and between them. */
#pragma once

#include "fit/sketch/polyarc.h"

typedef struct {
    double points;
    double sse;   /* weighted */
    double bias;  /* the part of it that is smooth along the links, less what noise would give */
    double worst; /* the largest distance, as a share of that station's reach */
    ptrdiff_t worst_station;
    bool is_sound; /* tangent joins are exact, and nothing swings out where no point asks for it */
} Appraisal;

Appraisal appraise_link(const Polyarc *chain, const Stations *stations, size_t k);
Appraisal appraise(const Polyarc *chain, const Stations *stations);

/* The root mean square by which a link with points may miss their true shape: its bias, and what
 * noise would hide. */
double link_misfit(const Polyarc *chain, const Stations *stations, size_t k);

/* Whether the points show a corner at a join, rather than a bend that they sample too thinly or a
 * kink that only spares the chain a link. */
bool join_is_sharp(const Polyarc *chain, const Stations *stations, size_t k);
