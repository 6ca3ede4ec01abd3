/* Minimises  sum w d^2 + K sum max(0, |d| - onset reach)^2  subject to a kink of zero at each
 * tangent join, d being a station's distance from its link's circle or line. Levenberg-Marquardt:
 * the kinks enter the banded normal equations with a large weight, and the same factor then takes
 * each step back onto them. */
#include "fit/sketch/polyarc_solver.h"

#include "linalg/band.h"

#include <stdint.h>
#include <string.h>

/* A node has three unknowns: its x, its y, and the bend of the link that starts there. A closed
 * chain's nodes are numbered from both ends at once, which keeps its equations in a band. */
enum { PER_NODE = 3, OPEN_WIDTH = 8, CLOSED_WIDTH = 14, LINK_TERMS = 5, JOIN_TERMS = 8 };
enum { PROJECTIONS = 6, SHORTENINGS = 3 };
#define HELD SIZE_MAX

/* A kink weighs this many times as much as the displacement that it stands for. */
static const double KINK_WEIGHT = 1e4;
/* The damping that keeps a node which nothing determines from making the equations singular. */
static const double LEAST_DAMPING = 1e-9;

/* The normal equations of one link in the terms of chord_offset. */
typedef struct LinkSums {
    double products[4][4], slopes[4];
    double weight;
} LinkSums;

/* A tangent join, linearised. Its weight is zero at any other node. */
typedef struct Tangency {
    size_t unknowns[JOIN_TERMS];
    double slopes[JOIN_TERMS];
    double weight;
} Tangency;

typedef struct {
    PolyarcSolver *room;
    const Stations *stations;
    PolyarcGoal goal;
    Polyarc *chain, trial;
    Band band;
    double wall; /* K */
} Solve;

PolyarcSolver polyarc_solver_create(size_t most_links, const Observer *observer, Scratch *scratch) {
    const size_t nodes = most_links + 1;
    return (PolyarcSolver){.observer = observer,
                           .sums = SCRATCH(scratch, LinkSums, nodes),
                           .trial_sums = SCRATCH(scratch, LinkSums, nodes),
                           .tangencies = SCRATCH(scratch, Tangency, nodes),
                           .trial_links = SCRATCH(scratch, Link, nodes),
                           .matrix =
                               SCRATCH(scratch, double, (nodes * PER_NODE * (CLOSED_WIDTH + 1))),
                           .step = SCRATCH(scratch, double, (nodes * PER_NODE)),
                           .correction = SCRATCH(scratch, double, (nodes * PER_NODE))};
}

static size_t node_count(const Polyarc *chain) {
    return chain->count + !chain->closed;
}

static size_t unknown_of(const Polyarc *chain, size_t node, size_t which) {
    const size_t count = chain->count;
    if (chain->closed && node == count)
        node = 0;
    const bool is_end = !chain->closed && (node == 0 || node == count);
    if (which == 2 ? node == count || chain->links[node].is_line
                   : is_end && chain->ends[node > 0].kind != END_FREE)
        return HELD;
    const size_t slot = !chain->closed     ? node
                        : 2 * node < count ? 2 * node
                                           : 2 * (count - node) - 1;
    return PER_NODE * slot + which;
}

static double sum_link(const Solve *s, const Link *link, LinkSums *sums) {
    const Chord chord = link_chord(link);
    LinkSums total = {0};
    double cost = 0;
    for (ptrdiff_t i = link->first; i < link[1].first; i++) {
        const Station *station = station_at(s->stations, i);
        double terms[4];
        const double d = chord_offset(&chord, station->x, station->y, terms);
        const double excess = max_double(fabs(d) - s->goal.onset * station->reach, 0);
        const double weight = station->weight + (excess > 0 ? s->wall : 0);
        const double pull = station->weight * d + copysign(s->wall * excess, d);
        cost += station->weight * d * d + s->wall * excess * excess;
        for (int j = 0; j < 4; j++) {
            total.slopes[j] += pull * terms[j];
            for (int k = 0; k < 4; k++)
                total.products[j][k] += weight * terms[j] * terms[k];
        }
    }
    total.weight = total.products[0][0] + 1;
    *sums = total;
    return cost;
}

/* A free end stays level with the outermost station. */
static double end_overshoot(const Solve *s, const Polyarc *chain, int side, Vec3 *tangent) {
    *tangent = link_tangent(&chain->links[side ? chain->count - 1 : 0], side);
    const Vec3 node = chain->links[side ? chain->count : 0].start;
    return vec3_dot(vec3_sub(node, s->stations->ends[side]), *tangent);
}

