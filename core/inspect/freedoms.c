#include "inspect/freedoms.h"

#include "linalg/band.h"

#include <string.h>

static const Vec3 AXES[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

/* Shares of the scan's size below which its widths do not fall: for damping, and for distances. */
static const double LEAST_WIDTH = 1e-4, STOUT_WIDTH = 0.3;

/* The axes of the free turns, from the innermost factor outwards. */
static size_t free_turns(const Freedoms *freedoms, int axes[3]) {
    size_t count = 0;
    for (int axis = 0; axis < 3; axis++)
        if (!(freedoms->locked & (unsigned)LOCK_RX << axis))
            axes[count++] = axis;
    return count;
}

static bool is_slide_locked(const Freedoms *freedoms, int axis) {
    return freedoms->locked & (unsigned)LOCK_X << axis;
}

/* `held` along the locked axes, `loose` along the others. */
static Vec3 mix(const Freedoms *freedoms, Vec3 held, Vec3 loose) {
    return (Vec3){is_slide_locked(freedoms, 0) ? held.x : loose.x,
                  is_slide_locked(freedoms, 1) ? held.y : loose.y,
                  is_slide_locked(freedoms, 2) ? held.z : loose.z};
}

Motions freedoms_motions(const Freedoms *freedoms, const Pose *pose) {
    int axes[3];
    Motions motions = {.count = free_turns(freedoms, axes)};
    const Vec3 arm = pose_turn(pose, freedoms->centre);
    for (size_t i = 0; i < motions.count; i++) {
        const Vec3 turn = motions.count == 2 && i == 0 ? pose->axes[axes[0]] : AXES[axes[i]];
        motions.twists[i] =
            (Twist){.turn = turn, .slide = mix(freedoms, vec3_cross(turn, arm), (Vec3){0})};
    }
    for (int axis = 0; axis < 3; axis++)
        if (!is_slide_locked(freedoms, axis))
            motions.twists[motions.count++] = (Twist){.slide = AXES[axis]};
    return motions;
}

Pose freedoms_start(const Freedoms *freedoms) {
    Pose pose = pose_identity();
    pose.shift = freedoms->centre;
    return pose;
}

/* The angle about a coordinate axis from one vector to another. */
static double angle_about(int axis, Vec3 from, Vec3 to) {
    return atan2(vec3_axis(vec3_cross(from, to), axis),
                 vec3_dot(from, to) - vec3_axis(from, axis) * vec3_axis(to, axis));
}

/* Rotation by the exact sine and cosine, so that the axis's own row and column stay 0 and 1. */
static void turn_about_axis(Pose *pose, int axis, double angle) {
    for (int k = 0; k < 3; k++) {
        double v[3];
        vec3_store(pose->axes[k], v, 3);
        const double a = v[(axis + 1) % 3], b = v[(axis + 2) % 3];
        v[(axis + 1) % 3] = cos(angle) * a - sin(angle) * b;
        v[(axis + 2) % 3] = sin(angle) * a + cos(angle) * b;
        pose->axes[k] = vec3_load(v, 3);
    }
}

Pose freedoms_constrain(const Freedoms *freedoms, Pose pose) {
    int axes[3];
    const size_t count = free_turns(freedoms, axes);
    Pose kept = count == 3 ? pose : pose_identity();
    if (count == 1) {
        const int other = (axes[0] + 1) % 3;
        turn_about_axis(&kept, axes[0], angle_about(axes[0], AXES[other], pose.axes[other]));
    } else if (count == 2) {
        const int inner = axes[0], outer = axes[1];
        turn_about_axis(&kept, inner,
                        angle_about(inner, pose_turn_back(&pose, AXES[outer]), AXES[outer]));
        turn_about_axis(&kept, outer, angle_about(outer, AXES[inner], pose.axes[inner]));
    }
    kept.shift = mix(freedoms, pose_turn(&kept, freedoms->centre), pose.shift);
    return kept;
}

Twist motions_combine(const Motions *motions, const double *amounts) {
    Twist sum = {0};
    for (size_t i = 0; i < motions->count; i++) {
        sum.turn = vec3_add_scaled(sum.turn, amounts[i], motions->twists[i].turn);
        sum.slide = vec3_add_scaled(sum.slide, amounts[i], motions->twists[i].slide);
    }
    return sum;
}

Pose freedoms_step(const Freedoms *freedoms, const Pose *pose, const Motions *motions,
                   const double *amounts) {
    return freedoms_constrain(freedoms, pose_moved(pose, motions_combine(motions, amounts)));
}

double freedoms_metric(const Freedoms *freedoms, const Pose *pose, Twist a, Twist b) {
    const Spread *spread = &freedoms->spread;
    double sum = vec3_dot(a.slide, b.slide);
    for (int k = 0; k < 3; k++) {
        const Vec3 arm = vec3_scale(pose_turn(pose, spread->axes[k]),
                                    max_double(spread->widths[k], LEAST_WIDTH * spread->size));
        sum += vec3_dot(vec3_cross(a.turn, arm), vec3_cross(b.turn, arm));
    }
    return sum;
}

double freedoms_distance(const Freedoms *freedoms, const Pose *a, const Pose *b) {
    const Spread *spread = &freedoms->spread;
    const Vec3 shift = vec3_sub(a->shift, b->shift);
    double sum = vec3_dot(shift, shift);
    for (int k = 0; k < 3; k++) {
        const Vec3 arm =
            vec3_scale(spread->axes[k], max_double(spread->widths[k], STOUT_WIDTH * spread->size));
        const Vec3 apart = vec3_sub(pose_turn(a, arm), pose_turn(b, arm));
        sum += vec3_dot(apart, apart);
    }
    return sqrt(sum);
}

static inline void add_row(PoseEquations *equations, Vec3 offset, Vec3 normal, double residual,
                           double weight) {
    const Vec3 moment = vec3_cross(offset, normal);
    const double row[6] = {moment.x, moment.y, moment.z, normal.x, normal.y, normal.z};
    for (int i = 0; i < 6; i++) {
        const double weighted = weight * row[i];
        for (int j = 0; j < 6; j++)
            equations->matrix[i][j] += weighted * row[j];
        equations->side[i] -= weighted * residual;
    }
}

void pose_equations_add(PoseEquations *equations, Vec3 offset, const Contact *contact,
                        double weight) {
    equations->weight += weight;
    add_row(equations, offset, contact->normal, contact->distance, weight);
    if (vec3_dot(contact->tangent, contact->tangent) > 0)
        add_row(equations, offset, vec3_cross(contact->tangent, contact->normal), 0, weight);
}

void pose_equations_join(PoseEquations *sum, const PoseEquations *part) {
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j < 6; j++)
            sum->matrix[i][j] += part->matrix[i][j];
        sum->side[i] += part->side[i];
    }
    sum->weight += part->weight;
}

