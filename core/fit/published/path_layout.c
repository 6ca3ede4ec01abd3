#include "fit/published/path_layout.h"

/* A handle's length, against the layout's reach. */
static const double SHORTEST_HANDLE = 1e-3, LONGEST_HANDLE = 10;

static Vec3 point_at(const PathLayout *layout, size_t index) {
    return scan_point(layout->scan, index < layout->scan->count ? index : 0);
}

static double polygon_length(const PathLayout *layout, size_t first, size_t last) {
    double length = 0;
    for (size_t i = first; i < last; i++)
        length += vec3_distance(point_at(layout, i), point_at(layout, i + 1));
    return length;
}

static size_t handle_index(const PathLayout *layout, size_t segment) {
    const size_t dim = (size_t)layout->scan->dim;
    return (layout->closed ? 0 : dim) + segment * (dim + 2);
}

static size_t factor_index(const PathLayout *layout, size_t segment) {
    return handle_index(layout, segment) + (size_t)layout->scan->dim;
}

static size_t join_index(const PathLayout *layout, size_t segment) {
    return factor_index(layout, segment) + 1;
}

static bool has_successor(const PathLayout *layout, size_t segment) {
    return layout->closed || segment + 1 < layout->segments;
}

PathLayout path_layout(const FitProblem *problem, size_t segments) {
    const Scan *scan = problem->scan;
    PathLayout layout = {.scan = scan,
                         .closed = problem->options->closed,
                         .segments = segments,
                         .min_gap = problem->options->search.min_gap,
                         .last = scan->count - 1};
    if (layout.closed && vec3_distance(scan_point(scan, 0), scan_point(scan, layout.last)) > 0)
        layout.last++;
    layout.size = factor_index(&layout, segments - 1) + (layout.closed ? 1 : 0);
    scan_bounds(scan, &layout.low, &layout.high);
    layout.reach = polygon_length(&layout, 0, layout.last) / (double)segments;
    return layout;
}

static size_t segment_end(const PathLayout *layout, const double *values, size_t segment) {
    return segment + 1 < layout->segments ? (size_t)values[join_index(layout, segment)]
                                          : layout->last;
}

static size_t predecessor(const PathLayout *layout, size_t segment) {
    return (segment > 0 ? segment : layout->segments) - 1;
}

PathSegment path_segment(const PathLayout *layout, const double *values, size_t index) {
    const int dim = layout->scan->dim;
    PathSegment segment = {.first = index > 0 ? segment_end(layout, values, index - 1) : 0,
                           .last = segment_end(layout, values, index)};
    const Vec3 start = segment.control[0] = point_at(layout, segment.first);
    if (index > 0 || layout->closed) {
        const size_t before = predecessor(layout, index);
        const Vec3 arrival = vec3_sub(start, vec3_load(values + handle_index(layout, before), dim));
        segment.control[1] = vec3_add_scaled(start, values[factor_index(layout, before)], arrival);
    } else {
        segment.control[1] = vec3_load(values, dim);
    }
    segment.control[2] = vec3_load(values + handle_index(layout, index), dim);
    segment.control[3] = point_at(layout, segment.last);
    return segment;
}

static bool handle_allowed(const PathLayout *layout, Vec3 end, Vec3 handle) {
    const double length = vec3_distance(end, handle);
    return length >= SHORTEST_HANDLE * layout->reach && length <= LONGEST_HANDLE * layout->reach;
}

bool path_segment_allowed(const PathLayout *layout, const double *values, size_t index) {
    if ((index > 0 || layout->closed) &&
        values[factor_index(layout, predecessor(layout, index))] <= 0)
        return false;
    const PathSegment segment = path_segment(layout, values, index);
    return segment.first + layout->min_gap <= segment.last &&
           handle_allowed(layout, segment.control[0], segment.control[1]) &&
           handle_allowed(layout, segment.control[3], segment.control[2]);
}

size_t path_segments_moved(const PathLayout *layout, size_t variable, size_t segments[2]) {
    const size_t lead = handle_index(layout, 0);
    const size_t own = variable < lead ? 0 : (variable - lead) / ((size_t)layout->scan->dim + 2);
    size_t count = 0;
    if (variable != factor_index(layout, own))
        segments[count++] = own;
    if (variable >= lead && has_successor(layout, own))
        segments[count++] = (own + 1) % layout->segments;
    return count;
}

/* The direction of travel at a point, from neighbours far enough off to outweigh the noise. */
static Vec3 tangent_at(const PathLayout *layout, size_t index) {
    const size_t window = max_size(1, layout->last / layout->segments / 8), last = layout->last;
    const size_t from =
        layout->closed ? (index + last - window) % last : index - min_size(index, window);
    const size_t to = layout->closed ? (index + window) % last : min_size(index + window, last);
    const Vec3 chord = vec3_sub(point_at(layout, to), point_at(layout, from));
    return vec3_norm(chord) > 0 ? vec3_unit(chord) : (Vec3){1, 0, 0};
}

