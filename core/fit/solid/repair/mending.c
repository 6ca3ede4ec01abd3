#include "fit/solid/repair/mending.h"

#include "fit/solid/regions/tidying.h"

enum {
    SHORT_CHAIN = 6,
    MOST_TRIES = 2,
    MOST_AROUND = 8,
    MOST_TURNS = 256,
    THIN_CRUMB = 80,
    THIN_FACE = 32,
    WALL_POINTS = 240,
    LEAST_WALL_POINTS = 16,
    TANGENT_REACH = 3
};

/* The rms of a wall: in tolerances through points on it, in spacings through the chain. */
#define WALL_RMS 0.25
#define CHAIN_RMS 0.7
/* Sines between normals: two faces that touch here, and that clearly cross elsewhere. */
#define TOUCHES 0.15
#define CROSSES 0.4

typedef struct {
    Labelling *labelling;
    Regions *regions;
    const Frame *frame;
    const Partition *partition;
    const ScanMesh *mesh;
} Mender;

static const Analytic *surface_of(const Mender *mender, uint32_t face) {
    return &mender->regions->surfaces[partition_label(mender->partition, face)];
}

static bool is_flawed(const Frame *frame, uint32_t junction) {
    return frame_is_gap(frame, frame->vertices[frame_leader(frame, junction)].gap);
}

static Vec3 chain_heading(const Partition *partition, const Border *border, size_t i) {
    const Vec3 *chain = partition->points + border->first;
    return vec3_sub(chain[min_size(i + TANGENT_REACH, border->count - 1)],
                    chain[i < TANGENT_REACH ? 0 : i - TANGENT_REACH]);
}

/* Whether a surface runs between the border's faces all along it, right side out. */
static bool fits_between(const Mender *mender, size_t index, const Analytic *strip) {
    const Border *border = &mender->partition->borders[index];
    const FrameEdge *edge = &mender->frame->edges[index];
    double width = 0;
    for (size_t i = 0; i < border->count; i++) {
        const Vec3 point = mender->partition->points[border->first + i];
        Vec3 sides[2];
        for (int k = 0; k < 2; k++) {
            Meeting meeting = {{edge->meeting.surfaces[k], strip}, MEETING_TOUCHING};
            if (!meeting_is_near(&meeting, point, edge->reach, mender->regions->band / 4,
                                 &sides[k])) {
                meeting.kind = MEETING_CROSSING;
                if (!meeting_is_near(&meeting, point, edge->reach, mender->regions->band / 4,
                                     &sides[k]))
                    return false;
            }
        }
        const Vec3 left = vec3_cross(analytic_offset(strip, point).normal,
                                     chain_heading(mender->partition, border, i));
        width += vec3_dot(left, vec3_sub(sides[0], sides[1]));
    }
    return width > 0;
}

/* The strip is taken from the larger face. */
static void lay_strip(const Mender *mender, const Border *border, uint32_t label) {
    const Partition *partition = mender->partition;
    const ScanMesh *mesh = mender->mesh;
    const uint32_t face = border->faces[partition_face_size(partition, border->faces[1]) >
                                        partition_face_size(partition, border->faces[0])];
    for (uint32_t i = border->first; i < border->first + border->count; i++) {
        const uint32_t v = partition->vertices[i];
        for (uint32_t e = mesh->leaving[v]; e != MESH_NONE; e = fan_next(mesh, v, e))
            if (partition->faces.set_of[e / 3] == face)
                mender->regions->surface_of[e / 3] = label;
    }
}

/* Of the face that the loop on one side of a border meets next. */
static uint32_t label_at_end(const Mender *mender, const Border *border, int side) {
    const Border *borders = mender->partition->borders;
    uint32_t next = border->next[side];
    while (mender->frame->edges[next / 2].collapsed)
        next = borders[next / 2].next[next % 2];
    return partition_label(mender->partition, borders[next / 2].faces[1 - next % 2]);
}

/* Tries the surfaces of the faces at the border's ends. */
static bool bridge(const Mender *mender, size_t index) {
    const Partition *partition = mender->partition;
    const Border *border = &partition->borders[index];
    for (int side = 0; side < 2; side++) {
        const uint32_t label = label_at_end(mender, border, side);
        if (label < LABEL_CHART && label != partition_label(partition, border->faces[1 - side]) &&
            fits_between(mender, index, &mender->regions->surfaces[label])) {
            lay_strip(mender, border, label);
            return true;
        }
    }
    return false;
}

