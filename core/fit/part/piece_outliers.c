#include "fit/part/piece_outliers.h"

/* The point count if there is none. */
static size_t next_kept(const Piece *piece, size_t index) {
    while (index < piece->scan.count && !piece_keeps(piece, index))
        index++;
    return min_size(index, piece->scan.count);
}

/* How far the way from a to c doubles back at b. */
static double overshoot(const Scan *scan, size_t a, size_t b, size_t c) {
    if (c >= scan->count)
        return 0;
    const Vec3 arriving = vec3_sub(scan_point(scan, b), scan_point(scan, a));
    const Vec3 leaving = vec3_sub(scan_point(scan, c), scan_point(scan, b));
    const double lengths = vec3_norm(arriving) + vec3_norm(leaving);
    const bool turns_back = vec3_dot(arriving, leaving) < 0;
    return turns_back ? (lengths - vec3_norm(vec3_add(arriving, leaving))) / 2 : 0;
}

size_t strays_flag_out_of_turn(Piece *piece, double slack, size_t most) {
    const Scan *scan = &piece->scan;
    size_t flagged = 0, a = next_kept(piece, 0), b = next_kept(piece, a + 1);
    while (b < scan->count && flagged < most) {
        const size_t c = next_kept(piece, b + 1), d = next_kept(piece, c + 1);
        /* A stray turns the way back twice: at itself, and by less at one neighbour. */
        const double own = overshoot(scan, a, b, c);
        if (own > slack && own >= overshoot(scan, b, c, d)) {
            piece->outliers[b] = true;
            flagged++;
        } else {
            a = b;
        }
        b = c;
    }
    return flagged;
}

bool outliers_are_strays(const Piece *piece) {
    const Scan *scan = &piece->scan;
    double length = 0, steps = 0;
    for (size_t i = 1; i < scan->count; i++)
        if (piece_keeps(piece, i - 1) && piece_keeps(piece, i)) {
            length += vec3_distance(scan_point(scan, i - 1), scan_point(scan, i));
            steps++;
        }
    for (size_t i = 1, run = 1; i < scan->count; i++) {
        const double step = vec3_distance(scan_point(scan, i - 1), scan_point(scan, i));
        const bool continues =
            !piece_keeps(piece, i - 1) && !piece_keeps(piece, i) && step * steps < 3 * length;
        run = continues ? run + 1 : 1;
        /* Longer runs happen by chance where there are many points. */
        if ((double)run > max_double(2, log10((double)scan->count) + 1))
            return false;
    }
    return true;
}
