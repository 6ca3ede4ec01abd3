#include "fit/sketch/appraisal.h"

/* The smooth part of a link's residuals is their mean over so many runs, of which the link's own
 * freedom takes up about two. */
enum { BIAS_RUNS = 6, ABSORBED_RUNS = 2 };

/* How far a node may lie from the gap that it falls in: in tolerances; and for a corner between
 * two measured sides, in spacings. */
static const double NODE_TOLERANCES = 1.5, CORNER_TOLERANCES = 4, CORNER_SPACINGS = 3;

/* Links that follow a smooth shape without being tangent have kinks of up to about this many
 * tolerances over their length. A polygon's vertex needs less to count. */
static const double SMOOTH_KINK = 30, VERTEX_KINK = 8;
/* Between links of so many points, a smaller kink is a corner too if it is so many times their
 * misfit over their length, and still so many tolerances. */
enum { WELL_MEASURED = 6 };
static const double PROVEN_KINK = 100, LEAST_KINK = 3;
/* Drawings have slight tapers, but hardly an arc that just misses being tangent. */
static const double SLIGHTEST_ARC_CORNER = 3 * PI / 180;
/* A corner turns this many times as much as its links do from one point to the next; and more where
 * both bend its way, as they do towards a thinly sampled nose. */
static const double CORNER_CONTRAST = 2.5, NOSE_CONTRAST = 5;

static ptrdiff_t station_count(const Link *link) {
    return link[1].first - link->first;
}

/* It has more points than it takes to draw it. */
static bool is_measured(const Link *link) {
    return station_count(link) >= (link->is_line ? 3 : 4);
}

static double spacing_of(const Link *link) {
    return link_length(link) / (double)(station_count(link) + (station_count(link) < 2));
}

static bool is_beyond(const Link *link, const Vec3 tangents[2], Vec3 point) {
    const bool early = vec3_dot(vec3_sub(point, link->start), tangents[0]) < 0;
    const bool late = vec3_dot(vec3_sub(point, link[1].start), tangents[1]) > 0;
    return fabs(link->bend) < PI / 2 ? early || late : early && late;
}

static double link_distance(const Link *link, Vec3 point) {
    const Chord chord = link_chord(link);
    double terms[4];
    if (is_beyond(link, (Vec3[]){link_tangent(link, 0), link_tangent(link, 1)}, point))
        return min_double(vec3_distance(point, link->start), vec3_distance(point, link[1].start));
    return fabs(chord_offset(&chord, point.x, point.y, terms));
}

/* Of a point beyond its own link's end. */
static double stray_distance(const Polyarc *chain, size_t k, Vec3 point) {
    const Link *link = &chain->links[k];
    const bool is_late = vec3_distance(point, link[1].start) < vec3_distance(point, link->start);
    const size_t node = is_late ? (chain->closed ? (k + 1) % chain->count : k + 1) : k;
    const double own = link_distance(link, point);
    const bool is_end = !polyarc_has_join(chain, node);
    if (is_end && chain->ends[is_late].kind == END_FREE)
        return own;
    const Link *other = is_end    ? chain->ends[is_late].beyond
                        : is_late ? &chain->links[node]
                                  : polyarc_before(chain, node);
    return min_double(own, link_distance(other, point));
}

static void measure_link(const Polyarc *chain, const Stations *stations, size_t k, Appraisal *a) {
    const Link *link = &chain->links[k];
    const Chord chord = link_chord(link);
    const Vec3 tangents[] = {link_tangent(link, 0), link_tangent(link, 1)};
    const ptrdiff_t count = station_count(link), runs = count < BIAS_RUNS ? count : BIAS_RUNS;
    for (ptrdiff_t run = 0, i = link->first; run < runs; run++) {
        double sum = 0, weight = 0, terms[4];
        for (const ptrdiff_t end = link->first + (run + 1) * count / runs; i < end; i++) {
            const Station *station = station_at(stations, i);
            const Vec3 point = {station->x, station->y, 0};
            const double offset = chord_offset(&chord, point.x, point.y, terms);
            const double distance =
                is_beyond(link, tangents, point) ? stray_distance(chain, k, point) : fabs(offset);
            if (distance > a->worst * station->reach) {
                a->worst = distance / station->reach;
                a->worst_station = i;
            }
            a->sse += station->weight * distance * distance;
            sum += station->weight * offset;
            weight += station->weight;
        }
        a->bias += weight > 0 ? sum * sum / weight : 0;
    }
    a->bias -= max_double((double)(runs - ABSORBED_RUNS), 0) * stations->noise * stations->noise;
}