typedef struct {
    SurfacePoint points[WALL_POINTS];
    size_t count;
} Wall;

/* A point stands for its feet on both faces, which keeps the wall upright. */
static void add_to_wall(Wall *wall, const Meeting *meeting, Vec3 point, Vec3 heading) {
    const Offset a = analytic_offset(meeting->surfaces[0], point);
    const Offset b = analytic_offset(meeting->surfaces[1], point);
    const Vec3 normal =
        vec3_unit(vec3_scale(vec3_cross(heading, a.normal), b.distance - a.distance));
    if (wall->count + 2 > WALL_POINTS)
        return;
    wall->points[wall->count++] =
        (SurfacePoint){vec3_add_scaled(point, -a.distance, a.normal), normal};
    wall->points[wall->count++] =
        (SurfacePoint){vec3_add_scaled(point, -b.distance, b.normal), normal};
}

/* The scan's points around a vertex that lie between the two faces. */
static void add_between(const Mender *mender, const Meeting *meeting, uint32_t vertex, Vec3 heading,
                        Wall *wall) {
    const ScanMesh *mesh = mender->mesh;
    const size_t most = wall->count + 2;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e))
        for (uint32_t i = mesh->first_point[e / 3]; i < mesh->first_point[e / 3 + 1]; i++) {
            const Vec3 point = scan_point(mender->regions->scan, mesh->points[i]);
            const double a = analytic_distance(meeting->surfaces[0], point);
            const double b = analytic_distance(meeting->surfaces[1], point);
            if (wall->count < most && a * b < 0 &&
                min_double(fabs(a), fabs(b)) > mender->regions->band)
                add_to_wall(wall, meeting, point, heading);
        }
}

static bool try_wall(const Mender *mender, size_t index, const Wall *wall, double most_rms) {
    const Border *border = &mender->partition->borders[index];
    const Patch patch = {wall->points, wall->count};
    const Analytic hints[2] = {*surface_of(mender, border->faces[0]),
                               *surface_of(mender, border->faces[1])};
    for (AnalyticType type = ANALYTIC_PLANE; type <= ANALYTIC_CYLINDER; type++) {
        const AnalyticFit fit = analytic_fit(type, &patch, hints, 2);
        if (!(fit.rms <= most_rms) || !fits_between(mender, index, &fit.surface))
            continue;
        const uint32_t label = regions_add(mender->regions, &fit.surface, mender->regions->band);
        if (label != MESH_NONE)
            lay_strip(mender, border, label);
        return label != MESH_NONE;
    }
    return false;
}

/* Two faces that run on at different levels have a flat or round wall between them. */
static bool raise_wall(const Mender *mender, size_t index) {
    const Partition *partition = mender->partition;
    const Border *border = &partition->borders[index];
    const Meeting *meeting = &mender->frame->edges[index].meeting;
    Wall measured = {0}, guessed = {0};
    for (size_t i = 0; i < border->count; i += 1 + 2 * border->count / WALL_POINTS) {
        const Vec3 heading = chain_heading(partition, border, i);
        add_between(mender, meeting, partition->vertices[border->first + i], heading, &measured);
        add_to_wall(&guessed, meeting, partition->points[border->first + i], heading);
    }
    if (measured.count >= LEAST_WALL_POINTS && 3 * measured.count >= guessed.count)
        return try_wall(mender, index, &measured, WALL_RMS * mender->regions->tolerance);
    return try_wall(mender, index, &guessed, CHAIN_RMS * mender->mesh->spacing);
}

static double sine_at(const Meeting *meeting, Vec3 point) {
    return vec3_distance(analytic_offset(meeting->surfaces[0], point).normal,
                         analytic_offset(meeting->surfaces[1], point).normal);
}

/* Where equal bores cross, their edge turns a corner at the point in which they touch. */
static bool cut_at_touches(const Mender *mender, size_t index) {
    const Partition *partition = mender->partition;
    const Border *border = &partition->borders[index];
    const FrameEdge *edge = &mender->frame->edges[index];
    const Vec3 *chain = partition->points + border->first;
    const size_t steps = border->count - 1;
    size_t start = 0, nearest = 0;
    while (start < steps && sine_at(&edge->meeting, chain[start]) < CROSSES)
        start++;
    bool cut = false;
    double least = TOUCHES;
    for (size_t k = start; start < steps && k <= (border->ring ? start + steps : steps); k++) {
        const size_t i = border->ring ? k % steps : k;
        const double sine = sine_at(&edge->meeting, chain[i]);
        nearest = sine < least ? i : nearest;
        least = min_double(least, sine);
        if (sine < CROSSES || least == TOUCHES)
            continue;
        least = TOUCHES;
        const Vec3 touch = meeting_touch_point(&edge->meeting, chain[nearest]);
        bool *corner = &mender->labelling->corners[partition->vertices[border->first + nearest]];
        if (!*corner && vec3_distance(touch, chain[nearest]) <= 4 * edge->reach &&
            meeting_gap(&edge->meeting, touch) <= mender->regions->band / 8)
            cut = *corner = true;
    }
    return cut;
}

