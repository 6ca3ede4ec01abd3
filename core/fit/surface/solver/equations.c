/* The unknowns and the solve. */
#include "fit/surface/solver/equations.h"

static uint32_t slot_at(const Equations *equations, const Net *net, size_t i, size_t j) {
    return equations->slots[i % net_rows(net) * net->surface.count[1] + j];
}

/* Numbers the control points along whichever direction gives the narrower band. Across a seam,
 * rows are interleaved 0, n-1, 1, n-2, ... */
static void number_slots(Equations *equations, const Net *net) {
    const size_t rows = net_rows(net), columns = net->surface.count[1];
    const Gluing *gluing = &net->gluing;
    const size_t by_rows = (size_t)net->surface.degree[0] * columns * (gluing->round ? 2 : 1);
    const size_t by_columns = ((size_t)net->surface.degree[1] + gluing->round) * rows;
    const bool column_major = gluing->pole[0] || gluing->pole[1] || by_columns < by_rows;
    const size_t saved[2] = {gluing->pole[0] ? rows - 1 : 0, gluing->pole[1] ? rows - 1 : 0};
    equations->slot_count = rows * columns - saved[0] - saved[1];
    for (size_t index = 0; index < net_size(net); index++) {
        const size_t i = index / columns % rows, j = index % columns;
        const size_t row = !gluing->round ? i : 2 * i < rows ? 2 * i : 2 * (rows - i) - 1;
        const size_t along = max_size(j * rows + i, saved[0]) - saved[0];
        equations->slots[index] =
            (uint32_t)(column_major ? min_size(along, equations->slot_count - 1)
                                    : row * columns + j);
    }
}

/* The widest reach between slots that share a patch or a stencil. */
static size_t slot_width(const Equations *equations, const Net *net) {
    const Surface *surface = &net->surface;
    const size_t p = max_size((size_t)surface->degree[0], 2),
                 q = max_size((size_t)surface->degree[1], 2);
    const size_t last_row = net->gluing.round ? SIZE_MAX : surface->count[0] - 1;
    size_t width = 0;
    for (size_t a = 0; a < net_rows(net); a++)
        for (size_t b = 0; b < net_spans(net, 1); b++) {
            size_t low = SIZE_MAX, high = 0;
            for (size_t i = a; i <= min_size(a + p, last_row); i++) {
                low = min_size(low, slot_at(equations, net, i, b));
                high = max_size(high,
                                slot_at(equations, net, i, min_size(b + q, surface->count[1] - 1)));
            }
            width = max_size(width, high - low);
        }
    return width;
}

static void find_directions(Equations *equations, const Net *net) {
    const double *ends = net_breaks(net, 1);
    const size_t last = net_spans(net, 1);
    for (size_t i = 0; i < net_rows(net); i++)
        for (size_t j = 0; j < net->surface.count[1]; j++) {
            const double u = net_greville(net, 0, i);
            const double v = clamp(net_greville(net, 1, j), 0.9 * ends[0] + 0.1 * ends[1],
                                   0.9 * ends[last] + 0.1 * ends[last - 1]);
            const SurfaceJet jet =
                surface_jet(&net->surface, net->gluing.round ? u - floor(u) : u, v);
            Vec3 *sum = equations->directions + slot_at(equations, net, i, j);
            *sum = vec3_add(*sum, vec3_unit(vec3_cross(jet.du, jet.dv)));
        }
    for (size_t slot = 0; slot < equations->slot_count; slot++)
        equations->directions[slot] = vec3_unit(equations->directions[slot]);
}

/* The product of each pair of a span's functions, i >= j, as a polynomial. */
static double *multiply_pairs(const Patches *patches, int axis, Scratch *scratch) {
    const size_t order = (size_t)patches->degree[axis] + 1, terms = 2 * order - 1;
    double *products =
        SCRATCH(scratch, double, patches->spans[axis] * order * (order + 1) / 2 * terms);
    double *next = products;
    for (size_t span = 0; products && span < patches->spans[axis]; span++) {
        const double *basis = patches->basis[axis] + span * order * order;
        for (size_t i = 0; i < order; i++)
            for (size_t j = 0; j <= i; j++, next += terms)
                for (size_t a = 0; a < order; a++)
                    for (size_t b = 0; b < order; b++)
                        next[a + b] += basis[a * order + i] * basis[b * order + j];
    }
    return products;
}

bool equations_create(Equations *equations, const Net *net, const Patches *patches, Motion motion,
                      const Sample *sample, Scratch *scratch) {
    *equations = (Equations){
        .motion = motion,
        .dims = motion == MOTION_FREE ? 3 : 1,
        .columns = net->surface.count[1],
        .slots = SCRATCH(scratch, uint32_t, net_size(net)),
        .directions = SCRATCH(scratch, Vec3, net_size(net)),
        .support = SCRATCH(scratch, double, net_size(net)),
        .side = SCRATCH(scratch, double, 3 * net_size(net)),
        .products = {multiply_pairs(patches, 0, scratch), multiply_pairs(patches, 1, scratch)},
        .starts = SCRATCH(scratch, uint32_t, patches_count(patches) + 2),
        .sorted = SCRATCH(scratch, uint32_t, sample->count)};
    if (scratch->failed)
        return false;
    number_slots(equations, net);
    if (motion == MOTION_NORMAL)
        find_directions(equations, net);
    Band band = {equations->dims * equations->slot_count,
                 equations->dims * (slot_width(equations, net) + 1) - 1, NULL};
    equations->matrix = equations->factor = band;
    equations->matrix.values = SCRATCH(scratch, double, band.size *(band.width + 1));
    equations->factor.values = SCRATCH(scratch, double, band.size *(band.width + 1));
    return fairing_create(&equations->fairing, net, equations->slots, sample, scratch) &&
           !scratch->failed;
}

void equations_read(const Equations *equations, const Net *net, Vec3 *values) {
    for (size_t i = 0; i < net_size(net); i++)
        values[equations->slots[i]] = vec3_load(net->surface.control + 3 * i, 3);
}

void equations_write(const Equations *equations, const Vec3 *values, Net *net) {
    for (size_t i = 0; i < net_size(net); i++)
        vec3_store(values[equations->slots[i]], net->surface.control + 3 * i, 3);
}

bool equations_factor(Equations *equations, double damping) {
    Band *factor = &equations->factor;
    memcpy(factor->values, equations->matrix.values,
           factor->size * (factor->width + 1) * sizeof(double));
    double mean = 0;
    for (size_t slot = 0; slot < equations->slot_count; slot++)
        mean += equations->support[slot] / (double)equations->slot_count;
    for (size_t i = 0; i < factor->size; i++)
        *band_at(factor, i, i) += damping * (equations->support[i / equations->dims] + 0.02 * mean);
    return band_factor(factor);
}

void equations_step(Equations *equations, Vec3 *values) {
    const size_t count = equations->slot_count;
    const double *step = equations->side;
    band_solve(&equations->factor, equations->side, equations->motion == MOTION_PINNED ? 3 : 1);
    for (size_t slot = 0; slot < count; slot++) {
        const Vec3 move = equations->motion == MOTION_FREE ? vec3_load(step + 3 * slot, 3)
                          : equations->motion == MOTION_NORMAL
                              ? vec3_scale(equations->directions[slot], step[slot])
                              : (Vec3){step[slot], step[count + slot], step[2 * count + slot]};
        values[slot] = vec3_add(values[slot], move);
    }
}
