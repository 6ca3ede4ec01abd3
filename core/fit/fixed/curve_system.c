#include "fit/fixed/curve_system.h"

#include "fit/fixed/basis_lanes.h"

/* Lane by lane, over the points of one span. */
typedef struct {
    Lanes gram[SPLINE_MAX_ORDER * (SPLINE_MAX_ORDER + 1) / 2];
    Lanes gradient[3][SPLINE_MAX_ORDER];
} SpanSums;

LANES_INLINE void clear_sums(SpanSums *sums, int degree, int dim) {
    for (int i = 0, k = 0; i <= degree; i++) {
        for (int j = 0; j <= i; j++)
            sums->gram[k++] = lanes_all(0);
        for (int axis = 0; axis < dim; axis++)
            sums->gradient[axis][i] = lanes_all(0);
    }
}

LANES_INLINE void store_sums(const SpanSums *sums, Normal *normal, size_t first, int degree,
                             int dim, NormalPass pass) {
    for (size_t i = 0, k = 0; i <= (size_t)degree; i++) {
        for (size_t j = 0; j <= i && pass == PASS_GRAM; j++)
            normal_add(normal, first + i, first + j, lanes_sum(sums->gram[k++]));
        for (int axis = 0; axis < dim; axis++)
            *normal_gradient(normal, first + i, axis) += lanes_sum(sums->gradient[axis][i]);
    }
}

/* Adds the points [begin, end) of one span. */
LANES_INLINE void add_span(CurveSystem *system, size_t span, size_t begin, size_t end, int degree,
                           int dim, NormalPass pass, Lanes *sse) {
    const Samples *samples = system->samples;
    const size_t first = span - (size_t)degree;
    const double *control = system->normal.control + first * (size_t)dim;
    SpanBasis basis;
    span_basis_prepare(&basis, system->knots.values, degree, span);
    SpanSums sums;
    clear_sums(&sums, degree, dim);
    for (size_t at = begin; at < end; at += LANES) {
        const LaneMask live = first_lanes(end - at);
        const Lanes weight = lanes_select(live, lanes_load(samples->weights + at), lanes_all(0));
        Lanes values[SPLINE_MAX_ORDER];
        span_basis_values(
            &basis, degree,
            lanes_select(live, lanes_load(system->parameters + at), lanes_all(basis.knots[0])),
            values);
        for (int axis = 0; axis < dim; axis++) {
            Lanes residual = lanes_load(samples->values[axis] + at);
            for (int i = 0; i <= degree && pass != PASS_GRAM; i++) /* there they are all zero */
                residual -= values[i] * control[i * dim + axis];
            const Lanes weighted = weight * residual;
            sse[axis] += weighted * residual;
            for (int i = 0; i <= degree && pass != PASS_ERROR; i++)
                sums.gradient[axis][i] += weighted * values[i];
        }
        for (int i = 0, k = 0; i <= degree && pass == PASS_GRAM; i++)
            for (int j = 0; j <= i; j++)
                sums.gram[k++] += weight * values[i] * values[j];
    }
    if (pass != PASS_ERROR)
        store_sums(&sums, &system->normal, first, degree, dim, pass);
}

LANES_INLINE void add_spans(CurveSystem *system, int degree, int dim, NormalPass pass) {
    const size_t count = system->samples->count, last = system->knots.count - 1;
    Lanes sse[3] = {lanes_all(0), lanes_all(0), lanes_all(0)};
    for (size_t span = (size_t)degree, begin = 0; span <= last; span++) {
        size_t end = span == last ? count : begin;
        while (end < count && system->parameters[end] < system->knots.values[span + 1])
            end++;
        if (end > begin)
            add_span(system, span, begin, end, degree, dim, pass, sse);
        begin = end;
    }
    for (int axis = 0; axis < dim; axis++)
        system->normal.sse[axis] = lanes_sum(sse[axis]);
}

/* The two passes of a search's inner solve, with constants that keep the sums in registers. */
LANES_INLINE void add_spans_unrolled(CurveSystem *system, int degree, int dim) {
    if (system->pass == PASS_GRAM)
        add_spans(system, degree, dim, PASS_GRAM);
    else
        add_spans(system, degree, dim, PASS_ERROR);
}