static bool mostly_apart(const Mender *mender, size_t index) {
    const Border *border = &mender->partition->borders[index];
    const FrameEdge *edge = &mender->frame->edges[index];
    size_t apart = 0;
    Vec3 moved;
    for (uint32_t i = border->first; i < border->first + border->count; i++)
        apart += !meeting_is_near(&edge->meeting, mender->partition->points[i], edge->reach,
                                  MOST_GAP * mender->regions->tolerance, &moved);
    return 2 * apart > border->count;
}

static bool may_try(const Mender *mender, uint32_t vertex) {
    uint8_t *tries = &mender->labelling->mendings[vertex];
    return !mender->regions->exact && *tries < MOST_TRIES && ++*tries;
}

static uint32_t middle_of(const Mender *mender, const Border *border) {
    return mender->partition->vertices[border->first + border->count / 2];
}

static bool do_meet(const Mender *mender, uint32_t a, uint32_t b, Vec3 point, double reach) {
    const Analytic *surfaces = mender->regions->surfaces;
    const double gap = MOST_GAP * mender->regions->tolerance;
    Vec3 moved;
    return meeting_is_near(&(Meeting){{&surfaces[a], &surfaces[b]}, MEETING_CROSSING}, point, reach,
                           gap, &moved) ||
           meeting_is_near(&(Meeting){{&surfaces[a], &surfaces[b]}, MEETING_TOUCHING}, point, reach,
                           gap, &moved);
}

/* Lets the faces at a short border's ends meet, instead of those beside it. */
static bool turn_border(const Mender *mender, size_t index) {
    const Border *border = &mender->partition->borders[index];
    const FrameEdge *edge = &mender->frame->edges[index];
    if (border->count > SHORT_CHAIN || border->ring || edge->meeting.kind == MEETING_LOOSE)
        return false;
    const uint32_t ahead = label_at_end(mender, border, 0),
                   behind = label_at_end(mender, border, 1);
    if (ahead >= LABEL_CHART || behind >= LABEL_CHART ||
        !do_meet(mender, ahead, behind, mender->partition->points[border->first], edge->reach) ||
        !may_try(mender, middle_of(mender, border)))
        return false;
    lay_strip(mender, border, ahead);
    return true;
}

/* Four faces or more with no common point: one that meets all the others comes between them. */
static bool part_junction(const Mender *mender, uint32_t junction) {
    const ScanMesh *mesh = mender->mesh;
    const uint32_t vertex = mender->partition->junctions[junction];
    uint32_t labels[MOST_AROUND];
    size_t count = 0;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e)) {
        const uint32_t label = mender->regions->surface_of[e / 3];
        if (label == MESH_NONE || count == MOST_AROUND)
            return false;
        if (label != label_across(mesh, mender->regions->surface_of, e))
            labels[count++] = label;
    }
    const double reach =
        mender->frame->edges[mender->frame->vertices[junction].first_end / 2].reach;
    for (size_t i = 0; count > 3 && i < count; i++) {
        size_t k = 0;
        while (k < count &&
               do_meet(mender, labels[i], labels[k], mesh->mesh.vertices[vertex], reach))
            k++;
        if (k == count)
            return may_try(mender, vertex) && label_fan(mender->regions, vertex, labels[i]);
    }
    return false;
}

static bool mend_border(const Mender *mender, size_t index) {
    const Frame *frame = mender->frame;
    const Border *border = &mender->partition->borders[index];
    const FrameEdge *edge = &frame->edges[index];
    if (edge->collapsed || edge->meeting.kind == MEETING_LOOSE)
        return false;
    if (edge->meeting.kind == MEETING_CROSSING && cut_at_touches(mender, index))
        return true;
    if (mender->regions->exact || !frame_is_gap(frame, edge->drawn.gap))
        return false;
    const bool apart = mostly_apart(mender, index);
    const int flawed_ends = is_flawed(frame, border->ends[0]) + is_flawed(frame, border->ends[1]);
    if ((apart || flawed_ends == 2) && may_try(mender, middle_of(mender, border)) &&
        (bridge(mender, index) ||
         (apart && border->count > SHORT_CHAIN && raise_wall(mender, index))))
        return true;
    return (apart || flawed_ends != 1) && turn_border(mender, index);
}

