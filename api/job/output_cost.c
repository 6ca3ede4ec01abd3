#include "job/output_cost.h"

#include "job/job.h"
#include "text/json_cursor.h"

#include <stdlib.h>
#include <string.h>

enum {
    TEXT_BYTES_A_ROW = 200,
    MEASURING_BYTES_A_POINT = 56, /* a distance, an offset, two parameters and a flag or two */
    BYTES_A_SAMPLE = 88,
    SAMPLES_MAX = 250000,
};

static const char *find(Query query, const char *name) {
    for (size_t i = 0; i < query.count; i++)
        if (strcmp(query.items[i].name, name) == 0)
            return query.items[i].value;
    return NULL;
}

/* One number may stand for a square of samples, or for those of each of many curves. */
static double most_samples(const char *count, double curves) {
    char *end;
    const double first = strtod(count, &end), second = *end == ',' ? strtod(end + 1, NULL) : first;
    return fmax(0, fmin(SAMPLES_MAX, first * fmax(second, curves)));
}

static double member_of(const char *input, const char *name) {
    JsonCursor cursor = cursor_member(cursor_over(input, strlen(input)), name);
    double value;
    return cursor_number(&cursor, &value) && value > 0 ? value : 0;
}

OutputCost job_output_cost(const char *name, Query query, const char *input, size_t scan_size) {
    const OutputNeeds needs = job_output_needs(name);
    const char *count = strcmp(name, "samples") == 0 ? find(query, "count") : NULL;
    const double points = needs.needs_scan ? member_of(input, "points") : 0;
    const double samples = count ? most_samples(count, member_of(input, "curves")) : 0;
    double memory =
        fmin(2.0 * DRAIN_BYTES, TEXT_BYTES_A_ROW * (points + samples)) + BYTES_A_SAMPLE * samples;
    if (needs.needs_scan)
        memory += (double)scan_size + (needs.needs_result ? MEASURING_BYTES_A_POINT * points : 0);
    return (OutputCost){.memory = (size_t)memory,
                        .is_open_ended = find(query, "chord_tolerance") != NULL};
}
