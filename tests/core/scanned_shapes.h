/* Scans of shapes whose volume and genus are known. */
#pragma once

#include "base/random.h"
#include "base/scan.h"

/* Empty, with room for so many points and triangles. */
Scan scan_with_room(size_t points, size_t triangles);
void scan_add(Scan *scan, Vec3 point);

/* Random points on a box about `centre`, each moved by the noise in every direction. */
void scan_add_box(Scan *scan, Random *random, Vec3 centre, Vec3 sides, size_t count, double noise);
void scan_add_ball(Scan *scan, Random *random, Vec3 centre, double radius, size_t count,
                   double noise);

/* A ring of radius 1 whose tube swells and twists, so that no analytic surface fits any of it.
 * u runs round the ring and v round the tube. */
Vec3 lumpy_ring_point(double u, double v);

/* By Pappus's rule: the tube's radius is 0.35 (1 + 0.2 sin 3u + 0.12 cos(2v + 2u)). */
#define LUMPY_RING_VOLUME (2 * PI * PI * 0.35 * 0.35 * (1 + 0.2 * 0.2 / 2 + 0.12 * 0.12 / 2))

/* A closed mesh of 2 * around * across triangles. The arrays have room for twice as much. */
Scan lumpy_ring_mesh(uint32_t around, uint32_t across);
