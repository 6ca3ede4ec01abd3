/* A profile's points in their plane, with what each allows the sketch. Lengths are in the unit of
 * the trace, whose size is about 1. */
#pragma once

#include "base/scratch.h"
#include "base/vec3.h"

typedef struct {
    double x, y, weight;
    double reach;   /* how far off the sketch may pass */
    float gap;      /* the distance to the next point */
    float bow;      /* how far the points allow an arc to swing out over that gap */
    bool is_corner; /* one that the user gave */
} Station;

typedef struct {
    Station *items;
    ptrdiff_t count;
    bool closed;
    bool finds_corners; /* else all joins are tangent but those at given corners */
    double tolerance;
    double noise; /* the standard deviation of the scatter; zero where none shows */
    double level; /* the least misfit of one point that counts as evidence of a shape */
    Vec3 ends[2]; /* the outermost points of an open profile */
} Stations;

/* A steeper turn between two gaps is the vertex of a polygon, and no sample of an arc. */
#define STEEPEST_SMOOTH_TURN (40 * PI / 180)

/* Fills the gaps, bows, level and ends from the rest. */
void stations_survey(Stations *stations);

/* About `most` of the points, evenly picked, and those that stand out between them. `source` gets
 * the index of each. Test the scratch. */
Stations stations_thinned(const Stations *all, ptrdiff_t most, ptrdiff_t **source,
                          Scratch *scratch);

/* An index may lie a few laps outside. */
static inline const Station *station_at(const Stations *stations, ptrdiff_t index) {
    while (index >= stations->count)
        index -= stations->count;
    while (index < 0)
        index += stations->count;
    return &stations->items[index];
}

static inline Vec3 station_point(const Stations *stations, ptrdiff_t index) {
    const Station *station = station_at(stations, index);
    return (Vec3){station->x, station->y, 0};
}

/* Whether there is a gap from this point to the next. */
static inline bool stations_have_gap(const Stations *stations, ptrdiff_t index) {
    return stations->closed || (index >= 0 && index + 1 < stations->count);
}

/* The point strictly between two others that is farthest from the segment joining them. */
ptrdiff_t stations_farthest(const Stations *stations, ptrdiff_t from, ptrdiff_t to,
                            double *distance);

/* From one direction to another, positive to the left. */
static inline double turn_between(Vec3 from, Vec3 to) {
    return atan2(vec3_cross(from, to).z, vec3_dot(from, to));
}

static inline double segment_distance(Vec3 start, Vec3 end, Vec3 point) {
    const Vec3 edge = vec3_sub(end, start), offset = vec3_sub(point, start);
    const double share = clamp(vec3_dot(offset, edge) / (vec3_dot(edge, edge) + 1e-300), 0, 1);
    return vec3_norm(vec3_add_scaled(offset, -share, edge));
}
