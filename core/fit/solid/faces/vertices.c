#include "fit/solid/faces/vertices.h"

enum { MOST_FACES = 24, NEWTON_STEPS = 24, COLLAPSE_PASSES = 3, SHORT_CHAIN = 6 };

/* Weights beside that of an analytic face's distance. Leaving a line of touch opens no gap, and
 * charts will be refitted to the edges. */
#define TOUCH_WEIGHT 0.05
#define CHART_WEIGHT 0.03
/* Squared weights: of a step, and of the whole way from the mesh's vertex where that is held. */
#define STEP_DAMPING 1e-6
#define CHART_ANCHOR 1e-4
#define FIRM_ANCHOR 3e-3
/* In tolerances: the misfit of faces that truly share a vertex, and an edge too short to keep. */
#define CONCURRENT 0.03
#define NO_LENGTH 0.15
/* In reaches of its borders: the longest way that a vertex may go, as to the tip of a cusp. */
#define FARTHEST_MOVE 4.0

/* What meets at a vertex. */
typedef struct {
    uint32_t faces[MOST_FACES], uses[MOST_FACES];
    const Meeting *touches[MOST_FACES];
    size_t face_count, touch_count;
    double reach;
    bool soft;   /* a chart, a facet or a rim is among them */
    bool pinned; /* not every border is a chart's, so the weld will not place it */
} Corner;

static void add_face(Corner *corner, uint32_t face) {
    size_t i = 0;
    while (i < corner->face_count && corner->faces[i] != face)
        i++;
    if (i == MOST_FACES)
        return;
    corner->face_count += i == corner->face_count;
    corner->faces[i] = face;
    corner->uses[i]++;
}

static void gather(const Frame *frame, uint32_t leader, Corner *corner) {
    for (uint32_t end = frame->vertices[leader].first_end; end != MESH_NONE;
         end = frame->next_end[end]) {
        const FrameEdge *edge = &frame->edges[end / 2];
        if (edge->collapsed)
            continue;
        for (int k = 0; k < 2; k++) {
            const uint32_t face = frame->partition->borders[end / 2].faces[k];
            const uint32_t label = partition_label(frame->partition, face);
            corner->soft = corner->soft || label >= LABEL_CHART;
            if (label < LABEL_FACET)
                add_face(corner, face);
        }
        corner->pinned = corner->pinned || edge->pins;
        if (edge->meeting.kind == MEETING_TOUCHING && corner->touch_count < MOST_FACES)
            corner->touches[corner->touch_count++] = &edge->meeting;
        corner->reach = max_double(corner->reach, edge->reach);
    }
}

typedef struct {
    Vec3 point;
    double gap, misfit;
} Placement;

/* Adds the conditions at a point, and measures it. */
static Placement linearise(const Frame *frame, const Corner *corner, Vec3 point,
                           SmallSystem *system) {
    Placement at = {.point = point};
    double squares = 0;
    for (size_t i = 0; i < corner->face_count; i++) {
        const uint32_t label = partition_label(frame->partition, corner->faces[i]);
        if (label_is_chart(label)) {
            const ChartFoot foot = charts_project(frame->charts, label - LABEL_CHART, point);
            small_add_vec3(system, vec3_scale(foot.normal, CHART_WEIGHT),
                           CHART_WEIGHT * vec3_dot(foot.normal, vec3_sub(foot.point, point)));
            continue;
        }
        const Offset offset = analytic_offset(&frame->regions->surfaces[label], point);
        small_add_vec3(system, offset.normal, -offset.distance);
        at.gap = max_double(at.gap, fabs(offset.distance));
        squares += offset.distance * offset.distance;
    }
    for (size_t i = 0; i < corner->touch_count; i++) {
        const TouchCondition touch = meeting_touch(corner->touches[i], point);
        const double distance = TOUCH_WEIGHT * touch.distance;
        small_add_vec3(system, vec3_scale(touch.direction, TOUCH_WEIGHT), distance);
        squares += distance * distance;
    }
    at.misfit = sqrt(squares);
    return at;
}

/* Levenberg and Marquardt's method, since faces that nearly meet have no common point. */
static Placement settle(const Frame *frame, const Corner *corner, Vec3 start, double anchor) {
    SmallSystem system = {.size = 3};
    Placement best = linearise(frame, corner, start, &system);
    double damping = STEP_DAMPING;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        SmallSystem damped = system, next = {.size = 3};
        small_add_damping(&damped, damping, (Vec3){0});
        small_add_damping(&damped, anchor, vec3_sub(start, best.point));
        const Vec3 step = small_solve_vec3(&damped);
        const double length = vec3_norm(step);
        if (!(length > 1e-9 * frame->regions->tolerance) || (anchor > 0 && i == 4))
            break;
        const Vec3 point = vec3_add_scaled(best.point, min_double(1, corner->reach / length), step);
        const Placement trial = linearise(frame, corner, point, &next);
        if (anchor > 0 || trial.misfit < best.misfit) {
            best = trial;
            system = next;
            damping = max_double(STEP_DAMPING, damping / 10);
        } else {
            damping *= 30;
        }
    }
    return best;
}

static Placement place(const Frame *frame, const Corner *corner, Vec3 start) {
    if (!corner->pinned)
        return (Placement){.point = start};
    const double most_gap = MOST_GAP * frame->regions->tolerance;
    Placement found = settle(frame, corner, start, corner->soft ? CHART_ANCHOR : 0);
    if (found.gap <= most_gap && vec3_distance(found.point, start) <= FARTHEST_MOVE * corner->reach)
        return found;
    Corner loose = *corner;
    loose.touch_count = 0;
    found = settle(frame, &loose, start, FIRM_ANCHOR);
    return isfinite(found.gap) ? found : (Placement){start, INFINITY, INFINITY};
}

