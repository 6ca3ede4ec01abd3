/* A loop is cut into edges at its corners. An edge is a cubic Hermite spline through points and
 * tangents of S(c(t)), with the loop's own parameter, halved until it keeps within the gap. */
#include "geometry/brep/trimmed_surface.h"

#include "geometry/brep/growth.h"
#include "geometry/brep/shells.h"

enum { MOST_HALVINGS = 10, POLYGON_STEPS = 4 };

typedef struct {
    double t;
    Vec3 point, tangent;
} Node;

typedef struct {
    const Surface *surface;
    const Curve *pcurve;
    double gap;
    Node *nodes;
    size_t count, room;
    bool failed;
} Lifting;

static Node node_at(const Lifting *lifting, double t) {
    Vec3 flat[2];
    curve_derivatives(lifting->pcurve, t, 1, flat);
    const SurfaceJet jet = surface_jet(lifting->surface, flat[0].x, flat[0].y);
    return (Node){t, jet.point, vec3_add_scaled(vec3_scale(jet.du, flat[1].x), flat[1].y, jet.dv)};
}

static void add_node(Lifting *lifting, Node node) {
    lifting->failed |= !RESERVE(lifting->nodes, lifting->room, lifting->count + 1);
    if (!lifting->failed)
        lifting->nodes[lifting->count++] = node;
}

static Vec3 hermite_point(Node a, Node b, double s) {
    const double width = b.t - a.t;
    Vec3 point = vec3_add_scaled(a.point, s * s * (3 - 2 * s), vec3_sub(b.point, a.point));
    point = vec3_add_scaled(point, width * s * (1 - s) * (1 - s), a.tangent);
    return vec3_add_scaled(point, -width * s * s * (1 - s), b.tangent);
}

/* Adds the nodes after `a`, up to `b`. */
static void follow(Lifting *lifting, Node a, Node b, int halvings) {
    enum { STEPS = 6 };
    bool fits = true;
    for (int i = 1; i < STEPS && fits && halvings < MOST_HALVINGS; i++) {
        const Vec3 at = curve_point(lifting->pcurve, a.t + (b.t - a.t) * i / STEPS);
        fits = vec3_distance(surface_point(lifting->surface, at.x, at.y),
                             hermite_point(a, b, (double)i / STEPS)) <= 0.7 * lifting->gap;
    }
    if (fits) {
        add_node(lifting, b);
        return;
    }
    const Node middle = node_at(lifting, (a.t + b.t) / 2);
    follow(lifting, a, middle, halvings + 1);
    follow(lifting, middle, b, halvings + 1);
}

/* With double knots, the control points lie a third of a span along the tangents. */
static void fill_spline(const Node *nodes, size_t count, Curve *spline) {
    for (size_t i = 0; i < 2 * count + 4; i++)
        spline->knots[i] = nodes[min_size(max_size(i / 2, 1) - 1, count - 1)].t;
    for (size_t i = 0; i < 2 * count; i++) {
        const Node *node = &nodes[i / 2];
        const Node *other = i == 0 || i + 1 == 2 * count ? node : i % 2 ? node + 1 : node - 1;
        vec3_store(vec3_add_scaled(node->point, (other->t - node->t) / 3, node->tangent),
                   spline->control + 3 * i, 3);
    }
}

static bool lift(const Surface *surface, const Curve *pcurve, double gap, Curve *spline) {
    Lifting lifting = {.surface = surface, .pcurve = pcurve, .gap = gap};
    add_node(&lifting, node_at(&lifting, curve_start(pcurve)));
    for (size_t i = (size_t)pcurve->degree; i < pcurve->count && !lifting.failed; i++)
        if (pcurve->knots[i + 1] > pcurve->knots[i])
            follow(&lifting, lifting.nodes[lifting.count - 1],
                   node_at(&lifting, pcurve->knots[i + 1]), 0);
    const bool made = !lifting.failed && curve_create(spline, 3, 3, 2 * lifting.count);
    if (made)
        fill_spline(lifting.nodes, lifting.count, spline);
    free(lifting.nodes);
    return made;
}

/* The control point at the next corner: there the knot is as multiple as the degree. */
static size_t next_corner(const Curve *loop, size_t first) {
    const size_t degree = (size_t)loop->degree;
    size_t last = first + degree;
    while (last + 1 < loop->count && loop->knots[last + 1] < loop->knots[last + degree])
        last++;
    return min_size(last, loop->count - 1);
}

static bool copy_piece(const Curve *loop, size_t first, size_t last, Curve *piece) {
    const size_t count = last - first + 1, knots = count + (size_t)loop->degree + 1;
    if (count <= (size_t)loop->degree || !curve_create(piece, loop->degree, 2, count))
        return false;
    memcpy(piece->control, loop->control + 2 * first, 2 * count * sizeof(double));
    memcpy(piece->knots, loop->knots + first, knots * sizeof(double));
    piece->knots[0] = piece->knots[1];
    piece->knots[knots - 1] = piece->knots[knots - 2];
    return true;
}

/* As a piece along a pole is. */
static bool is_a_point(const Curve *spline, double gap) {
    for (size_t i = 1; i < spline->count; i++)
        if (vec3_distance(curve_control(spline, i), curve_control(spline, 0)) > gap)
            return false;
    return true;
}

