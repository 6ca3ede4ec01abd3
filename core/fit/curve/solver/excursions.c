#include "fit/curve/solver/excursions.h"

/* Shares of a stretch, from either end. The first ones catch a curve that leaves a sample sideways,
 * and count only on a chord far longer than the slack. */
static const double PROBES[] = {0.003, 0.015, 0, 0.06, 0.17, 0.33, 0.5};
enum { FINE_PROBES = 2 };

/* Between feet that are this close the polynomial has no room to stray, unless at a corner. */
static const double CLOSE_FEET = 0.15;

/* Where the residual starts, as a share of the limit, and what it costs on the limit. */
static const double ONSET = 0.8, WEIGHT = 2;

typedef struct {
    const Chain *chain;
    const Span *span;
    const Loss *loss;
    Moments *moments;
    int lane;
    ExcursionError error;
} Search;

/* How far one place on the chain is from a chord. */
typedef struct {
    double foot, share_of_limit, excess;
    Vec3 outward; /* the gradient of the excess, which is the residual */
} Probe;

typedef struct {
    Vec3 start, end;
    double room;     /* a function's; for a curve, where the ramp stops widening */
    double slack[2]; /* at either end: wider at a sample that binds less */
} Chord;

/* Its own rise, and what the slopes on either side would add, up to half its range. */
static double function_room(const SampleSet *samples, size_t first) {
    const Vec3 a = samples_point(samples, first), b = samples_point(samples, first + 1);
    const Vec3 before = vec3_sub(a, samples_point(samples, first - (first > 0)));
    const Vec3 after =
        vec3_sub(samples_point(samples, first + 1 + (first + 2 < samples->count)), b);
    const double rise = max_double(fabs(before.x), fabs(after.x));
    const double slope =
        max_double(fabs(before.x) / (before.y + 1e-300), fabs(after.x) / (after.y + 1e-300));
    return fabs(b.x - a.x) + min_double(0.5, max_double(rise, 0.5 * slope * (b.y - a.y)));
}

static Probe probe(const Search *search, const Chord *chord, double foot) {
    const Node *node = &search->chain->nodes[search->span->index];
    Vec3 velocity, away = {0};
    const Vec3 point = polynomial_at(search->span->powers, search->chain->degree, foot, &velocity);
    const Vec3 edge = vec3_sub(chord->end, chord->start),
               from_start = vec3_sub(point, chord->start);
    Vec3 offset = {0};
    double room = chord->room, nearest = 1, share;
    if (search->chain->dim == 1) {
        const double x = node->start + node->width * (foot + 1) / 2;
        share = clamp((x - chord->start.y) / (edge.y + 1e-300), 0, 1);
        offset.x = from_start.x - edge.x * share;
    } else {
        share = clamp(vec3_dot(from_start, edge) / (vec3_dot(edge, edge) + 1e-300), 0, 1);
        offset = vec3_add_scaled(from_start, -share, edge);
        away = share < 0.5 ? from_start : vec3_sub(point, chord->end);
        nearest = vec3_norm(away) + 1e-300;
        room = search->loss->bulge * nearest;
    }
    const double stray = vec3_norm(offset),
                 slack = 1.6 * (chord->slack[0] + share * (chord->slack[1] - chord->slack[0])),
                 limit = slack + room;
    if (stray <= ONSET * limit)
        return (Probe){0};
    /* The ramp stops widening, so that a long excursion costs more than a short one. */
    const bool widening = search->chain->dim == 1 || room < chord->room;
    const double ramp = (1 - ONSET) * (widening ? limit : slack + chord->room);
    const double leaning = (widening ? stray / limit : ONSET) * search->loss->bulge / nearest;
    const Vec3 gradient = vec3_add_scaled(vec3_scale(offset, 1 / stray), -leaning, away);
    return (Probe){foot, stray / limit, (stray - ONSET * limit) / ramp,
                   vec3_scale(gradient, 1 / ramp)};
}

