#include "geometry/nominal.h"

#include "base/kdtree.h"
#include "geometry/mesh/polylines.h"

#include <string.h>

/* Nearer than this share of the size, the direction from the foot to the point is rounding. */
static const double TOUCHING = 1e-12;
/* A rough distance may be this many times the true one. */
static const double ROUGHNESS = 1.1;
/* Past this share of the size, a search for a pose needs no more than a rough one. */
static const double FAR_OFF = 0.01;

static Status index_mesh(Nominal *nominal, const Mesh *mesh, Error *error) {
    Box box = box_empty();
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        const Vec3 corner = mesh_corner(mesh, i / 3, (int)(i % 3));
        box = box_join(box, (Box){corner, corner});
    }
    double area = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++)
        area += vec3_norm(mesh_area_vector(mesh, i));
    nominal->low = box.low;
    nominal->high = box.high;
    nominal->size = vec3_distance(box.low, box.high);
    if (mesh->triangle_count == 0 || !(nominal->size > 1 / SCAN_MAX_COORDINATE) ||
        (nominal->form != NOMINAL_CURVES && !(area > 0)))
        return FAIL(error, STATUS_INVALID, NULL, "The nominal has no %s.",
                    nominal->form == NOMINAL_CURVES ? "length" : "area");
    return triangle_tree_create(&nominal->tree, mesh) ? STATUS_OK : FAIL_NO_MEMORY(error);
}

Status nominal_from_brep(Nominal *nominal, Brep *taken, const Observer *observer, Error *error) {
    *nominal = (Nominal){.form = NOMINAL_FACES, .brep = *taken, .closed = brep_is_closed(taken)};
    *taken = (Brep){0};
    const Status status = brep_locator_create(&nominal->brep, observer, &nominal->locator, error);
    if (status != STATUS_OK)
        return status;
    const Tessellation *tessellation = brep_locator_tessellation(nominal->locator);
    for (size_t face = 0; tessellation->broken_count > 0 && face < nominal->brep.face_count; face++)
        if (tessellation->broken[face])
            return FAIL(error, STATUS_INVALID, NULL,
                        "The edges of %zu of the nominal's %zu faces bound no region; the first is "
                        "face %zu. Export the part again, or send it as a mesh.",
                        tessellation->broken_count, nominal->brep.face_count, face);
    return index_mesh(nominal, &tessellation->mesh, error);
}

static bool copy_triangles(const Scan *scan, Mesh *mesh) {
    if (!mesh_create(mesh, scan->count, scan->triangle_count))
        return false;
    for (size_t i = 0; i < scan->count; i++)
        mesh->vertices[i] = scan_point(scan, i);
    memcpy(mesh->triangles, scan->triangles, scan->triangle_count * sizeof *scan->triangles);
    return true;
}

Status nominal_from_scan(Nominal *nominal, const Scan *scan, Error *error) {
    *nominal = (Nominal){.form = scan->triangles ? NOMINAL_MESH : NOMINAL_CURVES};
    const bool made = scan->triangles ? copy_triangles(scan, &nominal->mesh) &&
                                            mesh_sides_create(&nominal->sides, &nominal->mesh)
                                      : polylines_create(scan, &nominal->mesh, &nominal->sides,
                                                         &nominal->is_flat);
    nominal->closed = nominal->sides.closed;
    return made ? index_mesh(nominal, &nominal->mesh, error) : FAIL_NO_MEMORY(error);
}

void nominal_free(Nominal *nominal) {
    triangle_tree_free(&nominal->tree);
    mesh_sides_free(&nominal->sides);
    mesh_free(&nominal->mesh);
    if (nominal->locator)
        brep_locator_free(nominal->locator);
    brep_free(&nominal->brep);
    *nominal = (Nominal){0};
}

/* The part of an offset that is not along the unit normal. */
static double lateral(Vec3 offset, Vec3 normal) {
    return vec3_norm(vec3_cross(offset, normal));
}

