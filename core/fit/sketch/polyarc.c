#include "fit/sketch/polyarc.h"

#include <string.h>

static Vec3 turned(Vec3 v, double angle) {
    const double c = cos(angle), s = sin(angle);
    return (Vec3){c * v.x - s * v.y, s * v.x + c * v.y, 0};
}

/* sin(x) / x */
static double sinc(double x) {
    return fabs(x) < 1e-9 ? 1 : sin(x) / x;
}

Chord link_chord(const Link *link) {
    const Vec3 chord = vec3_sub(link[1].start, link->start);
    const double half = vec3_norm(chord) / 2, sine = sin(link->bend);
    return (Chord){.middle = vec3_add_scaled(link->start, 0.5, chord),
                   .along = vec3_unit(chord),
                   .half = half,
                   .sine = sine,
                   .cosine = cos(link->bend),
                   .curvature = sine / half};
}

double link_length(const Link *link) {
    return vec3_distance(link->start, link[1].start) / sinc(link->bend);
}

Vec3 link_point(const Link *link, double share) {
    const Vec3 chord = turned(vec3_sub(link[1].start, link->start), (share - 1) * link->bend);
    return vec3_add_scaled(link->start, share * sinc(share * link->bend) / sinc(link->bend), chord);
}

Vec3 link_tangent(const Link *link, double share) {
    return turned(vec3_unit(vec3_sub(link[1].start, link->start)), (2 * share - 1) * link->bend);
}

double polyarc_kink(const Polyarc *chain, size_t k) {
    const Link *before = polyarc_before(chain, k), *after = &chain->links[k];
    const double turn =
        turn_between(vec3_sub(after->start, before->start), vec3_sub(after[1].start, after->start));
    const double kink = turn - before->bend - after->bend;
    return fabs(kink) <= PI ? kink : remainder(kink, 2 * PI);
}

void polyarc_close(Polyarc *chain, const Stations *stations) {
    if (!chain->closed)
        return;
    chain->links[chain->count] = chain->links[0];
    chain->links[chain->count].first += stations->count;
}

void polyarc_assign(Polyarc *chain, const Stations *stations) {
    for (size_t k = !chain->closed; k < chain->count; k++) {
        Link *link = &chain->links[k];
        const Link *before = polyarc_before(chain, k);
        const Vec3 onwards = vec3_add(link_tangent(before, 1), link_tangent(link, 0));
        const double border = vec3_dot(link->start, onwards);
        const ptrdiff_t lowest = before->first - (k == 0 ? stations->count : 0);
        while (link->first > lowest &&
               vec3_dot(station_point(stations, link->first - 1), onwards) > border)
            link->first--;
        while (link->first < link[1].first &&
               vec3_dot(station_point(stations, link->first), onwards) < border)
            link->first++;
        if (k == 0)
            polyarc_close(chain, stations);
    }
}

void polyarc_insert(Polyarc *chain, size_t k, Link link) {
    memmove(chain->links + k + 1, chain->links + k, (++chain->count - k) * sizeof link);
    chain->links[k] = link;
}

void polyarc_remove(Polyarc *chain, size_t k) {
    memmove(chain->links + k, chain->links + k + 1, (chain->count-- - k) * sizeof(Link));
}

void polyarc_copy(Polyarc *copy, const Polyarc *chain) {
    Link *links = memcpy(copy->links, chain->links, (chain->count + 1) * sizeof(Link));
    *copy = *chain;
    copy->links = links;
}

/* In a closed chain k may lie a lap outside, and the link's stations do so with it. */
static Link link_at(const Polyarc *chain, const Stations *stations, ptrdiff_t k) {
    const ptrdiff_t count = (ptrdiff_t)chain->count;
    const ptrdiff_t lap = !chain->closed ? 0 : k < 0 ? -1 : k / count;
    Link link = chain->links[k - lap * count];
    link.first += lap * stations->count;
    return link;
}

/* How the rest of the chain holds a window's first node (side 0) or its last. */
static End held_end(const Polyarc *chain, ptrdiff_t node, int side) {
    const ptrdiff_t count = (ptrdiff_t)chain->count;
    if (!chain->closed && (node == 0 || node == count))
        return chain->ends[side];
    const size_t k = (size_t)((node + count) % count);
    const Link *beyond = side ? &chain->links[k] : polyarc_before(chain, k);
    return (End){.kind = chain->links[k].is_corner ? END_HELD : END_TANGENT,
                 .tangent = link_tangent(beyond, !side),
                 .beyond = {beyond[0], beyond[1]}};
}

Window polyarc_window(const Polyarc *chain, const Stations *stations, size_t k, size_t margin,
                      Polyarc *part) {
    part->closed = chain->closed && chain->count <= 2 * margin + 2;
    const size_t before = part->closed    ? chain->count / 2
                          : chain->closed ? margin
                                          : min_size(margin, k);
    const size_t after = part->closed    ? chain->count - before - 1
                         : chain->closed ? margin
                                         : min_size(margin, chain->count - k - 1);
    const Window window = {
        .from = (ptrdiff_t)k - (ptrdiff_t)before, .count = before + 1 + after, .centre = before};
    part->count = window.count;
    for (size_t i = 0; i <= window.count; i++)
        part->links[i] = link_at(chain, stations, window.from + (ptrdiff_t)i);
    part->ends[0] = held_end(chain, window.from, 0);
    part->ends[1] = held_end(chain, window.from + (ptrdiff_t)window.count, 1);
    return window;
}

void polyarc_splice(Polyarc *chain, const Stations *stations, Window window, const Polyarc *part,
                    Link *spare) {
    const ptrdiff_t end = window.from + (ptrdiff_t)window.count, old = (ptrdiff_t)chain->count;
    const bool wraps = window.from < 0 || end > old || part->closed;
    size_t count = 0;
    for (ptrdiff_t k = 0; !wraps && k < window.from; k++)
        spare[count++] = chain->links[k];
    for (size_t k = 0; k < part->count; k++)
        spare[count++] = part->links[k];
    for (ptrdiff_t k = end; k < (wraps ? window.from + old : old); k++)
        spare[count++] = link_at(chain, stations, k);
    spare[count] = end == old ? part->links[part->count] : chain->links[old];
    const ptrdiff_t laps = spare[0].first / stations->count;
    for (size_t k = 0; k <= count; k++) {
        chain->links[k] = spare[k];
        chain->links[k].first -= laps * stations->count;
    }
    chain->count = count;
    polyarc_close(chain, stations);
}
