#include "read/iges/curves.h"

/* Steps are dense enough that a fit which holds at the points holds between them. */
enum { LINE_STEPS = 8, TURN_STEPS = 360, LEAST_STEPS = 128, SPAN_STEPS = 16 };
enum { MAX_DEGREE = 30, POINT_WORK = 6 };

typedef struct {
    IgesFile *file;
    const IgesEntity *entity;
    const Placement *placement;
    const double *values;
    size_t count;
} Sampler;

bool iges_is_curve(const IgesEntity *entity) {
    const long type = entity->type, form = entity->form;
    if (type == 106) /* other forms are centre lines, hatching and witness lines */
        return form <= 3 || (form >= 11 && form <= 13) || form == 63;
    return type == 100 || type == 104 || (type == 110 && form == 0) || type == 112 || type == 126;
}

static Status emit(const Sampler *sampler, Vec3 local) {
    const Vec3 p = placement_apply(sampler->placement, local);
    if (!(vec3_norm(p) <= SCAN_MAX_COORDINATE))
        return FAIL_ENTITY(sampler->file, sampler->entity, "has points that are not finite");
    const Status status = iges_spend(sampler->file, POINT_WORK);
    return status ? status : reader_add(sampler->file->reader, (double[]){p.x, p.y, p.z});
}

static Status fail_damaged(const Sampler *sampler) {
    return FAIL_ENTITY(sampler->file, sampler->entity, "has parameters that describe no curve");
}

/* A parameter that counts something of which the entity holds at most `most`. */
static bool to_count(double value, size_t most, size_t *count) {
    if (!(value >= 0 && value <= (double)most) || value != floor(value))
        return false;
    *count = (size_t)value;
    return true;
}

static double between(double from, double to, size_t step, size_t steps) {
    return step == steps ? to : from + (to - from) * (double)step / (double)steps;
}

static Status sample_line(const Sampler *sampler) {
    const Vec3 a = vec3_load(sampler->values, 3), b = vec3_load(sampler->values + 3, 3);
    Status status = STATUS_OK;
    for (size_t i = 0; i <= LINE_STEPS && !status; i++)
        status =
            emit(sampler, (Vec3){between(a.x, b.x, i, LINE_STEPS), between(a.y, b.y, i, LINE_STEPS),
                                 between(a.z, b.z, i, LINE_STEPS)});
    return status;
}

/* Anticlockwise from `start` to `end` on the ellipse with those half axes; all round if they meet.
 */
static Status sample_ellipse(const Sampler *sampler, Vec3 centre, double a, double b, Vec3 start,
                             Vec3 end) {
    const double from = atan2((start.y - centre.y) / b, (start.x - centre.x) / a);
    double sweep = atan2((end.y - centre.y) / b, (end.x - centre.x) / a) - from;
    if (!(a > 0 && b > 0) || !isfinite(sweep))
        return fail_damaged(sampler);
    if (vec3_distance(start, end) <= 1e-9 * a) {
        sweep = 2 * PI;
        end = start;
    } else if (sweep <= 0) {
        sweep += 2 * PI;
    }
    const size_t steps = max_size((size_t)ceil(sweep / (2 * PI) * TURN_STEPS - 1e-6), SPAN_STEPS);
    Status status = emit(sampler, start);
    for (size_t i = 1; i < steps && !status; i++) {
        const double angle = between(from, from + sweep, i, steps);
        status = emit(sampler, vec3_add(centre, (Vec3){a * cos(angle), b * sin(angle), 0}));
    }
    return status ? status : emit(sampler, end);
}

/* z, then the centre, the start and the end in that plane. */
static Status sample_arc(const Sampler *sampler) {
    const double *v = sampler->values;
    const Vec3 centre = {v[1], v[2], v[0]}, start = {v[3], v[4], v[0]}, end = {v[5], v[6], v[0]};
    const double radius = vec3_distance(centre, start);
    return sample_ellipse(sampler, centre, radius, radius, start, end);
}

/* A parabola or one branch of a hyperbola, along the coordinate u in which it is a function:
 * uu u^2 + lu u + ww w^2 + lw w + f = 0. */