static bool is_free_end(const Polyarc *chain, int side) {
    return !chain->closed && chain->ends[side].kind == END_FREE;
}

static double sum_links(const Solve *s, const Polyarc *chain, LinkSums *sums) {
    double cost = 0;
    for (size_t k = 0; k < chain->count; k++)
        cost += sum_link(s, &chain->links[k], &sums[k]);
    Vec3 tangent;
    for (int side = 0; side < 2; side++)
        if (is_free_end(chain, side))
            cost += pow(end_overshoot(s, chain, side, &tangent), 2);
    return cost;
}

static bool is_tangent_node(const Polyarc *chain, size_t node) {
    return polyarc_has_join(chain, node) ? !chain->links[node].is_corner
                                         : chain->ends[node > 0].kind == END_TANGENT;
}

static double kink_at(const Polyarc *chain, size_t node) {
    if (polyarc_has_join(chain, node))
        return polyarc_kink(chain, node);
    return node == 0
               ? turn_between(chain->ends[0].tangent, link_tangent(chain->links, 0))
               : turn_between(link_tangent(&chain->links[node - 1], 1), chain->ends[1].tangent);
}

static double kink_cost(const Solve *s, const Polyarc *chain) {
    double cost = 0;
    for (size_t node = 0; node < node_count(chain); node++)
        if (s->room->tangencies[node].weight > 0)
            cost += s->room->tangencies[node].weight * pow(kink_at(chain, node), 2);
    return cost;
}

static void add_product(const Solve *s, size_t row, size_t column, double value) {
    if (row != HELD && column != HELD && row >= column)
        *band_at(&s->band, row, column) += value;
}

static void add_slope(double *side, size_t unknown, double value) {
    if (unknown != HELD)
        side[unknown] -= value;
}

/* The distance's derivatives in the link's start, end and bend, as multiples of the four terms. */
static void link_slopes(const Chord *c, double slopes[LINK_TERMS][4]) {
    const double k = c->curvature, h = c->half;
    const double slide[4] = {0, k, 0, 0}, lift[4] = {-c->cosine, 0, k, 0};
    const double stretch[4] = {k * h, 0, 0, -k / h}, swing[4] = {0, -c->cosine / h, 0, 0};
    const double bend[4] = {0, 0, -c->sine, c->cosine / h};
    for (int j = 0; j < 4; j++) {
        for (int end = 0; end < 2; end++) {
            const double along = (slide[j] + (end ? 1 : -1) * stretch[j]) / 2;
            const double across = (lift[j] + (end ? 1 : -1) * swing[j]) / 2;
            slopes[2 * end][j] = along * c->along.x - across * c->along.y;
            slopes[2 * end + 1][j] = along * c->along.y + across * c->along.x;
        }
        slopes[4][j] = bend[j];
    }
}

