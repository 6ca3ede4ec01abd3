/* The two clocks of the daemon. Any thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

static inline double clock_read(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Seconds from an arbitrary start; never runs backwards. */
static inline double clock_seconds(void) {
    return clock_read(CLOCK_MONOTONIC);
}

/* The same clock, a few milliseconds behind and several times cheaper to read. */
static inline double clock_coarse_seconds(void) {
    return clock_read(CLOCK_MONOTONIC_COARSE);
}

/* Milliseconds since 1970. */
static inline int64_t clock_unix_ms(void) {
    return (int64_t)(1e3 * clock_read(CLOCK_REALTIME));
}

void clock_sleep(double seconds);

enum { TIMESTAMP_SIZE = 32 };

/* RFC 3339 in UTC, with milliseconds. */
void clock_format(int64_t unix_ms, char text[TIMESTAMP_SIZE]);

/* RFC 3339, or a date alone, which is taken in UTC. A query may have made a blank of a plus. */
bool clock_parse(const char *text, int64_t *unix_ms);