static Status sample_open_conic(const Sampler *sampler, bool along_x, Vec3 start, Vec3 end) {
    const double *v = sampler->values;
    const double uu = v[along_x ? 0 : 2], ww = v[along_x ? 2 : 0];
    const double lu = v[along_x ? 3 : 4], lw = v[along_x ? 4 : 3];
    const double middle = ww != 0 ? -lw / (2 * ww) : 0;
    const double side = (along_x ? start.y : start.x) - middle;
    Status status = emit(sampler, start);
    for (size_t i = 1; i < TURN_STEPS && !status; i++) {
        const double u = along_x ? between(start.x, end.x, i, TURN_STEPS)
                                 : between(start.y, end.y, i, TURN_STEPS);
        const double rest = (uu * u + lu) * u + v[5];
        const double w =
            ww != 0 ? middle + copysign(sqrt(middle * middle - rest / ww), side) : -rest / lw;
        status = emit(sampler, along_x ? (Vec3){u, w, start.z} : (Vec3){w, u, start.z});
    }
    return status ? status : emit(sampler, end);
}

/* A x^2 + B x y + C y^2 + D x + E y + F = 0, then z, the start and the end. The standard asks for
 * axes along x and y, so B is zero. */
static Status sample_conic(const Sampler *sampler) {
    const double *v = sampler->values;
    const double a = v[0], c = v[2];
    const Vec3 start = {v[7], v[8], v[6]}, end = {v[9], v[10], v[6]};
    if (fabs(v[1]) > 1e-9 * (fabs(a) + fabs(c)))
        return FAIL_ENTITY(sampler->file, sampler->entity,
                           "is a conic that is not in standard position");
    if (a == 0 || c == 0)
        return sample_open_conic(sampler, c == 0, start, end);
    const Vec3 centre = {-v[3] / (2 * a), -v[4] / (2 * c), v[6]};
    const double level = a * centre.x * centre.x + c * centre.y * centre.y - v[5];
    if ((a > 0) != (c > 0))
        return sample_open_conic(sampler, level / c > 0, start, end);
    return sample_ellipse(sampler, centre, sqrt(level / a), sqrt(level / c), start, end);
}

/* Pairs under a common z, triples, or triples with a vector each. */
static Status sample_point_list(const Sampler *sampler) {
    const double *v = sampler->values;
    const size_t width = v[0] == 1 ? 2 : v[0] == 2 ? 3 : 6, first = width == 2 ? 3 : 2;
    size_t count;
    if ((width == 6 && v[0] != 3) || !to_count(v[1], (sampler->count - first) / width, &count))
        return fail_damaged(sampler);
    Status status = STATUS_OK;
    for (size_t i = 0; i < count && !status; i++) {
        const double *p = v + first + i * width;
        status = emit(sampler, (Vec3){p[0], p[1], width == 2 ? v[2] : p[2]});
    }
    return status;
}

static size_t steps_per_span(size_t spans) {
    return max_size(SPAN_STEPS, (LEAST_STEPS + spans - 1) / spans);
}

static double cubic(const double *powers, double s) {
    return powers[0] + s * (powers[1] + s * (powers[2] + s * powers[3]));
}

/* Type, continuity, dimension, N; N + 1 breakpoints; twelve coefficients a segment. */
static Status sample_cubic_spline(const Sampler *sampler) {
    size_t spans;
    if (!to_count(sampler->values[3], (sampler->count - 5) / 13, &spans) || spans == 0)
        return fail_damaged(sampler);
    const double *breaks = sampler->values + 4;
    const size_t steps = steps_per_span(spans);
    Status status = STATUS_OK;
    for (size_t span = 0; span < spans; span++) {
        const double *powers = breaks + spans + 1 + 12 * span;
        for (size_t i = span > 0; i <= steps && !status; i++) {
            const double s = between(0, breaks[span + 1] - breaks[span], i, steps);
            status =
                emit(sampler, (Vec3){cubic(powers, s), cubic(powers + 4, s), cubic(powers + 8, s)});
        }
    }
    return status;
}

typedef struct {
    size_t degree, count;
    const double *knots, *weights, *control;
    double from, to;
} Nurbs;

