/* A pole is a line of the chart. It is closed by a wall of vertices that are all one point in
 * space, and a fence a little way off keeps the triangles that touch it in one fan. */
#include "geometry/brep/meshing/face_region.h"

#include "base/order.h"
#include "geometry/brep/growth.h"
#include "geometry/brep/meshing/lattice_constraint.h"
#include "geometry/brep/meshing/untangling.h"

enum {
    POSTS_IN_A_TURN = 16,
    LEAST_POSTS = 4,
    GENTLE_UNTANGLINGS = 3,
    MOST_UNTANGLINGS = 60,
    UNTANGLED_NODES = 200000
};

/* A vertex of a pole's wall, and the vertex of the fence across from it. */
typedef struct {
    uint32_t wall, fence;
} Post;

typedef struct {
    FaceRegion *region;
    const FaceChart *chart;
    uint32_t *node_vertices;
    Post *posts[4];
    size_t post_count[4];
    bool may_untangle, has_untangled, insists;
} Layout;

static bool describe_vertex(FaceRegion *region, uint32_t index, RegionVertex vertex) {
    region->plane.failed |= !RESERVE(region->vertices, region->vertex_room, (size_t)index + 1);
    if (!region->plane.failed)
        region->vertices[index] = vertex;
    return !region->plane.failed;
}

/* Points that differ in space but not on the lattice are set a unit apart. */
static uint32_t add_vertex(FaceRegion *region, uint32_t near, RegionVertex vertex) {
    Lattice position = chart_window_position(&region->window, vertex.on.at);
    for (int tries = 0; tries < 16 && near != NO_INDEX; tries++) {
        const size_t count = region->plane.vertex_count;
        near = triangulation_insert(&region->plane, near, position);
        if (near == count)
            return describe_vertex(region, near, vertex) ? near : NO_INDEX;
        if (near != NO_INDEX && vertex.pole >= 0 && region->vertices[near].pole == vertex.pole)
            return near;
        position = lattice_add(position, (Lattice){tries % 2, 1 - tries % 2});
    }
    return NO_INDEX;
}

/* Coarse to fine along the loops: each walk is short, and few edges are flipped. */
static bool add_nodes(Layout *layout) {
    FaceRegion *region = layout->region;
    const ChartWindow *window = &region->window;
    const OutlineNode *nodes = region->outline->nodes;
    const size_t count = region->outline->node_count;
    const bool has_frame = !window->periodic[0] || !window->periodic[1];
    const bool starts_at_node = !has_frame && count > 0;
    const RegionVertex first =
        starts_at_node ? (RegionVertex){nodes[0].on, 0, -1}
                       : (RegionVertex){face_chart_point(layout->chart, window->low), NO_INDEX, -1};
    triangulation_start(&region->plane,
                        starts_at_node ? chart_window_position(window, first.on.at)
                                       : window->corner,
                        window->period, window->periodic);
    if (!describe_vertex(region, 0, first))
        return false;
    uint32_t *vertices = layout->node_vertices;
    vertices[0] = 0;
    if (count > 0 && !starts_at_node)
        vertices[0] = add_vertex(region, 0, (RegionVertex){nodes[0].on, 0, nodes[0].pole});
    for (size_t stride = (size_t)1 << 30; stride > 0; stride /= 2)
        for (size_t i = stride; i < count; i += 2 * stride)
            vertices[i] = add_vertex(region, vertices[i - stride],
                                     (RegionVertex){nodes[i].on, (uint32_t)i, nodes[i].pole});
    for (size_t i = 0; i < count; i++)
        if (vertices[i] == NO_INDEX)
            return false;
    return true;
}

