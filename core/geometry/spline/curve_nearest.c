/* The curve is cut into nearly straight pieces, on which the distance from a near point has one
 * minimum. A binary tree of capsules over the pieces rules out all but a few of them. */
#include "geometry/spline/curve_nearest.h"

#include <stdlib.h>

enum { CHUNK = 16384, MAX_DEPTH = 7 };

/* Everything within `radius` of the segment from `start` to start + edge. */
typedef struct {
    Vec3 start, edge;
    double inverse_length2, radius;
} Capsule;

typedef struct {
    size_t span;
    double low, high; /* in the span's own parameter, 0 to 1 */
    Capsule bound;
} Piece;

typedef struct {
    const Curve *curve;
    Vec3 origin;  /* subtracted from everything, against rounding */
    Vec3 *powers; /* degree + 1 for each span */
    Piece *pieces;
    size_t count, capacity;
    Capsule *tree; /* node i has children 2i and 2i + 1; the leaves start at `leaves` */
    size_t leaves;
} Locator;

typedef struct {
    size_t piece;
    double s, distance;
    Vec3 offset, tangent;
} Foot;

static inline double capsule_share(const Capsule *capsule, Vec3 point) {
    return clamp(
        vec3_dot(vec3_sub(point, capsule->start), capsule->edge) * capsule->inverse_length2, 0, 1);
}

static inline double axis_distance2(const Capsule *capsule, Vec3 point) {
    const Vec3 offset = vec3_add_scaled(vec3_sub(point, capsule->start),
                                        -capsule_share(capsule, point), capsule->edge);
    return vec3_dot(offset, offset);
}

static Capsule capsule_between(Vec3 start, Vec3 end) {
    const Vec3 edge = vec3_sub(end, start);
    const double length2 = vec3_dot(edge, edge);
    return (Capsule){start, edge, length2 > 1e-290 ? 1 / length2 : 0, 0};
}

static void capsule_cover(Capsule *capsule, Vec3 point, double radius) {
    capsule->radius = max_double(capsule->radius, sqrt(axis_distance2(capsule, point)) + radius);
}

/* Every leg of the control polygon is within about 14 degrees of the chord. */
static bool is_straight(const Vec3 *bezier, int degree) {
    const Vec3 chord = vec3_sub(bezier[degree], bezier[0]);
    for (int j = 0; j < degree; j++) {
        const Vec3 leg = vec3_sub(bezier[j + 1], bezier[j]);
        if (vec3_dot(leg, chord) < 0.97 * vec3_norm(leg) * vec3_norm(chord))
            return false;
    }
    return vec3_dot(chord, chord) > 0;
}

static bool add_pieces(Locator *locator, Piece piece, const Vec3 *bezier, int depth) {
    const int degree = locator->curve->degree;
    if (depth < MAX_DEPTH && !is_straight(bezier, degree)) {
        Vec3 left[SPLINE_MAX_ORDER], right[SPLINE_MAX_ORDER] = {0};
        for (int j = 0; j <= degree; j++)
            right[j] = bezier[j];
        for (int level = 0; level <= degree; level++) { /* de Casteljau */
            left[level] = right[0];
            for (int j = 0; j < degree - level; j++)
                right[j] = vec3_scale(vec3_add(right[j], right[j + 1]), 0.5);
        }
        Piece first = piece;
        first.high = piece.low = (piece.low + piece.high) / 2;
        return add_pieces(locator, first, left, depth + 1) &&
               add_pieces(locator, piece, right, depth + 1);
    }
    if (locator->count == locator->capacity) {
        locator->capacity = 2 * locator->capacity + 64;
        Piece *grown = realloc(locator->pieces, locator->capacity * sizeof *grown);
        if (!grown)
            return false;
        locator->pieces = grown;
    }
    piece.bound = capsule_between(bezier[0], bezier[degree]);
    for (int j = 1; j < degree; j++)
        capsule_cover(&piece.bound, bezier[j], 0);
    locator->pieces[locator->count++] = piece;
    return true;
}

