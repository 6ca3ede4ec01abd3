#include "fit/solid/faces/edges.h"

#include "fit/solid/faces/vertices.h"

enum { TOUCH_TRIALS = 7, EDGES_A_TASK = 16, TUNNEL_CHAIN = 24 };

/* A curve lies within so many of the mesh's edges, and tolerances, of its chain. */
#define REACH_IN_EDGES 2.5
#define REACH_IN_TOLERANCES 3.0
/* The sine of an angle at which no two faces of a measured mesh are tangent. */
#define CLEARLY_CROSSING 0.6
/* Twice the area over the squared length; a circle has 0.16. */
#define NO_AREA 0.005

const Analytic *frame_surface(const Frame *frame, uint32_t face) {
    const uint32_t label = partition_label(frame->partition, face);
    if (label == MESH_NONE || label_is_chart(label))
        return NULL;
    return label >= LABEL_FACET ? &frame->facets[face] : &frame->regions->surfaces[label];
}

/* Noise hides a border between tangent faces for as far as they stay within a band of each other.
 * Returns how far that is, or 0 where they do not touch near the point. */
static double touch_reach(const Frame *frame, const FrameEdge *edge, Vec3 point) {
    const Regions *regions = frame->regions;
    const Meeting meeting = {{edge->meeting.surfaces[0], edge->meeting.surfaces[1]},
                             MEETING_TOUCHING};
    if (vec3_distance(analytic_offset(meeting.surfaces[0], point).normal,
                      analytic_offset(meeting.surfaces[1], point).normal) > 2 * CLEARLY_CROSSING)
        return 0;
    const Vec3 moved = meeting_project(&meeting, point);
    const TouchCondition touch = meeting_touch(&meeting, moved);
    const double most_gap = regions->exact ? 2 * regions->band : MOST_GAP * regions->tolerance / 2;
    if (touch.curvature == 0 || !(meeting_gap(&meeting, moved) <= most_gap))
        return 0;
    const double hidden = sqrt(8 * regions->band / touch.curvature);
    const double reach =
        (regions->exact ? 0 : edge->reach) + min_double(hidden, regions->mesh->size / 10);
    return vec3_distance(moved, point) <= reach ? reach : 0;
}

static void classify(const Frame *frame, size_t index) {
    const Partition *partition = frame->partition;
    const Border *border = &partition->borders[index];
    const uint32_t left = partition_label(partition, border->faces[0]);
    const uint32_t right = partition_label(partition, border->faces[1]);
    FrameEdge *edge = &frame->edges[index];
    const double step = frame->regions->exact ? 0 : border->length / (border->count - 1);
    const bool by_facet = left >= LABEL_FACET || (right >= LABEL_FACET && right != MESH_NONE);
    *edge = (FrameEdge){
        .meeting = {{frame_surface(frame, border->faces[0]),
                     frame_surface(frame, border->faces[1])},
                    left < LABEL_CHART && right < LABEL_CHART ? MEETING_CROSSING : MEETING_LOOSE},
        .reach = REACH_IN_EDGES *
                     max_double(step, frame->regions->exact ? 0 : partition->mesh->spacing) +
                 REACH_IN_TOLERANCES * frame->regions->tolerance,
        .is_seam = label_is_chart(left) || label_is_chart(right)};
    edge->pins = !edge->is_seam || by_facet;
    if (edge->meeting.kind != MEETING_CROSSING)
        return;
    size_t touching = 0;
    double farthest = 0;
    for (size_t i = 0; i < TOUCH_TRIALS; i++) {
        const size_t at = (2 * i + 1) * border->count / (2 * (size_t)TOUCH_TRIALS);
        const double reach = touch_reach(frame, edge, partition->points[border->first + at]);
        touching += reach > 0;
        farthest = max_double(farthest, reach);
    }
    if (touching + 1 >= TOUCH_TRIALS) {
        edge->meeting.kind = MEETING_TOUCHING;
        edge->reach = max_double(edge->reach, farthest);
    }
}

