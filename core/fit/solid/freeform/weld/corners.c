#include "fit/solid/freeform/weld/corners.h"

#include "linalg/dense.h"

/* Two unit normals at an angle a give the eigenvalue 1 - cos a. Between these, for 25 and 40
 * degrees, a direction comes to count as determined. */
static const double UNDETERMINED = 0.094, DETERMINED = 0.234;

enum { NEWTON_STEPS = 3, PROJECTIONS = 12 };

/* Each surface is met once from each of its two seams. */
static Vec3 newton_step(const Network *network, size_t index, Vec3 point) {
    double matrix[9] = {0}, values[3];
    Vec3 pull = {0}, step = {0};
    for (size_t i = 2 * (size_t)network->ends.first[index];
         i < 2 * (size_t)network->ends.first[index + 1]; i++) {
        const ChartFoot foot = network_foot(network, network->ends.items[i / 2] / 2, i % 2, point);
        pull = vec3_add_scaled(pull, vec3_dot(vec3_sub(foot.point, point), foot.normal) / 2,
                               foot.normal);
        for (int k = 0; k < 9; k++)
            matrix[k] += vec3_axis(foot.normal, k / 3) * vec3_axis(foot.normal, k % 3) / 2;
    }
    if (!dense_eigen(3, matrix, values))
        return step;
    for (size_t k = 0; k < 3; k++) {
        const Vec3 direction = vec3_load(matrix + 3 * k, 3);
        const double trust = clamp((values[k] - UNDETERMINED) / (DETERMINED - UNDETERMINED), 0, 1);
        if (trust > 0)
            step = vec3_add_scaled(step, trust * vec3_dot(pull, direction) / values[k], direction);
    }
    return step;
}

double crease_reach(const Network *network) {
    const ScanMesh *mesh = network->charts->mesh;
    const double detail = network->scales.detail;
    return detail + (mesh->from_triangles ? 0 : min_double(mesh->spacing, 1.5 * detail));
}

/* A corner must not pass the next one along any of its seams. */
static double room_to_move(const Network *network, size_t index) {
    double room = network_corner_freedom(network, index) * crease_reach(network);
    for (uint32_t i = network->ends.first[index]; i < network->ends.first[index + 1]; i++) {
        const Seam *seam = &network->seams[network->ends.items[i] / 2];
        const double length = vec3_distance(seam->chain[0], seam->chain[seam->chain_count - 1]);
        if (seam->corners[0] != seam->corners[1])
            room = min_double(room, 0.35 * length);
    }
    return room;
}

void corner_hold(const Network *network, size_t index) {
    Corner *corner = &network->corners[index];
    for (int step = 0; step < PROJECTIONS; step++)
        for (uint32_t i = network->ends.first[index]; i < network->ends.first[index + 1]; i++) {
            const BrepSurface *other = network->seams[network->ends.items[i] / 2].other;
            if (other)
                corner->point =
                    brep_surface_point(other, brep_surface_project(other, corner->point));
        }
}

void corner_place(const Network *network, size_t index) {
    Corner *corner = &network->corners[index];
    if (corner->pinned)
        return;
    const double room = room_to_move(network, index);
    Vec3 shift = {0};
    for (int step = 0; step < NEWTON_STEPS; step++) {
        shift = vec3_add(shift, newton_step(network, index, vec3_add(corner->point, shift)));
        if (vec3_norm(shift) > room)
            shift = vec3_scale(shift, room / vec3_norm(shift));
    }
    corner->point = vec3_add(corner->point, shift);
    corner_hold(network, index);
}