static bool ends_a_failed_edge(const Frame *frame, uint32_t junction) {
    for (uint32_t end = frame->vertices[frame_leader(frame, junction)].first_end; end != MESH_NONE;
         end = frame->next_end[end])
        if (frame_is_gap(frame, frame->edges[end / 2].drawn.gap))
            return true;
    return is_flawed(frame, junction);
}

/* A low step shows as a string of crumbs. Without them it is one border. */
static bool clear_crumbs(const Mender *mender) {
    const Partition *partition = mender->partition;
    bool cleared = false;
    for (size_t side = 0; side < 2 * partition->border_count; side++) {
        const Border *border = &partition->borders[side / 2];
        const uint32_t face = border->faces[side % 2];
        const uint32_t label = partition_label(partition, face);
        if (label >= LABEL_FACET ||
            !(label < LABEL_CHART ? is_flawed(mender->frame, border->ends[0])
                                  : ends_a_failed_edge(mender->frame, border->ends[0])) ||
            partition_face_size(partition, face) > (label < LABEL_CHART ? THIN_FACE : THIN_CRUMB))
            continue;
        const uint32_t triangle = partition_triangle(partition, face);
        const uint32_t surface = label < LABEL_CHART ? label : MESH_NONE;
        if (mender->regions->surface_of[triangle] != surface)
            continue;
        share_out_region(mender->regions, partition->faces.triangles + partition->faces.first[face],
                         partition_face_size(partition, face));
        cleared = cleared || mender->regions->surface_of[triangle] != surface;
    }
    return cleared;
}

static Mender mender_of(Labelling *labelling, const Frame *frame) {
    return (Mender){.labelling = labelling,
                    .regions = &labelling->regions,
                    .frame = frame,
                    .partition = frame->partition,
                    .mesh = frame->partition->mesh};
}

static bool finish(const Mender *mender, bool changed) {
    if (changed)
        remove_pinches(mender->regions, true);
    return changed;
}

bool mend_frame(Labelling *labelling, const Frame *frame) {
    const Mender mender = mender_of(labelling, frame);
    const bool first = !labelling->regions.exact && !labelling->crumbs_cleared;
    labelling->crumbs_cleared = true;
    if (first && clear_crumbs(&mender))
        return finish(&mender, true);
    bool changed = false;
    for (size_t b = 0; b < frame->partition->border_count; b++)
        changed |= mend_border(&mender, b);
    const bool waits = changed;
    for (uint32_t j = 0; !waits && j < frame->partition->junction_count; j++)
        changed |= is_flawed(frame, j) && part_junction(&mender, j);
    return finish(&mender, changed);
}

/* The shortest edge of a flaw's face that ends near it, or the number of borders. */
static size_t shortest_near(const Mender *mender, const Flaw *flaw) {
    const Partition *partition = mender->partition;
    const Vec3 place = mender->mesh->mesh.vertices[flaw->vertex];
    size_t best = partition->border_count;
    double least = INFINITY;
    for (size_t b = 0; b < partition->border_count; b++) {
        const Border *border = &partition->borders[b];
        const FrameEdge *edge = &mender->frame->edges[b];
        if (edge->collapsed || (border->faces[0] != flaw->face && border->faces[1] != flaw->face))
            continue;
        const Vec3 start = frame_end(mender->frame, b, 0);
        const double length = vec3_distance(start, frame_end(mender->frame, b, 1));
        if (length < min_double(least, edge->reach) && vec3_distance(start, place) < edge->reach) {
            least = length;
            best = b;
        }
    }
    return best;
}

bool mend_crossings(Labelling *labelling, const Frame *frame, const Flaws *flaws) {
    const Mender mender = mender_of(labelling, frame);
    size_t turned[MOST_TURNS], count = 0;
    for (size_t i = 0; i < min_size(flaws->count, MOST_TURNS); i++) {
        const size_t border = shortest_near(&mender, &flaws->items[i]);
        size_t k = 0;
        while (k < count && turned[k] != border)
            k++;
        if (k == count && border < frame->partition->border_count && turn_border(&mender, border))
            turned[count++] = border;
    }
    return finish(&mender, count > 0);
}
