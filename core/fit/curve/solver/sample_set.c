#include "fit/curve/solver/sample_set.h"

#include "linalg/lanes.h"

bool samples_reserve(SampleSet *samples, size_t capacity) {
    *samples = (SampleSet){0};
    double **fields[] = {&samples->coordinate[0], &samples->coordinate[1], &samples->coordinate[2],
                         &samples->weight,        &samples->firmness,      &samples->foot};
    const size_t field_count = sizeof fields / sizeof *fields, stride = capacity + LANES;
    double *values = SCRATCH(&samples->memory, double, field_count *stride);
    for (size_t i = 0; values && i < field_count; i++)
        *fields[i] = values + i * stride;
    samples->key = SCRATCH(&samples->memory, size_t, capacity);
    return !samples->memory.failed;
}

void samples_append(SampleSet *samples, Sample sample) {
    const size_t i = samples->count++;
    samples->coordinate[0][i] = sample.point.x;
    samples->coordinate[1][i] = sample.point.y;
    samples->coordinate[2][i] = sample.point.z;
    samples->key[i] = sample.key;
    samples->weight[i] = sample.weight;
    samples->firmness[i] = sample.firmness;
    samples->foot[i] = sample.foot;
}

Sample samples_get(const SampleSet *samples, size_t index) {
    return (Sample){.point = samples_point(samples, index),
                    .key = samples->key[index],
                    .weight = samples->weight[index],
                    .firmness = samples->firmness[index],
                    .foot = samples->foot[index]};
}

void samples_release(SampleSet *samples) {
    scratch_free(&samples->memory);
    *samples = (SampleSet){0};
}
