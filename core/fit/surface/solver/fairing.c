#include "fit/surface/solver/fairing.h"

static const double VACANT_STIFFNESS = 100;
static const double TENSION = 1.5;       /* in squared errors, for lines twice as long */
static const double LEAST_STRETCH = 0.4; /* of an edge, against its length in the layout */
static const double PINCH_PRICE = 300;   /* in squared errors, for a mean squared shortfall of 1 */

typedef struct {
    Fairing *fairing;
    const Net *net;
    const uint32_t *slots;
    const Sample *sample;
    size_t lines[2];
    double *places[2]; /* of each line in the unit square; a round net has two more past its seam */
} Lattice;

static bool wraps(const Lattice *lattice, int axis) {
    return axis == 0 && lattice->net->gluing.round;
}

/* The line `step` (-1 to 2) after another, or the last one on that side. */
static size_t line_after(const Lattice *lattice, int axis, size_t line, int step) {
    const size_t count = lattice->lines[axis], shifted = line + count + (size_t)(step + 1) - 1;
    return wraps(lattice, axis) ? shifted % count
                                : min_size(max_size(shifted, count) - count, count - 1);
}

static uint32_t slot_near(const Lattice *lattice, const size_t at[2], int axis, int along,
                          int aside) {
    const size_t i = line_after(lattice, 0, at[0], axis ? aside : along);
    const size_t j = line_after(lattice, 1, at[1], axis ? along : aside);
    return lattice->slots[i * lattice->lines[1] + j];
}

/* The length in space from a line to the next; 0 past an open side. */
static double gap_after(const Lattice *lattice, int axis, size_t line) {
    if (!wraps(lattice, axis) && line + 1 >= lattice->lines[axis])
        return 0;
    return lattice->sample->length[axis] *
           (lattice->places[axis][line + 1] - lattice->places[axis][line]);
}

static void add_stencil(Lattice *lattice, const size_t at[2], Stencil stencil) {
    const double vacancy =
        sample_place(lattice->sample, lattice->places[0][at[0]], lattice->places[1][at[1]])
            ->vacancy;
    stencil.stiffness = 1 + VACANT_STIFFNESS * vacancy;
    lattice->fairing->stencils[lattice->fairing->stencil_count++] = stencil;
}

static void add_bend(Lattice *lattice, const size_t at[2], int axis) {
    const double a = gap_after(lattice, axis, at[axis]), b = gap_after(lattice, axis, at[axis] + 1);
    if (a <= 0 || b <= 0)
        return;
    const size_t own = at[1 - axis], before = line_after(lattice, 1 - axis, own, -1);
    const double width = gap_after(lattice, 1 - axis, own) +
                         (before == own ? 0 : gap_after(lattice, 1 - axis, before));
    const double root = sqrt(width / (a + b));
    Stencil stencil = {.factors = {root / a, -root / a - root / b, root / b, 0}};
    for (int k = 0; k < 3; k++)
        stencil.slots[k] = slot_near(lattice, at, axis, k, 0);
    add_stencil(lattice, (size_t[]){at[0] + (axis == 0), at[1] + (axis == 1)}, stencil);
}

static void add_twist(Lattice *lattice, const size_t at[2]) {
    const double area = gap_after(lattice, 0, at[0]) * gap_after(lattice, 1, at[1]);
    if (area <= 0)
        return;
    const double root = sqrt(2 / area);
    Stencil stencil = {.factors = {root, -root, -root, root}};
    for (int k = 0; k < 4; k++)
        stencil.slots[k] = slot_near(lattice, at, 0, k / 2, k % 2);
    add_stencil(lattice, at, stencil);
}

static void add_net_edge(Lattice *lattice, const size_t at[2], int axis) {
    const double girth =
        axis == 0 ? gluing_girth(&lattice->net->gluing, lattice->places[1][at[1]]) : 1;
    double middle[2] = {lattice->places[0][at[0]], lattice->places[1][at[1]]};
    middle[axis] = (middle[axis] + lattice->places[axis][at[axis] + 1]) / 2;
    middle[0] -= wraps(lattice, 0) ? floor(middle[0]) : 0;
    const Place *place = sample_place(lattice->sample, middle[0], middle[1]);
    const double stretch = min_double(girth, max_double(place->stretch[axis], place->vacancy / 2));
    const double gap = gap_after(lattice, axis, at[axis]);
    const double *sides = lattice->sample->length;
    NetEdge net_edge = {.least = LEAST_STRETCH * stretch * gap,
                        .sense = axis ? -1 : 1,
                        .tension = TENSION / (sides[axis] * (double)lattice->lines[1 - axis])};
    for (int end = 0; end < 2; end++) {
        net_edge.ends[end] = slot_near(lattice, at, axis, end, 0);
        net_edge.beside[end][0] = slot_near(lattice, at, axis, end, -1);
        net_edge.beside[end][1] = slot_near(lattice, at, axis, end, 1);
    }
    if (net_edge.least <= 0 || net_edge.ends[0] == net_edge.ends[1])
        return;
    net_edge.price =
        PINCH_PRICE / (pow(max_double(stretch, 0.5) * gap, 2) * (double)net_size(lattice->net));
    lattice->fairing->edges[lattice->fairing->net_edge_count++] = net_edge;
}

