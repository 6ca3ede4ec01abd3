/* The points that the solver works on: some or all of a trace, in its order, one array a field. */
#pragma once

#include "base/scratch.h"
#include "base/vec3.h"

typedef struct {
    Vec3 point;      /* a function's is (y, x, 0), so that its value is the first coordinate */
    size_t key;      /* the index in the trace */
    double weight;   /* in least squares */
    double firmness; /* multiplies its squared distance, as in Trace */
    double foot;     /* the parameter in its own span, which runs from -1 to 1 */
} Sample;

/* The arrays have room for a vector load past their end. */
typedef struct {
    size_t count;
    double *coordinate[3], *weight, *firmness, *foot;
    size_t *key;
    Scratch memory;
} SampleSet;

/* Empty, with room for `capacity`. False without memory. */
bool samples_reserve(SampleSet *samples, size_t capacity);
void samples_append(SampleSet *samples, Sample sample);
Sample samples_get(const SampleSet *samples, size_t index);
void samples_release(SampleSet *samples);

static inline Vec3 samples_point(const SampleSet *samples, size_t index) {
    return (Vec3){samples->coordinate[0][index], samples->coordinate[1][index],
                  samples->coordinate[2][index]};
}

/* An index up to one lap past the end, brought back into the ring. */
static inline size_t samples_wrap(const SampleSet *samples, size_t index) {
    return index >= samples->count ? index - samples->count : index;
}
