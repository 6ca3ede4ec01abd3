/* A sample condensed for one net. The observations in each small cell of the parameters become
 * one, which has their weight and their mean offset from the surface. Near the present surface that
 * has almost the same least squares as the sample, at a fraction of the cost. */
#pragma once

#include "fit/surface/solver/trial.h"

/* The arrays come from the scratch that it was created with. */
typedef struct {
    Sample sample;
    Foot *feet[2];     /* by entry: the feet, and room for as many */
    double lost_error; /* the weighted squares that averaging has taken out */
    size_t parts[2];   /* cells a span */
    size_t cell_count;
    struct DigestCell *cells;
    uint32_t *cell_of; /* by observation */
} Digest;

/* False if it would save little, or memory runs out. */
bool digest_create(Digest *digest, const Sample *sample, const Net *net, Scratch *scratch);

/* From feet on about this net. Observations further than `far` stay alone. */
void digest_fill(Digest *digest, const Sample *sample, const Net *net, const Foot *feet,
                 double far);
