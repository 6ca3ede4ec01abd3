#include "fit/fixed/bezier_pass.h"

/* A block of points is so many vectors, which one table row keeps in registers. */
enum { VECTORS = 8, BLOCK = VECTORS * LANES, MAX_MOMENTS = 2 * SPLINE_MAX_DEGREE + 1 };

typedef Lanes Row[VECTORS];

/* Polynomials t^k (1 - t)^(n - k) of a block's points, without their binomial factors. */
typedef struct {
    Row basis[2][SPLINE_MAX_ORDER];    /* n is the degree */
    Row doubled[2][MAX_MOMENTS];       /* n is twice the degree; those of u times the weight */
    Row residual[3][SPLINE_MAX_ORDER]; /* the basis of u times the weighted residual */
} Tables;

typedef struct {
    SurfaceSystem *system;
    NormalPass pass;
    size_t degree[2];
    double binomials[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER];  /* of each control point */
    double control[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER][3]; /* times those */
    _Alignas(sizeof(Lanes)) Lanes moments[MAX_MOMENTS * MAX_MOMENTS];
    Lanes gradient[3 * SPLINE_MAX_ORDER * SPLINE_MAX_ORDER];
} BezierPass;

LANES_INLINE void fill_powers(Row *rows, size_t vector, size_t n, Lanes t, Lanes factor) {
    for (size_t k = 0; k <= n; k++, factor *= t)
        rows[k][vector] = factor;
    Lanes power = 1 - t;
    for (size_t k = n; k-- > 0; power *= 1 - t)
        rows[k][vector] *= power;
}

LANES_INLINE void subtract_surface(const BezierPass *job, const Tables *tables, size_t vector,
                                   Lanes residual[3]) {
    for (size_t i = 0, point = 0; i <= job->degree[0]; i++) {
        Lanes sums[3] = {lanes_all(0), lanes_all(0), lanes_all(0)};
        for (size_t j = 0; j <= job->degree[1]; j++, point++)
            for (int axis = 0; axis < 3; axis++)
                sums[axis] += tables->basis[1][j][vector] * job->control[point][axis];
        for (int axis = 0; axis < 3; axis++)
            residual[axis] -= tables->basis[0][i][vector] * sums[axis];
    }
}

/* From `at` equal to the count, the padding supplies points of no weight. */
LANES_INLINE void fill_vector(const BezierPass *job, Tables *tables, size_t vector, size_t at,
                              Lanes sse[3]) {
    const Samples *samples = job->system->samples;
    const Lanes weight = lanes_load(samples->weights + at);
    for (int axis = 0; axis < 2; axis++) {
        const Lanes t = lanes_load(job->system->parameters[axis] + at);
        fill_powers(tables->basis[axis], vector, job->degree[axis], t, lanes_all(1));
        if (job->pass == PASS_GRAM)
            fill_powers(tables->doubled[axis], vector, 2 * job->degree[axis], t,
                        axis == 0 ? weight : lanes_all(1));
    }
    Lanes residual[3];
    for (int axis = 0; axis < 3; axis++)
        residual[axis] = lanes_load(samples->values[axis] + at);
    if (job->pass != PASS_GRAM)
        subtract_surface(job, tables, vector, residual);
    for (int axis = 0; axis < 3; axis++) {
        const Lanes weighted = weight * residual[axis];
        sse[axis] += weighted * residual[axis];
        for (size_t i = 0; i <= job->degree[0] && job->pass != PASS_ERROR; i++)
            tables->residual[axis][i][vector] = weighted * tables->basis[0][i][vector];
    }
}

/* sums[i * right_count + j] += left[i] . right[j] */
LANES_INLINE void add_products(Row *left, size_t left_count, Row *right, size_t right_count,
                               Lanes *restrict sums) {
    for (size_t i = 0; i < left_count; i++)
        for (size_t j = 0; j < right_count; j++) {
            const Lanes *a = left[i], *b = right[j];
            *sums++ += ((a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])) +
                       ((a[4] * b[4] + a[5] * b[5]) + (a[6] * b[6] + a[7] * b[7]));
        }
}

LANES_INLINE void sum_points_body(BezierPass *job) {
    const size_t count = job->system->samples->count, p = job->degree[0], q = job->degree[1];
    _Alignas(sizeof(Lanes)) Tables tables;
    Lanes sse[3] = {lanes_all(0), lanes_all(0), lanes_all(0)};
    for (size_t begin = 0; begin < count; begin += BLOCK) {
        if (surface_system_cancelled(job->system, begin, begin + BLOCK))
            return;
        for (size_t vector = 0; vector < VECTORS; vector++)
            fill_vector(job, &tables, vector, min_size(begin + vector * LANES, count), sse);
        if (job->pass == PASS_GRAM)
            add_products(tables.doubled[0], 2 * p + 1, tables.doubled[1], 2 * q + 1, job->moments);
        for (size_t axis = 0; axis < 3 && job->pass != PASS_ERROR; axis++)
            add_products(tables.residual[axis], p + 1, tables.basis[1], q + 1,
                         job->gradient + axis * (p + 1) * (q + 1));
    }
    for (int axis = 0; axis < 3; axis++)
        job->system->normal.sse[axis] = lanes_sum(sse[axis]);
}

LANES_KERNEL(sum_points, BezierPass)

static void scale_control(BezierPass *job) {
    const size_t p = job->degree[0], q = job->degree[1];
    for (size_t i = 0, point = 0, of_u = 1; i <= p; of_u = of_u * (p - i) / (i + 1), i++)
        for (size_t j = 0, of_v = 1; j <= q; of_v = of_v * (q - j) / (j + 1), j++, point++) {
            job->binomials[point] = (double)(of_u * of_v);
            for (size_t axis = 0; axis < 3; axis++)
                job->control[point][axis] =
                    job->binomials[point] * job->system->normal.control[3 * point + axis];
        }
}

static void store_gram(const BezierPass *job, size_t count) {
    const size_t order = job->degree[1] + 1, width = 2 * order - 1;
    double moments[MAX_MOMENTS * MAX_MOMENTS] = {0};
    for (size_t k = 0; k < (2 * job->degree[0] + 1) * width; k++)
        moments[k] = lanes_sum(job->moments[k]);
    size_t places[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER]; /* a product's moment is at their sum */
    for (size_t a = 0; a < count; a++) {
        places[a] = a / order * width + a % order;
        for (size_t b = 0; b <= a; b++)
            normal_add(&job->system->normal, a, b,
                       job->binomials[a] * job->binomials[b] * moments[places[a] + places[b]]);
    }
}

void bezier_pass(SurfaceSystem *system, NormalPass pass) {
    BezierPass job = {
        .system = system,
        .pass = pass,
        .degree = {(size_t)system->knots[0].degree, (size_t)system->knots[1].degree},
    };
    const size_t count = (job.degree[0] + 1) * (job.degree[1] + 1);
    scale_control(&job);
    sum_points(system->level, &job);
    if (pass == PASS_GRAM)
        store_gram(&job, count);
    for (size_t axis = 0; axis < 3 && pass != PASS_ERROR; axis++)
        for (size_t point = 0; point < count; point++)
            *normal_gradient(&system->normal, point, (int)axis) +=
                job.binomials[point] * lanes_sum(job.gradient[axis * count + point]);
}
