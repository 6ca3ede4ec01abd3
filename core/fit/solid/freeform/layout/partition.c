#include "fit/solid/freeform/layout/partition.h"

#include <string.h>

/* No line between two tiles of a group may rise more steeply, but for a step of this many details.
 */
static const double STEEPEST_SIGHT = 4, SIGHT_STEP = 2;

enum { AIM_STEPS = 5, MOST_RIM_COMPARED = 600 };

bool partition_start(Partition *partition, Scratch *scratch) {
    const size_t count = partition->tiles->count;
    partition->groups = SCRATCH(scratch, Group, count);
    partition->group_of = SCRATCH(scratch, uint32_t, count);
    partition->next = SCRATCH(scratch, uint32_t, count);
    partition->previous = SCRATCH(scratch, uint32_t, count);
    partition->rim = SCRATCH(scratch, uint32_t, count);
    partition->log_room = 4 * count + 64;
    partition->log = SCRATCH(scratch, Change, partition->log_room);
    if (scratch->failed)
        return false;
    memset(partition->group_of, 0xff, count * sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        partition->groups[i].first = MESH_NONE;
    return true;
}

static void record(Partition *partition, Change change) {
    if (partition->log_count < partition->log_room)
        partition->log[partition->log_count++] = change;
}

static void leave(Partition *partition, uint32_t tile) {
    Group *group = &partition->groups[partition->group_of[tile]];
    const uint32_t next = partition->next[tile], previous = partition->previous[tile];
    *(previous == MESH_NONE ? &group->first : &partition->next[previous]) = next;
    if (next != MESH_NONE)
        partition->previous[next] = previous;
    group->area -= partition->tiles->items[tile].area;
    partition->energy -= partition_lean(partition, tile, group->axis) +
                         (group->first == MESH_NONE ? partition->price : 0);
}

static void relabel(Partition *partition, uint32_t tile, uint32_t to) {
    const Tiles *tiles = partition->tiles;
    const uint32_t from = partition->group_of[tile];
    if (from != MESH_NONE)
        leave(partition, tile);
    for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
        const uint32_t across = partition->group_of[tiles->links[k].to];
        partition->energy +=
            (tiles->links[k].cost - partition->crease_price * tiles->links[k].sharpness) *
            ((across != to) - (across != from));
    }
    Group *group = &partition->groups[to];
    partition->energy += partition_lean(partition, tile, group->axis) +
                         (group->first == MESH_NONE ? partition->price : 0);
    partition->next[tile] = group->first;
    partition->previous[tile] = MESH_NONE;
    if (group->first != MESH_NONE)
        partition->previous[group->first] = tile;
    group->first = tile;
    group->area += tiles->items[tile].area;
    partition->group_of[tile] = to;
}

void partition_move(Partition *partition, uint32_t tile, uint32_t group) {
    record(partition, (Change){.tile = tile, .group = partition->group_of[tile]});
    relabel(partition, tile, group);
}

static double total_lean(const Partition *partition, uint32_t group, Vec3 axis) {
    double sum = 0;
    for (uint32_t t = partition->groups[group].first; t != MESH_NONE; t = partition->next[t])
        sum += partition_lean(partition, t, axis);
    return sum;
}

/* Newton's step on the sphere. */
static Vec3 aim_step(const Partition *partition, uint32_t group, Vec3 axis) {
    const Vec3 x = vec3_perpendicular(axis), y = vec3_cross(axis, x);
    double slope[2] = {0}, xx = 0, xy = 0, yy = 0;
    for (uint32_t t = partition->groups[group].first; t != MESH_NONE; t = partition->next[t]) {
        const Tile *tile = &partition->tiles->items[t];
        const double cosine = vec3_dot(tile->normal, axis), beyond = partition->steep - cosine;
        const double mild = tile->area * LEAN_MILD / partition->unit;
        const double dear = beyond > 0 ? tile->area * LEAN_DEAR / partition->detail : 0;
        const double pull = mild * (1 - cosine) + dear * beyond,
                     bend = pull * max_double(cosine, 0);
        const double a = vec3_dot(tile->normal, x), b = vec3_dot(tile->normal, y);
        slope[0] += pull * a;
        slope[1] += pull * b;
        xx += (mild + dear) * a * a + bend;
        xy += (mild + dear) * a * b;
        yy += (mild + dear) * b * b + bend;
    }
    const double determinant = xx * yy - xy * xy;
    if (!(determinant > 1e-12 * xx * yy))
        return (Vec3){0};
    return vec3_add_scaled(vec3_scale(x, (yy * slope[0] - xy * slope[1]) / determinant),
                           (xx * slope[1] - xy * slope[0]) / determinant, y);
}

void partition_aim(Partition *partition, uint32_t group) {
    Vec3 *axis = &partition->groups[group].axis;
    record(partition, (Change){.tile = MESH_NONE, .group = group, .axis = *axis});
    double lean = total_lean(partition, group, *axis);
    Vec3 step = aim_step(partition, group, *axis);
    for (int i = 0; i < AIM_STEPS && vec3_norm(step) > 0.005; i++) {
        const Vec3 turned = vec3_unit(vec3_add(*axis, step));
        const double after = total_lean(partition, group, turned);
        if (after < lean) {
            partition->energy += after - lean;
            lean = after;
            *axis = turned;
            step = aim_step(partition, group, turned);
        } else {
            step = vec3_scale(step, 0.3);
        }
    }
}

void partition_keep(Partition *partition) {
    partition->log_count = 0;
    partition->energy = 0;
}

void partition_undo(Partition *partition) {
    while (partition->log_count > 0) {
        const Change *change = &partition->log[--partition->log_count];
        if (change->tile == MESH_NONE)
            partition->groups[change->group].axis = change->axis;
        else
            relabel(partition, change->tile, change->group);
    }
    partition->energy = 0;
}

bool partition_hides(const Partition *partition, uint32_t a, uint32_t b, Vec3 axis) {
    const Vec3 ray = vec3_sub(partition->tiles->items[a].centre, partition->tiles->items[b].centre);
    const double height = vec3_dot(ray, axis), rise = fabs(height) - SIGHT_STEP * partition->detail;
    return rise > 0 &&
           rise * rise > STEEPEST_SIGHT * STEEPEST_SIGHT * (vec3_dot(ray, ray) - height * height);
}

size_t partition_rim(const Partition *partition, uint32_t group) {
    const Tiles *tiles = partition->tiles;
    size_t count = 0;
    for (uint32_t t = partition->groups[group].first; t != MESH_NONE; t = partition->next[t]) {
        bool outer = tiles->items[t].on_rim;
        for (uint32_t k = tiles->first_link[t]; k < tiles->first_link[t + 1] && !outer; k++)
            outer = partition->group_of[tiles->links[k].to] != group;
        if (outer)
            partition->rim[count++] = t;
    }
    return count;
}

/* A sheet that faces the axis can pass behind itself only where its rim does. */
bool partition_overlaps(const Partition *partition, uint32_t group, uint32_t pair[2]) {
    const size_t count = partition_rim(partition, group), stride = 1 + count / MOST_RIM_COMPARED;
    const uint32_t *rim = partition->rim;
    for (size_t i = 1; i < count; i++)
        for (size_t j = i % stride; j < i; j += stride) {
            if (!partition_hides(partition, rim[i], rim[j], partition->groups[group].axis))
                continue;
            if (pair) {
                pair[0] = rim[i];
                pair[1] = rim[j];
            }
            return true;
        }
    return false;
}
