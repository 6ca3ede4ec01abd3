#include "fit/solid/repair/flaws.h"

#include "geometry/brep/growth.h"

/* In tolerances. A weld gets close to its aim, but promises nothing. */
#define MOST_SEAM_GAP 0.2

/* Of a face over its triangles: a coarse ball has two thirds of its sphere's area. */
#define MOST_GROWTH 1.6
/* In tolerances: a face this small across is lost in the gaps at its edges. */
#define SPECK 0.3

void flaws_add(Flaws *flaws, Flaw flaw) {
    if (RESERVE(flaws->items, flaws->room, flaws->count + 1))
        flaws->items[flaws->count++] = flaw;
    else
        flaws->failed = true;
}

static bool meets_near(const Frame *frame, const FrameEdge *edge, Vec3 point) {
    Vec3 moved;
    return meeting_is_near(&edge->meeting, point, edge->reach, MOST_GAP * frame->regions->tolerance,
                           &moved);
}

static bool has_flawed_end(const Frame *frame, const Border *border) {
    return frame_is_gap(frame, frame->vertices[frame_leader(frame, border->ends[0])].gap) ||
           frame_is_gap(frame, frame->vertices[frame_leader(frame, border->ends[1])].gap);
}

/* Blames the stretches where the surfaces do not meet; failing that a flawed end, or all of it. */
static void blame_edge(Flaws *flaws, const Frame *frame, size_t index) {
    const Partition *partition = frame->partition;
    const Border *border = &partition->borders[index];
    const size_t before = flaws->count;
    for (uint32_t i = border->first; i < border->first + border->count; i++)
        if (!meets_near(frame, &frame->edges[index], partition->points[i]))
            flaws_add(flaws, (Flaw){.kind = FLAW_EDGE,
                                    .vertex = partition->vertices[i],
                                    .face = border->faces[0]});
    if (flaws->count > before || has_flawed_end(frame, border))
        return;
    for (uint32_t i = border->first; i < border->first + border->count; i++)
        flaws_add(
            flaws,
            (Flaw){.kind = FLAW_EDGE, .vertex = partition->vertices[i], .face = border->faces[0]});
}

static double distance_to_face(const Frame *frame, size_t index, int side, Vec3 point) {
    const uint32_t label =
        partition_label(frame->partition, frame->partition->borders[index].faces[side]);
    if (label == MESH_NONE)
        return 0;
    if (!label_is_chart(label))
        return fabs(analytic_distance(frame->edges[index].meeting.surfaces[side], point));
    return vec3_distance(charts_project(frame->charts, label - LABEL_CHART, point).point, point);
}

/* Blames the place of the widest gap, and the face that is farther there. */
static void blame_seam(Flaws *flaws, const Frame *frame, size_t index) {
    const Partition *partition = frame->partition;
    const Border *border = &partition->borders[index];
    const Curve *curve = &frame->edges[index].drawn.curve.spline;
    const size_t samples = 4 * curve->count;
    Vec3 worst = partition->points[border->first];
    double widest = 0;
    int side = 0;
    for (size_t i = 0; i < 2 * samples; i++) {
        const size_t sample = i / 2;
        const double share = (double)sample / (double)(samples - 1);
        const Vec3 point = curve_point(curve, curve_start(curve) +
                                                  share * (curve_end(curve) - curve_start(curve)));
        const double gap = distance_to_face(frame, index, (int)(i % 2), point);
        if (gap > widest) {
            widest = gap;
            worst = point;
            side = (int)(i % 2);
        }
    }
    uint32_t nearest = border->first;
    for (uint32_t i = border->first; i < border->first + border->count; i++)
        if (vec3_distance(partition->points[i], worst) <
            vec3_distance(partition->points[nearest], worst))
            nearest = i;
    flaws_add(flaws, (Flaw){.kind = FLAW_FACE,
                            .vertex = partition->vertices[nearest],
                            .face = border->faces[side]});
}

void flaws_of_frame(Flaws *flaws, const Frame *frame, bool seams) {
    const Partition *partition = frame->partition;
    for (uint32_t j = 0; !seams && j < partition->junction_count; j++)
        if (frame_is_gap(frame, frame->vertices[frame_leader(frame, j)].gap))
            flaws_add(
                flaws,
                (Flaw){.kind = FLAW_VERTEX, .vertex = partition->junctions[j], .face = MESH_NONE});
    for (size_t b = 0; b < partition->border_count; b++) {
        const FrameEdge *edge = &frame->edges[b];
        if (edge->collapsed || edge->is_seam != seams)
            continue;
        if (seams && !(edge->drawn.gap <= MOST_SEAM_GAP * frame->regions->tolerance))
            blame_seam(flaws, frame, b);
        else if (!seams && frame_is_gap(frame, edge->drawn.gap))
            blame_edge(flaws, frame, b);
    }
}

