#include "fit/primitive/section_axis.h"

#include "fit/primitive/element_fit.h"

#include <stdlib.h>

enum { SLICE_POINTS = 2000, SLICE_FEWEST_POINTS = 16, TIP_PROBES = 64 };

/* A slice is thick from this share of its lesser width. A cylinder must then come this much nearer
 * to the points than their circle does in its plane, and than they are to that plane. */
static const double THICK = 0.03, NEARER = 2;

/* A rim is flat to this share of its width, and its tip stands this many times as far off. */
static const double FLAT = 0.01, RAISED = 10;

Status slice_axis(const Scan *scan, const Observer *observer, Vec3 *axis, Error *error) {
    Spread spread;
    *axis = (Vec3){0};
    if (!spread_measure(scan, &spread) || spread.count < SLICE_FEWEST_POINTS ||
        spread.widths[2] < THICK * spread.widths[1])
        return STATUS_OK;
    Scratch scratch = {0};
    const Scan sample = sample_points(scan, SLICE_POINTS, NULL, &scratch);
    Element circle, cylinder;
    Status status = scratch.failed ? FAIL_NO_MEMORY(error)
                                   : element_fit(KIND_CIRCLE, &sample, observer, &circle, error);
    if (status == STATUS_OK)
        status = element_fit(KIND_CYLINDER, &sample, observer, &cylinder, error);
    scratch_free(&scratch);
    if (status != STATUS_OK)
        return status == STATUS_INVALID ? STATUS_OK : status;
    const double miss = NEARER * sqrt(cylinder.cost) / cylinder.scale;
    if (miss < sqrt(circle.cost) / circle.scale && miss < spread.widths[2])
        *axis = direction_upright(cylinder.axis);
    return STATUS_OK;
}

/* The point farthest from the centroid, or from the points' plane. */
static Vec3 find_tip(const Scan *scan, const Spread *spread, bool off_plane) {
    Vec3 tip = spread->centroid;
    double farthest = 0;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), spread->centroid);
        const double distance =
            off_plane ? fabs(vec3_dot(offset, spread->axes[2])) : vec3_norm(offset);
        if (scan_weight(scan, i) > 0 && distance > farthest) {
            farthest = distance;
            tip = scan_point(scan, i);
        }
    }
    return tip;
}

/* A mesh repeats its tip for each triangle. Of some points spread through the scan, the one that
 * has the most of the others at its place. */
static Vec3 most_repeated(const Scan *scan, const Spread *spread) {
    Vec3 probes[TIP_PROBES], found = spread->centroid;
    const size_t count = min_size(scan->count, TIP_PROBES);
    for (size_t i = 0; i < count; i++)
        probes[i] = scan_point(scan, min_size(i * scan->count / count + i % 3, scan->count - 1));
    for (size_t i = 0, most = 0; i < count; i++) {
        size_t copies = 0;
        for (size_t k = 0; k < count; k++)
            copies += vec3_distance(probes[i], probes[k]) <= FLAT * spread->size;
        found = copies > most ? probes[i] : found;
        most = max_size(most, copies);
    }
    return found;
}

Status rim_axis(const Scan *scan, const Observer *observer, Vec3 *axis, Error *error) {
    Spread all, rim;
    *axis = (Vec3){0};
    if (!spread_measure(scan, &all))
        return STATUS_OK;
    Scan rest = *scan;
    if (!(rest.weights = malloc(scan->count * sizeof *rest.weights)))
        return FAIL_NO_MEMORY(error);
    for (int guess = 0; guess < 3 && observer_stop(observer) != STOP_CANCEL; guess++) {
        const Vec3 tip = guess < 2 ? find_tip(scan, &all, guess) : most_repeated(scan, &all);
        for (size_t i = 0; i < scan->count; i++)
            rest.weights[i] = vec3_distance(scan_point(scan, i), tip) > FLAT * all.size
                                  ? scan_weight(scan, i)
                                  : 0;
        if (spread_measure(&rest, &rim) && rim.widths[2] < FLAT * rim.widths[1] &&
            fabs(vec3_dot(vec3_sub(tip, rim.centroid), rim.axes[2])) > RAISED * rim.widths[2])
            *axis = rim.axes[2];
    }
    free(rest.weights);
    return STATUS_OK;
}
