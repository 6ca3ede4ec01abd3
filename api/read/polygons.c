#include "read/polygons.h"

#include <stdlib.h>
#include <string.h>

/* Tests of a corner against an ear, over the whole file: about a second's work. */
enum { MAX_EAR_TESTS = 100000000 };
#define NO_POINT UINT32_MAX

typedef uint32_t Triangle[3];

static size_t triangle_count(const Polygons *polygons) {
    return polygons->triangles.size / sizeof(Triangle);
}

void polygons_add_corner(Polygons *polygons, double reading) {
    const bool is_index = reading >= 0 && reading < NO_POINT && reading == floor(reading);
    const uint32_t corner = is_index ? (uint32_t)reading : NO_POINT;
    polygons->is_over_limit |=
        polygons->corners >= 2 && triangle_count(polygons) == SCAN_MAX_TRIANGLES;
    if (polygons->is_over_limit)
        return;
    if (polygons->corners >= 2)
        buffer_append(&polygons->triangles, (Triangle){polygons->first, polygons->last, corner},
                      sizeof(Triangle));
    if (polygons->corners++ == 0)
        polygons->first = corner;
    polygons->last = corner;
}

void polygons_end_face(Polygons *polygons) {
    if (polygons->corners > 3) {
        const size_t count = polygons->corners - 2;
        const uint32_t fan[2] = {(uint32_t)(triangle_count(polygons) - count), (uint32_t)count};
        buffer_append(&polygons->fans, fan, sizeof fan);
    }
    polygons->corners = 0;
}

static uint32_t point_of(const Scan *scan, const ReadReport *report, uint32_t reading) {
    if (!report->positions)
        return reading < scan->count ? reading : NO_POINT;
    size_t low = 0, high = scan->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (report->positions[middle] < reading)
            low = middle + 1;
        else
            high = middle;
    }
    return low < scan->count && report->positions[low] == reading ? (uint32_t)low : NO_POINT;
}

/* Returns how many triangles name a reading that the file lacks. */
static size_t renumber(Triangle *triangles, size_t count, const Scan *scan,
                       const ReadReport *report) {
    size_t faulty = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_faulty = false;
        for (size_t k = 0; k < 3; k++) {
            is_faulty |= triangles[i][k] >= scan->count + report->skipped;
            triangles[i][k] = point_of(scan, report, triangles[i][k]);
        }
        faulty += is_faulty;
    }
    return faulty;
}

typedef struct {
    const Scan *scan;
    Vec3 normal;
    uint32_t *ring; /* the corners that are left */
    size_t count, tests;
} Outline;

/* Positive if a, b, c turn the way that the polygon does. */
static double turn(const Outline *outline, uint32_t a, uint32_t b, uint32_t c) {
    const Vec3 origin = scan_point(outline->scan, a);
    return vec3_dot(outline->normal, vec3_cross(vec3_sub(scan_point(outline->scan, b), origin),
                                                vec3_sub(scan_point(outline->scan, c), origin)));
}

static bool is_ear(Outline *outline, const Triangle ear) {
    outline->tests++;
    if (!(turn(outline, ear[0], ear[1], ear[2]) > 0))
        return false;
    for (size_t i = 0; i < outline->count; i++, outline->tests++) {
        const uint32_t p = outline->ring[i];
        if (p != ear[0] && p != ear[1] && p != ear[2] && turn(outline, ear[0], ear[1], p) >= 0 &&
            turn(outline, ear[1], ear[2], p) >= 0 && turn(outline, ear[2], ear[0], p) >= 0)
            return false;
    }
    return true;
}

/* An outline that crosses itself has no ear; then any corner is cut off. */
static void clip_ears(Outline *outline, Triangle *out) {
    uint32_t *ring = outline->ring;
    for (size_t at = 0, misses = 0; outline->count >= 3 && outline->tests < MAX_EAR_TESTS;) {
        const size_t count = outline->count;
        at %= count;
        const Triangle ear = {ring[(at + count - 1) % count], ring[at], ring[(at + 1) % count]};
        if (misses++ < count && !is_ear(outline, ear)) {
            at++;
            continue;
        }
        memcpy(*out++, ear, sizeof ear);
        memmove(ring + at, ring + at + 1, (--outline->count - at) * sizeof *ring);
        outline->tests += count / 16;
        misses = 0;
    }
}