/* Each edge runs from a new vertex to the next one that is added. */
static size_t add_edges(Brep *brep, const Surface *surface, const Curve *loop, double gap,
                        BrepCoedge *coedges) {
    size_t count = 0;
    for (size_t first = 0, last; first + 1 < loop->count && !brep->failed; first = last) {
        last = next_corner(loop, first);
        Curve pcurve = {0}, spline = {0};
        brep->failed =
            !copy_piece(loop, first, last, &pcurve) || !lift(surface, &pcurve, gap, &spline);
        if (brep->failed || is_a_point(&spline, gap)) {
            curve_free(&pcurve);
            curve_free(&spline);
            continue;
        }
        const size_t start = brep_add_vertex(brep, curve_control(&spline, 0));
        coedges[count++] =
            (BrepCoedge){.edge = brep_add_edge(brep, brep_spline_curve(spline), start, start + 1),
                         .pcurve = pcurve};
    }
    if (count > 0 && !brep->failed)
        brep->edges[coedges[count - 1].edge].vertices[1] = brep->edges[coedges[0].edge].vertices[0];
    return count;
}

/* A loop as a polygon, and its place among the others. */
typedef struct {
    Uv *corners, low, high;
    size_t count;
    double area; /* positive if it runs counterclockwise */
    size_t depth, parent, face;
} Ring;

static bool make_ring(const Curve *loop, Ring *ring) {
    *ring = (Ring){.corners = calloc(loop->count * POLYGON_STEPS, sizeof(Uv)),
                   .low = {INFINITY, INFINITY},
                   .high = {-INFINITY, -INFINITY},
                   .parent = BREP_NONE};
    for (size_t i = (size_t)loop->degree; ring->corners && i < loop->count; i++)
        for (int k = 0; k < POLYGON_STEPS && loop->knots[i + 1] > loop->knots[i]; k++) {
            const double width = loop->knots[i + 1] - loop->knots[i];
            const Vec3 at = curve_point(loop, loop->knots[i] + width * k / POLYGON_STEPS);
            ring->corners[ring->count++] = (Uv){at.x, at.y};
            ring->low = (Uv){min_double(ring->low.u, at.x), min_double(ring->low.v, at.y)};
            ring->high = (Uv){max_double(ring->high.u, at.x), max_double(ring->high.v, at.y)};
        }
    for (size_t i = 0; i < ring->count; i++) {
        const Uv a = ring->corners[i], b = ring->corners[(i + 1) % ring->count];
        ring->area += (a.u + b.u - 2 * ring->low.u) * (b.v - a.v) / 2;
    }
    return ring->corners != NULL;
}

static bool ring_holds(const Ring *ring, Uv at) {
    if (at.u < ring->low.u || at.u > ring->high.u || at.v < ring->low.v || at.v > ring->high.v)
        return false;
    bool inside = false;
    for (size_t i = 0; i < ring->count; i++) {
        const Uv a = ring->corners[i], b = ring->corners[(i + 1) % ring->count];
        if ((a.v > at.v) != (b.v > at.v) && uv_between(a, b, (at.v - a.v) / (b.v - a.v)).u > at.u)
            inside = !inside;
    }
    return inside;
}

static void nest(Ring *rings, size_t count) {
    for (Ring *ring = rings; ring < rings + count; ring++)
        for (size_t k = 0; k < count; k++) {
            const double area = fabs(rings[k].area);
            if (area <= fabs(ring->area) || !ring_holds(&rings[k], ring->corners[0]))
                continue;
            if (ring->depth++ == 0 || area < fabs(rings[ring->parent].area))
                ring->parent = k;
        }
}

static void add_loop(Brep *brep, size_t face, const Surface *surface, const Curve *loop, double gap,
                     bool reversed) {
    BrepCoedge *coedges = calloc(loop->count, sizeof *coedges);
    brep->failed |= !coedges;
    const size_t count = coedges ? add_edges(brep, surface, loop, gap, coedges) : 0;
    if (reversed)
        brep_reverse_loop(&(BrepLoop){coedges, count});
    brep_add_loop(brep, face, coedges, count);
    free(coedges);
}

/* The loops cut a closed surface open along its seam. */
static size_t add_face(Brep *brep, const Surface *surface) {
    Surface copy = {0};
    brep->failed |= !surface_copy(&copy, surface);
    copy.closed[0] = copy.closed[1] = false;
    return brep_add_face(brep, brep_spline_surface(copy), false);
}

Status brep_from_trimmed_surface(const Surface *surface, const Curve *loops, size_t loop_count,
                                 double gap, Brep *brep, Error *error) {
    Ring *rings = calloc(loop_count + 1, sizeof *rings);
    *brep = (Brep){0};
    if (!rings)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < loop_count && !brep->failed; i++)
        brep->failed = !make_ring(&loops[i], &rings[i]);
    if (!brep->failed)
        nest(rings, loop_count);
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < loop_count && !brep->failed; i++) {
            const bool is_hole = rings[i].depth % 2 == 1;
            if (is_hole != (pass == 1))
                continue;
            rings[i].face = is_hole ? rings[rings[i].parent].face : add_face(brep, surface);
            add_loop(brep, rings[i].face, surface, &loops[i], gap, (rings[i].area < 0) != is_hole);
        }
    for (size_t i = 0; i < loop_count; i++)
        free(rings[i].corners);
    free(rings);
    return brep_find_shells(brep, NULL, error);
}
