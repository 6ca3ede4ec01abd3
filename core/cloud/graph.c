#include "cloud/graph.h"

#include "base/order.h"
#include "cloud/principal_axes.h"

enum { NEAREST = 11, NORMAL_FROM = 8, SMALLEST_RIM = 6 };
#define UNSEEN UINT32_MAX

static void sift_up(Graph *graph, size_t slot, uint32_t node) {
    for (; slot > 0 && graph->distance[graph->heap[(slot - 1) / 2]] > graph->distance[node];
         slot = (slot - 1) / 2) {
        graph->heap[slot] = graph->heap[(slot - 1) / 2];
        graph->place[graph->heap[slot]] = (uint32_t)slot;
    }
    graph->heap[slot] = node;
    graph->place[node] = (uint32_t)slot;
}

/* Removes the top of a heap that then holds `size` nodes. */
static void pop(Graph *graph, size_t size) {
    uint32_t *heap = graph->heap;
    size_t slot = 0;
    for (size_t child = 1; child < size; slot = child, child = 2 * child + 1) {
        child +=
            child + 1 < size && graph->distance[heap[child + 1]] < graph->distance[heap[child]];
        heap[slot] = heap[child];
        graph->place[heap[slot]] = (uint32_t)slot;
    }
    if (size > 0)
        sift_up(graph, slot, heap[size]);
}

/* One inner node may bridge a break, if the steps to and from it run along the rim. */
static bool follows_rim(const Node *a, const Node *b) {
    if (node_on_rim(a) == node_on_rim(b))
        return node_on_rim(a) && vec3_dot(a->out, b->out) > -0.5;
    return fabs(vec3_dot(vec3_add(a->out, b->out), vec3_unit(vec3_sub(a->point, b->point)))) < 0.75;
}

static size_t walk(Graph *graph, size_t source, const bool *sources, const bool *within, bool rim) {
    size_t size = 0;
    for (uint32_t i = 0; i < graph->count; i++) {
        const bool starts = sources ? sources[i] : i == source;
        graph->distance[i] = starts ? 0 : INFINITY;
        graph->place[i] = UNSEEN;
        if (starts)
            sift_up(graph, size++, i);
    }
    for (graph->reached = 0; size > 0;) {
        const uint32_t from = graph->order[graph->reached++] = graph->heap[0];
        pop(graph, --size);
        for (size_t k = 0; k < graph->nodes[from].degree; k++) {
            const uint32_t to = graph->nodes[from].next[k];
            const double distance = graph->distance[from] + vec3_norm(graph_edge(graph, from, k));
            if (distance < graph->distance[to] && (!within || within[to]) &&
                (!rim || follows_rim(graph->nodes + from, graph->nodes + to))) {
                graph->distance[to] = distance;
                sift_up(graph, graph->place[to] == UNSEEN ? size++ : graph->place[to], to);
            }
        }
    }
    return graph->reached > 0 ? graph->order[graph->reached - 1] : 0;
}

size_t graph_walk(Graph *graph, const bool *sources, const bool *within) {
    return walk(graph, 0, sources, within, false);
}

size_t graph_walk_from(Graph *graph, size_t source, const bool *within) {
    return walk(graph, source, NULL, within, false);
}

void graph_walk_rim(Graph *graph, size_t source) {
    walk(graph, source, NULL, NULL, true);
    const size_t reached = graph->reached;
    graph->reached = 0;
    for (size_t n = 0; n < reached; n++) {
        const uint32_t i = graph->order[n];
        if (node_on_rim(graph->nodes + i))
            graph->order[graph->reached++] = i;
        else
            graph->distance[i] = INFINITY;
    }
}

size_t graph_extreme(Graph *graph) {
    size_t first = 0;
    while (!graph->nodes[first].main)
        first++;
    return graph_walk_from(graph, first, NULL);
}

double widest_gap(double *angles, size_t count, double *middle) {
    sort_doubles(angles, count);
    double widest = count > 0 ? 0 : 2 * PI;
    for (size_t i = 0; i < count; i++) {
        const double gap = (i + 1 < count ? angles[i + 1] : angles[0] + 2 * PI) - angles[i];
        if (gap > widest && middle)
            *middle = angles[i] + gap / 2;
        widest = max_double(widest, gap);
    }
    return widest;
}