static double dot4(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* The damping charges a node's move by the length of its link, so short links move little. */
static void add_link(const Solve *s, size_t k, double damping) {
    const Polyarc *chain = s->chain;
    const LinkSums *sums = &s->room->sums[k];
    const Chord chord = link_chord(&chain->links[k]);
    const size_t unknowns[LINK_TERMS] = {unknown_of(chain, k, 0), unknown_of(chain, k, 1),
                                         unknown_of(chain, k + 1, 0), unknown_of(chain, k + 1, 1),
                                         unknown_of(chain, k, 2)};
    const double span = chord.half * chord.half;
    const double drag =
        sums->weight * (damping * pow(s->stations->tolerance, 2) / span + LEAST_DAMPING);
    double slopes[LINK_TERMS][4];
    link_slopes(&chord, slopes);
    for (int i = 0; i < LINK_TERMS; i++) {
        double mapped[4];
        for (int j = 0; j < 4; j++)
            mapped[j] = dot4(sums->products[j], slopes[i]);
        for (int j = 0; j < LINK_TERMS; j++)
            add_product(s, unknowns[i], unknowns[j], dot4(mapped, slopes[j]));
        add_product(s, unknowns[i], unknowns[i], i == 4 ? drag * span : drag);
        add_slope(s->room->step, unknowns[i], dot4(sums->slopes, slopes[i]));
    }
}

static Tangency tangency_at(const Solve *s, size_t node) {
    const Polyarc *chain = s->chain;
    Tangency row = {0};
    double shortest = INFINITY;
    for (size_t j = 0; j < JOIN_TERMS; j++)
        row.unknowns[j] = j < 2 ? unknown_of(chain, node, j) : HELD;
    for (size_t side = 0; side < 2; side++) {
        if (!polyarc_has_join(chain, node) && (node == 0) != (side == 1))
            continue;
        const size_t k = side ? node : (size_t)(polyarc_before(chain, node) - chain->links);
        const Vec3 chord = vec3_sub(chain->links[k + 1].start, chain->links[k].start);
        const double length = vec3_norm(chord), left[2] = {-chord.y, chord.x};
        for (size_t axis = 0; axis < 2; axis++) {
            row.unknowns[2 + 3 * side + axis] = unknown_of(chain, k + side, axis);
            row.slopes[2 + 3 * side + axis] = left[axis] / (length * length);
            row.slopes[axis] -= left[axis] / (length * length);
        }
        row.unknowns[4 + 3 * side] = unknown_of(chain, k, 2);
        row.slopes[4 + 3 * side] = -1;
        row.weight += s->room->sums[k].weight;
        shortest = min_double(shortest, length);
    }
    row.weight *= KINK_WEIGHT * shortest * shortest;
    return row;
}

/* Returns the largest kink. */
static double add_kink_slopes(const Solve *s, const Polyarc *chain, double *side) {
    double largest = 0;
    for (size_t node = 0; node < node_count(chain); node++) {
        const Tangency *row = &s->room->tangencies[node];
        const double kink = row->weight > 0 ? kink_at(chain, node) : 0;
        for (int j = 0; j < JOIN_TERMS && kink != 0; j++)
            add_slope(side, row->unknowns[j], row->weight * kink * row->slopes[j]);
        largest = max_double(largest, fabs(kink));
    }
    return largest;
}

static void add_free_end(const Solve *s, int side) {
    Vec3 tangent;
    const double overshoot = end_overshoot(s, s->chain, side, &tangent);
    const size_t first = unknown_of(s->chain, side ? s->chain->count : 0, 0);
    for (int i = 0; i < 2; i++) {
        add_slope(s->room->step, first + (size_t)i, overshoot * vec3_axis(tangent, i));
        for (int j = 0; j <= i; j++)
            add_product(s, first + (size_t)i, first + (size_t)j,
                        vec3_axis(tangent, i) * vec3_axis(tangent, j));
    }
}

/* Leaves the factor in the band, and the damped Gauss-Newton step in `step`. */
static bool find_step(Solve *s, double damping) {
    const Polyarc *chain = s->chain;
    memset(s->band.values, 0, s->band.size * (s->band.width + 1) * sizeof(double));
    memset(s->room->step, 0, s->band.size * sizeof(double));
    for (size_t k = 0; k < chain->count; k++)
        add_link(s, k, damping);
    for (size_t node = 0; node < node_count(chain); node++) {
        Tangency *row = &s->room->tangencies[node];
        *row = is_tangent_node(chain, node) ? tangency_at(s, node) : (Tangency){0};
        for (int i = 0; i < JOIN_TERMS && row->weight > 0; i++)
            for (int j = 0; j < JOIN_TERMS; j++)
                add_product(s, row->unknowns[i], row->unknowns[j],
                            row->weight * row->slopes[i] * row->slopes[j]);
    }
    for (int side = 0; side < 2; side++)
        if (is_free_end(chain, side))
            add_free_end(s, side);
    add_kink_slopes(s, chain, s->room->step);
    for (size_t i = 0; i < s->band.size; i++)
        if (*band_at(&s->band, i, i) == 0)
            *band_at(&s->band, i, i) = 1; /* a held unknown */
    if (!band_factor(&s->band))
        return false;
    band_solve(&s->band, s->room->step, 1);
    return true;
}

/* A tangent join slides along its arcs, and not off them along their tangent. */
static Vec3 along_arcs(const Polyarc *chain, size_t node, Vec3 move) {
    if (!polyarc_has_join(chain, node) || chain->links[node].is_corner)
        return move;
    const Link *link = &chain->links[node];
    const Vec3 tangent = link_tangent(link, 0);
    const double slide = vec3_dot(move, tangent);
    const double curvature = link_chord(slide > 0 ? polyarc_before(chain, node) : link).curvature;
    return vec3_add_scaled(move, curvature * slide * slide / 2, (Vec3){-tangent.y, tangent.x, 0});
}

/* Adds a share of `step` to the trial, as a curved move if it starts from the chain. False where a
 * link collapses or nearly closes. */
static bool move_trial(Solve *s, const double *step, double share, bool is_from_chain) {
    Polyarc *trial = &s->trial;
    for (size_t node = 0; node < node_count(trial); node++) {
        const size_t place = unknown_of(trial, node, 0), bend = unknown_of(trial, node, 2);
        const Vec3 move = place == HELD ? (Vec3){0} : vec3_scale(vec3_load(step + place, 2), share);
        Link *link = &trial->links[node];
        link->start =
            vec3_add(link->start, is_from_chain ? along_arcs(s->chain, node, move) : move);
        link->bend += bend == HELD ? 0 : share * step[bend];
    }
    polyarc_close(trial, s->stations);
    for (const Link *link = trial->links; link < trial->links + trial->count; link++)
        if (!(fabs(link->bend) < LARGEST_BEND &&
              vec3_distance(link->start, link[1].start) > SHORTEST_CHORD * s->stations->tolerance))
            return false;
    return true;
}

/* Takes the trial's kinks down to `goal` radians, by the moves that cost the fit least. */
static bool project(Solve *s, double goal) {
    double *correction = s->room->correction;
    for (int i = 0; i < PROJECTIONS; i++) {
        memset(correction, 0, s->band.size * sizeof *correction);
        if (add_kink_slopes(s, &s->trial, correction) <= goal)
            break;
        band_solve(&s->band, correction, 1);
        if (!move_trial(s, correction, 1, false))
            return false;
    }
    return true;
}

/* Tries the step and shorter ones. Returns how many failed; the chain has moved unless all did. */
static int take_step(Solve *s, double *cost, double *gain) {
    const double before = *cost + kink_cost(s, s->chain);
    for (int failed = 0; failed < SHORTENINGS; failed++) {
        polyarc_copy(&s->trial, s->chain);
        if (!move_trial(s, s->room->step, pow(0.3, failed), true) ||
            !project(s, 1e-4 * s->stations->level))
            continue;
        polyarc_assign(&s->trial, s->stations);
        const double trial_cost = sum_links(s, &s->trial, s->room->trial_sums);
        *gain = before - trial_cost - kink_cost(s, &s->trial);
        if (!(*gain > 0))
            continue;
        *cost = trial_cost;
        polyarc_copy(s->chain, &s->trial);
        memcpy(s->room->sums, s->room->trial_sums, s->chain->count * sizeof(LinkSums));
        return failed;
    }
    return SHORTENINGS;
}

static void descend(Solve *s) {
    const double level = s->stations->level;
    double cost = sum_links(s, s->chain, s->room->sums), damping = 0.01;
    for (int i = 0; i < s->goal.steps && observer_stop(s->room->observer) != STOP_CANCEL; i++) {
        double gain = -INFINITY;
        const int failed = find_step(s, damping) ? take_step(s, &cost, &gain) : SHORTENINGS;
        const double negligible = s->goal.enough * (cost + level * level);
        const bool is_hopeless = s->goal.ceiling > 0 && cost - 10 * gain > s->goal.ceiling;
        if ((failed == 0 || failed == SHORTENINGS) && fabs(gain) < negligible)
            break;
        if (i >= 2 && failed == 0 && is_hopeless)
            break;
        damping *= failed == 0 ? 0.2 : pow(5, failed);
        if (damping > 1e9)
            break;
    }
}

void polyarc_solve(PolyarcSolver *solver, const Stations *stations, PolyarcGoal goal,
                   Polyarc *chain) {
    const double points = (double)(chain->links[chain->count].first - chain->links[0].first);
    Solve s = {.room = solver,
               .stations = stations,
               .goal = goal,
               .chain = chain,
               .trial = {.links = solver->trial_links},
               .band = {.size = PER_NODE * node_count(chain),
                        .width = chain->closed ? CLOSED_WIDTH : OPEN_WIDTH,
                        .values = solver->matrix},
               .wall = goal.stiffness * (1 + points / (double)chain->count)};
    polyarc_assign(chain, stations);
    descend(&s);
    polyarc_copy(&s.trial, chain);
    if (find_step(&s, 1) && project(&s, 1e-14))
        polyarc_copy(chain, &s.trial);
}