/* De Boor's algorithm in homogeneous coordinates: files hold higher degrees than models do. */
static Vec3 nurbs_point(const Nurbs *nurbs, size_t span, double t) {
    const size_t degree = nurbs->degree, first = span - degree;
    Vec3 points[MAX_DEGREE + 1];
    double weights[MAX_DEGREE + 1];
    for (size_t j = 0; j <= degree; j++) {
        weights[j] = nurbs->weights[first + j];
        points[j] = vec3_scale(vec3_load(nurbs->control + 3 * (first + j), 3), weights[j]);
    }
    for (size_t level = 1; level <= degree; level++)
        for (size_t j = degree; j >= level; j--) {
            const double low = nurbs->knots[first + j], high = nurbs->knots[span + 1 + j - level];
            const double share = (t - low) / (high - low);
            points[j] = vec3_add_scaled(vec3_scale(points[j - 1], 1 - share), share, points[j]);
            weights[j] = (1 - share) * weights[j - 1] + share * weights[j];
        }
    return vec3_scale(points[degree], 1 / weights[degree]);
}

/* K, M, four flags; K + M + 2 knots; K + 1 weights and control points; the parameter range. */
static bool load_nurbs(const Sampler *sampler, Nurbs *nurbs) {
    size_t last;
    if (!to_count(sampler->values[0], sampler->count, &last) ||
        !to_count(sampler->values[1], min_size(last, MAX_DEGREE), &nurbs->degree) ||
        nurbs->degree == 0 || sampler->count < 9 + 5 * (last + 1) + nurbs->degree)
        return false;
    nurbs->count = last + 1;
    nurbs->knots = sampler->values + 6;
    nurbs->weights = nurbs->knots + nurbs->count + nurbs->degree + 1;
    nurbs->control = nurbs->weights + nurbs->count;
    nurbs->from = nurbs->control[3 * nurbs->count];
    nurbs->to = nurbs->control[3 * nurbs->count + 1];
    for (size_t i = 0; i < nurbs->count + nurbs->degree; i++)
        if (nurbs->knots[i] > nurbs->knots[i + 1] || (i < nurbs->count && nurbs->weights[i] <= 0))
            return false;
    return true;
}

/* The part of a span within the parameter range; false if that is nothing but rounding. */
static bool clip_span(const Nurbs *nurbs, size_t span, double *from, double *to) {
    *from = max_double(nurbs->knots[span], nurbs->from);
    *to = min_double(nurbs->knots[span + 1], nurbs->to);
    return *to > *from && *to - *from > 1e-9 * (nurbs->to - nurbs->from);
}

static Status sample_nurbs(const Sampler *sampler) {
    Nurbs nurbs;
    if (!load_nurbs(sampler, &nurbs))
        return fail_damaged(sampler);
    double from, to;
    size_t spans = 0;
    for (size_t span = nurbs.degree; span < nurbs.count; span++)
        spans += clip_span(&nurbs, span, &from, &to);
    if (spans == 0)
        return fail_damaged(sampler);
    const size_t steps = max_size(steps_per_span(spans), 4 * nurbs.degree);
    Status status = iges_spend(sampler->file, spans * steps * nurbs.degree * nurbs.degree / 16);
    size_t first_step = 0;
    for (size_t span = nurbs.degree; span < nurbs.count; span++) {
        if (!clip_span(&nurbs, span, &from, &to))
            continue;
        for (size_t i = first_step; i <= steps && !status; i++)
            status = emit(sampler, nurbs_point(&nurbs, span, between(from, to, i, steps)));
        first_step = 1;
    }
    return status;
}

Status iges_sample(IgesFile *file, const IgesEntity *entity, const Placement *placement) {
    static const struct {
        long type;
        size_t least_parameters;
        Status (*sample)(const Sampler *);
    } TYPES[] = {{100, 7, sample_arc},  {104, 11, sample_conic},        {106, 3, sample_point_list},
                 {110, 6, sample_line}, {112, 18, sample_cubic_spline}, {126, 20, sample_nurbs}};
    size_t i = 0;
    while (i + 1 < sizeof TYPES / sizeof *TYPES && TYPES[i].type != entity->type)
        i++;
    const Status status = iges_parameters(file, entity, TYPES[i].least_parameters);
    if (status)
        return status;
    return TYPES[i].sample(&(Sampler){file, entity, placement, file->values, file->value_count});
}