/* A tunnel of a few triangles through a crease is a fault of the mesh. It shows as a ring between
 * the two faces that encloses nothing once it is put on their edge. */
static bool is_false_ring(const Frame *frame, size_t index) {
    const Border *border = &frame->partition->borders[index];
    const FrameEdge *edge = &frame->edges[index];
    if (!border->ring || edge->meeting.kind == MEETING_LOOSE || border->count > TUNNEL_CHAIN ||
        partition_face_size(frame->partition, border->faces[0]) <= 4 * (size_t)TUNNEL_CHAIN ||
        partition_face_size(frame->partition, border->faces[1]) <= 4 * (size_t)TUNNEL_CHAIN ||
        frame->regions->exact)
        return false;
    const Vec3 *chain = frame->partition->points + border->first;
    const Vec3 first = meeting_project(&edge->meeting, chain[0]);
    Vec3 area = {0}, last = {0};
    for (size_t i = 1; i < border->count; i++) {
        const Vec3 next = vec3_sub(meeting_project(&edge->meeting, chain[i]), first);
        area = vec3_add(area, vec3_cross(last, next));
        last = next;
    }
    return vec3_norm(area) < NO_AREA * border->length * border->length;
}

/* A facet is the plane through its vertices as they were placed. */
static void place_facets(const Frame *frame) {
    const Partition *partition = frame->partition;
    for (size_t side = 0; side < 2 * partition->border_count; side++) {
        const Border *border = &partition->borders[side / 2];
        const uint32_t face = border->faces[side % 2], next = border->next[side % 2];
        if (face == MESH_NONE || partition_label(partition, face) < LABEL_FACET)
            continue;
        const Vec3 a = frame_end(frame, side / 2, 0), b = frame_end(frame, side / 2, 1);
        const Vec3 c = frame_end(frame, next / 2, 1 - (int)(next % 2));
        const Vec3 normal =
            vec3_scale(vec3_cross(vec3_sub(b, a), vec3_sub(c, a)), side % 2 ? -1 : 1);
        frame->facets[face] = analytic_about(
            ANALYTIC_PLANE, a,
            vec3_norm(normal) > 0 ? normal
                                  : partition->mesh->normals[partition_triangle(partition, face)]);
    }
}

/* Leaves a NAN gap without memory. */
static void draw_edge(const Frame *frame, size_t index) {
    const Border *border = &frame->partition->borders[index];
    FrameEdge *edge = &frame->edges[index];
    if (edge->collapsed || edge->is_seam)
        return;
    const EdgeTask task = {.meeting = edge->meeting,
                           .chain = frame->partition->points + border->first,
                           .chain_count = border->count,
                           .ends = {frame_end(frame, index, 0), frame_end(frame, index, 1)},
                           .closed = frame_leader(frame, border->ends[0]) ==
                                     frame_leader(frame, border->ends[1]),
                           .exact = frame->regions->exact,
                           .tolerance = frame->regions->tolerance,
                           .reach = edge->reach};
    /* One or two edges of a measured mesh may run any way, and are left to the check of the loops.
     */
    const bool shows_direction =
        edge->meeting.kind != MEETING_LOOSE && (task.exact || border->count > 3);
    edge->drawn.gap = INFINITY;
    if (!task.closed && (vec3_distance(task.ends[0], task.ends[1]) == 0 ||
                         (shows_direction && edge_is_reversed(task.chain, task.chain_count,
                                                              task.ends[0], task.ends[1]))))
        return;
    if (!edge_curve_draw(&task, &edge->drawn))
        edge->drawn.gap = NAN;
}

static void draw_some(void *argument, size_t task) {
    const Frame *frame = argument;
    const size_t end = min_size((task + 1) * EDGES_A_TASK, frame->partition->border_count);
    if (observer_stop(frame->regions->observer) != STOP_CANCEL)
        for (size_t b = task * EDGES_A_TASK; b < end; b++)
            draw_edge(frame, b);
}