/* A vertex of only two faces is where they touch. */
static Placement place_at_touch(const Frame *frame, const Corner *corner, const Meeting *meeting,
                                Vec3 start) {
    const Vec3 point = meeting_touch_point(meeting, start);
    const double gap = meeting_gap(meeting, point);
    if (frame_is_gap(frame, gap) || !(vec3_distance(point, start) <= FARTHEST_MOVE * corner->reach))
        return place(frame, corner, start);
    return (Placement){.point = point, .gap = gap, .misfit = gap};
}

/* A face would touch itself, or another border would close into a loop. */
static bool would_pinch(const Frame *frame, const Corner *corner, uint32_t a, uint32_t b) {
    for (size_t i = 0; i < corner->face_count; i++)
        if (corner->uses[i] > 2)
            return true;
    for (uint32_t end = frame->vertices[a].first_end; end != MESH_NONE;
         end = frame->next_end[end]) {
        const Border *border = &frame->partition->borders[end / 2];
        if (!frame->edges[end / 2].collapsed && frame_leader(frame, border->ends[1 - end % 2]) == b)
            return true;
    }
    return false;
}

static void join(Frame *frame, uint32_t a, uint32_t b, Placement at) {
    uint32_t last = frame->vertices[a].first_end;
    while (frame->next_end[last] != MESH_NONE)
        last = frame->next_end[last];
    frame->next_end[last] = frame->vertices[b].first_end;
    frame->vertices[b].leader = a;
    frame->vertices[a].point = at.point;
    frame->vertices[a].gap = at.gap;
    frame->vertices[a].pinned = true;
}

static bool has_facet(const Frame *frame, uint32_t junction) {
    const ScanMesh *mesh = frame->partition->mesh;
    const uint32_t vertex = frame->partition->junctions[junction];
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e))
        if (frame->partition->labels[e / 3] >= LABEL_FACET)
            return true;
    return false;
}

static bool try_collapse(Frame *frame, size_t index) {
    const Border *border = &frame->partition->borders[index];
    FrameEdge *edge = &frame->edges[index];
    const uint32_t a = frame_leader(frame, border->ends[0]),
                   b = frame_leader(frame, border->ends[1]);
    if (edge->collapsed || a == b || has_facet(frame, a) || has_facet(frame, b) ||
        !(frame->vertices[a].pinned || frame->vertices[b].pinned))
        return false;
    const Vec3 start = frame->vertices[a].point, end = frame->vertices[b].point;
    const double tolerance = frame->regions->tolerance, length = vec3_distance(start, end);
    const bool exact = frame->regions->exact;
    const bool impossible =
        length < (exact ? frame->regions->band : NO_LENGTH * tolerance) ||
        edge_is_reversed(frame->partition->points + border->first, border->count, start, end);
    const bool doubtful = !exact && (border->count <= SHORT_CHAIN || length < edge->reach);
    if (!impossible && !doubtful)
        return false;
    Corner corner = {0};
    corner.pinned = edge->collapsed = true;
    corner.reach = edge->reach;
    gather(frame, a, &corner);
    gather(frame, b, &corner);
    if ((impossible || !corner.soft) && !would_pinch(frame, &corner, a, b)) {
        const Placement at = place(frame, &corner, vec3_scale(vec3_add(start, end), 0.5));
        const bool unsure = max_double(frame->vertices[a].gap, frame->vertices[b].gap) > at.gap &&
                            at.gap > CONCURRENT * tolerance;
        if (at.misfit <= CONCURRENT * tolerance ||
            ((impossible || unsure) && at.gap <= MOST_GAP * tolerance)) {
            join(frame, a, b, at);
            return true;
        }
    }
    edge->collapsed = false;
    return false;
}

void place_vertices(Frame *frame) {
    const Partition *partition = frame->partition;
    for (uint32_t j = 0; j < partition->junction_count; j++)
        frame->vertices[j] = (FrameVertex){.leader = j, .first_end = MESH_NONE};
    for (uint32_t end = 0; end < 2 * partition->border_count; end++) {
        FrameVertex *vertex = &frame->vertices[partition->borders[end / 2].ends[end % 2]];
        frame->next_end[end] = vertex->first_end;
        vertex->first_end = end;
    }
    for (uint32_t j = 0; j < partition->junction_count; j++) {
        Corner corner = {0};
        gather(frame, j, &corner);
        const Vec3 start = frame->places[partition->junctions[j]];
        const size_t border = frame->vertices[j].first_end / 2;
        const bool turns = corner.face_count == 2 && !partition->borders[border].ring &&
                           !corner.soft && corner.uses[0] == 2;
        const Meeting *meeting = &frame->edges[border].meeting;
        const Placement at =
            turns ? place_at_touch(frame, &corner, meeting, start) : place(frame, &corner, start);
        frame->vertices[j].point = at.point;
        frame->vertices[j].gap = at.gap;
        frame->vertices[j].pinned = corner.pinned;
    }
    bool collapsed = true;
    for (int pass = 0; pass < COLLAPSE_PASSES && collapsed; pass++) {
        collapsed = false;
        for (size_t b = 0; b < partition->border_count; b++)
            collapsed |= try_collapse(frame, b);
    }
}
