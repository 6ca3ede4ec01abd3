#include "read/iges/curves.h"

typedef struct {
    IgesFile *file;
    const IgesEntity *entity;
    Pen pen;
    const double *values;
    size_t count;
} Sampler;

bool iges_is_curve(const IgesEntity *entity) {
    const long type = entity->type, form = entity->form;
    if (type == 106) /* other forms are centre lines, hatching and witness lines */
        return form <= 3 || (form >= 11 && form <= 13) || form == 63;
    return type == 100 || type == 104 || (type == 110 && form == 0) || type == 112 || type == 126;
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

static Status sample_line(const Sampler *sampler) {
    const Vec3 start = vec3_load(sampler->values, 3), end = vec3_load(sampler->values + 3, 3);
    const Status status = pen_point(&sampler->pen, start);
    return status ? status : pen_line_to(&sampler->pen, start, end);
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
    const Status status = pen_point(&sampler->pen, start);
    const EllipticArc arc = {centre, {a, 0, 0}, {0, b, 0}, end, from, sweep};
    return status ? status : pen_arc_to(&sampler->pen, &arc);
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
    const size_t steps = pen_turn_steps(&sampler->pen);
    const double side = (along_x ? start.y : start.x) - middle;
    Status status = pen_point(&sampler->pen, start);
    for (size_t i = 1; i < steps && !status; i++) {
        const double u = along_x ? step_between(start.x, end.x, i, steps)
                                 : step_between(start.y, end.y, i, steps);
        const double rest = (uu * u + lu) * u + v[5];
        const double w =
            ww != 0 ? middle + copysign(sqrt(middle * middle - rest / ww), side) : -rest / lw;
        status = pen_point(&sampler->pen, along_x ? (Vec3){u, w, start.z} : (Vec3){w, u, start.z});
    }
    return status ? status : pen_point(&sampler->pen, end);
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
        status = pen_point(&sampler->pen, (Vec3){p[0], p[1], width == 2 ? v[2] : p[2]});
    }
    return status;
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
    const size_t steps = pen_span_steps(&sampler->pen, spans);
    Status status = STATUS_OK;
    for (size_t span = 0; span < spans; span++) {
        const double *powers = breaks + spans + 1 + 12 * span;
        for (size_t i = span > 0; i <= steps && !status; i++) {
            const double s = step_between(0, breaks[span + 1] - breaks[span], i, steps);
            status = pen_point(&sampler->pen, (Vec3){cubic(powers, s), cubic(powers + 4, s),
                                                     cubic(powers + 8, s)});
        }
    }
    return status;
}

/* K, M, four flags; K + M + 2 knots; K + 1 weights and control points; the parameter range. */
static bool load_nurbs(const Sampler *sampler, Nurbs *nurbs) {
    size_t last;
    if (!to_count(sampler->values[0], sampler->count, &last) ||
        !to_count(sampler->values[1], min_size(last, NURBS_MAX_DEGREE), &nurbs->degree) ||
        nurbs->degree == 0 || sampler->count < 9 + 5 * (last + 1) + nurbs->degree)
        return false;
    nurbs->count = last + 1;
    nurbs->knots = sampler->values + 6;
    nurbs->weights = nurbs->knots + nurbs->count + nurbs->degree + 1;
    nurbs->control = nurbs->weights + nurbs->count;
    nurbs->from = nurbs->control[3 * nurbs->count];
    nurbs->to = nurbs->control[3 * nurbs->count + 1];
    return nurbs_is_sound(nurbs);
}

static Status sample_nurbs(const Sampler *sampler) {
    Nurbs nurbs;
    return load_nurbs(sampler, &nurbs) ? pen_nurbs(&sampler->pen, &nurbs) : fail_damaged(sampler);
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
    file->reader->line = entity->line;
    return TYPES[i].sample(
        &(Sampler){file, entity, {file->reader, *placement}, file->values, file->value_count});
}