Status frame_draw(Frame *frame, Error *error) {
    const Partition *partition = frame->partition;
    const size_t count = partition->border_count;
    frame->edges = SCRATCH(&frame->scratch, FrameEdge, count + 1);
    frame->vertices = SCRATCH(&frame->scratch, FrameVertex, partition->junction_count + 1);
    frame->next_end = SCRATCH(&frame->scratch, uint32_t, 2 * count + 1);
    frame->facets = SCRATCH(&frame->scratch, Analytic, partition->faces.count);
    if (frame->scratch.failed)
        return FAIL_NO_MEMORY(error);
    for (size_t b = 0; b < count; b++)
        classify(frame, b);
    place_vertices(frame);
    for (size_t b = 0; b < count; b++)
        frame->edges[b].collapsed |= is_false_ring(frame, b);
    place_facets(frame);
    observer_parallel(frame->regions->observer, (count + EDGES_A_TASK - 1) / EDGES_A_TASK,
                      draw_some, frame);
    if (observer_stop(frame->regions->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    for (size_t b = 0; b < count; b++)
        if (isnan(frame->edges[b].drawn.gap))
            return FAIL_NO_MEMORY(error);
    return STATUS_OK;
}

static Seam seam_of(const Frame *frame, size_t index, BrepSurface *other) {
    const Border *border = &frame->partition->borders[index];
    Seam seam = {.chain = frame->partition->points + border->first, .chain_count = border->count};
    for (int k = 0; k < 2; k++) {
        const uint32_t label = partition_label(frame->partition, border->faces[k]);
        const Analytic *surface = frame->edges[index].meeting.surfaces[k];
        seam.charts[k] = label_is_chart(label) ? label - LABEL_CHART : MESH_NONE;
        seam.corners[k] = frame_leader(frame, border->ends[k]);
        seam.pinned[k] = frame->vertices[seam.corners[k]].pinned;
        seam.ends[k] = frame->vertices[seam.corners[k]].point;
        if (surface) {
            *other = analytic_to_brep(surface);
            seam.other = other;
            seam.other_reversed = surface->side < 0;
        }
    }
    return seam;
}

static bool is_welded(const FrameEdge *edge) {
    return edge->is_seam && !edge->collapsed;
}

Status frame_weld(Frame *frame, double *kink, Error *error) {
    const size_t borders = frame->partition->border_count;
    size_t count = 0;
    for (size_t b = 0; b < borders; b++)
        count += is_welded(&frame->edges[b]);
    *kink = 0;
    if (count == 0)
        return STATUS_OK;
    Seam *seams = SCRATCH(&frame->scratch, Seam, count);
    BrepSurface *others = SCRATCH(&frame->scratch, BrepSurface, count);
    if (frame->scratch.failed)
        return FAIL_NO_MEMORY(error);
    for (size_t b = 0, i = 0; b < borders; b++)
        if (is_welded(&frame->edges[b])) {
            seams[i] = seam_of(frame, b, &others[i]);
            i++;
        }
    const Status status = charts_weld(frame->charts, seams, count, error);
    for (size_t b = 0, i = 0; b < borders; b++) {
        if (!is_welded(&frame->edges[b]))
            continue;
        const Seam *seam = &seams[i++];
        frame->edges[b].drawn = (EdgeCurve){brep_spline_curve(seam->curve), seam->gap};
        for (int k = 0; k < 2; k++)
            frame->vertices[seam->corners[k]].point = seam->ends[k];
        *kink = max_double(*kink, seam->kink);
    }
    return status;
}

void frame_free(Frame *frame) {
    for (size_t b = 0; frame->edges && b < frame->partition->border_count; b++)
        brep_curve_free(&frame->edges[b].drawn.curve);
    scratch_free(&frame->scratch);
    frame->edges = NULL;
}
