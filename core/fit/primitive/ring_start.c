#include "fit/primitive/ring_start.h"

#include "base/order.h"
#include "linalg/dense.h"

enum { MOST_POINTS = 256, MOST_TERMS = 13, HEAT_STEPS = 25, NEIGHBOURS = 9, BENDS = 6 };

/* A linear least-squares problem on the sample's first points. */
typedef struct {
    size_t rows, terms;
    double matrix[MOST_POINTS * MOST_TERMS], side[MOST_POINTS];
} Regression;

static void regression_set(Regression *regression, size_t row, const double *terms, double value) {
    for (size_t k = 0; k < regression->terms; k++)
        regression->matrix[k * regression->rows + row] = terms[k];
    regression->side[row] = value;
}

/* The coefficients, or NULL. */
static const double *regression_solve(Regression *r) {
    const bool solved = r->rows >= r->terms &&
                        dense_least_squares(r->rows, r->terms, r->matrix, r->side, 1, 1e-12, NULL);
    return solved ? r->side : NULL;
}

static size_t rows_of(const RingSearch *search) {
    return min_size(search->sample->count, MOST_POINTS);
}

/* In the principal axes, and in units of the cloud's size. */
static Vec3 local_point(const RingSearch *search, size_t index) {
    const Spread *s = search->spread;
    const Vec3 p =
        vec3_scale(vec3_sub(scan_point(search->sample, index), s->centroid), 1 / s->size);
    return (Vec3){vec3_dot(p, s->axes[0]), vec3_dot(p, s->axes[1]), vec3_dot(p, s->axes[2])};
}

static Vec3 world_direction(const Spread *s, Vec3 v) {
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(s->axes[0], v.x), v.y, s->axes[1]), v.z,
                           s->axes[2]);
}

static Vec3 world_point(const Spread *s, Vec3 p) {
    return vec3_add_scaled(s->centroid, s->size, world_direction(s, p));
}

static void try_start(RingSearch *search, Feature start, Vec3 z) {
    start.dim = search->sample->dim;
    start.reach = search->spread->size;
    feature_aim(&start, z);
    const double cost = feature_refine(search->sample, NULL, 0, HEAT_STEPS, &start);
    if (cost < search->cost && feature_is_proper(&start)) {
        search->cost = cost;
        search->best = start;
    }
}

static void try_ellipse(RingSearch *search, Vec3 center, double turn, double a, double b) {
    const Vec3 x = world_direction(search->spread, (Vec3){cos(turn), sin(turn), 0});
    try_start(search,
              (Feature){.type = MODEL_ELLIPSE, .origin = center, .x = x, .radius = a, .second = b},
              search->spread->axes[2]);
}

/* x^2 + y^2 = c0 (x^2 - y^2) + 2 c1 x y + 2 c2 x + 2 c3 y + c4 */
static void try_conic(RingSearch *search) {
    Regression regression = {.rows = rows_of(search), .terms = 5};
    for (size_t i = 0; i < regression.rows; i++) {
        const Vec3 p = local_point(search, i);
        regression_set(
            &regression, i,
            (double[MOST_TERMS]){p.x * p.x - p.y * p.y, 2 * p.x * p.y, 2 * p.x, 2 * p.y, 1},
            p.x * p.x + p.y * p.y);
    }
    const double *c = regression_solve(&regression);
    if (!c || !(hypot(c[0], c[1]) < 1))
        return;
    const double oval = hypot(c[0], c[1]), determinant = 1 - oval * oval;
    const Vec3 center = {((1 + c[0]) * c[2] + c[1] * c[3]) / determinant,
                         (c[1] * c[2] + (1 - c[0]) * c[3]) / determinant, 0};
    const double level = c[4] + c[2] * center.x + c[3] * center.y, size = search->spread->size;
    try_ellipse(search, world_point(search->spread, center), atan2(c[1], c[0]) / 2,
                size * sqrt(level / (1 - oval)), size * sqrt(level / (1 + oval)));
}

void ring_try_ellipses(RingSearch *search) {
    const Spread *spread = search->spread;
    try_conic(search);
    try_ellipse(search, spread->centroid, 0, sqrt(2) * spread->widths[0],
                sqrt(2) * spread->widths[1]);
}

/* About a given axis, the tube is the circle of the points' radii and heights. */
static void try_axis(RingSearch *search, Vec3 point, Vec3 axis) {
    const Spread *spread = search->spread;
    const Vec3 foot =
        vec3_add_scaled(point, vec3_dot(vec3_sub(spread->centroid, point), axis), axis);
    Regression regression = {.rows = rows_of(search), .terms = 3};
    for (size_t i = 0; i < regression.rows; i++) {
        const Vec3 p = vec3_scale(vec3_sub(scan_point(search->sample, i), foot), 1 / spread->size);
        const double radius = vec3_norm(vec3_cross(p, axis)), height = vec3_dot(p, axis);
        regression_set(&regression, i, (double[MOST_TERMS]){2 * radius, 2 * height, 1},
                       vec3_dot(p, p));
    }
    const double *c = regression_solve(&regression);
    if (c)
        try_start(search,
                  (Feature){.type = MODEL_TORUS,
                            .origin = vec3_add_scaled(foot, c[1] * spread->size, axis),
                            .radius = c[0] * spread->size,
                            .second = sqrt(c[2] + c[0] * c[0] + c[1] * c[1]) * spread->size},
                  axis);
}

