#include "geometry/brep/edge_split.h"

#include <stdlib.h>
#include <string.h>

/* De Boor's scheme with an argument of its own at each level. */
static Vec3 blossom(const Curve *curve, size_t span, const double *arguments) {
    const size_t degree = (size_t)curve->degree;
    Vec3 points[SPLINE_MAX_ORDER] = {0};
    for (size_t j = 0; j <= degree; j++)
        points[j] = curve_control(curve, span - degree + j);
    for (size_t level = 1; level <= degree; level++)
        for (size_t j = degree; j >= level; j--) {
            const double low = curve->knots[span - degree + j];
            const double high = curve->knots[span + 1 + j - level];
            points[j] = vec3_add_scaled(points[j - 1], (arguments[level - 1] - low) / (high - low),
                                        vec3_sub(points[j], points[j - 1]));
        }
    return points[degree];
}

/* A control point is the blossom of its knots, on any span that it acts on. */
bool spline_stretch(const Curve *curve, double from, double to, Curve *piece) {
    const size_t degree = (size_t)curve->degree;
    const size_t first = basis_span(curve->knots, curve->count, curve->degree, from);
    size_t last = first;
    while (last + 1 < curve->count && curve->knots[last + 1] < to)
        last++;
    if (!curve_create(piece, curve->degree, curve->dim, last - first + degree + 1))
        return false;
    for (size_t i = 0; i <= piece->count + degree; i++)
        piece->knots[i] = i <= degree        ? from
                          : i < piece->count ? curve->knots[first + i - degree]
                                             : to;
    for (size_t i = 0; i < piece->count; i++) {
        const size_t span = basis_span(curve->knots, curve->count, curve->degree, piece->knots[i]);
        vec3_store(blossom(curve, span, piece->knots + i + 1),
                   piece->control + i * (size_t)curve->dim, curve->dim);
    }
    return true;
}

/* `curve` keeps the part before `t`. */
static bool split_spline(Curve *curve, const double range[2], double t, Curve *rest) {
    Curve before = {0};
    *rest = (Curve){0};
    const bool split = curve->count == 0 || (spline_stretch(curve, range[0], t, &before) &&
                                             spline_stretch(curve, t, range[1], rest));
    curve_free(curve);
    *curve = before;
    return split;
}

static bool split_uses(BrepLoop *loop, size_t edge, size_t added, const double range[2], double t) {
    for (size_t k = 0; k < loop->count; k++) {
        if (loop->coedges[k].edge != edge)
            continue;
        BrepCoedge *coedges = realloc(loop->coedges, (loop->count + 1) * sizeof *coedges);
        if (!coedges)
            return false;
        loop->coedges = coedges;
        BrepCoedge before = coedges[k], rest = {.edge = added, .reversed = before.reversed};
        const bool split = split_spline(&before.pcurve, range, t, &rest.pcurve);
        memmove(coedges + k + 1, coedges + k, (loop->count++ - k) * sizeof *coedges);
        coedges[k + before.reversed] = before;
        coedges[k + !before.reversed] = rest;
        k++;
        if (!split)
            return false;
    }
    return true;
}

size_t brep_split_edge(Brep *brep, size_t edge, double t) {
    const size_t vertex = brep_add_vertex(brep, brep_curve_point(&brep->edges[edge].curve, t));
    if (brep->failed)
        return BREP_NONE;
    BrepEdge *before = &brep->edges[edge], rest = *before;
    const double range[] = {before->range[0], before->range[1]};
    brep->failed = !split_spline(&before->curve.spline, range, t, &rest.curve.spline);
    rest.curve.weights = NULL;
    before->range[1] = rest.range[0] = t;
    before->vertices[1] = rest.vertices[0] = vertex;
    const size_t added = brep_add_ranged_edge(brep, rest);
    for (BrepFace *face = brep->faces; face < brep->faces + brep->face_count; face++)
        for (size_t i = 0; i < face->loop_count && !brep->failed; i++)
            brep->failed = !split_uses(&face->loops[i], edge, added, range, t);
    return brep->failed ? BREP_NONE : vertex;
}