/* The fence's level: nearer the pole than any node, and near enough for its chords to be short. */
static double fence_level(const Layout *layout, const Pole *pole, int steps) {
    const ChartWindow *window = &layout->region->window;
    const FaceOutline *outline = layout->region->outline;
    const int axis = pole->axis;
    double width = (uv_axis(window->high, axis) - uv_axis(window->low, axis)) / 2;
    for (size_t i = 0; i < outline->node_count; i++)
        if (outline->nodes[i].pole < 0)
            width = min_double(width, fabs(uv_axis(outline->nodes[i].on.at, axis) - pole->level));
    const double least = 64 / uv_axis(window->scale, axis);
    for (bool fits = false; !fits && width > least;) {
        width /= 2;
        fits = true;
        ChartPoint before = {0};
        for (int i = 0; i <= steps && fits; i++) {
            const Uv along = uv_between(window->low, window->high, (double)i / steps);
            const ChartPoint foot = {uv_with(along, axis, pole->level), pole->point};
            const ChartPoint post = face_chart_point(
                layout->chart, uv_with(along, axis, pole->level + pole->inward * width));
            fits = face_chart_excess(layout->chart, foot, post) <= BORDER_EXCESS &&
                   (i == 0 || face_chart_excess(layout->chart, before, post) <= BORDER_EXCESS);
            before = post;
        }
    }
    return pole->level + pole->inward * width;
}

/* The chords into the pole are posts already. Returns their count. */
static size_t list_chord_posts(const Layout *layout, int pole, Post *posts, Ranked *order) {
    const FaceOutline *outline = layout->region->outline;
    const int along = 1 - layout->chart->poles[pole].axis;
    size_t count = 0;
    for (size_t i = 0; i < 2 * outline->chord_count; i++) {
        const uint32_t *ends = outline->chords[i / 2].nodes, node = ends[i % 2];
        if (outline->nodes[node].pole != pole)
            continue;
        const Uv at = chart_window_wrap(&layout->region->window, outline->nodes[node].on.at);
        posts[count] = (Post){layout->node_vertices[node], layout->node_vertices[ends[1 - i % 2]]};
        order[count] = (Ranked){uv_axis(at, along), count};
        count++;
    }
    return count;
}

static bool is_near_a_post(const Ranked *order, size_t count, double value, double step,
                           double period) {
    for (size_t i = 0; i < count; i++) {
        const double way = fabs(order[i].key - value);
        if (min_double(way, fabs(period - way)) < 0.3 * step)
            return true;
    }
    return false;
}

static size_t add_even_posts(Layout *layout, int index, Post *posts, Ranked *order, size_t count) {
    FaceRegion *region = layout->region;
    const ChartWindow *window = &region->window;
    const Pole *pole = &layout->chart->poles[index];
    const int along = 1 - pole->axis;
    const BrepDomain *domain = &layout->chart->domain;
    const double width = uv_axis(window->high, along) - uv_axis(window->low, along);
    const double turns = width / (domain->high[along] - domain->low[along]);
    const int steps = (int)clamp(ceil(turns * POSTS_IN_A_TURN), LEAST_POSTS, POSTS_IN_A_TURN);
    const double level = fence_level(layout, pole, steps);
    const size_t chords = count;
    for (int i = 0; i < steps + !window->periodic[along]; i++) {
        const Uv at = uv_between(window->low, window->high, (double)i / steps);
        if (is_near_a_post(order, chords, uv_axis(at, along), width / steps,
                           window->periodic[along] ? width : 0))
            continue;
        const ChartPoint foot = {uv_with(at, pole->axis, pole->level), pole->point};
        const ChartPoint top = face_chart_point(layout->chart, uv_with(at, pole->axis, level));
        const uint32_t wall = add_vertex(region, 0, (RegionVertex){foot, NO_INDEX, index});
        posts[count] = (Post){wall, add_vertex(region, wall, (RegionVertex){top, NO_INDEX, -1})};
        order[count] = (Ranked){uv_axis(at, along), count};
        count += posts[count].fence != NO_INDEX;
    }
    return count;
}

