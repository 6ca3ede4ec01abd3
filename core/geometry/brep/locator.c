/* The triangles near a query name the faces and edges that may be nearest. For each such face, the
 * nearest point of its true edges says whether the query lies over the face or beside it, and only
 * the true surface and curves give distances. */
#include "geometry/brep/locator.h"

#include "geometry/brep/edge_uses.h"
#include "geometry/mesh/triangle_tree.h"

#include <stdlib.h>

enum { MOST_TRIANGLES = 1000000, MOST_FACES = 24, MOST_CHORDS = 64 };

/* As shares of the B-rep's size. Short triangles have tight boxes. */
static const double CHORD_TOLERANCE = 1.5e-4, LONGEST_SIDE = 0.04;

struct BrepLocator {
    const Brep *brep;
    Tessellation tessellation;
    TriangleTree tree;
    EdgeUses *uses;
    uint8_t *borders;     /* each triangle's: a bit for each side on an edge that is no seam */
    Vec3 *vertex_normals; /* each vertex's faces' normals, weighted by their angles there */
    bool *open_vertices;  /* on an edge with one face */
    double slack;         /* how far the triangles may be from the faces */
    double touching;      /* a distance below which a direction is rounding */
};

/* A face's nearest triangle, or the nearest chord of one half of one of its edges. */
typedef struct {
    uint64_t key;
    double distance;
    uint32_t face, triangle;
    int side;
    double weights[3]; /* for a chord, the first is the share along it */
} Candidate;

typedef struct {
    const BrepLocator *locator;
    Vec3 point;
    double reach;
    size_t face_count, chord_count;
    Candidate faces[MOST_FACES], chords[MOST_CHORDS];
} Query;

/* The slot of a key's candidate, if `distance` improves on it; a full list loses its farthest. */
static Candidate *slot_for(Candidate *list, size_t *count, size_t most, uint64_t key,
                           double distance) {
    size_t slot = 0, farthest = 0;
    for (; slot < *count && list[slot].key != key; slot++)
        farthest = list[slot].distance > list[farthest].distance ? slot : farthest;
    if (slot == *count && slot < most)
        return &list[(*count)++];
    slot = slot < *count ? slot : farthest;
    return distance < list[slot].distance ? &list[slot] : NULL;
}

static void note_chord(Query *query, uint32_t triangle, int side) {
    const Tessellation *tessellation = &query->locator->tessellation;
    const Vec3 start = mesh_corner(&tessellation->mesh, triangle, side);
    const Vec3 way = vec3_sub(mesh_corner(&tessellation->mesh, triangle, (side + 1) % 3), start);
    const Vec3 offset = vec3_sub(query->point, start);
    const double share = clamp(vec3_dot(offset, way) / vec3_dot(way, way), 0, 1);
    const double distance = vec3_norm(vec3_add_scaled(offset, -share, way));
    if (!(distance <= query->reach))
        return;
    const TrianglePlace *place = &tessellation->places[triangle];
    const double *range = query->locator->brep->edges[place->edges[side]].range;
    const bool is_late = place->along[side][0] + place->along[side][1] > range[0] + range[1];
    const uint32_t face = tessellation->faces[triangle];
    const uint64_t key = (uint64_t)face << 33 | (uint64_t)place->edges[side] << 1 | is_late;
    Candidate *slot = slot_for(query->chords, &query->chord_count, MOST_CHORDS, key, distance);
    if (slot)
        *slot = (Candidate){key, distance, face, triangle, side, {share}};
}

static void note_triangle(void *context, const TriangleHit *hit) {
    Query *query = context;
    const BrepLocator *locator = query->locator;
    const double distance = sqrt(hit->squared_distance), *w = hit->weights;
    const uint32_t face = locator->tessellation.faces[hit->triangle];
    query->reach = min_double(query->reach, distance + 2 * locator->slack);
    Candidate *slot = slot_for(query->faces, &query->face_count, MOST_FACES, face, distance);
    if (slot)
        *slot = (Candidate){face, distance, face, hit->triangle, 0, {w[0], w[1], w[2]}};
    for (int side = 0; side < 3; side++)
        if (locator->borders[hit->triangle] >> side & 1)
            note_chord(query, hit->triangle, side);
}

