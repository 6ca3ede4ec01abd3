#include "base/scan.h"

#include <stdlib.h>

void scan_bounds(const Scan *scan, Vec3 *low, Vec3 *high) {
    Vec3 a = scan_point(scan, 0), b = a;
    for (size_t i = 1; i < scan->count; i++) {
        const Vec3 p = scan_point(scan, i);
        a = (Vec3){min_double(a.x, p.x), min_double(a.y, p.y), min_double(a.z, p.z)};
        b = (Vec3){max_double(b.x, p.x), max_double(b.y, p.y), max_double(b.z, p.z)};
    }
    *low = a;
    *high = b;
}

Scan scan_piece(const Scan *scan, size_t index) {
    const ScanPiece *piece = &scan->pieces[index];
    return (Scan){.count = piece->count,
                  .dim = scan->dim,
                  .coordinates = scan->coordinates + piece->first * (size_t)scan->dim,
                  .weights = scan->weights ? scan->weights + piece->first : NULL};
}

void scan_free(Scan *scan) {
    for (size_t i = 0; i < scan->piece_count; i++)
        free(scan->pieces[i].label);
    free(scan->pieces);
    free(scan->triangles);
    free(scan->cells);
    free(scan->weights);
    free(scan->coordinates);
    *scan = (Scan){0};
}