LANES_INLINE void assemble_curve_body(CurveSystem *system) {
    const int degree = system->knots.degree, dim = system->normal.dim;
    const bool inner = system->pass != PASS_GRADIENT;
    if (inner && degree == 2 && dim == 1)
        add_spans_unrolled(system, 2, 1);
    else if (inner && degree == 3 && dim == 1)
        add_spans_unrolled(system, 3, 1);
    else if (inner && degree == 3 && dim == 2)
        add_spans_unrolled(system, 3, 2);
    else if (inner && degree == 3 && dim == 3)
        add_spans_unrolled(system, 3, 3);
    else
        add_spans(system, degree, dim, system->pass);
}

LANES_KERNEL(assemble_curve, CurveSystem)

static void assemble(Normal *normal, NormalPass pass) {
    CurveSystem *system = normal->owner;
    system->pass = pass;
    assemble_curve(system->level, system);
}

bool curve_system_create(CurveSystem *system, const Samples *samples, const FitOptions *options,
                         size_t count, const double domain[2], Scratch *scratch) {
    const size_t p = (size_t)options->degree[0];
    const bool closed = options->closed && options->kind != KIND_FUNCTION;
    *system = (CurveSystem){
        .samples = samples,
        .knots = {SCRATCH(scratch, double, count + p + 1), count, (int)p, domain[0], domain[1]},
        .closed = closed,
        .pinned = options->pin_ends,
        .normal = {.net = {count, 1}, .dim = samples->dim, .assemble = assemble, .owner = system},
        .level = lanes_level(),
    };
    const size_t unknowns = closed ? count - p : count;
    if (!normal_allocate(&system->normal, unknowns, closed ? 2 * p : p, scratch))
        return false;
    /* A ring, numbered down both sides at once, is a band of twice the width. */
    for (size_t i = 0; i < count; i++) {
        const size_t k = i < unknowns ? i : i - unknowns;
        system->normal.slots[i] = !closed ? i : 2 * k < unknowns ? 2 * k : 2 * (unknowns - k) - 1;
    }
    return true;
}

void curve_system_prepare(CurveSystem *system) {
    const KnotVector *knots = &system->knots;
    if (system->closed)
        knots_wrap(knots);
    system->normal.pin_count = !system->pinned ? 0 : system->closed ? 1 : 2;
    for (size_t k = 0; k < system->normal.pin_count; k++) {
        const size_t point = k == 0 ? 0 : system->samples->count - 1;
        const double t = system->parameters[point];
        const size_t span = basis_span(knots->values, knots->count, knots->degree, t);
        NormalPin *pin = &system->normal.pins[k];
        pin->first = span - (size_t)knots->degree;
        pin->degree = knots->degree;
        basis_values(knots->values, knots->degree, span, t, pin->basis);
        for (int axis = 0; axis < system->samples->dim; axis++)
            pin->target[axis] = system->samples->values[axis][point];
    }
}

bool curve_system_model(const CurveSystem *system, const Scan *scan, Model *model) {
    const KnotVector *knots = &system->knots;
    const int dim = system->samples->dim;
    Curve curve;
    if (!curve_create(&curve, knots->degree, dim, knots->count))
        return false;
    memcpy(curve.knots, knots->values, (curve.count + (size_t)curve.degree + 1) * sizeof(double));
    memcpy(curve.control, system->normal.control, curve.count * (size_t)dim * sizeof(double));
    curve.closed = system->closed;
    if (curve.closed)
        curve_clamp(&curve);
    samples_restore(system->samples, curve.control, curve.count);

    /* Ends that meet a point or each other do so to the last bit. */
    double *last = curve.control + (curve.count - 1) * (size_t)dim;
    if (system->pinned && dim > 1) {
        vec3_store(scan_point(scan, 0), curve.control, dim);
        vec3_store(scan_point(scan, scan->count - 1), last, dim);
    }
    if (curve.closed)
        vec3_store(curve_control(&curve, 0), last, dim);
    *model =
        (Model){.type = dim == 1 ? MODEL_FUNCTION : MODEL_CURVE, .dim = scan->dim, .curve = curve};
    return true;
}