/* A face's nearest point. `distance` has no sign yet, and `normal` is the face's. */
typedef struct {
    BrepFoot foot;
    size_t edge, vertex; /* that it lies on, or BREP_NONE */
    Vec3 inward;         /* on an edge: into the face, summed over both edges at a vertex */
    double chord_distance;
} FaceFoot;

static FaceFoot foot_on_edge(const Query *query, const Candidate *chord) {
    const Brep *brep = query->locator->brep;
    const TrianglePlace *place = &query->locator->tessellation.places[chord->triangle];
    const BrepEdge *edge = &brep->edges[place->edges[chord->side]];
    const BrepFace *face = &brep->faces[chord->face];
    const double *along = place->along[chord->side], share = chord->weights[0];
    const double t = brep_curve_descend(&edge->curve, query->point, edge->range,
                                        along[0] + share * (along[1] - along[0]));
    const BrepCurveJet jet = brep_curve_jet(&edge->curve, t);
    Uv ends[2];
    triangle_side(place, chord->side, ends);
    const Uv start = uv_between(ends[0], ends[1], share);
    const size_t vertex = t <= edge->range[0]   ? edge->vertices[0]
                          : t >= edge->range[1] ? edge->vertices[1]
                                                : BREP_NONE;
    const bool at_pole = vertex != BREP_NONE && place->pole >= 0;
    const Uv at = at_pole ? start : brep_surface_descend(&face->surface, jet.point, start);
    const Vec3 normal = brep_face_normal(face, at);
    const Vec3 forward = vec3_scale(jet.dt, along[1] > along[0] ? 1 : -1);
    return (FaceFoot){.foot = {jet.point, normal, vec3_distance(jet.point, query->point),
                               chord->face, at, .on_edge = true},
                      .edge = place->edges[chord->side],
                      .vertex = vertex,
                      .inward = vec3_unit(vec3_cross(normal, forward)),
                      .chord_distance = chord->distance};
}

/* Its distance is infinite if no edge of the face is within reach. */
static FaceFoot foot_on_border(const Query *query, uint32_t face) {
    FaceFoot best = {.foot.distance = INFINITY};
    for (size_t i = 0; i < query->chord_count; i++) {
        const Candidate *chord = &query->chords[i];
        if (chord->face != face || chord->distance > query->reach)
            continue;
        const FaceFoot found = foot_on_edge(query, chord);
        if (isfinite(best.foot.distance) && found.vertex != BREP_NONE &&
            found.vertex == best.vertex) {
            /* Both halves of an edge may lead to the same end of it. */
            if (vec3_distance(found.inward, best.inward) > 1e-9)
                best.inward = vec3_add(best.inward, found.inward);
        } else if (found.foot.distance < best.foot.distance) {
            best = found;
        }
    }
    return best;
}

/* At a cusp the two ways inward cancel, and the triangles decide. */
static bool lies_over(const Query *query, const Candidate *face, const FaceFoot *border) {
    if (!isfinite(border->foot.distance))
        return true;
    if (vec3_norm(border->inward) < 0.2)
        return face->distance < border->chord_distance - query->locator->touching;
    return vec3_dot(vec3_sub(query->point, border->foot.point), border->inward) > 0;
}

static BrepFoot foot_at(const Query *query, uint32_t index, Uv at) {
    const BrepFace *face = &query->locator->brep->faces[index];
    const SurfaceJet jet = brep_surface_jet(&face->surface, at);
    const Vec3 cross = vec3_cross(jet.du, jet.dv);
    const double area = vec3_norm(cross);
    const bool is_regular = area > 1e-6 * (vec3_dot(jet.du, jet.du) + vec3_dot(jet.dv, jet.dv));
    const Vec3 normal = is_regular ? vec3_scale(cross, (face->reversed ? -1 : 1) / area)
                                   : brep_face_normal(face, at);
    return (BrepFoot){jet.point, normal, vec3_distance(jet.point, query->point), .face = index,
                      .at = at};
}

