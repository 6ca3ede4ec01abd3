#include "fit/solid/freeform/weld/network.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"

static uint64_t digest_word(uint64_t digest, uint64_t word) {
    digest = (digest ^ word) * 0x9e3779b97f4a7c15U;
    return digest ^ (digest >> 29);
}

static uint64_t digest_point(uint64_t digest, Vec3 point) {
    uint64_t words[3];
    memcpy(words, &point, sizeof words);
    return digest_word(digest_word(digest_word(digest, words[0]), words[1]), words[2]);
}

static uint64_t digest_surface(const BrepSurface *surface) {
    if (!surface)
        return 0;
    const Vec3 sizes = {surface->radius, surface->minor_radius, surface->half_angle};
    return digest_point(
        digest_point(digest_point(surface->type + 1U, surface->frame.origin), surface->frame.z),
        sizes);
}

/* All that decides where the seam is drawn. It fits a double, to be sorted as one. */
static uint64_t digest_seam(const Network *network, size_t index) {
    const Seam *seam = &network->seams[index];
    uint64_t digest =
        digest_word(digest_word(digest_surface(seam->other), seam->charts[0]), seam->charts[1]);
    for (size_t i = 0; i < seam->chain_count; i++)
        digest = digest_point(digest, seam->chain[i]);
    for (size_t end = 0; end < 2; end++) {
        const uint32_t corner = network->corner_of[2 * index + end];
        if (network->corners[corner].pinned)
            digest = digest_point(digest, network->corners[corner].point);
        else
            for (uint32_t i = network->ends.first[corner]; i < network->ends.first[corner + 1]; i++)
                digest += digest_surface(network->seams[network->ends.items[i] / 2].other);
    }
    return digest_word(digest, 0) >> 12;
}

/* Lists the indices by their keys, but for MESH_NONE. */
static Lists list_by(const uint32_t *keys, size_t count, size_t key_count, Scratch *scratch) {
    const Lists lists = {SCRATCH(scratch, uint32_t, key_count + 1),
                         SCRATCH(scratch, uint32_t, count)};
    if (scratch->failed)
        return lists;
    for (size_t i = 0; i < count; i++)
        if (keys[i] != MESH_NONE)
            lists.first[keys[i]]++;
    for (size_t key = 0; key < key_count; key++)
        lists.first[key + 1] += lists.first[key];
    for (size_t i = count; i-- > 0;)
        if (keys[i] != MESH_NONE)
            lists.items[--lists.first[keys[i]]] = (uint32_t)i;
    return lists;
}

static void number_corners(Network *network, Ranked *order) {
    for (size_t seam = 0; seam < network->count; seam++)
        for (size_t end = 0; end < 2; end++)
            order[2 * seam + end] = (Ranked){network->seams[seam].corners[end], 2 * seam + end};
    sort_ranked(order, 2 * network->count);
    for (size_t i = 0; i < 2 * network->count; i++) {
        const Seam *seam = &network->seams[order[i].index / 2];
        network->corner_count += i == 0 || order[i].key != order[i - 1].key;
        Corner *corner = &network->corners[network->corner_count - 1];
        corner->point = seam->ends[order[i].index % 2];
        corner->pinned |= seam->pinned[order[i].index % 2];
        network->corner_of[order[i].index] = (uint32_t)network->corner_count - 1;
    }
}

static void recall_tracks(const Network *network, Ranked *order) {
    Charts *charts = network->charts;
    const size_t old = charts->track_count, total = old + network->count;
    for (size_t i = 0; i < network->count; i++)
        network->tracks[i] =
            (Track){.key = digest_seam(network, i),
                    .charts = {network->seams[i].charts[0], network->seams[i].charts[1]}};
    for (size_t i = 0; i < total; i++)
        order[i] =
            (Ranked){(double)(i < old ? charts->tracks[i] : network->tracks[i - old]).key, i};
    sort_ranked(order, total);
    for (size_t i = 1; i < total; i++) {
        if (order[i].key != order[i - 1].key || order[i - 1].index >= old || order[i].index < old)
            continue;
        const size_t seam = order[i].index - old;
        network->tracks[seam] = charts->tracks[order[i - 1].index];
        network->tracks[seam].known = true;
        charts->tracks[order[i - 1].index] = (Track){0};
        for (size_t end = 0; end < 2; end++)
            network->corners[network->corner_of[2 * seam + end]] =
                (Corner){.point = network_end(network, seam, end)->point, .pinned = true};
    }
    for (size_t i = 0; i < old; i++)
        track_free(&charts->tracks[i]);
    free(charts->tracks);
    charts->tracks = network->tracks;
    charts->track_count = network->count;
}