static void add_moments(const Search *search, const Probe *worst) {
    const int dim = search->chain->dim, degree = search->chain->degree;
    double power = WEIGHT;
    for (int k = 0; k <= 2 * degree; k++) {
        for (int a = 0; a < dim; a++) {
            const double term = power * vec3_axis(worst->outward, a);
            if (k <= degree)
                search->moments->pull[a][k][search->lane] -= term * worst->excess;
            for (int b = 0; b <= a; b++)
                search->moments->metric[axis_pair(a, b)][k][search->lane] +=
                    term * vec3_axis(worst->outward, b);
        }
        power *= worst->foot;
    }
}

/* The stretch of the span from one foot to another, which follows the sample `before`. A straight
 * one strays most at its ends. */
static void check_stretch(Search *search, size_t before, double from, double to, bool is_straight) {
    const SampleSet *samples = &search->chain->samples;
    const size_t after = samples_wrap(samples, before + 1);
    if (after == 0 && !search->chain->closed)
        return;
    const bool is_function = search->chain->dim == 1;
    const double slack = search->loss->slack;
    Chord chord = {
        .start = samples_point(samples, before),
        .end = samples_point(samples, after),
        .slack = {slack / sqrt(samples->firmness[before]), slack / sqrt(samples->firmness[after])}};
    const double length = vec3_distance(chord.start, chord.end);
    chord.room = is_function ? function_room(samples, before) : 0.3 * search->loss->bulge * length;
    Probe worst = {0};
    const size_t end = is_straight ? FINE_PROBES + 1 : sizeof PROBES / sizeof *PROBES;
    for (size_t k = !is_function && !is_straight && length > 30 * slack ? 0 : FINE_PROBES; k < end;
         k++)
        for (int side = 0; side < (PROBES[k] < 0.5 ? 2 : 1); side++) {
            const Probe found =
                probe(search, &chord, from + (to - from) * (side ? 1 - PROBES[k] : PROBES[k]));
            worst = found.excess > worst.excess ? found : worst;
        }
    search->error.cost += WEIGHT * worst.excess * worst.excess;
    if (worst.share_of_limit > 1)
        search->error.worst = max_double(search->error.worst, slack * slack * worst.share_of_limit *
                                                                  worst.share_of_limit);
    if (search->moments && worst.excess > 0)
        add_moments(search, &worst);
}

/* Between two of its own samples, a stretch that bends little stays near their chord. */
static bool bends_little(const Search *search, double bend, double from, double to) {
    const double sagitta = bend * (to - from) * (to - from) / 8;
    if (sagitta < 0.2 * search->loss->slack || search->chain->dim == 1)
        return sagitta < 0.2 * search->loss->slack;
    Vec3 velocity;
    polynomial_at(search->span->powers, search->chain->degree, (from + to) / 2, &velocity);
    const double reach = 0.15 * search->loss->bulge * (to - from);
    return sagitta * sagitta < reach * reach * vec3_dot(velocity, velocity);
}

ExcursionError span_excursions(const Chain *chain, const Span *span, const Loss *loss,
                               Moments *moments, int lane) {
    Search search = {chain, span, loss, moments, lane, {0, 0}};
    const SampleSet *samples = &chain->samples;
    const Node *node = &chain->nodes[span->index];
    double bend = -1, from = -1;
    size_t before = samples_wrap(samples, node->first + samples->count - 1);
    for (size_t k = 0; k <= node->count; k++) {
        const size_t sample = samples_wrap(samples, before + 1);
        const double to = k < node->count ? samples->foot[sample] : 1;
        const bool at_corner = chain->dim > 1 && ((k == 0 && span->low == -1) ||
                                                  (k == node->count && span->high == 1));
        if (to - from > CLOSE_FEET || (at_corner && to > from)) {
            if (bend < 0) {
                bend = 0;
                for (int power = 2; power <= chain->degree; power++)
                    bend += power * (power - 1) * vec3_norm(span->powers[power]);
            }
            const bool is_straight = !at_corner && bends_little(&search, bend, from, to);
            if (k == 0 || k == node->count || !is_straight)
                check_stretch(&search, before, max_double(from, -1), min_double(to, 1),
                              is_straight);
        }
        from = to;
        before = sample;
    }
    return search.error;
}
