#include "fit/solid/freeform/weld/consensus.h"

#include <string.h>

#include "fit/solid/freeform/fit/chart_fit.h"
#include "fit/solid/freeform/weld/corners.h"
#include "fit/solid/freeform/weld/drawing.h"

/* A seam holds a chart's height like a strip of samples so many cells wide, and its tilt like this
 * share of the cell's width cubed. The multipliers then raise both with each step. */
static const double HEIGHT_HOLD = 1.5, TILT_HOLD = 0.05;
/* Against that, what keeps a station in place where the sides do not: on a knife's edge. */
static const double STATION_INERTIA = 0.02;

/* In tolerances, from where it was drawn. */
static const double MOST_RISE = 2.5;

enum {
    STEPS = 10,
    CORNER_STATIONS = 5, /* that rise partly in their corner's direction; a seam has more */
};

/* The condition  row . heights - constant = target,  with its scaled multiplier. */
typedef struct {
    HeightRow row;
    double constant, weight, value, multiplier;
} Condition;

/* One chart at one station. */
typedef struct {
    Condition height, tilt;
    double lean; /* how much of the station's rise is along this side's normal */
} Tie;

typedef struct {
    Vec3 direction; /* of its rise */
    double rise, tilt;
    double lowest, highest; /* rises */
    Tie *ties[2];           /* NULL for a side that stays */
} Joint;

typedef struct {
    const Network *network;
    const bool *active;
    Joint **joints; /* by seam; NULL for one without an active side */
    bool *free_corners;
    HeightSystem *systems; /* by chart; without sides if it could not be factored */
} Consensus;

static bool is_active(const Consensus *consensus, size_t seam, size_t side) {
    const uint32_t chart = consensus->network->seams[seam].charts[side];
    return chart != MESH_NONE && consensus->active[chart];
}

static bool is_free(const Consensus *consensus, size_t seam) {
    const Network *network = consensus->network;
    for (size_t side = 0; side < 2; side++)
        if (network_chart(network, seam, side) && !is_active(consensus, seam, side))
            return false;
    return !network->tracks[seam].known;
}

static Vec3 across_seam(const Station *station) {
    return vec3_cross(station_normal(station), station->tangent);
}

/* On an analytic side, a station can only slide within that surface, which helps at a crease. */
static Vec3 rise_direction(const Network *network, size_t seam, const Station *station) {
    if (!network->seams[seam].other)
        return station_normal(station);
    const size_t side = network_chart(network, seam, 0) != NULL;
    const Vec3 across = vec3_unit(vec3_cross(station->normals[side], station->tangent));
    return vec3_scale(across, station->smoothness < 1);
}

static void make_joints(const Consensus *consensus, size_t seam, Scratch *scratch) {
    const Track *track = &consensus->network->tracks[seam];
    const double most = MOST_RISE * network_freedom(consensus->network, seam) *
                        consensus->network->scales.tolerance;
    Joint *joints = consensus->joints[seam] = SCRATCH(scratch, Joint, track->count);
    for (size_t side = 0; side < 2; side++) {
        Tie *ties = is_active(consensus, seam, side) ? SCRATCH(scratch, Tie, track->count) : NULL;
        for (size_t j = 0; j < track->count && !scratch->failed; j++) {
            const Station *station = &track->stations[j];
            joints[j].direction = rise_direction(consensus->network, seam, station);
            joints[j].lowest = -most - station->risen;
            joints[j].highest = most - station->risen;
            joints[j].ties[side] = ties ? &ties[j] : NULL;
            if (!ties)
                joints[j].tilt =
                    -vec3_dot(station->normals[side], across_seam(station)) /
                    max_double(vec3_dot(station->normals[side], station_normal(station)), 0.5);
        }
    }
}

static Joint *joint_at_end(const Consensus *consensus, uint32_t end) {
    return &consensus->joints[end / 2][end % 2 * (consensus->network->tracks[end / 2].count - 1)];
}

/* Which way a corner may rise; zero if it must stay. */
static Vec3 corner_direction(const Consensus *consensus, size_t index) {
    const Network *network = consensus->network;
    const Lists *ends = &network->ends;
    Vec3 sum = {0}, held = {0};
    size_t analytic = 0;
    for (uint32_t i = ends->first[index]; i < ends->first[index + 1]; i++) {
        const size_t seam = ends->items[i] / 2;
        if (network->corners[index].pinned || !is_free(consensus, seam))
            return (Vec3){0};
        const Station *station = network_end(network, seam, ends->items[i] % 2);
        for (size_t side = 0; side < 2; side++) {
            if (network_chart(network, seam, side)) {
                sum = vec3_add(sum, station->normals[side]);
            } else if (network->seams[seam].other) {
                held = station->normals[side];
                analytic++;
            }
        }
    }
    const Vec3 within = vec3_add_scaled(vec3_unit(sum), -vec3_dot(vec3_unit(sum), held), held);
    return analytic > 2 || vec3_norm(within) < SMOOTH_ANGLE ? (Vec3){0} : vec3_unit(within);
}

