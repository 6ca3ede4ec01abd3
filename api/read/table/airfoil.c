#include "read/table/table_points.h"

#include <stdlib.h>
#include <string.h>

/* Both sides start at the leading edge and run aft. */
static bool has_two_sides(const Scan *scan, size_t upper) {
    const double nose = scan_point(scan, 1).x, chord = scan_point(scan, upper).x - nose;
    return chord > 0 && fabs(scan_point(scan, upper + 1).x - nose) < 0.1 * chord &&
           scan_point(scan, scan->count - 1).x - nose > 0.5 * chord;
}

static void join_sides(Scan *scan, size_t upper) {
    scan->count--;
    memmove(scan->coordinates, scan->coordinates + 2, 2 * scan->count * sizeof(double));
    for (size_t a = 0, b = upper - 1; a < b; a++, b--) {
        const Vec3 first = scan_point(scan, a);
        vec3_store(scan_point(scan, b), scan->coordinates + 2 * a, 2);
        vec3_store(first, scan->coordinates + 2 * b, 2);
    }
    for (; scan->piece_count; scan->piece_count--)
        free(scan->pieces[scan->piece_count - 1].label);
}

static bool is_whole(Vec3 p) {
    return p.x == floor(p.x) && p.y == floor(p.y) && p.z == floor(p.z);
}

/* The first point is whole numbers among fractions, and ten times farther from the second than any
 * later step is long. */
static bool stands_apart(const Scan *scan) {
    if (!is_whole(scan_point(scan, 0)) || is_whole(scan_point(scan, 2)))
        return false;
    const double limit = 0.1 * vec3_distance(scan_point(scan, 0), scan_point(scan, 1));
    for (size_t i = 2; i < scan->count; i++)
        if (vec3_distance(scan_point(scan, i - 1), scan_point(scan, i)) >= limit)
            return false;
    return true;
}

Status airfoil_rearrange(Reader *reader, const Table *table) {
    Scan *scan = &reader->scan;
    if (scan->count < 5 || reader->report->skipped || table->header.axis_count >= 2 ||
        !is_whole(scan_point(scan, 0)))
        return STATUS_OK;
    const Vec3 counts = scan_point(scan, 0);
    const size_t line = table->block.start.number + 1, rest = scan->count - 1;
    const bool may_count =
        scan->dim == 2 && table->shape.width == 2 && counts.x >= 2 && counts.y >= 2;
    if (may_count && counts.x + counts.y == (double)rest && has_two_sides(scan, (size_t)counts.x)) {
        join_sides(scan, (size_t)counts.x);
        reader->report->format = "lednicer";
        reader->report->advice.has_sections = false;
        return STATUS_OK;
    }
    if (!stands_apart(scan))
        return STATUS_OK;
    if (may_count && table->block.widest_gap > table->block.least_gap)
        return FAIL_AT(reader->error, line,
                       "This looks like a Lednicer airfoil of %g and %g points, but %zu follow.",
                       counts.x, counts.y, rest);
    warnings_add(
        &reader->report->warnings, "suspect_first_row",
        "Line %zu was read as a point, but lies far from the others. Remove it if it holds "
        "counts or column numbers.",
        line);
    return STATUS_OK;
}
