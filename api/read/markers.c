#include "read/markers.h"

#include "text/number_print.h"

#include <stdio.h>
#include <string.h>

/* How far from all other values a marker lies: a share of the whole range for a customary one or
 * zero, and a multiple of the others' range for any other value that merely repeats. */
static const double CUSTOMARY_GAP = 0.25, UNKNOWN_GAP = 10;

/* Exact repeats prove nothing among values that all repeat, as a drawn shape's do. */
enum { LEAST_REPEATS = 3, LEAST_VARIETY = 8 };

/* Rows of zeros are suspect this many mean steps away from every other point. */
static const double ORIGIN_STEPS = 4;

bool markers_include(const Markers *markers, double value) {
    for (size_t i = 0; i < markers->count; i++)
        if (value == markers->values[i] || value == (double)(float)markers->values[i])
            return true;
    return false;
}

/* Nines may end in a code for the cause: -99.9996 to -99.9999 on some line scanners. */
static bool is_customary(double value) {
    static const double MARKERS[] = {-32.768, -32768, -32767, -999.25,    32767,
                                     32.767,  65535,  -65535, 2147483647, -2147483648.0};
    for (size_t m = 0; m < sizeof MARKERS / sizeof *MARKERS; m++)
        if ((float)value == (float)MARKERS[m])
            return true;
    char digits[NUMBER_TEXT_SIZE];
    snprintf(digits, sizeof digits, "%.6e", fabs(value));
    const size_t nines = 1 + strspn(digits + 2, "9");
    const size_t code = nines >= 5 && nines < 7;
    return fabs(value) > 9 && digits[0] == '9' && nines >= 3 &&
           digits[1 + nines + code + strspn(digits + 1 + nines + code, "0")] == 'e';
}

/* The values that are not set aside. */
typedef struct {
    double ends[2];
    size_t repeats[2];
    double seen[LEAST_VARIETY];
    size_t variety;
} Range;

static Range range_without(const Scan *scan, const Markers *aside) {
    Range range = {.ends = {INFINITY, -INFINITY}};
    const size_t dim = (size_t)scan->dim;
    for (size_t i = 0; i < scan->count; i++) {
        const double value = scan->coordinates[i * dim + dim - 1];
        if (aside->count && markers_include(aside, value))
            continue;
        for (size_t end = 0; end < 2; end++) {
            if (end ? value > range.ends[1] : value < range.ends[0]) {
                range.ends[end] = value;
                range.repeats[end] = 0;
            }
            range.repeats[end] += value == range.ends[end];
        }
        size_t k = 0;
        while (range.variety < LEAST_VARIETY && k < range.variety && range.seen[k] != value)
            k++;
        if (range.variety < LEAST_VARIETY && k == range.variety)
            range.seen[range.variety++] = value;
    }
    return range;
}

static bool lies_apart(double value, const Range *rest) {
    const double gap = max_double(rest->ends[0] - value, value - rest->ends[1]);
    const double extent = rest->ends[1] - rest->ends[0];
    if (rest->variety == 0 || (!is_customary(value) && rest->variety < LEAST_VARIETY))
        return false;
    return is_customary(value) || value == 0 ? gap > CUSTOMARY_GAP * (gap + extent)
                                             : gap > UNKNOWN_GAP * extent;
}

/* Customary values are peeled off the ends first, since several may lie close together. */
static Markers find_far_values(const Scan *scan) {
    Markers aside = {0}, found = {0};
    Range rest = range_without(scan, &aside);
    while (aside.count < READ_MAX_MARKERS && rest.variety > 1 &&
           (is_customary(rest.ends[0]) || is_customary(rest.ends[1]))) {
        aside.values[aside.count++] = rest.ends[!is_customary(rest.ends[0])];
        rest = range_without(scan, &aside);
    }
    for (size_t i = 0; i < aside.count; i++)
        if (lies_apart(aside.values[i], &rest))
            found.values[found.count++] = aside.values[i];
    for (size_t end = 0; end < 2 && found.count < READ_MAX_MARKERS && !scan->triangles; end++) {
        if (rest.repeats[end] < LEAST_REPEATS)
            continue;
        aside = found;
        aside.values[aside.count++] = rest.ends[end];
        const Range others = range_without(scan, &aside);
        if (lies_apart(rest.ends[end], &others))
            found = aside;
    }
    return found;
}

/* Rows of zeros alone, which may lie within the range of the heights. */
static bool has_rows_of_zeros(const Scan *scan) {
    const size_t dim = (size_t)scan->dim;
    size_t zeros = 0;
    for (size_t i = 0; i < scan->count; i++)
        if (scan->coordinates[i * dim + dim - 1] == 0) {
            if (vec3_norm(scan_point(scan, i)) != 0)
                return false;
            zeros++;
        }
    if (zeros < 2 || scan->count < zeros + LEAST_VARIETY || scan->triangles)
        return false;
    double nearest = INFINITY, length = 0;
    Vec3 last = {0};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 p = scan_point(scan, i);
        if (vec3_norm(p) == 0)
            continue;
        length += isfinite(nearest) ? vec3_distance(p, last) : 0;
        nearest = min_double(nearest, vec3_norm(p));
        last = p;
    }
    return nearest > ORIGIN_STEPS * length / (double)(scan->count - zeros);
}

void markers_suspect(const Scan *scan, ReadReport *report) {
    Markers found = find_far_values(scan);
    if (found.count < READ_MAX_MARKERS && !markers_include(&found, 0) && has_rows_of_zeros(scan))
        found.values[found.count++] = 0;
    if (found.count == 0)
        return;
    char list[READ_MAX_MARKERS * NUMBER_TEXT_SIZE], *end = list;
    for (size_t i = 0; i < found.count; i++) {
        char shortest[NUMBER_TEXT_SIZE];
        const double value = found.values[i];
        if (i > 0)
            *end++ = ',';
        number_print(value, shortest);
        end += is_customary(value) && fabs(value) < 1e7
                   ? (size_t)snprintf(end, NUMBER_TEXT_SIZE, "%.7g", value)
                   : (size_t)snprintf(end, NUMBER_TEXT_SIZE, "%s", shortest);
    }
    report->advice.no_data = found;
    warnings_add(&report->warnings, "possible_no_data",
                 found.count == 1 ? "The value %s lies far from all others. If it marks a missing "
                                    "reading, set `no_data=%s`."
                                  : "The values %s lie far from all others. If they mark missing "
                                    "readings, set `no_data=%s`.",
                 list, list);
}