/* The stations next to a corner rise partly as it does, or the seam would hook. */
static void join_at_corner(const Consensus *consensus, size_t index) {
    const Lists *ends = &consensus->network->ends;
    const Vec3 direction = corner_direction(consensus, index);
    consensus->free_corners[index] = vec3_norm(direction) > 0;
    for (uint32_t i = ends->first[index]; i < ends->first[index + 1]; i++) {
        const uint32_t end = ends->items[i];
        for (int k = 0; k < CORNER_STATIONS && is_free(consensus, end / 2); k++) {
            Joint *joint = joint_at_end(consensus, end) + (end % 2 ? -k : k);
            const double share = (double)k / CORNER_STATIONS;
            const double sign = k > 0 && vec3_dot(joint->direction, direction) < 0 ? -1 : 1;
            joint->direction =
                vec3_add_scaled(vec3_scale(joint->direction, share), sign * (1 - share), direction);
        }
    }
}

static void tie_station(const Chart *chart, const Station *station, size_t side, double pitch,
                        const Joint *joint) {
    const HeightSpline *spline = &chart->spline;
    const Vec3 at = brep_frame_local(&chart->frame, station->point);
    const Vec3 across = chart_direction(chart, across_seam(station));
    const Stencil stencil = height_spline_stencil(spline, at.x, at.y);
    const double upright = max_double(vec3_dot(station->normals[side], chart->frame.z), 0.15);
    const double slant =
        upright / max_double(vec3_dot(station->normals[side], station_normal(station)), 0.5);
    const double cell = sqrt(height_spline_width(spline, 0, stencil.cell[0]) *
                             height_spline_width(spline, 1, stencil.cell[1]));
    *joint->ties[side] =
        (Tie){.height = {.row = height_row(spline, &stencil, upright, 0, 0),
                         .constant = upright * at.z,
                         .weight = HEIGHT_HOLD * station->boosts[side] * pitch * cell},
              .tilt = {.row = height_row(spline, &stencil, 0, slant * across.x, slant * across.y),
                       .constant = slant * across.z,
                       .weight = TILT_HOLD * station->stiffness * station->smoothness * pitch *
                                 cell * cell * cell},
              .lean = vec3_dot(station->normals[side], joint->direction)};
}

static void factor_chart(void *argument, size_t index) {
    const Consensus *consensus = argument;
    const Network *network = consensus->network;
    Chart *chart = &network->charts->items[index];
    HeightSystem *system = &consensus->systems[index];
    if (!consensus->active[index])
        return;
    chart_system_create(chart, &network->scales, system);
    for (uint32_t i = network->sides.first[index]; i < network->sides.first[index + 1]; i++) {
        const size_t seam = network->sides.items[i] / 2, side = network->sides.items[i] % 2;
        const Track *track = &network->tracks[seam];
        const bool open = network_is_open(network, seam);
        for (size_t j = 0; j < track->count && !chart->failed; j++) {
            const Joint *joint = &consensus->joints[seam][j];
            Tie *tie = joint->ties[side];
            tie_station(chart, &track->stations[j], side, track->pitch, joint);
            tie->tilt.weight *= !open;
            height_system_add(system, &chart->spline, &tie->height.row, tie->height.weight,
                              tie->height.constant);
            if (tie->tilt.weight > 0)
                height_system_add(system, &chart->spline, &tie->tilt.row, tie->tilt.weight,
                                  tie->tilt.constant);
        }
    }
    if (chart->failed || !band_factor(&system->band))
        height_system_free(system);
}

static void pull(const HeightSpline *spline, Condition *condition, double target) {
    height_row_spread(spline, &condition->row, condition->weight * (target - condition->multiplier),
                      spline->heights);
}

static void solve_chart(void *argument, size_t index) {
    const Consensus *consensus = argument;
    const Network *network = consensus->network;
    const HeightSpline *spline = &network->charts->items[index].spline;
    const HeightSystem *system = &consensus->systems[index];
    if (!system->sides)
        return;
    memcpy(spline->heights, system->sides, system->band.size * sizeof(double));
    for (int solved = 0; solved < 2; solved++) {
        if (solved)
            band_solve(&system->band, spline->heights, 1);
        for (uint32_t i = network->sides.first[index]; i < network->sides.first[index + 1]; i++) {
            const size_t seam = network->sides.items[i] / 2, side = network->sides.items[i] % 2;
            for (size_t j = 0; j < network->tracks[seam].count; j++) {
                const Joint *joint = &consensus->joints[seam][j];
                Tie *tie = joint->ties[side];
                if (solved) {
                    tie->height.value =
                        height_row_apply(spline, &tie->height.row) - tie->height.constant;
                    tie->tilt.value = height_row_apply(spline, &tie->tilt.row) - tie->tilt.constant;
                } else {
                    pull(spline, &tie->height, tie->lean * joint->rise);
                    pull(spline, &tie->tilt, joint->tilt);
                }
            }
        }
    }
}