static bool build_tree(Locator *locator) {
    locator->leaves = 1;
    while (locator->leaves < locator->count)
        locator->leaves *= 2;
    Capsule *tree = locator->tree = calloc(2 * locator->leaves, sizeof *tree);
    if (!tree)
        return false;
    for (size_t i = 0; i < locator->leaves; i++)
        tree[locator->leaves + i] =
            i < locator->count ? locator->pieces[i].bound : (Capsule){.radius = -1};
    for (size_t node = locator->leaves - 1; node > 0; node--) {
        const Capsule *children = &tree[2 * node];
        tree[node] = children[0];
        if (children[1].radius < 0)
            continue;
        tree[node] =
            capsule_between(children[0].start, vec3_add(children[1].start, children[1].edge));
        for (int i = 0; i < 2; i++) {
            capsule_cover(&tree[node], children[i].start, children[i].radius);
            capsule_cover(&tree[node], vec3_add(children[i].start, children[i].edge),
                          children[i].radius);
        }
    }
    return true;
}

static bool locator_create(Locator *locator, const Curve *curve) {
    const size_t order = (size_t)curve->degree + 1;
    *locator = (Locator){.curve = curve, .origin = curve_control(curve, 0)};
    locator->powers = calloc(curve->count * order, sizeof(Vec3));
    Curve moved;
    if (!locator->powers || !curve_copy(&moved, curve))
        return false;
    for (size_t i = 0; i < curve->count; i++)
        vec3_store(vec3_sub(curve_control(curve, i), locator->origin),
                   moved.control + i * (size_t)curve->dim, curve->dim);
    bool added = true;
    for (size_t span = order - 1; added && span < curve->count; span++) {
        if (!(curve->knots[span] < curve->knots[span + 1]))
            continue;
        Vec3 bezier[SPLINE_MAX_ORDER];
        curve_span_bezier(&moved, span, bezier);
        curve_span_polynomial(&moved, span, locator->powers + span * order);
        added = add_pieces(locator, (Piece){.span = span, .high = 1}, bezier, 0);
    }
    curve_free(&moved);
    return added && locator->count > 0 && build_tree(locator);
}

/* Newton's method on the derivative of the squared distance, kept inside a shrinking bracket. */
static inline void descend(const Locator *locator, size_t index, Vec3 point, double s, Foot *best) {
    const Piece *piece = &locator->pieces[index];
    const int degree = locator->curve->degree;
    const Vec3 *powers = locator->powers + piece->span * (size_t)(degree + 1);
    double low = piece->low, high = piece->high;
    bool low_seen = false, high_seen = false;
    for (int iteration = 0; iteration < 60; iteration++) {
        Vec3 value = powers[degree], first = {0}, half_second = {0};
        for (int k = degree - 1; k >= 0; k--) {
            half_second = vec3_add_scaled(first, s, half_second);
            first = vec3_add_scaled(value, s, first);
            value = vec3_add_scaled(powers[k], s, value);
        }
        const Vec3 offset = vec3_sub(point, value);
        const double distance2 = vec3_dot(offset, offset), pull = vec3_dot(offset, first);
        const double stiffness = vec3_dot(first, first) - 2 * vec3_dot(offset, half_second);
        if (distance2 < best->distance * best->distance)
            *best = (Foot){index, s, sqrt(distance2), offset, first};
        if (stiffness > 0 && pull * pull <= 1e-13 * distance2 * stiffness)
            return;
        if (pull > 0 || (pull == 0 && s < high)) {
            low = s;
            low_seen = true;
        } else {
            high = s;
            high_seen = true;
        }
        double next = stiffness > 0 ? s + pull / stiffness : (low + high) / 2;
        if (next <= low)
            next = low_seen ? (low + high) / 2 : low;
        else if (next >= high)
            next = high_seen ? (low + high) / 2 : high;
        if (fabs(next - s) < 1e-15)
            return;
        s = next;
    }
}

static inline void search_piece(const Locator *locator, size_t index, Vec3 point, double start,
                                Foot *best) {
    const Piece *piece = &locator->pieces[index];
    if (start < 0)
        start = piece->low + (piece->high - piece->low) * capsule_share(&piece->bound, point);
    descend(locator, index, point, start, best);
    const double width = piece->high - piece->low;
    /* Where the curve halts, the distance is stationary without being least. */
    const double speed2 = vec3_dot(best->tangent, best->tangent) * width * width;
    if (best->piece == index && speed2 * piece->bound.inverse_length2 < 0.01)
        descend(locator, index, point, piece->low + width / 2, best);
    /* As far away as a centre of curvature, a piece can hold a second minimum. */
    if (32 * best->distance * piece->bound.radius * piece->bound.inverse_length2 > 1) {
        descend(locator, index, point, piece->low, best);
        descend(locator, index, point, piece->high, best);
    }
}

