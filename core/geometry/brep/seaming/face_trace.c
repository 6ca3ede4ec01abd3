#include "geometry/brep/seaming/face_trace.h"

#include "geometry/brep/growth.h"

enum { STRIDES_IN_A_TURN = 96, MOST_SPLINE_STRIDES = 1024 };

static size_t stride_count(const BrepEdge *edge) {
    if (edge->curve.type == BREP_LINE)
        return 2;
    if (edge->curve.type == BREP_SPLINE_CURVE)
        return min_size(32 + 4 * edge->curve.spline.count, MOST_SPLINE_STRIDES);
    return 2 + (size_t)((edge->range[1] - edge->range[0]) * STRIDES_IN_A_TURN / (2 * PI));
}

static bool add_strides(FaceTrace *trace, const Brep *brep, size_t loop, size_t index,
                        bool backwards) {
    const BrepEdge *edge = &brep->edges[index];
    const size_t count = stride_count(edge);
    if (!RESERVE(trace->strides, trace->room, trace->count + count))
        return false;
    for (size_t i = 0; i < count; i++) {
        Stride *stride = &trace->strides[trace->count++];
        *stride = (Stride){.loop = loop, .edge = index};
        for (size_t end = 0; end < 2; end++) {
            const size_t step = i + (end != backwards);
            const size_t vertex = step % count == 0 ? edge->vertices[step > 0] : BREP_NONE;
            stride->t[end] =
                edge->range[0] + (edge->range[1] - edge->range[0]) * (double)step / (double)count;
            stride->vertices[end] = vertex;
            stride->points[end] = vertex == BREP_NONE
                                      ? brep_curve_point(&edge->curve, stride->t[end])
                                      : brep->vertices[vertex];
        }
    }
    return true;
}

bool face_trace_create(FaceTrace *trace, const Brep *brep, const BrepFace *face) {
    *trace = (FaceTrace){0};
    for (size_t i = 0; i < face->loop_count; i++)
        for (size_t k = 0; k < face->loops[i].count; k++) {
            const BrepCoedge *coedge = &face->loops[i].coedges[k];
            if (!add_strides(trace, brep, i, coedge->edge, coedge->reversed != face->reversed))
                return false;
        }
    face_trace_place(trace, &face->surface);
    return true;
}

void face_trace_free(FaceTrace *trace) {
    free(trace->strides);
    *trace = (FaceTrace){0};
}

/* The integral of -v du, for which the strides need not be in order. On a torus, v is counted
 * from a value that the loop does not reach. */
static double enclosed_area(const Stride *strides, size_t count, bool v_turns) {
    enum { BINS = 64 };
    bool taken[BINS] = {0};
    for (size_t i = 0; i < count && v_turns; i++) {
        const double from = min_double(strides[i].at[0].v, strides[i].at[1].v) * BINS / (2 * PI);
        const double to = max_double(strides[i].at[0].v, strides[i].at[1].v) * BINS / (2 * PI);
        for (long bin = lrint(from); bin <= lrint(to); bin++)
            taken[(bin % BINS + BINS) % BINS] = true;
    }
    int opening = 0;
    while (opening + 1 < BINS && taken[opening])
        opening++;
    double area = 0;
    for (const Stride *stride = strides; stride < strides + count; stride++) {
        double v = (stride->at[0].v + stride->at[1].v) / 2;
        v -= v_turns ? 2 * PI * floor(v / (2 * PI) - (double)opening / BINS) : 0;
        area -= v * (stride->at[1].u - stride->at[0].u);
    }
    return area;
}

void face_trace_place(FaceTrace *trace, const BrepSurface *surface) {
    const BrepDomain domain = brep_surface_domain(surface);
    *trace = (FaceTrace){trace->strides, trace->count,
                         trace->room,    {{BREP_NONE, BREP_NONE}, {BREP_NONE, BREP_NONE}},
                         true,           INFINITY};
    Uv travel = {0, 0};
    for (size_t i = 0, first = 0; i < trace->count; i++) {
        Stride *stride = &trace->strides[i];
        stride->at[0] = brep_surface_project(surface, stride->points[0]);
        stride->at[1] = brep_surface_descend(surface, stride->points[1], stride->at[0]);
        travel.u += stride->at[1].u - stride->at[0].u;
        travel.v += stride->at[1].v - stride->at[0].v;
        const double v = stride->at[0].v;
        if (!domain.periodic[1])
            trace->clearance =
                min_double(trace->clearance, min_double(v - domain.low[1], domain.high[1] - v));
        if (i + 1 < trace->count && stride[1].loop == stride->loop)
            continue;
        if (fabs(travel.u) > PI)
            trace->rims[0][travel.u < 0] = stride->loop;
        if (domain.periodic[1] && fabs(travel.v) > PI)
            trace->rims[1][travel.v > 0] = stride->loop;
        trace->is_outside =
            trace->is_outside && !face_trace_wraps(trace, 0) && !face_trace_wraps(trace, 1) &&
            enclosed_area(trace->strides + first, i + 1 - first, domain.periodic[1]) < 0;
        first = i + 1;
        travel = (Uv){0, 0};
    }
}