/* `side` points to where distances are positive, and stands in for the gradient at the foot. */
static Contact contact_of(const Nominal *nominal, const TriangleHit *hit, Vec3 point, Vec3 side) {
    const Vec3 offset = vec3_sub(point, hit->point);
    const double length = sqrt(hit->squared_distance);
    const double distance = vec3_dot(offset, side) < 0 ? -length : length;
    return (Contact){.distance = distance,
                     .normal = length > TOUCHING * nominal->size
                                   ? vec3_unit(vec3_scale(offset, distance))
                                   : vec3_unit(side),
                     .triangle = hit->triangle};
}

static Contact curve_contact(const Nominal *nominal, const TriangleHit *hit, Vec3 point) {
    const Mesh *mesh = &nominal->mesh;
    const uint32_t *ends = mesh->triangles[hit->triangle];
    const Vec3 along = vec3_unit(vec3_sub(mesh->vertices[ends[1]], mesh->vertices[ends[0]]));
    const bool at_vertex = hit->weights[0] == 0 || hit->weights[0] == 1;
    const uint32_t vertex = ends[hit->weights[0] == 0];
    const Vec3 offset = vec3_sub(point, hit->point);
    const bool touches = vec3_norm(offset) <= TOUCHING * nominal->size;
    const Vec3 side = !nominal->is_flat ? (touches ? vec3_perpendicular(along) : offset)
                      : at_vertex       ? nominal->sides.vertex_normals[vertex]
                                        : polyline_left(along);
    Contact contact = contact_of(nominal, hit, point, side);
    contact.tangent =
        vec3_unit(vec3_add_scaled(along, -vec3_dot(along, contact.normal), contact.normal));
    if (at_vertex && nominal->sides.on_border[vertex])
        contact.overhang = fabs(vec3_dot(offset, along));
    return contact;
}

Contact nominal_rough_contact(const Nominal *nominal, Vec3 point, uint32_t hint) {
    const TriangleHit hit = triangle_tree_near(&nominal->tree, point, ROUGHNESS, hint);
    if (hit.triangle == NO_TRIANGLE)
        return (Contact){.distance = INFINITY, .triangle = NO_TRIANGLE};
    return nominal->form == NOMINAL_CURVES
               ? curve_contact(nominal, &hit, point)
               : contact_of(nominal, &hit, point,
                            mesh_area_vector(&nominal->tree.mesh, hit.triangle));
}

static Contact face_contact(const Nominal *nominal, Vec3 point) {
    const BrepFoot foot = brep_nearest(nominal->locator, point);
    return (Contact){.distance = foot.distance,
                     .normal = foot.normal,
                     .overhang =
                         foot.on_border
                             ? lateral(vec3_sub(point, foot.point),
                                       brep_face_normal(nominal->brep.faces + foot.face, foot.at))
                             : 0,
                     .triangle = NO_TRIANGLE,
                     .face = (uint32_t)foot.face};
}

Contact nominal_contact(const Nominal *nominal, Vec3 point, uint32_t hint) {
    if (nominal->form == NOMINAL_FACES)
        return face_contact(nominal, point);
    const TriangleHit hit = triangle_tree_nearest(&nominal->tree, point, INFINITY, hint);
    if (hit.triangle == NO_TRIANGLE)
        return (Contact){.distance = INFINITY, .triangle = NO_TRIANGLE};
    if (nominal->form == NOMINAL_CURVES)
        return curve_contact(nominal, &hit, point);
    bool on_border;
    const Vec3 side = mesh_pseudonormal(&nominal->sides, &nominal->mesh, &hit, &on_border);
    Contact contact = contact_of(nominal, &hit, point, side);
    if (on_border)
        contact.overhang = lateral(vec3_sub(point, hit.point), vec3_unit(side));
    return contact;
}

Contact nominal_search_contact(const Nominal *nominal, Vec3 point, uint32_t hint) {
    const Contact rough = nominal_rough_contact(nominal, point, hint);
    return fabs(rough.distance) > FAR_OFF * nominal->size
               ? rough
               : nominal_contact(nominal, point, rough.triangle);
}