static FaceFoot foot_on_face(const Query *query, const Candidate *face) {
    const BrepLocator *locator = query->locator;
    const FaceFoot border = foot_on_border(query, face->face);
    if (!lies_over(query, face, &border))
        return border;
    const BrepSurface *surface = &locator->brep->faces[face->face].surface;
    const Uv start =
        brep_surface_is_analytic(surface)
            ? (Uv){0, 0}
            : triangle_parameters(&locator->tessellation.places[face->triangle], face->weights);
    BrepFoot foot = foot_at(query, face->face, brep_surface_descend(surface, query->point, start));
    /* A search that ends much nearer than the triangles are has left the face. */
    if (!(foot.distance >= face->distance - 3 * locator->slack))
        foot = foot_at(
            query, face->face,
            triangle_parameters(&locator->tessellation.places[face->triangle], face->weights));
    return (FaceFoot){foot, .edge = BREP_NONE, .vertex = BREP_NONE};
}

/* The side is that of the faces' summed normals (Baerentzen and Aanaes, 2005). */
static BrepFoot sign_foot(const Query *query, const FaceFoot *feet, size_t count, size_t nearest) {
    const BrepLocator *locator = query->locator;
    const FaceFoot *best = &feet[nearest];
    BrepFoot foot = best->foot;
    Vec3 outward = foot.normal;
    if (best->vertex != BREP_NONE) {
        outward = locator->vertex_normals[best->vertex];
        foot.on_border = locator->open_vertices[best->vertex];
    } else if (best->edge != BREP_NONE) {
        for (size_t i = 0; i < count; i++)
            if (i != nearest && feet[i].edge == best->edge)
                outward = vec3_add(outward, feet[i].foot.normal);
        foot.on_border = edge_use_count(&locator->uses[best->edge]) == 1;
    }
    const Vec3 offset = vec3_sub(query->point, foot.point);
    const bool is_aslant = fabs(vec3_dot(offset, foot.normal)) < (1 - 1e-9) * foot.distance;
    foot.distance *= vec3_dot(offset, outward) < 0 ? -1 : 1;
    if (is_aslant && fabs(foot.distance) > locator->touching)
        foot.normal = vec3_scale(offset, 1 / foot.distance);
    return foot;
}

/* A face that the query lies over is nearer than its own edges, unless they stand off it by a gap.
 * So it wins against them. */
static bool is_hidden(const Query *query, const FaceFoot *feet, size_t count, size_t index) {
    if (feet[index].edge == BREP_NONE)
        return false;
    const EdgeUses *uses = &query->locator->uses[feet[index].edge];
    for (size_t i = 0; i < count; i++)
        if (feet[i].edge == BREP_NONE &&
            (feet[i].foot.face == uses->faces[0] || feet[i].foot.face == uses->faces[1]) &&
            feet[i].foot.distance <= feet[index].foot.distance + query->locator->tessellation.gap)
            return true;
    return false;
}

BrepFoot brep_nearest(const BrepLocator *locator, Vec3 point) {
    Query query;
    query.locator = locator;
    query.point = point;
    query.reach = INFINITY;
    query.face_count = query.chord_count = 0;
    triangle_tree_within(&locator->tree, point, &query.reach, note_triangle, &query);
    FaceFoot feet[MOST_FACES];
    size_t count = 0, nearest = BREP_NONE;
    for (size_t i = 0; i < query.face_count; i++)
        if (query.faces[i].distance <= query.reach)
            feet[count++] = foot_on_face(&query, &query.faces[i]);
    for (size_t i = 0; i < count; i++)
        if ((nearest == BREP_NONE || feet[i].foot.distance < feet[nearest].foot.distance) &&
            !is_hidden(&query, feet, count, i))
            nearest = i;
    return nearest == BREP_NONE ? (BrepFoot){.distance = INFINITY}
                                : sign_foot(&query, feet, count, nearest);
}