/* The rise that the ties ask for is sums[0] / sums[1]. */
static void add_votes(const Joint *joint, double sums[2]) {
    for (size_t side = 0; side < 2; side++) {
        const Tie *tie = joint->ties[side];
        if (!tie)
            continue;
        sums[0] += tie->height.weight * tie->lean * (tie->height.value + tie->height.multiplier);
        sums[1] += tie->height.weight * (tie->lean * tie->lean + STATION_INERTIA);
    }
}

static void set_rise(Joint *joint, const double sums[2]) {
    joint->rise = sums[1] > 0 ? clamp(sums[0] / sums[1], joint->lowest, joint->highest) : 0;
}

static void agree_at_corner(const Consensus *consensus, size_t index) {
    const Lists *ends = &consensus->network->ends;
    double sums[2] = {0};
    for (uint32_t i = ends->first[index]; i < ends->first[index + 1]; i++)
        add_votes(joint_at_end(consensus, ends->items[i]), sums);
    Joint *first = joint_at_end(consensus, ends->items[ends->first[index]]);
    for (uint32_t i = ends->first[index]; i < ends->first[index + 1]; i++) {
        const Joint *joint = joint_at_end(consensus, ends->items[i]);
        first->lowest = max_double(first->lowest, min_double(joint->lowest, 0));
        first->highest = min_double(first->highest, max_double(joint->highest, 0));
    }
    set_rise(first, sums);
    for (uint32_t i = ends->first[index]; i < ends->first[index + 1]; i++)
        joint_at_end(consensus, ends->items[i])->rise = first->rise;
}

static void agree_at_joint(Joint *joint, bool may_rise) {
    if (may_rise) {
        double sums[2] = {0};
        add_votes(joint, sums);
        set_rise(joint, sums);
    }
    if (joint->ties[0] && joint->ties[1] && joint->ties[0]->tilt.weight > 0) {
        const Condition *a = &joint->ties[0]->tilt, *b = &joint->ties[1]->tilt;
        joint->tilt =
            (a->weight * (a->value + a->multiplier) + b->weight * (b->value + b->multiplier)) /
            (a->weight + b->weight);
    }
    for (size_t side = 0; side < 2; side++) {
        Tie *tie = joint->ties[side];
        if (!tie)
            continue;
        tie->height.multiplier += tie->height.value - tie->lean * joint->rise;
        tie->tilt.multiplier += tie->tilt.value - joint->tilt;
    }
}

static void agree(const Consensus *consensus) {
    const Network *network = consensus->network;
    for (size_t i = 0; i < network->corner_count; i++)
        if (consensus->free_corners[i])
            agree_at_corner(consensus, i);
    for (size_t seam = 0; seam < network->count; seam++) {
        const size_t count = consensus->joints[seam] ? network->tracks[seam].count : 0;
        const bool free = is_free(consensus, seam);
        for (size_t j = 0; j < count; j++)
            agree_at_joint(&consensus->joints[seam][j], free && j > 0 && j + 1 < count);
    }
}

static void move_corner(const Consensus *consensus, size_t index) {
    const Network *network = consensus->network;
    const Joint *joint = joint_at_end(consensus, network->ends.items[network->ends.first[index]]);
    Corner *corner = &network->corners[index];
    corner->point = vec3_add_scaled(corner->point, joint->rise, joint->direction);
    corner_hold(network, index);
}

static void move_track(void *argument, size_t seam) {
    const Consensus *consensus = argument;
    const Network *network = consensus->network;
    const Track *track = &network->tracks[seam];
    if (!is_free(consensus, seam))
        return;
    for (size_t j = 0; j < track->count; j++) {
        const Joint *joint = &consensus->joints[seam][j];
        Station *station = &track->stations[j];
        station->point = vec3_add_scaled(station->point, joint->rise, joint->direction);
        station->risen += joint->rise;
    }
    draw_curve(network, seam);
}

bool reach_consensus(const Network *network, const bool *active) {
    const Charts *charts = network->charts;
    Scratch scratch = {0};
    Consensus consensus = {.network = network,
                           .active = active,
                           .joints = SCRATCH(&scratch, Joint *, network->count),
                           .free_corners = SCRATCH(&scratch, bool, network->corner_count),
                           .systems = SCRATCH(&scratch, HeightSystem, charts->count)};
    for (size_t seam = 0; seam < network->count && !scratch.failed; seam++)
        if (is_active(&consensus, seam, 0) || is_active(&consensus, seam, 1))
            make_joints(&consensus, seam, &scratch);
    const bool ready = !scratch.failed;
    if (ready) {
        for (size_t i = 0; i < network->corner_count; i++)
            join_at_corner(&consensus, i);
        observer_parallel(charts->observer, charts->count, factor_chart, &consensus);
        for (int step = 0; step < STEPS; step++) {
            observer_parallel(charts->observer, charts->count, solve_chart, &consensus);
            agree(&consensus);
        }
        for (size_t i = 0; i < network->corner_count; i++)
            if (consensus.free_corners[i])
                move_corner(&consensus, i);
        observer_parallel(charts->observer, network->count, move_track, &consensus);
        for (size_t i = 0; i < charts->count; i++)
            height_system_free(&consensus.systems[i]);
    }
    scratch_free(&scratch);
    return ready && !network_failed(network);
}