static void add_posts(Layout *layout, int pole) {
    const size_t most = 2 * layout->region->outline->chord_count + POSTS_IN_A_TURN + 1;
    Post *found = calloc(most, sizeof *found);
    Ranked *order = calloc(most, sizeof *order);
    Post *posts = layout->posts[pole] = calloc(most, sizeof *posts);
    if (found && order && posts) {
        const size_t count = add_even_posts(layout, pole, found, order,
                                            list_chord_posts(layout, pole, found, order));
        sort_ranked(order, count);
        for (size_t i = 0; i < count; i++)
            posts[i] = found[order[i].index];
        layout->post_count[pole] = count;
    } else {
        layout->region->plane.failed = true;
    }
    free(found);
    free(order);
}

static void fix_if_free(Triangulation *plane, uint32_t from, uint32_t to, HalfKind kind) {
    const uint32_t half = triangulation_connect(plane, from, to).half;
    if (half != NO_INDEX && plane->halves[half].kind == HALF_FREE)
        plane->halves[half].kind = plane->halves[half ^ 1].kind = (uint8_t)kind;
}

static void connect_posts(const Layout *layout, int pole) {
    const size_t count = layout->post_count[pole];
    const bool is_ring = layout->region->window.periodic[1 - layout->chart->poles[pole].axis];
    for (size_t i = 0; i + !is_ring < count; i++) {
        const Post from = layout->posts[pole][i], to = layout->posts[pole][(i + 1) % count];
        fix_if_free(&layout->region->plane, from.wall, to.wall, HALF_BORDER);
        fix_if_free(&layout->region->plane, from.fence, to.fence, HALF_FENCE);
    }
}

/* False if the chord crosses another, or lies along one in the same direction. */
static bool connect_chord(Layout *layout, uint32_t index) {
    FaceRegion *region = layout->region;
    OutlineChord *chords = region->outline->chords, *chord = &chords[index];
    const uint32_t from = layout->node_vertices[chord->nodes[0]];
    const uint32_t to = layout->node_vertices[chord->nodes[1]];
    const Connection found = triangulation_connect(&region->plane, from, to);
    Half *halves = region->plane.halves;
    const uint32_t met = found.half != NO_INDEX ? found.half : found.obstacle;
    uint32_t other = met == NO_INDEX ? NO_INDEX : halves[met].tag;
    other = met != NO_INDEX && other == NO_INDEX ? halves[met ^ 1].tag : other;
    if (found.half != NO_INDEX &&
        (other == NO_INDEX || (halves[met].tag == NO_INDEX && chords[other].edge == chord->edge))) {
        halves[met].kind = halves[met ^ 1].kind = HALF_BORDER;
        halves[met].tag = index;
        return true;
    }
    chord->crosses = true;
    if (other != NO_INDEX)
        chords[other].crosses = true;
    const uint32_t touching =
        found.touching == NO_INDEX ? NO_INDEX : region->vertices[found.touching].node;
    if (layout->may_untangle && found.half == NO_INDEX && !region->plane.failed)
        layout->has_untangled |=
            outline_untangle(region->outline, &region->window, chord,
                             other == NO_INDEX ? NULL : &chords[other], touching, layout->insists);
    return false;
}

/* Spreads from the left of each chord. It must reach neither the frame nor the right of a chord. */
static RegionOutcome mark_inside(FaceRegion *region) {
    Triangulation *plane = &region->plane;
    Half *halves = plane->halves;
    uint32_t *waiting = malloc((2 * plane->half_count + 1) * sizeof *waiting);
    if (!waiting)
        return REGION_NO_MEMORY;
    size_t count = 0;
    for (uint32_t half = 0; half < plane->half_count; half++)
        if (halves[half].tag != NO_INDEX ||
            (region->outline->chord_count == 0 && halves[half].kind == HALF_FENCE))
            waiting[count++] = half;
    if (count == 0)
        waiting[count++] = 0;
    bool is_bounded = true;
    while (count > 0 && is_bounded)
        for (uint32_t half = waiting[--count]; !halves[half].inside; half = halves[half].next) {
            halves[half].inside = true;
            if (halves[half].kind < HALF_BORDER)
                waiting[count++] = half ^ 1;
            is_bounded &= halves[half].kind != HALF_FRAME &&
                          (halves[half].tag != NO_INDEX || halves[half ^ 1].tag == NO_INDEX);
        }
    free(waiting);
    return is_bounded ? REGION_FOUND : REGION_UNBOUNDED;
}