bool fairing_create(Fairing *fairing, const Net *net, const uint32_t *slots, const Sample *sample,
                    Scratch *scratch) {
    *fairing = (Fairing){.stencils = SCRATCH(scratch, Stencil, 3 * net_size(net)),
                         .edges = SCRATCH(scratch, NetEdge, 2 * net_size(net)),
                         .view = sample->view};
    Lattice lattice = {fairing, net, slots, sample, {net_rows(net), net->surface.count[1]}, {0}};
    for (int axis = 0; axis < 2; axis++) {
        lattice.places[axis] = SCRATCH(scratch, double, lattice.lines[axis] + 2);
        for (size_t i = 0; lattice.places[axis] && i < lattice.lines[axis] + 2; i++)
            lattice.places[axis][i] = net_greville(net, axis, i);
    }
    if (!fairing->stencils || !fairing->edges || !lattice.places[0] || !lattice.places[1])
        return false;
    for (size_t i = 0; i < lattice.lines[0]; i++)
        for (size_t j = 0; j < lattice.lines[1]; j++) {
            const size_t at[2] = {i, j};
            add_twist(&lattice, at);
            for (int axis = 0; axis < 2; axis++) {
                add_bend(&lattice, at, axis);
                add_net_edge(&lattice, at, axis);
            }
        }
    return true;
}

void fairing_aim(Fairing *fairing, const Vec3 *values) {
    for (size_t n = 0; n < fairing->net_edge_count; n++) {
        NetEdge *net_edge = fairing->edges + n;
        Vec3 line = {0};
        for (int end = 0; end < 2; end++)
            line = vec3_add(
                line, vec3_sub(values[net_edge->beside[end][1]], values[net_edge->beside[end][0]]));
        line = vec3_unit(seen_along(fairing->view, line));
        const Vec3 edge = net_edge_vector(net_edge, values);
        net_edge->length = max_double(vec3_norm(edge), net_edge->least);
        /* A view also tells which way an edge should point, so a fold can come undone. */
        net_edge->across = vec3_norm(fairing->view) > 0
                               ? vec3_scale(vec3_cross(line, fairing->view), net_edge->sense)
                               : vec3_unit(vec3_add_scaled(edge, -vec3_dot(edge, line), line));
        net_edge->taut = net_edge_shortfall(net_edge, edge) > -0.1 * net_edge->least;
    }
}

bool fairing_tauten(Fairing *fairing, const Vec3 *values) {
    bool changed = false;
    for (size_t n = 0; n < fairing->net_edge_count; n++) {
        NetEdge *net_edge = fairing->edges + n;
        if (!net_edge->taut &&
            net_edge_shortfall(net_edge, net_edge_vector(net_edge, values)) > 0.1 * net_edge->least)
            changed = net_edge->taut = true;
    }
    return changed;
}

Strain fairing_strain(const Fairing *fairing, const Vec3 *values) {
    Strain strain = {0};
    for (size_t n = 0; n < fairing->stencil_count; n++) {
        const Stencil *stencil = fairing->stencils + n;
        const Vec3 bend = stencil_apply(stencil, values);
        strain.plain += vec3_dot(bend, bend) / stencil->stiffness;
        strain.bending += vec3_dot(bend, bend) * stencil->stiffness;
    }
    for (size_t n = 0; n < fairing->net_edge_count; n++) {
        const NetEdge *net_edge = fairing->edges + n;
        const Vec3 edge = net_edge_vector(net_edge, values);
        const double shortfall = max_double(net_edge_shortfall(net_edge, edge), 0);
        strain.edges +=
            net_edge->price * shortfall * shortfall +
            net_edge->tension * (vec3_dot(edge, edge) / net_edge->length - net_edge->length) / 2;
    }
    return strain;
}