/* An arc bows by a curvature times l^2 / 8 over a length l without points. */
static bool bows_too_far(const Link *link, const Stations *stations) {
    const double curvature = fabs(link_chord(link).curvature), length = link_length(link);
    if (fabs(link->bend) > PI / 2 + 0.1 && station_count(link) < 2)
        return true;
    for (ptrdiff_t i = link->first - 1; !link->is_line && i < link[1].first; i++) {
        if (!stations_have_gap(stations, i))
            continue;
        const Station *station = station_at(stations, i);
        double open = min_double(station->gap, length);
        if (i < link->first)
            open = min_double(open, vec3_distance(link->start, station_point(stations, i + 1)));
        if (i + 1 == link[1].first)
            open = min_double(open, vec3_distance(link[1].start, station_point(stations, i)));
        /* A gap that holds a corner has no bow of its own: the arc runs on as it came. */
        const ptrdiff_t inner = !is_measured(link) ? i
                                : i < link->first  ? i + 1
                                                   : i - (i + 1 == link[1].first);
        const double bow = max_double(station->bow, station_at(stations, inner)->bow);
        if (curvature * open * open / 8 > stations->tolerance + bow)
            return true;
    }
    return false;
}

static bool node_strays(const Polyarc *chain, const Stations *stations, size_t k) {
    const Link *link = &chain->links[k], *before = polyarc_before(chain, k);
    const ptrdiff_t gap =
        stations->closed || link->first < stations->count ? link->first - 1 : link->first - 2;
    const ptrdiff_t from = stations_have_gap(stations, gap) ? gap : 0;
    double allowed = station_at(stations, from)->bow +
                     stations->tolerance * (link->is_corner ? CORNER_TOLERANCES : NODE_TOLERANCES);
    if (link->is_corner && is_measured(link) && is_measured(before))
        allowed += CORNER_SPACINGS * max_double(spacing_of(link), spacing_of(before));
    return !(segment_distance(station_point(stations, from), station_point(stations, from + 1),
                              link->start) <= allowed);
}

/* Rounding of the nodes turns a short link by more than a long one. */
static bool is_exact(double kink, double length) {
    return fabs(kink) <= 1e-10 + 1e-14 / length;
}

static bool is_kinked(const Polyarc *chain, size_t k) {
    const Link *link = &chain->links[k];
    const double length = link_length(link);
    const End *ends = chain->ends;
    if (!chain->closed && k + 1 == chain->count && ends[1].kind == END_TANGENT &&
        !is_exact(turn_between(link_tangent(link, 1), ends[1].tangent), length))
        return true;
    if (!polyarc_has_join(chain, k))
        return ends[0].kind == END_TANGENT &&
               !is_exact(turn_between(ends[0].tangent, link_tangent(link, 0)), length);
    return !link->is_corner && !is_exact(polyarc_kink(chain, k),
                                         min_double(length, link_length(polyarc_before(chain, k))));
}

/* Only the gap between two close points excuses a tiny link. */
static bool has_collapsed(const Link *link, const Stations *stations) {
    const double gap = link->is_line && stations_have_gap(stations, link->first)
                           ? station_at(stations, link->first)->gap
                           : INFINITY;
    return !(2 * link_chord(link).half > min_double(SHORTEST_CHORD * stations->tolerance, gap / 2));
}

