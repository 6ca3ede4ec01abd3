#include "cloud/field.h"

/* Numbered by distance from one end, neighbours get near rows. */
bool laplacian_create(Laplacian *laplacian, Graph *graph, const bool *held) {
    graph_walk_from(graph, graph_extreme(graph), NULL);
    uint32_t *row = laplacian->row = SCRATCH(graph->scratch, uint32_t, graph->count);
    laplacian->side = SCRATCH(graph->scratch, double, graph->count);
    if (graph->scratch->failed)
        return false;
    Band *band = &laplacian->band;
    *band = (Band){.size = graph->reached};
    for (uint32_t n = 0; n < band->size; n++)
        row[graph->order[n]] = n;
    for (size_t n = 0; n < band->size; n++) {
        const Node *node = graph->nodes + graph->order[n];
        for (size_t k = 0; k < node->degree; k++)
            band->width = max_size(band->width, max_size(row[node->next[k]], n) - n);
    }
    band->values = SCRATCH(graph->scratch, double, band->size *(band->width + 1));
    for (size_t n = 0; band->values && n < band->size; n++) {
        const Node *node = graph->nodes + graph->order[n];
        *band_at(band, n, n) =
            (double)node->degree + LAPLACIAN_HOLD * (held ? held[graph->order[n]] : n == 0);
        for (size_t k = 0; k < node->degree; k++)
            if (row[node->next[k]] > n)
                *band_at(band, row[node->next[k]], n) = -1;
    }
    return band->values && band_factor(band);
}

void laplacian_solve(const Laplacian *laplacian, const Graph *graph, double *values) {
    for (size_t i = 0; i < graph->count; i++)
        if (graph->nodes[i].main)
            laplacian->side[laplacian->row[i]] = values[i];
    band_solve(&laplacian->band, laplacian->side, 1);
    for (size_t i = 0; i < graph->count; i++)
        values[i] = graph->nodes[i].main ? laplacian->side[laplacian->row[i]] : 0;
}

/* The least-squares gradient in a node's tangent plane. */
static Vec3 gradient_at(const Graph *graph, const double *values, size_t i) {
    const Node *node = graph->nodes + i;
    const Vec3 a = vec3_perpendicular(node->normal), b = vec3_cross(node->normal, a);
    const double guard = 1e-3 * graph->spacing * graph->spacing + 1e-100;
    double xx = guard, xy = 0, yy = guard, xf = 0, yf = 0;
    for (size_t k = 0; k < node->degree; k++) {
        const Vec3 edge = graph_edge(graph, i, k);
        const double x = vec3_dot(edge, a), y = vec3_dot(edge, b);
        const double rise = values[node->next[k]] - values[i];
        xx += x * x;
        xy += x * y;
        yy += y * y;
        xf += x * rise;
        yf += y * rise;
    }
    const double determinant = xx * yy - xy * xy;
    return vec3_add_scaled(vec3_scale(a, (yy * xf - xy * yf) / determinant),
                           (xx * yf - xy * xf) / determinant, b);
}

void graph_interpolate(const Graph *graph, const double *values, double *out, size_t stride) {
    Vec3 *gradients = SCRATCH(graph->scratch, Vec3, graph->count);
    if (!gradients)
        return;
    for (size_t i = 0; i < graph->count; i++)
        gradients[i] = gradient_at(graph, values, i);
    for (size_t i = 0; i < graph->point_count; i++) {
        const size_t owner = graph->owner[i];
        const Vec3 offset = vec3_sub(graph->points[i], graph->nodes[owner].point);
        out[i * stride] = values[owner] + vec3_dot(gradients[owner], offset);
    }
}