static void describe_triangle(BrepLocator *locator, size_t triangle) {
    const Mesh *mesh = &locator->tessellation.mesh;
    const TrianglePlace *place = &locator->tessellation.places[triangle];
    const BrepFace *face = &locator->brep->faces[locator->tessellation.faces[triangle]];
    for (int i = 0; i < 3; i++) {
        if (place->edges[i] != NO_EDGE && !edge_is_seam(&locator->uses[place->edges[i]]))
            locator->borders[triangle] |= (uint8_t)(1 << i);
        const uint32_t vertex = mesh->triangles[triangle][i];
        if (vertex >= locator->brep->vertex_count)
            continue;
        const Vec3 a = vec3_sub(mesh_corner(mesh, triangle, (i + 1) % 3), mesh->vertices[vertex]);
        const Vec3 b = vec3_sub(mesh_corner(mesh, triangle, (i + 2) % 3), mesh->vertices[vertex]);
        locator->vertex_normals[vertex] = vec3_add_scaled(
            locator->vertex_normals[vertex], atan2(vec3_norm(vec3_cross(a, b)), vec3_dot(a, b)),
            brep_face_normal(face, place->corners[i]));
    }
}

static bool prepare(BrepLocator *locator) {
    const Brep *brep = locator->brep;
    const Tessellation *tessellation = &locator->tessellation;
    locator->uses = brep_edge_uses(brep);
    locator->borders = calloc(tessellation->mesh.triangle_count + 1, sizeof *locator->borders);
    locator->vertex_normals = calloc(brep->vertex_count + 1, sizeof *locator->vertex_normals);
    locator->open_vertices = calloc(brep->vertex_count + 1, sizeof *locator->open_vertices);
    if (!locator->uses || !locator->borders || !locator->vertex_normals || !locator->open_vertices)
        return false;
    for (size_t i = 0; i < tessellation->mesh.triangle_count; i++)
        describe_triangle(locator, i);
    for (size_t i = 0; i < 2 * brep->edge_count; i++)
        if (edge_use_count(&locator->uses[i / 2]) == 1)
            locator->open_vertices[brep->edges[i / 2].vertices[i % 2]] = true;
    locator->slack =
        tessellation->tolerance + min_double(tessellation->gap, 4 * tessellation->tolerance);
    locator->touching = 1e-6 * tessellation->tolerance;
    return triangle_tree_create(&locator->tree, &tessellation->mesh);
}

Status brep_locator_create(const Brep *brep, const Observer *observer, BrepLocator **locator,
                           Error *error) {
    BrepLocator *made = calloc(1, sizeof *made);
    *locator = NULL;
    if (!made)
        return FAIL_NO_MEMORY(error);
    made->brep = brep;
    const double size = brep_size(brep);
    const TessellationRequest request = {.tolerance = CHORD_TOLERANCE * size,
                                         .max_length = LONGEST_SIDE * size,
                                         .max_triangles = MOST_TRIANGLES,
                                         .may_coarsen = true};
    Status status = brep_tessellate(brep, request, observer, &made->tessellation, error);
    if (status == STATUS_OK && !prepare(made))
        status = FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        *locator = made;
    else
        brep_locator_free(made);
    return status;
}

void brep_locator_free(BrepLocator *locator) {
    if (!locator)
        return;
    triangle_tree_free(&locator->tree);
    tessellation_free(&locator->tessellation);
    free(locator->uses);
    free(locator->borders);
    free(locator->vertex_normals);
    free(locator->open_vertices);
    free(locator);
}

const Tessellation *brep_locator_tessellation(const BrepLocator *locator) {
    return &locator->tessellation;
}