/* A ball that no piece but the present foot's enters. */
typedef struct {
    Vec3 centre;
    double radius;
} Clearing;

/* Searches a branch, if it may hold something nearer to the clearing's centre. */
static void search_tree(const Locator *locator, size_t node, Clearing *clearing, Foot *best) {
    const Capsule *capsule = &locator->tree[node];
    const Vec3 point = clearing->centre;
    if (capsule->radius < 0)
        return;
    const double gap = sqrt(axis_distance2(capsule, point)) - capsule->radius;
    if (gap >= best->distance) {
        clearing->radius = min_double(clearing->radius, gap);
    } else if (node >= locator->leaves) {
        search_piece(locator, node - locator->leaves, point, -1, best);
        clearing->radius = 0;
    } else {
        const Capsule *children = &locator->tree[2 * node];
        const size_t nearer = children[1].radius >= 0 && axis_distance2(&children[1], point) <
                                                             axis_distance2(&children[0], point);
        search_tree(locator, 2 * node + nearer, clearing, best);
        search_tree(locator, 2 * node + !nearer, clearing, best);
    }
}

/* Starts from the previous point's foot. Unless that settles it, climbs the tree past every other
 * branch. */
static Foot locate(const Locator *locator, Vec3 point, const Foot *previous, Clearing *clearing) {
    Foot best = {.piece = previous->piece, .distance = INFINITY};
    search_piece(locator, previous->piece, point, previous->s, &best);
    if (vec3_distance(point, clearing->centre) + best.distance < clearing->radius)
        return best;
    *clearing = (Clearing){point, INFINITY};
    for (size_t node = locator->leaves + previous->piece; node > 1; node /= 2)
        search_tree(locator, node ^ 1, clearing, &best);
    return best;
}

typedef struct {
    const Locator *locator;
    const Scan *scan;
    const Observer *observer;
    double *parameters, *distances;
} Measurement;

static void measure_chunk(void *argument, size_t chunk) {
    const Measurement *work = argument;
    const Locator *locator = work->locator;
    const double *knots = locator->curve->knots;
    Foot foot = {0};
    Clearing clearing = {0};
    for (size_t i = chunk * CHUNK; i < min_size((chunk + 1) * CHUNK, work->scan->count); i++) {
        if (i % 256 == 0 && observer_stop(work->observer) == STOP_CANCEL)
            return;
        foot =
            locate(locator, vec3_sub(scan_point(work->scan, i), locator->origin), &foot, &clearing);
        const size_t span = locator->pieces[foot.piece].span;
        const bool right = work->scan->dim == 2 && vec3_cross(foot.tangent, foot.offset).z < 0;
        work->parameters[i] =
            min_double(knots[span] + foot.s * (knots[span + 1] - knots[span]), knots[span + 1]);
        work->distances[i] = right ? -foot.distance : foot.distance;
    }
}

Status curve_nearest_all(const Curve *curve, const Scan *scan, const Observer *observer,
                         double *parameters, double *distances, Error *error) {
    Locator locator;
    Status status = STATUS_OK;
    if (locator_create(&locator, curve)) {
        Measurement work = {&locator, scan, observer, parameters, distances};
        observer_parallel(observer, (scan->count + CHUNK - 1) / CHUNK, measure_chunk, &work);
        if (observer_stop(observer) == STOP_CANCEL)
            status = FAIL_CANCELLED(error);
    } else {
        status = FAIL_NO_MEMORY(error);
    }
    free(locator.tree);
    free(locator.pieces);
    free(locator.powers);
    return status;
}

void function_residuals(const Curve *function, const Scan *scan, double *parameters,
                        double *residuals) {
    Vec3 powers[SPLINE_MAX_ORDER] = {0};
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i);
        if (!(point.x >= low && point.x < high)) {
            const size_t span =
                basis_span(function->knots, function->count, function->degree, point.x);
            curve_span_polynomial(function, span, powers);
            low = function->knots[span];
            high = function->knots[span + 1];
        }
        const double s = (point.x - low) / (high - low);
        double rise = 0;
        for (int k = function->degree; k > 0; k--)
            rise = (rise + powers[k].x) * s;
        parameters[i] = point.x;
        residuals[i] = (point.y - powers[0].x) - rise;
    }
}