/* Gives each point to the nearest of the nodes, or of the main ones. */
static bool assign_owners(Graph *graph, bool main_only) {
    Vec3 *sites = SCRATCH(graph->scratch, Vec3, graph->count);
    size_t count = 0;
    for (uint32_t i = 0; sites && i < graph->count; i++)
        if (!main_only || graph->nodes[i].main) {
            graph->order[count] = i;
            sites[count++] = graph->nodes[i].point;
        }
    KdTree tree;
    if (!sites || !kdtree_create(&tree, (const double *)sites, count, 3))
        return false;
    for (size_t i = 0; i < graph->point_count; i++) {
        if (main_only && graph->nodes[graph->owner[i]].main)
            continue;
        Neighbour nearest = {0};
        kdtree_nearest(&tree, graph->points[i], 1, &nearest);
        graph->owner[i] = graph->order[nearest.index];
    }
    kdtree_free(&tree);
    return true;
}

static void average_nodes(Graph *graph) {
    double *members = graph->distance;
    for (size_t i = 0; i < graph->point_count; i++) {
        Node *node = graph->nodes + graph->owner[i];
        if (!graph->stray[i])
            node->point = vec3_add_scaled(node->point, 1 / ++members[graph->owner[i]],
                                          vec3_sub(graph->points[i], node->point));
    }
}

static void link_nodes(Graph *graph, uint32_t a, uint32_t b) {
    Node *first = graph->nodes + a, *second = graph->nodes + b;
    for (size_t k = 0; k < first->degree; k++)
        if (first->next[k] == b)
            return;
    if (a == b || first->degree == GRAPH_MAX_DEGREE || second->degree == GRAPH_MAX_DEGREE)
        return;
    const Vec3 way = vec3_unit(vec3_sub(second->point, first->point));
    if (fabs(vec3_dot(way, first->normal)) > 0.75 && fabs(vec3_dot(way, second->normal)) > 0.75)
        return; /* it jumps from one layer to another */
    first->next[first->degree++] = b;
    second->next[second->degree++] = a;
}

static void study_node(Graph *graph, Node *node, const Neighbour *found, size_t count) {
    Scatter scatter = {0};
    Spread close = {0};
    for (size_t k = 0; k < count; k++) {
        scatter_add(&scatter, graph->nodes[found[k].index].point);
        if (k + 1 == NORMAL_FROM)
            close = scatter_spread(&scatter);
    }
    const Spread wide = scatter_spread(&scatter);
    node->normal = close.widths[1] > 0.5 * close.widths[0] ? close.axes[2] : wide.axes[2];
    const bool linear = wide.widths[1] < 0.25 * wide.widths[0];
    graph->linear += linear / (double)graph->count;
    graph->thick += (!linear && wide.widths[2] > 0.5 * wide.widths[1]) / (double)graph->count;
}

static bool connect_nodes(Graph *graph) {
    Vec3 *sites = SCRATCH(graph->scratch, Vec3, graph->count);
    Neighbour *found = SCRATCH(graph->scratch, Neighbour, graph->count * NEAREST);
    for (size_t i = 0; sites && i < graph->count; i++)
        sites[i] = graph->nodes[i].point;
    KdTree tree;
    if (!sites || !found || !kdtree_create(&tree, (const double *)sites, graph->count, 3))
        return false;
    const size_t nearest = min_size(NEAREST, graph->count);
    for (size_t i = 0; i < graph->count; i++) {
        kdtree_nearest(&tree, sites[i], nearest, found + i * NEAREST);
        study_node(graph, graph->nodes + i, found + i * NEAREST, nearest);
    }
    kdtree_free(&tree);
    for (size_t k = 1; k < nearest; k++)
        for (uint32_t i = 0; i < graph->count; i++)
            link_nodes(graph, i, (uint32_t)found[i * NEAREST + k].index);
    double length = 0, edges = 0;
    for (size_t i = 0; i < graph->count; i++)
        for (size_t k = 0; k < graph->nodes[i].degree; k++, edges++)
            length += vec3_norm(graph_edge(graph, i, k));
    graph->spacing = length / max_double(edges, 1);
    return true;
}

static bool find_pieces(Graph *graph) {
    bool *seen = SCRATCH(graph->scratch, bool, graph->count);
    if (!seen)
        return false;
    size_t largest = 0;
    for (size_t i = 0; i < graph->count; i++) {
        if (seen[i])
            continue;
        graph_walk_from(graph, i, NULL);
        for (size_t k = 0; k < graph->reached; k++)
            seen[graph->order[k]] = true;
        graph->pieces += graph->reached >= 5 && 100 * graph->reached >= graph->count;
        if (graph->reached > graph->main_count) {
            graph->main_count = graph->reached;
            largest = i;
        }
    }
    graph_walk_from(graph, largest, NULL);
    for (size_t k = 0; k < graph->reached; k++)
        graph->nodes[graph->order[k]].main = true;
    return true;
}

/* In the order of the last walk, each normal takes the side that its neighbours' would have after
 * mirroring along the edge, which holds around sharp bends too. */