/* A torus about c is  |p|^4 = 4 |p|^2 c.p + p'Q p + ...,  and its axis is an eigenvector of
 * Q + 4 c c'. */
static void try_quartic(RingSearch *search) {
    Regression regression = {.rows = rows_of(search), .terms = MOST_TERMS};
    for (size_t i = 0; i < regression.rows; i++) {
        const Vec3 p = local_point(search, i);
        const double square = vec3_dot(p, p);
        const Vec3 cubic = vec3_scale(p, 4 * square);
        regression_set(&regression, i,
                       (double[]){cubic.x, cubic.y, cubic.z, p.x * p.x, p.y * p.y, p.z * p.z,
                                  2 * p.x * p.y, 2 * p.x * p.z, 2 * p.y * p.z, p.x, p.y, p.z, 1},
                       square * square);
    }
    const double *c = regression_solve(&regression);
    if (!c)
        return;
    double form[9] = {c[3], c[6], c[7], c[6], c[4], c[8], c[7], c[8], c[5]}, values[3];
    for (size_t k = 0; k < 9; k++)
        form[k] += 4 * c[k / 3] * c[k % 3];
    for (size_t k = 0; k < 3 && (k > 0 || dense_eigen(3, form, values)); k++)
        try_axis(search, world_point(search->spread, vec3_load(c, 3)),
                 world_direction(search->spread, vec3_load(form + 3 * k, 3)));
}

static Vec3 local_normal(const RingSearch *search, size_t index) {
    Ranked near[MOST_POINTS];
    const Vec3 point = local_point(search, index);
    for (size_t i = 0; i < rows_of(search); i++)
        near[i] = (Ranked){vec3_distance(point, local_point(search, i)), i};
    sort_ranked(near, rows_of(search));
    Scatter scatter = {0};
    for (size_t k = 0; k < NEIGHBOURS; k++)
        scatter_add(&scatter, local_point(search, near[k].index));
    return scatter_spread(&scatter).axes[2];
}

/* Every normal n at p meets the axis (Pottmann and Randrup):  a.(p x n) + m.n = 0  for its
 * direction a and moment m. */
static void try_normals(RingSearch *search) {
    double moments[36] = {0}, values[6];
    for (size_t i = 0; i < rows_of(search); i += 2) {
        double line[6];
        const Vec3 normal = local_normal(search, i);
        vec3_store(vec3_cross(local_point(search, i), normal), line, 3);
        vec3_store(normal, line + 3, 3);
        for (size_t k = 0; k < 36; k++)
            moments[k] += line[k / 6] * line[k % 6];
    }
    for (size_t k = 0; k < 2 && (k > 0 || dense_eigen(6, moments, values)); k++) {
        const Vec3 axis = vec3_load(moments + 6 * k, 3), moment = vec3_load(moments + 6 * k + 3, 3);
        const Vec3 point = vec3_scale(vec3_cross(axis, moment), 1 / vec3_dot(axis, axis));
        if (vec3_norm(axis) > 1e-3)
            try_axis(search, world_point(search->spread, point),
                     world_direction(search->spread, vec3_unit(axis)));
    }
}

void ring_try_tori(RingSearch *search) {
    try_quartic(search);
    if (rows_of(search) >= (size_t)4 * NEIGHBOURS)
        try_normals(search);
    for (size_t k = 0; k < 3; k++)
        try_axis(search, search->spread->centroid, search->spread->axes[k]);
}

/* A short piece of tube is nearly a cylinder: bend that, towards several sides. */
static void try_bends(RingSearch *search, const Feature *cylinder) {
    const double radius = 4 * (cylinder->radius + search->spread->size);
    for (int k = 0; k < BENDS; k++) {
        const double turn = 2 * PI * k / BENDS;
        const Vec3 in = vec3_add_scaled(vec3_scale(cylinder->x, cos(turn)), sin(turn), cylinder->y);
        try_axis(search, vec3_add_scaled(cylinder->origin, radius, in),
                 vec3_cross(cylinder->z, in));
    }
}

void ring_try_near(RingSearch *search, const Feature *simpler, ModelType type) {
    for (int k = 0; type == MODEL_ELLIPSE && k < 4; k++)
        try_ellipse(search, simpler->origin, k * PI / 4, 1.1 * simpler->radius,
                    0.9 * simpler->radius);
    if (type == MODEL_TORUS)
        try_axis(search, simpler->origin, simpler->z);
    if (simpler->type == MODEL_CYLINDER)
        try_bends(search, simpler);
}