static double twist_dot(Twist twist, const double values[6]) {
    return vec3_dot(twist.turn, vec3_load(values, 3)) +
           vec3_dot(twist.slide, vec3_load(values + 3, 3));
}

double pose_equations_product(const PoseEquations *equations, Twist a, Twist b) {
    double column[6];
    for (int i = 0; i < 6; i++)
        column[i] = twist_dot(b, equations->matrix[i]);
    return twist_dot(a, column);
}

double freedoms_solve(const Freedoms *freedoms, const Pose *pose, const Motions *motions,
                      const PoseEquations *equations, double damping, double *amounts) {
    double values[MOST_FREEDOMS * MOST_FREEDOMS] = {0};
    Band band = {.size = motions->count, .width = MOST_FREEDOMS - 1, .values = values};
    const Twist *twists = motions->twists;
    for (size_t j = 0; j < band.size; j++) {
        for (size_t i = j; i < band.size; i++)
            *band_at(&band, i, j) =
                pose_equations_product(equations, twists[i], twists[j]) +
                damping * equations->weight * freedoms_metric(freedoms, pose, twists[i], twists[j]);
        amounts[j] = twist_dot(twists[j], equations->side);
    }
    if (band.size == 0 || !band_factor(&band)) {
        memset(amounts, 0, band.size * sizeof *amounts);
        return 0;
    }
    band_solve(&band, amounts, 1);
    const Twist step = motions_combine(motions, amounts);
    return sqrt(freedoms_metric(freedoms, pose, step, step));
}