Appraisal appraise_link(const Polyarc *chain, const Stations *stations, size_t k) {
    const Link *link = &chain->links[k];
    Appraisal a = {.points = (double)station_count(link), .worst_station = link->first};
    measure_link(chain, stations, k, &a);
    a.is_sound = isfinite(a.sse) && !has_collapsed(link, stations) && !is_kinked(chain, k) &&
                 !bows_too_far(link, stations) &&
                 !(polyarc_has_join(chain, k) && node_strays(chain, stations, k));
    return a;
}

Appraisal appraise(const Polyarc *chain, const Stations *stations) {
    Appraisal total = {.is_sound = true};
    for (size_t k = 0; k < chain->count; k++) {
        const Appraisal a = appraise_link(chain, stations, k);
        total.points += a.points;
        total.sse += a.sse;
        total.bias += a.bias;
        total.worst_station = a.worst > total.worst ? a.worst_station : total.worst_station;
        total.worst = max_double(total.worst, a.worst);
        total.is_sound &= a.is_sound;
    }
    return total;
}

/* A line between two points counts if they leave no room for an arc, or their gap is long beside
 * the spacing on the other side. */
static bool is_established(const Link *link, const Link *other, const Stations *stations) {
    if (is_measured(link))
        return true;
    const double length = link_length(link);
    double bow = 0;
    for (ptrdiff_t i = link->first - 1; i < link[1].first; i++)
        if (stations_have_gap(stations, i) && 2 * station_at(stations, i)->gap > length)
            bow = max_double(bow, station_at(stations, i)->bow);
    return link->is_line &&
           (bow <= stations->tolerance || length > CORNER_SPACINGS * spacing_of(other));
}

double link_misfit(const Polyarc *chain, const Stations *stations, size_t k) {
    const Appraisal own = appraise_link(chain, stations, k);
    return sqrt((max_double(own.bias, 0) + 4 * stations->level * stations->level) / own.points);
}

/* `lever` is the kink times the shorter link's length. */
static bool is_proven_kink(const Polyarc *chain, const Stations *stations, size_t k, double lever) {
    const size_t sides[] = {(size_t)(polyarc_before(chain, k) - chain->links), k};
    for (size_t side = 0; side < 2; side++)
        if (lever < LEAST_KINK * stations->tolerance ||
            station_count(&chain->links[sides[side]]) < WELL_MEASURED ||
            lever < PROVEN_KINK * link_misfit(chain, stations, sides[side]))
            return false;
    return true;
}

static bool stands_out(const Link *before, const Link *after, double kink) {
    const double steps[] = {link_chord(before).curvature * spacing_of(before) / kink,
                            link_chord(after).curvature * spacing_of(after) / kink};
    return CORNER_CONTRAST * max_double(fabs(steps[0]), fabs(steps[1])) < 1 &&
           NOSE_CONTRAST * min_double(steps[0], steps[1]) < 1;
}

bool join_is_sharp(const Polyarc *chain, const Stations *stations, size_t k) {
    const Link *after = &chain->links[k], *before = polyarc_before(chain, k);
    if (after->is_given || !stations->finds_corners)
        return after->is_given;
    const double kink = fabs(polyarc_kink(chain, k));
    if (kink < SLIGHTEST_ARC_CORNER && !(before->is_line && after->is_line))
        return false;
    const double lever = kink * min_double(link_length(before), link_length(after));
    const bool is_vertex =
        before->is_line && after->is_line && !(is_measured(before) && is_measured(after));
    const double least = is_vertex ? VERTEX_KINK : SMOOTH_KINK;
    const bool is_plain = kink > STEEPEST_SMOOTH_TURN || (is_established(before, after, stations) &&
                                                          is_established(after, before, stations) &&
                                                          lever > least * stations->tolerance);
    return (is_plain && stands_out(before, after, polyarc_kink(chain, k))) ||
           is_proven_kink(chain, stations, k, lever);
}