static void orient_normals(Graph *graph) {
    for (size_t n = 1; n < graph->reached; n++) {
        const size_t i = graph->order[n];
        Node *node = graph->nodes + i;
        double agreement = 0;
        for (size_t k = 0; k < node->degree; k++) {
            const Vec3 way = vec3_unit(graph_edge(graph, i, k));
            const Vec3 other = graph->nodes[node->next[k]].normal;
            if (graph->distance[node->next[k]] < graph->distance[i])
                agreement +=
                    vec3_dot(node->normal, vec3_add_scaled(other, -2 * vec3_dot(other, way), way));
        }
        if (agreement < 0)
            node->normal = vec3_scale(node->normal, -1);
    }
}

static Vec3 way_out(const Graph *graph, size_t i) {
    const Node *node = graph->nodes + i;
    const Vec3 a = vec3_perpendicular(node->normal), b = vec3_cross(node->normal, a);
    double angles[GRAPH_MAX_DEGREE], middle = 0;
    for (size_t k = 0; k < node->degree; k++)
        angles[k] =
            atan2(vec3_dot(graph_edge(graph, i, k), b), vec3_dot(graph_edge(graph, i, k), a));
    if (!node->main || widest_gap(angles, node->degree, &middle) < 0.72 * PI)
        return (Vec3){0};
    return vec3_add_scaled(vec3_scale(a, cos(middle)), sin(middle), b);
}

/* Nodes that lie nearly level with a node of the rim close the breaks in it. */
static void mark_rims(Graph *graph) {
    size_t count = 0;
    for (uint32_t i = 0; i < graph->count; i++) {
        graph->nodes[i].out = way_out(graph, i);
        if (node_on_rim(graph->nodes + i))
            graph->order[count++] = i;
    }
    for (size_t n = 0; n < count; n++) {
        const Node *node = graph->nodes + graph->order[n];
        for (size_t k = 0; k < node->degree; k++) {
            Vec3 *out = &graph->nodes[node->next[k]].out;
            if (vec3_norm(*out) == 0 &&
                vec3_dot(graph_edge(graph, graph->order[n], k), node->out) > -0.45 * graph->spacing)
                *out = node->out;
        }
    }
}

/* Around a mere hole the ways out cancel. */
int graph_rims(Graph *graph, bool *rims[2]) {
    bool *on_rim = SCRATCH(graph->scratch, bool, graph->count);
    if (graph->scratch->failed)
        return 0;
    for (size_t i = 0; i < graph->count; i++)
        on_rim[i] = node_on_rim(graph->nodes + i);
    double scores[2] = {0};
    for (size_t i = 0; i < graph->count; i++) {
        if (!on_rim[i])
            continue;
        graph_walk_rim(graph, i);
        Vec3 sum = {0};
        for (size_t n = 0; n < graph->reached; n++) {
            on_rim[graph->order[n]] = false;
            sum = vec3_add(sum, graph->nodes[graph->order[n]].out);
        }
        const double score = 0.2 * (double)graph->reached + vec3_norm(sum);
        const int weaker = scores[1] < scores[0];
        if (graph->reached < SMALLEST_RIM || score <= scores[weaker])
            continue;
        scores[weaker] = score;
        for (size_t j = 0; j < graph->count; j++)
            rims[weaker][j] = isfinite(graph->distance[j]);
    }
    if (scores[1] > scores[0]) {
        bool *stronger = rims[1];
        rims[1] = rims[0];
        rims[0] = stronger;
    }
    return (scores[0] > 0) + (scores[1] > 0);
}

bool graph_create(Graph *graph, const Vec3 *points, size_t point_count, const Landmarks *landmarks,
                  size_t count, Scratch *scratch) {
    *graph = (Graph){.points = points,
                     .point_count = point_count,
                     .stray = landmarks->stray,
                     .owner = SCRATCH(scratch, uint32_t, point_count),
                     .nodes = SCRATCH(scratch, Node, count),
                     .count = count,
                     .distance = SCRATCH(scratch, double, count),
                     .order = SCRATCH(scratch, uint32_t, count),
                     .heap = SCRATCH(scratch, uint32_t, count),
                     .place = SCRATCH(scratch, uint32_t, count),
                     .scratch = scratch};
    if (scratch->failed)
        return false;
    for (size_t i = 0; i < count; i++)
        graph->nodes[i] =
            (Node){.point = points[landmarks->points[i]], .origin = landmarks->points[i]};
    if (!assign_owners(graph, false))
        return false;
    average_nodes(graph);
    if (!connect_nodes(graph) || !find_pieces(graph))
        return false;
    orient_normals(graph);
    mark_rims(graph);
    return graph->main_count == count || assign_owners(graph, true);
}