static void find_unsettled(const Network *network) {
    for (size_t chart = 0; chart < network->charts->count; chart++) {
        uint64_t digest = 0;
        bool known = true;
        for (uint32_t i = network->sides.first[chart]; i < network->sides.first[chart + 1]; i++) {
            digest += network->tracks[network->sides.items[i] / 2].key;
            known &= network->tracks[network->sides.items[i] / 2].known;
        }
        network->unsettled[chart] =
            !known || (digest != 0 && digest != network->charts->items[chart].seams);
        network->charts->items[chart].seams = digest;
    }
}

bool network_create(Network *network, Charts *charts, Seam *seams, size_t count, Scratch *scratch) {
    *network = (Network){.charts = charts,
                         .scales = chart_scales(charts),
                         .seams = seams,
                         .count = count,
                         .corners = SCRATCH(scratch, Corner, 2 * count),
                         .corner_of = SCRATCH(scratch, uint32_t, 2 * count),
                         .unsettled = SCRATCH(scratch, bool, charts->count)};
    Ranked *order = SCRATCH(scratch, Ranked, 2 * count + charts->track_count);
    uint32_t *chart_of = SCRATCH(scratch, uint32_t, 2 * count);
    if (scratch->failed)
        return false;
    number_corners(network, order);
    for (size_t i = 0; i < 2 * count; i++)
        chart_of[i] = seams[i / 2].charts[i % 2];
    network->ends = list_by(network->corner_of, 2 * count, network->corner_count, scratch);
    network->sides = list_by(chart_of, 2 * count, charts->count, scratch);
    if (scratch->failed || !(network->tracks = calloc(count + 1, sizeof(Track))))
        return false;
    recall_tracks(network, order);
    find_unsettled(network);
    return true;
}

ChartFoot network_foot(const Network *network, size_t seam, size_t side, Vec3 point) {
    const Chart *chart = network_chart(network, seam, side);
    const BrepSurface *other = network->seams[seam].other;
    if (chart || !other)
        return chart_foot(chart ? chart : network_chart(network, seam, !side), point);
    const Uv at = brep_surface_project(other, point);
    return (ChartFoot){
        brep_surface_point(other, at),
        vec3_scale(brep_surface_normal(other, at), network->seams[seam].other_reversed ? -1 : 1)};
}

double network_freedom(const Network *network, size_t seam) {
    static const double FREEDOMS[] = {1, 0.65, 0.3, 0.1};
    size_t splits = 0;
    for (size_t side = 0; side < 2; side++) {
        const Chart *chart = network_chart(network, seam, side);
        splits = max_size(splits, chart ? (size_t)chart->strictness : 0);
    }
    return FREEDOMS[min_size(splits, sizeof FREEDOMS / sizeof *FREEDOMS - 1)];
}

double network_corner_freedom(const Network *network, size_t corner) {
    double freedom = 1;
    for (uint32_t i = network->ends.first[corner]; i < network->ends.first[corner + 1]; i++)
        freedom = min_double(freedom, network_freedom(network, network->ends.items[i] / 2));
    return freedom;
}

bool network_failed(const Network *network) {
    bool failed = false;
    for (size_t i = 0; i < network->count; i++)
        failed |= network->tracks[i].failed;
    for (size_t i = 0; i < network->charts->count; i++)
        failed |= network->charts->items[i].failed;
    return failed;
}
