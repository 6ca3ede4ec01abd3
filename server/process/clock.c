#include "process/clock.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

void clock_sleep(double seconds) {
    const time_t whole = (time_t)seconds;
    nanosleep(&(struct timespec){whole, (long)(1e9 * (seconds - (double)whole))}, NULL);
}

void clock_format(int64_t unix_ms, char text[TIMESTAMP_SIZE]) {
    const time_t seconds = (time_t)(unix_ms / 1000);
    struct tm parts;
    gmtime_r(&seconds, &parts);
    const size_t length = strftime(text, TIMESTAMP_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + length, TIMESTAMP_SIZE - length, ".%03dZ", (int)(unix_ms % 1000));
}

/* What follows the seconds: a fraction, rounded up to a millisecond, and the zone. */
static bool parse_rest(const char *text, int64_t *milliseconds) {
    *milliseconds = 0;
    if (text[0] == '.' && isdigit((unsigned char)text[1])) {
        int scale = 100;
        for (text++; scale > 0 && isdigit((unsigned char)*text); scale /= 10)
            *milliseconds += (int64_t)scale * (*text++ - '0');
        const size_t digits = strspn(text, "0123456789");
        *milliseconds += strspn(text, "0") < digits;
        text += digits;
    }
    if (strcmp(text, "Z") == 0 || strcmp(text, "z") == 0)
        return true;
    struct tm zone = {0};
    const char *end = *text && strchr("+- ", *text) ? strptime(text + 1, "%H:%M", &zone) : NULL;
    *milliseconds += (int64_t)(*text == '-' ? 60000 : -60000) * (60 * zone.tm_hour + zone.tm_min);
    return end && !*end;
}

bool clock_parse(const char *text, int64_t *unix_ms) {
    struct tm parts = {0};
    int64_t milliseconds = 0;
    text = strptime(text, "%Y-%m-%d", &parts);
    if (!text ||
        (*text && !(strchr("Tt ", *text) && (text = strptime(text + 1, "%H:%M:%S", &parts)) &&
                    parse_rest(text, &milliseconds))))
        return false;
    const int day = parts.tm_mday;
    *unix_ms = 1000 * (int64_t)timegm(&parts) + milliseconds;
    return parts.tm_mday == day; /* timegm makes March of 30 February */
}