static uint32_t nearest_corner(const Mesh *mesh, const uint32_t *triangles, size_t count,
                               Vec3 point) {
    uint32_t best = mesh->triangles[triangles[0]][0];
    double least = INFINITY;
    for (size_t i = 0; i < 3 * count; i++) {
        const uint32_t vertex = mesh->triangles[triangles[i / 3]][i % 3];
        const Vec3 way = vec3_sub(mesh->vertices[vertex], point);
        if (vec3_dot(way, way) < least) {
            least = vec3_dot(way, way);
            best = vertex;
        }
    }
    return best;
}

static void blame_place(Flaws *flaws, const Partition *partition, uint32_t face, Vec3 place) {
    const uint32_t *triangles = partition->faces.triangles + partition->faces.first[face];
    flaws_add(flaws, (Flaw){.kind = FLAW_FACE,
                            .vertex = nearest_corner(&partition->mesh->mesh, triangles,
                                                     partition_face_size(partition, face), place),
                            .face = face});
}

/* With no place named, the shortest loop or edge is the likeliest to have turned over. */
static void blame_face(Flaws *flaws, const Frame *frame, const Validity *validity, uint32_t face) {
    const Partition *partition = frame->partition;
    const Border *shortest = NULL;
    bool named = false;
    for (size_t b = 0, edge = 0; b < partition->border_count; b++) {
        const Border *border = &partition->borders[b];
        const bool is_faulty = !frame->edges[b].collapsed && validity->edge_faults[edge++];
        if (border->faces[0] != face && border->faces[1] != face)
            continue;
        if (!shortest || is_faulty > named ||
            (is_faulty == named && border->length < shortest->length))
            shortest = border;
        named = named || is_faulty;
    }
    for (uint32_t i = 0; shortest && i < shortest->count; i++)
        flaws_add(flaws, (Flaw){.kind = FLAW_FACE,
                                .vertex = partition->vertices[shortest->first + i],
                                .face = face});
    if (!shortest)
        blame_place(flaws, partition, face, partition->mesh->mesh.vertices[0]);
}

void flaws_of_validity(Flaws *flaws, const Frame *frame, const Validity *validity) {
    const Partition *partition = frame->partition;
    for (size_t i = 0; i < validity->spot_count; i++)
        blame_place(flaws, partition, (uint32_t)validity->spots[i].face, validity->spots[i].place);
    for (uint32_t face = 0; face < partition->faces.count; face++) {
        bool placed = !(validity->face_faults[face] & ~(unsigned)BREP_FAULT_CROSSING);
        for (size_t i = 0; i < validity->spot_count && !placed; i++)
            placed = validity->spots[i].face == face;
        if (!placed && observer_stop(frame->regions->observer) != STOP_CANCEL)
            blame_face(flaws, frame, validity, face);
    }
}

static bool is_misshapen(const Frame *frame, uint32_t face, double area, double most) {
    const double speck = SPECK * frame->regions->tolerance;
    const bool may_be_tiny =
        frame->regions->exact || partition_label(frame->partition, face) >= LABEL_FACET;
    return area > most || (!may_be_tiny && area < speck * speck);
}

void flaws_of_areas(Flaws *flaws, const Frame *frame, const Solid *solid) {
    const Partition *partition = frame->partition;
    const Components *faces = &partition->faces;
    double *most = calloc(faces->count, sizeof *most);
    flaws->failed = flaws->failed || !most;
    for (size_t t = 0; most && t < partition->mesh->mesh.triangle_count; t++)
        most[faces->set_of[t]] += MOST_GROWTH * partition->mesh->areas[t];
    for (size_t side = 0; most && side < 2 * partition->border_count; side++) {
        const Border *border = &partition->borders[side / 2];
        const double reach = frame->edges[side / 2].reach;
        if (border->faces[side % 2] != MESH_NONE)
            most[border->faces[side % 2]] += reach * (border->length + reach);
    }
    for (uint32_t face = 0; most && face < faces->count; face++)
        for (uint32_t i = faces->first[face];
             is_misshapen(frame, face, solid->faces[face].area, most[face]) &&
             i < faces->first[face + 1];
             i++)
            flaws_add(flaws,
                      (Flaw){.kind = FLAW_FACE,
                             .vertex = partition->mesh->mesh.triangles[faces->triangles[i]][0],
                             .face = face});
    free(most);
}

void flaws_of_patches(Flaws *flaws, const Partition *partition, const uint8_t *strikes) {
    for (size_t j = 0; j < partition->junction_count; j++)
        if (strikes[partition->junctions[j]] > 0)
            flaws_add(
                flaws,
                (Flaw){.kind = FLAW_VERTEX, .vertex = partition->junctions[j], .face = MESH_NONE});
}

void flaws_add_point(Flaws *flaws, const Partition *partition, uint32_t triangle, Vec3 point) {
    flaws_add(flaws, (Flaw){.kind = FLAW_DISTANCE,
                            .vertex = nearest_corner(&partition->mesh->mesh, &triangle, 1, point),
                            .face = partition->faces.set_of[triangle],
                            .point = point});
}
