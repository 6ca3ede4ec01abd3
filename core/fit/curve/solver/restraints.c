#include "fit/curve/solver/restraints.h"

/* As shares of the loss's fairness. */
static const double SPEED_PULL = 0.1;

static double anchor_error(const Node *node) {
    const Vec3 offset = vec3_sub(node->anchor, node->point);
    return node->anchored ? vec3_dot(offset, offset) : 0;
}

double restraints_anchor_error(const Chain *chain, size_t index) {
    return max_double(anchor_error(&chain->nodes[index]),
                      anchor_error(chain_node(chain, index, chain->degree)));
}

/* An anchor costs what a sample does, but counts for little in least squares, where its point is
 * among the samples already. Gives the cost and its first two derivatives by z. */
static void anchor_loss(const Loss *loss, double z, double terms[3]) {
    const double squares = loss->sharpness > 0 ? loss->squares : 0.2 * loss->squares;
    const int m = loss_exponent(loss);
    double power = loss->sharpness > 0 ? z + 1e-6 : 0;
    for (int k = 0; k < loss->sharpness; k++)
        power *= power;
    terms[0] = (squares + power * z) * z;
    terms[1] = squares + m * power * z;
    terms[2] = m * (m - 1) * power;
}

/* About log(width / length), at a fraction of its price. */
static double speed_error(const Workspace *w, size_t span, double *slope) {
    const double root = sqrt(w->chain->nodes[w->spans[span].index].width / w->lengths[span]);
    *slope = (root + 1 / root) / 2;
    return root - 1 / root;
}

static bool has_free_width(const Workspace *w, size_t span) {
    return w->chain->dim > 1 && w->chain->nodes[w->spans[span].index].shape_unknown != NO_UNKNOWN;
}

double restraints_cost(const Workspace *w) {
    double cost = 0, terms[3], slope;
    for (size_t offset = 0; offset < workspace_node_count(w); offset++) {
        const Node *node = workspace_node(w, offset);
        if (node->anchored) {
            anchor_loss(&w->loss, anchor_error(node) / (w->loss.unit * w->loss.unit), terms);
            cost += terms[0];
        }
    }
    for (size_t i = 0; i < w->span_count; i++)
        if (has_free_width(w, i)) {
            const double error = speed_error(w, i, &slope);
            cost += SPEED_PULL * w->loss.fairness * error * error;
        }
    return cost;
}

static void assemble_anchor(const Workspace *w, const Node *node) {
    const double scale = 1 / (w->loss.unit * w->loss.unit);
    const Vec3 offset = vec3_sub(node->anchor, node->point);
    const size_t first = (size_t)node->point_unknown;
    double terms[3];
    anchor_loss(&w->loss, scale * vec3_dot(offset, offset), terms);
    for (int a = 0; a < w->chain->dim; a++) {
        w->side[first + (size_t)a] += scale * terms[1] * vec3_axis(offset, a);
        for (int b = 0; b <= a; b++)
            *band_at(&w->matrix, first + (size_t)a, first + (size_t)b) +=
                scale * (terms[1] * (a == b) +
                         2 * terms[2] * scale * vec3_axis(offset, a) * vec3_axis(offset, b));
    }
}

/* Holds a linear form of a few unknowns at its present value, by a stiff penalty. */
static void hold_form(const Workspace *w, const int *unknowns, const double *factors, int count) {
    double stiffness = 1e4 / (w->loss.unit * w->loss.unit);
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count && unknowns[i] != NO_UNKNOWN; j++)
            if (unknowns[j] != NO_UNKNOWN && unknowns[j] <= unknowns[i])
                *band_at(&w->matrix, (size_t)unknowns[i], (size_t)unknowns[j]) +=
                    stiffness * factors[i] * factors[j];
}

/* The span at one end of a row, its outer control point and the next. */
typedef struct {
    Node *span, *outer, *inner;
    Vec3 inward;
} End;

static End chain_end(const Chain *chain, int end) {
    Node *last = &chain->nodes[chain->count - 1];
    if (end == 0)
        return (End){chain->nodes, chain->nodes, chain->nodes + 1, chain->tangent[0]};
    return (End){last - chain->degree, last, last - 1, vec3_scale(chain->tangent[1], -1)};
}

static void assemble_tangent(const Workspace *w, int which) {
    const Chain *chain = w->chain;
    const End end = chain_end(chain, which);
    if (chain->dim == 1) {
        const int knot = (which == 0 ? end.span + 1 : end.span)->shape_unknown;
        const double slope = end.inward.x / end.inward.y;
        hold_form(w, (int[]){end.inner->point_unknown, end.outer->point_unknown, knot},
                  (double[]){1, -1, -slope / chain->degree}, 3);
        return;
    }
    Vec3 normal =
        chain->dim == 2 ? (Vec3){-end.inward.y, end.inward.x, 0} : vec3_perpendicular(end.inward);
    for (int side = 1; side < chain->dim; side++) {
        int unknowns[6];
        double factors[6];
        for (int k = 0; k < 2 * chain->dim; k++) {
            const int first = (k % 2 ? end.outer : end.inner)->point_unknown;
            unknowns[k] = first == NO_UNKNOWN ? NO_UNKNOWN : first + k / 2;
            factors[k] = (k % 2 ? -1 : 1) * vec3_axis(normal, k / 2);
        }
        hold_form(w, unknowns, factors, 2 * chain->dim);
        normal = vec3_cross(end.inward, normal);
    }
}

void restraints_assemble(const Workspace *w) {
    for (size_t offset = 0; offset < workspace_node_count(w); offset++) {
        const Node *node = workspace_node(w, offset);
        if (node->anchored && node->point_unknown != NO_UNKNOWN)
            assemble_anchor(w, node);
    }
    for (size_t i = 0; i < w->span_count; i++)
        if (has_free_width(w, i)) {
            const size_t unknown = (size_t)w->chain->nodes[w->spans[i].index].shape_unknown;
            double slope;
            const double error = speed_error(w, i, &slope), pull = SPEED_PULL * w->loss.fairness;
            w->side[unknown] -= pull * error * slope;
            *band_at(&w->matrix, unknown, unknown) += pull * slope * slope;
        }
    for (int end = 0; end < 2; end++)
        if (vec3_norm(w->chain->tangent[end]) > 0)
            assemble_tangent(w, end);
}

void restraints_align_tangents(Chain *chain) {
    for (int which = 0; which < 2; which++) {
        if (vec3_norm(chain->tangent[which]) == 0)
            continue;
        const End end = chain_end(chain, which);
        const Vec3 leg = vec3_sub(end.inner->point, end.outer->point);
        if (chain->dim == 1) {
            end.inner->point.x = end.outer->point.x + end.inward.x / fabs(end.inward.y) *
                                                          end.span->width / chain->degree;
            continue;
        }
        const double along = vec3_dot(leg, end.inward);
        end.inner->point =
            vec3_add_scaled(end.outer->point, max_double(along, 0.2 * vec3_norm(leg)), end.inward);
    }
}