/* A fan covers its polygon if every triangle turns the same way. Sets the polygon's normal. */
static bool is_sound_fan(Outline *outline, Triangle *fan, size_t count) {
    outline->normal = (Vec3){0};
    for (size_t i = 0; i < count; i++) {
        if (fan[i][0] == NO_POINT || fan[i][1] == NO_POINT || fan[i][2] == NO_POINT)
            return true;
        const Vec3 a = scan_point(outline->scan, fan[i][0]);
        outline->normal = vec3_add(outline->normal,
                                   vec3_cross(vec3_sub(scan_point(outline->scan, fan[i][1]), a),
                                              vec3_sub(scan_point(outline->scan, fan[i][2]), a)));
    }
    for (size_t i = 0; i < count; i++)
        if (!(turn(outline, fan[i][0], fan[i][1], fan[i][2]) > 0))
            return false;
    return true;
}

static Status mend_fans(const Polygons *polygons, Triangle *triangles, const Scan *scan,
                        Error *error) {
    const uint32_t *fans = (const uint32_t *)(const void *)polygons->fans.bytes;
    Outline outline = {.scan = scan};
    for (size_t f = 0; f < polygons->fans.size / sizeof(uint32_t[2]); f++) {
        Triangle *fan = triangles + fans[2 * f];
        const size_t count = fans[2 * f + 1];
        if (is_sound_fan(&outline, fan, count))
            continue;
        outline.count = count + 2;
        outline.ring = malloc(outline.count * sizeof *outline.ring);
        if (!outline.ring)
            return FAIL_NO_MEMORY(error);
        memcpy(outline.ring, fan[0], sizeof(uint32_t[2]));
        for (size_t i = 0; i < count; i++)
            outline.ring[i + 2] = fan[i][2];
        clip_ears(&outline, fan);
        free(outline.ring);
        if (outline.tests >= MAX_EAR_TESTS)
            return FAIL(
                error, STATUS_TOO_LARGE, NULL,
                "The mesh has concave faces with too many corners. Export it as triangles.");
    }
    return STATUS_OK;
}

static size_t drop_unusable(Triangle *triangles, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = triangles[i][0], b = triangles[i][1], c = triangles[i][2];
        if (a != NO_POINT && b != NO_POINT && c != NO_POINT && a != b && b != c && c != a)
            memmove(triangles[kept++], triangles[i], sizeof *triangles);
    }
    return kept;
}

Status polygons_finish(Polygons *polygons, Scan *scan, ReadReport *report, Error *error) {
    if (polygons->triangles.failed || polygons->fans.failed)
        return FAIL_NO_MEMORY(error);
    if (polygons->is_over_limit)
        return FAIL(error, STATUS_TOO_LARGE, NULL, "The file holds more than %d triangles.",
                    SCAN_MAX_TRIANGLES);
    const size_t count = triangle_count(polygons);
    if (count == 0 || scan->dim != 3)
        return STATUS_OK;
    Triangle *triangles = (Triangle *)(void *)polygons->triangles.bytes;
    const size_t faulty = renumber(triangles, count, scan, report);
    if (faulty)
        warnings_add(&report->warnings, "faces_ignored",
                     "%zu of %zu triangles name a vertex that the file lacks, and were left out.",
                     faulty, count);
    const Status status = mend_fans(polygons, triangles, scan, error);
    scan->triangle_count = status ? 0 : drop_unusable(triangles, count);
    if (scan->triangle_count) {
        scan->triangles = triangles;
        polygons->triangles = (Buffer){0};
    }
    return status;
}

void polygons_free(Polygons *polygons) {
    buffer_free(&polygons->triangles);
    buffer_free(&polygons->fans);
}
