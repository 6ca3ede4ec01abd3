#include "scanned_shapes.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

Scan scan_with_room(size_t points, size_t triangles) {
    const Scan scan = {.dim = 3,
                       .coordinates = calloc(3 * points, sizeof(double)),
                       .triangles = triangles ? calloc(triangles, sizeof(uint32_t[3])) : NULL};
    ck_assert(scan.coordinates && (scan.triangles || triangles == 0));
    return scan;
}

void scan_add(Scan *scan, Vec3 point) {
    vec3_store(point, scan->coordinates + 3 * scan->count++, 3);
}

static Vec3 shaken(Random *random, Vec3 point, double noise) {
    point.x += noise * random_normal(random);
    point.y += noise * random_normal(random);
    point.z += noise * random_normal(random);
    return point;
}

void scan_add_box(Scan *scan, Random *random, Vec3 centre, Vec3 sides, size_t count, double noise) {
    const double areas[3] = {sides.y * sides.z, sides.z * sides.x, sides.x * sides.y};
    for (size_t i = 0; i < count; i++) {
        const double pick = random_uniform(random) * (areas[0] + areas[1] + areas[2]);
        const int axis = (pick > areas[0]) + (pick > areas[0] + areas[1]);
        double at[3];
        for (int k = 0; k < 3; k++) {
            const double share = random_uniform(random) - 0.5;
            at[k] = vec3_axis(sides, k) * (k == axis ? copysign(0.5, share) : share);
        }
        scan_add(scan, shaken(random, vec3_add(centre, vec3_load(at, 3)), noise));
    }
}

void scan_add_ball(Scan *scan, Random *random, Vec3 centre, double radius, size_t count,
                   double noise) {
    for (size_t i = 0; i < count; i++) {
        const Vec3 direction = vec3_unit(shaken(random, (Vec3){0}, 1));
        scan_add(scan, shaken(random, vec3_add_scaled(centre, radius, direction), noise));
    }
}

Vec3 lumpy_ring_point(double u, double v) {
    const double tube = 0.35 * (1 + 0.2 * sin(3 * u) + 0.12 * cos(2 * v + 2 * u));
    return (Vec3){(1 + tube * cos(v)) * cos(u), (1 + tube * cos(v)) * sin(u), tube * sin(v)};
}

Scan lumpy_ring_mesh(uint32_t around, uint32_t across) {
    Scan scan = scan_with_room(2 * (size_t)around * across, 4 * (size_t)around * across);
    ck_assert_ptr_nonnull(scan.triangles);
    for (uint32_t i = 0; i < around; i++)
        for (uint32_t j = 0; j < across; j++) {
            scan_add(&scan, lumpy_ring_point(2 * PI * i / around, 2 * PI * j / across));
            const uint32_t row = i * across, next = (i + 1) % around * across, k = (j + 1) % across;
            const uint32_t pair[2][3] = {{row + j, next + j, next + k},
                                         {row + j, next + k, row + k}};
            memcpy(scan.triangles[scan.triangle_count], pair, sizeof pair);
            scan.triangle_count += 2;
        }
    return scan;
}
