#include "fit/curve/solver/chain_model.h"

/* The span that a ring's model starts with. */
static size_t find_seam(const Chain *chain) {
    size_t seam = chain_whole(chain).first;
    double best = INFINITY;
    for (size_t i = 0; chain->closed && i < chain->count; i++) {
        const Node *node = &chain->nodes[i];
        const size_t away = min_size(node->first, chain->samples.count - node->first);
        const double rank = (double)away + (node->corner ? 0 : (double)chain->samples.count);
        if (node->width > 0 && rank < best) {
            best = rank;
            seam = i;
        }
    }
    return seam;
}

static size_t control_count(const Chain *chain, size_t seam) {
    return chain->count +
           (chain->closed ? (size_t)chain->degree + 1 - chain_gap(chain, seam, -1) : 0);
}

size_t chain_model_size(const Chain *chain) {
    return chain->multiplicity > 1 ? chain_span_count(chain)
                                   : control_count(chain, chain->closed ? find_seam(chain) : 0);
}

/* Still in the trace's frame. */
static bool unroll(const Chain *chain, Curve *curve) {
    const size_t seam = find_seam(chain), degree = (size_t)chain->degree;
    if (!curve_create(curve, chain->degree, chain->dim, control_count(chain, seam)))
        return false;
    double *knots = curve->knots;
    for (size_t i = 0; i < curve->count + degree; i++) {
        const Node *node = chain_node(chain, seam, (ptrdiff_t)i - chain->degree);
        knots[i + 1] = knots[i] + (node ? node->width : 0);
    }
    for (size_t i = 0; i < curve->count; i++)
        vec3_store(chain_node(chain, seam, (ptrdiff_t)i)->point,
                   curve->control + i * (size_t)chain->dim, chain->dim);
    const double start = curve_start(curve), length = curve_end(curve) - start;
    for (size_t i = 0; i <= curve->count + degree; i++)
        knots[i] = (knots[i] - start) / length;
    if (chain->closed)
        curve_clamp(curve);
    return true;
}

static bool to_path(const Curve *curve, size_t segments, Model *path) {
    if (!model_create_path(path, curve->dim, segments))
        return false;
    for (size_t span = 3, at = 0; span < curve->count; span++) {
        if (curve->knots[span + 1] <= curve->knots[span])
            continue;
        Vec3 points[4];
        curve_span_bezier(curve, span, points);
        for (size_t j = 0; j < 4; j++)
            vec3_store(points[j], path->curve.control + (at + j) * (size_t)curve->dim, curve->dim);
        at += 3;
    }
    return true;
}

/* The ends of a function's domain are copied, so that no x falls outside by rounding. */
static void restore_domain(Curve *function, const Trace *trace, const FitProblem *problem) {
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    const double start = problem->options->has_domain ? problem->options->domain[0] : low.x;
    const double end = problem->options->has_domain ? problem->options->domain[1] : high.x;
    const double width = trace->scale.y * (trace->domain[1] - trace->domain[0]);
    for (size_t i = 0; i <= function->count + (size_t)function->degree; i++)
        function->knots[i] =
            i >= function->count ? end : min_double(start + width * function->knots[i], end);
}

static void restore_frame(Curve *curve, const Trace *trace, const FitProblem *problem) {
    double *last = curve->control + (curve->count - 1) * (size_t)curve->dim;
    for (size_t i = 0; i < curve->count; i++)
        vec3_store(vec3_add_scaled(trace->origin, trace->scale.x, curve_control(curve, i)),
                   curve->control + i * (size_t)curve->dim, curve->dim);
    curve->closed = trace->closed;
    if (trace->closed)
        vec3_store(curve_control(curve, 0), last, curve->dim);
    if (trace->is_function)
        restore_domain(curve, trace, problem);
    for (int end = 0; end < 2 && problem->options->pin_ends && !trace->closed; end++) {
        const Vec3 point =
            scan_point(problem->scan, trace->source[end ? trace->points.count - 1 : 0]);
        vec3_store(trace->is_function ? (Vec3){point.y, 0, 0} : point, end ? last : curve->control,
                   curve->dim);
    }
}

bool chain_to_model(const Chain *chain, const Trace *trace, const FitProblem *problem,
                    Model *model) {
    *model = (Model){.type = trace->is_function ? MODEL_FUNCTION : MODEL_CURVE,
                     .dim = trace->points.dim};
    if (!unroll(chain, &model->curve))
        return false;
    if (chain->multiplicity > 1) {
        Curve spline = model->curve;
        const bool made = to_path(&spline, chain_span_count(chain), model);
        curve_free(&spline);
        if (!made)
            return false;
    }
    restore_frame(&model->curve, trace, problem);
    return true;
}
