#include "cloud/spatial_order.h"

#include <stdlib.h>

enum { BITS = 7, SIDE = 1 << BITS, CELLS = 1 << 3 * BITS };

/* Puts two zeros between each two bits. */
static uint32_t spread_bits(uint32_t value) {
    value = (value | value << 8) & 0x0300f00fU;
    value = (value | value << 4) & 0x030c30c3U;
    return (value | value << 2) & 0x09249249U;
}

static uint32_t cell_of(Vec3 offset, double cells_a_length) {
    uint32_t cell = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double place = 0.5 * SIDE + cells_a_length * vec3_axis(offset, axis);
        cell |= spread_bits((uint32_t)clamp(place, 0, SIDE - 1)) << axis;
    }
    return cell;
}

uint32_t *spatial_order(const Scan *scan, Vec3 centre, double reach) {
    const double cells_a_length = 0.5 * SIDE / reach;
    uint32_t *order = malloc(scan->count * sizeof *order);
    uint32_t *starts = order ? calloc(CELLS + 1, sizeof *starts) : NULL;
    if (!starts) {
        free(order);
        return NULL;
    }
    for (size_t i = 0; i < scan->count; i++)
        starts[1 + cell_of(vec3_sub(scan_point(scan, i), centre), cells_a_length)]++;
    for (size_t cell = 0; cell < CELLS; cell++)
        starts[cell + 1] += starts[cell];
    for (uint32_t i = 0; i < scan->count; i++)
        order[starts[cell_of(vec3_sub(scan_point(scan, i), centre), cells_a_length)]++] = i;
    free(starts);
    return order;
}
