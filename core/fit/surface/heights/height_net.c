#include "fit/surface/heights/height_net.h"

#include "geometry/spline/height_map.h"

#include <stdlib.h>

static bool create_axis(HeightAxis *axis, int degree, size_t spans, const double *breaks) {
    const size_t p = (size_t)degree, order = p + 1;
    *axis = (HeightAxis){.degree = degree,
                         .spans = spans,
                         .count = spans + p,
                         .basis = malloc(spans * order * order * sizeof(double))};
    for (size_t i = 0; i <= spans + 2 * p; i++)
        axis->knots[i] = breaks[min_size(max_size(i, p) - p, spans)];
    for (size_t span = 0; axis->basis && span < spans; span++) {
        double derivatives[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER], factorial = 1;
        basis_derivatives(axis->knots, degree, span + p, breaks[span], degree, derivatives);
        for (size_t power = 0; power < order; factorial *= (double)++power)
            for (size_t j = 0; j < order; j++)
                axis->basis[(span * order + power) * order + j] = derivatives[power][j] / factorial;
    }
    for (size_t bin = 0, span = 0; bin <= SPAN_INDEX_BINS; bin++) {
        while (span + 1 < spans && (double)bin / SPAN_INDEX_BINS >= breaks[span + 1])
            span++;
        axis->first_span[bin] = (uint8_t)span;
    }
    return axis->basis != NULL;
}

bool height_net_create(HeightNet *net, const HeightKnots *knots) {
    bool created = true;
    for (int k = 0; k < 2; k++)
        created &= create_axis(net->axes + k, knots->degree[k], knots->spans[k], knots->breaks[k]);
    net->coefficients = calloc(height_net_size(net), sizeof(double));
    return created && net->coefficients;
}

void height_net_free(HeightNet *net) {
    free(net->axes[0].basis);
    free(net->axes[1].basis);
    free(net->coefficients);
    *net = (HeightNet){0};
}

HeightKnots height_net_knots(const HeightNet *net) {
    HeightKnots knots = {0};
    for (int k = 0; k < 2; k++) {
        knots.degree[k] = net->axes[k].degree;
        knots.spans[k] = net->axes[k].spans;
        memcpy(knots.breaks[k], axis_breaks(net->axes + k), (knots.spans[k] + 1) * sizeof(double));
    }
    return knots;
}

double axis_greville(const HeightAxis *axis, size_t index) {
    double sum = 0;
    for (size_t k = 1; k <= (size_t)axis->degree; k++)
        sum += axis->knots[index + k];
    return sum / axis->degree;
}

double height_net_value(const HeightNet *net, double u, double v) {
    const int p = net->axes[0].degree + 1, q = net->axes[1].degree + 1;
    return p == 4 && q == 4 ? height_net_value_of_order(net, 4, 4, u, v)
                            : height_net_value_of_order(net, p, q, u, v);
}

/* The largest jump of the highest derivative there, times that power of the width around it. */
double height_net_importance(const HeightNet *net, int axis, size_t inner) {
    const HeightAxis *own = net->axes + axis;
    const size_t order = (size_t)own->degree + 1, columns = net->axes[1].count;
    const size_t along = axis ? 1 : columns, across = axis ? columns : 1;
    const double *at = axis_breaks(own) + inner;
    const double *after = own->basis + ((inner + 1) * order - 1) * order;
    const double *before = after - order * order;
    double largest = 0;
    for (size_t line = 0; line < net->axes[1 - axis].count; line++) {
        const double *values = net->coefficients + line * across + (inner - 1) * along;
        double jump = 0;
        for (size_t j = 0; j < order; j++)
            jump += after[j] * values[(j + 1) * along] - before[j] * values[j * along];
        largest = max_double(largest, fabs(jump));
    }
    return largest * pow(sqrt((at[1] - at[0]) * (at[0] - at[-1])), own->degree);
}

bool height_net_export(const HeightNet *net, Vec3 low, Vec3 size, Surface *map) {
    const HeightAxis *axes = net->axes;
    if (!surface_create(map, (int[]){axes[0].degree, axes[1].degree},
                        (size_t[]){axes[0].count, axes[1].count}))
        return false;
    for (int k = 0; k < 2; k++)
        for (size_t i = 0; i <= axes[k].count + (size_t)axes[k].degree; i++)
            map->knots[k][i] = vec3_axis(low, k) + vec3_axis(size, k) * axes[k].knots[i];
    for (size_t i = 0; i < height_net_size(net); i++)
        map->control[3 * i + 2] = low.z + size.z * net->coefficients[i];
    height_map_place(map);
    return true;
}