static double seed_handle_length(const PathLayout *layout, const double *values, size_t segment) {
    const size_t first = segment > 0 ? segment_end(layout, values, segment - 1) : 0;
    const double length = polygon_length(layout, first, segment_end(layout, values, segment));
    return clamp(length / 3, 2 * SHORTEST_HANDLE * layout->reach,
                 LONGEST_HANDLE / 2 * layout->reach);
}

/* Given the joins, places the handles along the points, each a third of its segment long. */
static void seed_handles(const PathLayout *layout, double *values) {
    const int dim = layout->scan->dim;
    for (size_t k = 0; k < layout->segments; k++) {
        const size_t end = segment_end(layout, values, k);
        const double length = seed_handle_length(layout, values, k);
        if (k == 0 && !layout->closed)
            vec3_store(vec3_add_scaled(point_at(layout, 0), length, tangent_at(layout, 0)), values,
                       dim);
        vec3_store(vec3_add_scaled(point_at(layout, end), -length, tangent_at(layout, end)),
                   values + handle_index(layout, k), dim);
        if (has_successor(layout, k))
            values[factor_index(layout, k)] =
                seed_handle_length(layout, values, (k + 1) % layout->segments) / length;
    }
}

void path_seed(const PathLayout *layout, double *values) {
    for (size_t k = 0; k + 1 < layout->segments; k++) {
        const size_t join = (k + 1) * layout->last / layout->segments;
        values[join_index(layout, k)] = (double)join;
    }
    seed_handles(layout, values);
}

/* Moves a variable, unless that breaks the bounds. */
static void try_value(const PathLayout *layout, double *values, size_t variable, double value) {
    const double before = values[variable];
    values[variable] = value;
    size_t moved[2];
    for (size_t k = path_segments_moved(layout, variable, moved); k-- > 0;)
        if (!path_segment_allowed(layout, values, moved[k]))
            values[variable] = before;
}

void path_scatter(const PathLayout *layout, Random *random, double *values) {
    /* Sorted uniform shares of the points that the least gaps leave over, made one by one. */
    const double slack = (double)(layout->last - layout->segments * layout->min_gap);
    double share = 0;
    for (size_t k = 0; k + 1 < layout->segments; k++) {
        const double left = (double)(layout->segments - 1 - k);
        share = 1 - (1 - share) * pow(random_uniform(random), 1 / left);
        values[join_index(layout, k)] = (double)((k + 1) * layout->min_gap) + round(share * slack);
    }
    seed_handles(layout, values);
    const double low[] = {layout->low.x, layout->low.y, layout->low.z};
    const double high[] = {layout->high.x, layout->high.y, layout->high.z};
    const size_t dim = layout->scan->dim == 2 ? 2 : 3;
    for (size_t k = layout->closed ? 1 : 0; k <= layout->segments; k++)
        for (size_t axis = 0; axis < dim; axis++)
            try_value(layout, values, (k > 0 ? handle_index(layout, k - 1) : 0) + axis,
                      low[axis] + (high[axis] - low[axis]) * random_uniform(random));
}

void path_steps(const PathLayout *layout, double share, double *steps) {
    for (size_t i = 0; i < layout->size; i++)
        steps[i] = share * layout->reach;
    for (size_t k = 0; k < layout->segments && has_successor(layout, k); k++) {
        steps[factor_index(layout, k)] = 3 * share; /* a handle is about a third of the reach */
        if (k + 1 < layout->segments)
            steps[join_index(layout, k)] = 0;
    }
}

bool path_model(const PathLayout *layout, const double *values, Model *model) {
    const int dim = layout->scan->dim;
    if (!model_create_path(model, dim, layout->segments))
        return false;
    model->curve.closed = layout->closed;
    for (size_t k = 0; k < layout->segments; k++) {
        const PathSegment segment = path_segment(layout, values, k);
        for (size_t j = 0; j < 4; j++)
            vec3_store(segment.control[j], model->curve.control + (3 * k + j) * (size_t)dim, dim);
    }
    return true;
}

void path_parameters(const PathLayout *layout, const double *values, double *parameters) {
    for (size_t k = 0; k < layout->segments; k++) {
        const PathSegment segment = path_segment(layout, values, k);
        const double total = polygon_length(layout, segment.first, segment.last);
        double length = 0;
        for (size_t i = segment.first; i <= segment.last && i < layout->scan->count; i++) {
            parameters[i] = (double)k + (total > 0 ? min_double(length / total, 1) : 0);
            length += vec3_distance(point_at(layout, i), point_at(layout, i + 1));
        }
    }
}
