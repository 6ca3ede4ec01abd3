#include "fit/solid/faces/edge_path.h"

#include <string.h>

enum { MOST_GUIDES = 400, LOOSE_SMOOTHINGS = 6, LOOK_AHEAD = 3 };

/* A chain whose ends are this share of its length apart has one direction. */
#define STRAIGHTISH 0.5
#define NO_ANGLE 0.01 /* radians */

bool edge_is_reversed(const Vec3 *chain, size_t count, Vec3 start, Vec3 end) {
    double length = 0;
    for (size_t i = 1; i < count; i++)
        length += vec3_distance(chain[i], chain[i - 1]);
    const Vec3 chord = vec3_sub(chain[count - 1], chain[0]), way = vec3_sub(end, start);
    return vec3_norm(chord) >= STRAIGHTISH * length &&
           vec3_dot(chord, way) < -0.2 * vec3_norm(chord) * vec3_norm(way);
}

static void smooth(EdgePath *path) {
    Vec3 before = path->points[0];
    for (size_t i = 1; i + 1 < path->count; i++) {
        const Vec3 own = path->points[i];
        path->points[i] =
            vec3_scale(vec3_add_scaled(vec3_add(before, path->points[i + 1]), 2, own), 0.25);
        before = own;
    }
}

static void resample(const EdgePath *from, size_t count, EdgePath *to) {
    double total = 0, passed = 0;
    for (size_t i = 1; i < from->count; i++)
        total += vec3_distance(from->points[i], from->points[i - 1]);
    to->count = count;
    for (size_t k = 0, i = 1; k < count; k++) {
        const double wanted = total * (double)k / (double)(count - 1);
        double length = vec3_distance(from->points[i], from->points[i - 1]);
        while (i + 1 < from->count && passed + length < wanted) {
            passed += length;
            i++;
            length = vec3_distance(from->points[i], from->points[i - 1]);
        }
        to->points[k] =
            vec3_add_scaled(from->points[i - 1], length > 0 ? (wanted - passed) / length : 0,
                            vec3_sub(from->points[i], from->points[i - 1]));
    }
}

/* Two branches of a crossing meet where the surfaces touch, and a point there may find either. */
static bool is_by_a_touching_end(const EdgeTask *task, Vec3 point) {
    for (int k = 0; k < 2 && task->meeting.kind == MEETING_CROSSING && !task->exact; k++)
        if (vec3_distance(point, task->ends[k]) < 2 * task->reach &&
            vec3_distance(analytic_offset(task->meeting.surfaces[0], task->ends[k]).normal,
                          analytic_offset(task->meeting.surfaces[1], task->ends[k]).normal) <
                NO_ANGLE)
            return true;
    return false;
}

/* The chain, moved onto the curve. A few of its points may stray. */
static bool find_guides(const EdgeTask *task, EdgePath *guides) {
    const bool is_rim = !task->meeting.surfaces[1];
    guides->count = min_size(task->chain_count, is_rim ? PATH_MOST_POINTS : MOST_GUIDES);
    for (size_t i = 0; i < guides->count; i++)
        guides->points[i] = task->chain[i * (task->chain_count - 1) / (guides->count - 1)];
    const bool rough = task->meeting.kind == MEETING_LOOSE && !task->exact && !is_rim;
    for (int pass = 0; rough && pass < LOOSE_SMOOTHINGS; pass++)
        smooth(guides);
    const size_t count = guides->count;
    size_t kept = 0, lost = 0;
    for (size_t i = 0; i < count; i++) {
        Vec3 moved;
        const Vec3 point = guides->points[i];
        const bool near =
            meeting_is_near(&task->meeting, point, task->reach, MOST_GAP * task->tolerance, &moved);
        lost += !near;
        if (i == 0 || i + 1 == count || (near && !is_by_a_touching_end(task, point)))
            guides->points[kept++] = near ? moved : point;
    }
    guides->count = kept;
    return lost <= 2 + count / 8;
}

static Vec3 heading(const EdgePath *guides, size_t i, size_t ahead) {
    return vec3_sub(guides->points[min_size(i + ahead, guides->count - 1)],
                    guides->points[i < ahead ? 0 : i - ahead]);
}

/* Leaves out the guides that lie beyond an end, or step back. */
static void string_guides(const EdgeTask *task, const EdgePath *guides, const Vec3 ends[2],
                          EdgePath *path) {
    const size_t ahead = task->exact || guides->count < 8 * (size_t)LOOK_AHEAD ? 1 : LOOK_AHEAD;
    const bool keeps_all = task->exact || !task->meeting.surfaces[1];
    size_t last = guides->count - 2;
    while (!keeps_all && last > 0 &&
           vec3_dot(vec3_sub(ends[1], guides->points[last]), heading(guides, last, ahead)) <= 0)
        last--;
    path->points[0] = ends[0];
    path->count = 1;
    for (size_t i = 1; i <= last; i++)
        if (keeps_all || vec3_dot(vec3_sub(guides->points[i], path->points[path->count - 1]),
                                  heading(guides, i, ahead)) > 0)
            path->points[path->count++] = guides->points[i];
    path->points[path->count++] = ends[1];
}

/* A vertex that serves other edges too may lie a little off this curve. */
static void lean_to_vertices(const EdgeTask *task, const Vec3 ends[2], EdgePath *path) {
    const Meeting loose = {{task->meeting.surfaces[0], task->meeting.surfaces[1]}, MEETING_LOOSE};
    const Vec3 first = vec3_sub(task->ends[0], ends[0]), last = vec3_sub(task->ends[1], ends[1]);
    for (size_t i = 1; i + 1 < path->count; i++) {
        const double share = (double)i / (double)(path->count - 1);
        const Vec3 point =
            vec3_add_scaled(vec3_add_scaled(path->points[i], 1 - share, first), share, last);
        path->points[i] =
            task->meeting.kind == MEETING_TOUCHING ? meeting_project(&loose, point) : point;
    }
    path->points[0] = task->ends[0];
    path->points[path->count - 1] = task->ends[1];
}

bool edge_path_trace(const EdgeTask *task, size_t count, EdgePath *path) {
    EdgePath other;
    Vec3 ends[2];
    for (int k = 0; k < 2; k++) {
        ends[k] = meeting_project(&task->meeting, task->ends[k]);
        /* Where a crossing runs out into a touch, its vertex is the better guide. */
        if (task->meeting.kind != MEETING_TOUCHING &&
            vec3_distance(ends[k], task->ends[k]) > task->tolerance / 10)
            ends[k] = task->ends[k];
    }
    if (!find_guides(task, &other))
        return false;
    string_guides(task, &other, ends, path);
    for (int pass = 0; pass < (task->meeting.surfaces[1] ? 2 : 1); pass++) {
        resample(path, count, &other);
        for (size_t i = 1; i + 1 < count; i++)
            other.points[i] = meeting_project(&task->meeting, other.points[i]);
        path->count = count;
        memcpy(path->points, other.points, count * sizeof(Vec3));
    }
    lean_to_vertices(task, ends, path);
    return true;
}
