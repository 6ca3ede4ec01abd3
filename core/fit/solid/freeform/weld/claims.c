#include "fit/solid/freeform/weld/claims.h"

/* A sample beyond the edge of a crease keeps this share of its limit, however far beyond. */
static const double LEAST_SCOPE = 0.35;

/* Also sets the sample's scope. */
static bool is_claimed(const Network *network, size_t index, ChartSample *sample, double reach) {
    const Vec3 point = brep_frame_point(&network->charts->items[index].frame, sample->at);
    const Station *station = NULL;
    uint32_t nearest = 0;
    for (uint32_t i = network->sides.first[index]; i < network->sides.first[index + 1]; i++) {
        const Station *found =
            track_nearest(&network->tracks[network->sides.items[i] / 2], point, &reach);
        station = found ? found : station;
        nearest = found ? network->sides.items[i] : nearest;
    }
    const size_t seam = nearest / 2, side = nearest % 2;
    sample->scope = 1;
    if (!station || reach > station->sway || network_is_open(network, seam))
        return sample->own;
    const Vec3 left = vec3_cross(station_normal(station), station->tangent);
    const bool inside = (vec3_dot(vec3_sub(point, station->point), left) >= 0) == (side == 0);
    const bool at_corner =
        station == network_end(network, seam, 0) || station == network_end(network, seam, 1);
    const Vec3 outwards =
        vec3_scale(vec3_cross(station->normals[side], station->tangent), side == 0 ? -1 : 1);
    const double beyond =
        vec3_dot(vec3_sub(point, station->point), outwards) / network->scales.tolerance;
    if (beyond > 0 && sample->limit == 1)
        sample->scope = (float)sqrt(max_double(1 - beyond * beyond, LEAST_SCOPE * LEAST_SCOPE));
    return inside && (sample->own || !at_corner);
}

void claim_samples(const Network *network, size_t index) {
    Chart *chart = &network->charts->items[index];
    double reach = 0;
    for (uint32_t i = network->sides.first[index]; i < network->sides.first[index + 1]; i++) {
        const Track *track = &network->tracks[network->sides.items[i] / 2];
        for (size_t j = 0; j < track->count; j++) {
            reach = max_double(reach, track->stations[j].sway);
            chart_cover(chart, brep_frame_local(&chart->frame, track->stations[j].point),
                        2 * network->scales.detail);
        }
    }
    for (size_t i = 0; i < chart->sample_count; i++) {
        ChartSample *sample = &chart->samples[i];
        const bool claimed = is_claimed(network, index, sample, reach);
        if (claimed && sample->role != SAMPLE_HELD)
            sample->boost = 1;
        sample->role = claimed ? SAMPLE_HELD : SAMPLE_FOREIGN;
    }
    chart->reweighings = 0;
}