static RegionOutcome lay_out(Layout *layout, bool whole) {
    FaceRegion *region = layout->region;
    triangulation_free(&region->plane);
    if (!chart_window_create(&region->window, layout->chart, region->outline, whole) ||
        !add_nodes(layout))
        return REGION_UNBOUNDED;
    for (int pole = 0; pole < layout->chart->pole_count; pole++)
        if (region->window.has_pole[pole])
            add_posts(layout, pole);
    bool is_simple = true;
    for (uint32_t i = 0; i < region->outline->chord_count; i++)
        is_simple &= connect_chord(layout, i);
    for (int pole = 0; pole < layout->chart->pole_count; pole++) {
        connect_posts(layout, pole);
        free(layout->posts[pole]);
        layout->posts[pole] = NULL;
        layout->post_count[pole] = 0;
    }
    return is_simple ? mark_inside(region) : REGION_CROSSED;
}

RegionOutcome face_region_create(FaceRegion *region, const FaceChart *chart, FaceOutline *outline,
                                 bool may_untangle) {
    *region = (FaceRegion){.outline = outline};
    Layout layout = {.region = region,
                     .chart = chart,
                     .node_vertices = calloc(outline->node_count + 1, sizeof(uint32_t)),
                     .may_untangle = may_untangle};
    if (!layout.node_vertices)
        return REGION_NO_MEMORY;
    const bool may_widen =
        chart->pole_count > 0 || chart->domain.periodic[0] || chart->domain.periodic[1];
    bool whole = outline->node_count == 0;
    RegionOutcome outcome = REGION_CROSSED;
    const size_t rounds =
        min_size(MOST_UNTANGLINGS, 6 + UNTANGLED_NODES / (outline->node_count + 1));
    for (size_t i = 0; i < rounds && !region->plane.failed; i++) {
        layout.has_untangled = false;
        layout.insists = i >= GENTLE_UNTANGLINGS;
        outcome = lay_out(&layout, whole);
        if (outcome == REGION_UNBOUNDED && may_widen && !whole)
            whole = true;
        else if (!layout.has_untangled || triangulation_is_spent(&region->plane))
            break;
    }
    free(layout.node_vertices);
    return region->plane.failed ? REGION_NO_MEMORY : outcome;
}

void face_region_free(FaceRegion *region) {
    triangulation_free(&region->plane);
    free(region->vertices);
    *region = (FaceRegion){0};
}

bool face_region_split(FaceRegion *region, uint32_t half) {
    const uint32_t vertex = triangulation_split(&region->plane, half);
    if (vertex == NO_INDEX)
        return false;
    const Uv at = chart_window_parameters(&region->window, region->plane.vertices[vertex].position);
    return describe_vertex(
        region, vertex, (RegionVertex){face_chart_point(region->window.chart, at), NO_INDEX, -1});
}

void face_region_corners(const FaceRegion *region, uint32_t half, ChartPoint corners[3]) {
    const Half *halves = region->plane.halves;
    const ChartWindow *window = &region->window;
    Uv expected = region->vertices[halves[half].origin].on.at;
    for (int i = 0; i < 3; i++, half = halves[half].next) {
        corners[i] = region->vertices[halves[half].origin].on;
        corners[i].at = brep_domain_unwrap(&window->chart->domain, corners[i].at, expected);
        expected.u += (double)halves[half].vector.x / window->scale.u;
        expected.v += (double)halves[half].vector.y / window->scale.v;
    }
}
