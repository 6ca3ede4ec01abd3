#include "fit/solid/mesh/mesher.h"

#include <stdlib.h>
#include <string.h>

#include "base/disjoint_sets.h"
#include "cloud/meshing/cloud_mesh.h"
#include "cloud/meshing/delaunay.h"
#include "cloud/meshing/fringe.h"
#include "fit/solid/mesh/mesh_shells.h"
#include "fit/solid/mesh/point_lists.h"
#include "geometry/mesh/hole_filling.h"

enum { FEWEST_POINTS = 12 };

/* Vertices on borders are one when closer than this share of the size: a file's rounding. */
static const double CRACK_WIDTH = 1e-5;
/* A mesh that keeps less of its area than this through repair is meshed afresh from its points. */
static const double LEAST_KEPT = 0.8;
/* So is a dense one with this share of its edges on borders: a heap of loose triangles. */
static const double MOST_BORDER = 0.3;
/* A CAD part's mesh has at least this share of its area in exactly flat pairs of triangles. */
static const double EXACT_SHARE = 0.1;
/* Spacings from a cloud's mesh at which a point is dust, not the edge of a chipped crease. */
static const double CHIP_DEPTH = 3;
/* Of the tolerance: how far a point may lie beyond the border of an open mesh. */
static const double FRINGE = 0.4;

typedef struct {
    const Scan *scan;
    double tolerance;
    const Observer *observer;
    double progress_share;
    KdTree tree; /* of the points with a weight */
    Grain grain;
    Sites sites;
    RepairedMesh repaired;
} Mesher;

static void report(const Mesher *mesher, double fraction) {
    const Progress progress = {
        .fraction = fraction * mesher->progress_share, .phase = "meshing", .best = NAN};
    observer_report(mesher->observer, progress, NULL);
}

static bool index_points(Mesher *mesher) {
    const Scan *scan = mesher->scan;
    if (!scan->weights)
        return kdtree_create(&mesher->tree, scan->coordinates, scan->count, scan->dim);
    double *coordinates = calloc(3 * scan->count, sizeof *coordinates);
    size_t *indices = malloc(scan->count * sizeof *indices), count = 0;
    for (size_t i = 0; coordinates && indices && i < scan->count; i++)
        if (scan->weights[i] > 0) {
            vec3_store(scan_point(scan, i), coordinates + 3 * count, 3);
            indices[count++] = i;
        }
    const bool done = coordinates && indices && kdtree_create(&mesher->tree, coordinates, count, 3);
    for (size_t i = 0; done && i < count; i++)
        mesher->tree.entries[i].index = indices[mesher->tree.entries[i].index];
    free(coordinates);
    free(indices);
    return done;
}

static bool finish_repair(RepairedMesh *repaired) {
    return mesh_make_manifold(repaired) && mesh_drop_crumbs(repaired) && mesh_fill_holes(repaired);
}

static double measured_area(const RepairedMesh *repaired) {
    double area = 0;
    for (size_t t = 0; t < repaired->mesh.triangle_count; t++)
        area += repaired->invented[t] ? 0 : vec3_norm(mesh_area_vector(&repaired->mesh, t)) / 2;
    return area;
}

static size_t count_borders(const RepairedMesh *repaired) {
    size_t borders = 0;
    for (size_t edge = 0; edge < 3 * repaired->mesh.triangle_count; edge++)
        borders += repaired->twins[edge] == MESH_NONE;
    return borders;
}

static bool is_mostly_border(const RepairedMesh *repaired) {
    const size_t borders = count_borders(repaired);
    return borders > 1000 &&
           (double)borders > MOST_BORDER * 3 * (double)repaired->mesh.triangle_count;
}

/* False without memory. */
static bool repair_own_triangles(Mesher *mesher, bool *usable) {
    const Scan *scan = mesher->scan;
    RepairedMesh *repaired = &mesher->repaired;
    if (!repaired_mesh_create(repaired, scan->count, scan->triangle_count))
        return false;
    for (size_t i = 0; i < scan->count; i++)
        repaired->mesh.vertices[i] = scan_point(scan, i);
    memcpy(repaired->mesh.triangles, scan->triangles,
           scan->triangle_count * sizeof *scan->triangles);
    const double size = vec3_distance(mesher->tree.boxes[1].low, mesher->tree.boxes[1].high);
    const double detail = mesher->tolerance > 0 ? mesher->tolerance / 20 : INFINITY;
    if (!mesh_weld(repaired, min_double(CRACK_WIDTH * size, detail)))
        return false;
    const double area = measured_area(repaired);
    if (!mesh_orient(repaired) || !finish_repair(repaired))
        return false;
    *usable =
        area > 0 && measured_area(repaired) >= LEAST_KEPT * area && !is_mostly_border(repaired);
    return true;
}

static Status fail_no_surface(Error *error) {
    return FAIL(error, STATUS_INVALID, NULL,
                "The points do not lie on a surface: they are too few, fill a volume or follow a "
                "line. A solid needs a scan of an object's outside.");
}

static Status mesh_sites(Mesher *mesher, Error *error) {
    repaired_mesh_free(&mesher->repaired);
    const Status status =
        cloud_mesh(&mesher->tree, &mesher->sites, mesher->observer, &mesher->repaired, error);
    if (status != STATUS_OK)
        return status;
    if (!finish_repair(&mesher->repaired))
        return FAIL_NO_MEMORY(error);
    return mesher->repaired.mesh.triangle_count > 0 ? STATUS_OK : fail_no_surface(error);
}

static Status mesh_cloud(Mesher *mesher, Error *error) {
    if (mesher->tree.count < FEWEST_POINTS || !mesher->grain.is_sheet)
        return fail_no_surface(error);
    Status status = sites_choose(&mesher->sites, &mesher->tree, mesher->grain, mesher->tolerance,
                                 mesher->observer, error);
    if (status != STATUS_OK)
        return status;
    if (mesher->sites.count < 4)
        return fail_no_surface(error);
    report(mesher, 0.35);
    status = mesh_sites(mesher, error);
    if (status != STATUS_OK || count_borders(&mesher->repaired) == 0 || mesher->tolerance == 0)
        return status;
    const size_t before = mesher->sites.count;
    if (!sites_add_fringe(&mesher->sites, &mesher->tree, mesher->grain, &mesher->repaired.mesh,
                          max_double(FRINGE * mesher->tolerance, 3 * mesher->grain.noise),
                          mesher->observer))
        return FAIL_NO_MEMORY(error);
    return mesher->sites.count > before ? mesh_sites(mesher, error) : STATUS_OK;
}

static void find_normals(const ScanMesh *result) {
    const Mesh *mesh = &result->mesh;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const Vec3 area = mesh_area_vector(mesh, t), normal = vec3_unit(area);
        result->areas[t] = vec3_norm(area) / 2;
        result->normals[t] = normal;
        for (int k = 0; k < 3; k++) {
            const Vec3 corner = mesh_corner(mesh, t, k);
            const double along = vec3_dot(vec3_sub(mesh_corner(mesh, t, (k + 1) % 3), corner),
                                          vec3_sub(mesh_corner(mesh, t, (k + 2) % 3), corner));
            Vec3 *sum = &result->vertex_normals[mesh->triangles[t][k]];
            *sum = vec3_add_scaled(*sum, atan2(2 * result->areas[t], along), normal);
        }
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const Vec3 sum = result->vertex_normals[i];
        result->vertex_normals[i] = vec3_dot(sum, sum) > 0 ? vec3_unit(sum) : (Vec3){0, 0, 1};
    }
    for (size_t t = 0; t < mesh->triangle_count; t++)
        if (result->areas[t] == 0)
            result->normals[t] = result->vertex_normals[mesh->triangles[t][0]];
}

/* Patches that only close a crack have no area, and are no holes. */
static bool count_holes(ScanMesh *result) {
    const size_t count = result->mesh.triangle_count;
    uint32_t *sets = malloc(count * sizeof *sets);
    bool *counted = calloc(count, sizeof *counted);
    const bool ready = sets && counted;
    if (ready)
        sets_start(sets, count);
    for (uint32_t edge = 0; ready && edge < 3 * count; edge++) {
        const uint32_t across = half_edge_across(result->twins, edge);
        if (result->invented[edge / 3] && across != MESH_NONE && result->invented[across])
            sets_join(sets, edge / 3, across);
    }
    for (uint32_t t = 0; ready && t < count; t++) {
        if (!result->invented[t] || result->areas[t] < 1e-9 * result->area)
            continue;
        result->invented_area += result->areas[t];
        result->hole_count += !counted[sets_find(sets, t)];
        counted[sets_find(sets, t)] = true;
    }
    free(sets);
    free(counted);
    return ready;
}

static bool describe(ScanMesh *result) {
    const Mesh *mesh = &result->mesh;
    result->leaving = malloc(mesh->vertex_count * sizeof(uint32_t));
    result->vertex_normals = calloc(mesh->vertex_count, sizeof(Vec3));
    result->normals = malloc(mesh->triangle_count * sizeof(Vec3));
    result->areas = malloc(mesh->triangle_count * sizeof(double));
    if (!result->leaving || !result->vertex_normals || !result->normals || !result->areas ||
        !mesh_shells_find(result))
        return false;
    half_edges_leaving(mesh, result->twins, result->leaving);
    find_normals(result);
    Vec3 low, high;
    mesh_bounds(mesh, &low, &high);
    result->size = vec3_distance(low, high);
    return count_holes(result);
}

/* Quadrics through a coarse mesh's vertices measure its shape, not its noise. */
static double mesh_noise(const Mesher *mesher, const ScanMesh *result) {
    const Mesh *mesh = &result->mesh;
    const Box box = mesher->tree.boxes[1];
    const double rounding = 1e-7 * max_double(vec3_norm(box.low), vec3_norm(box.high));
    double flat = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const uint32_t twin = result->twins[edge], t = edge / 3;
        if (twin == MESH_NONE || result->invented[t])
            continue;
        const Vec3 across = mesh->vertices[half_edge_start(mesh, half_edge_previous(twin))];
        const Vec3 ray = vec3_sub(across, mesh_corner(mesh, t, 0));
        if (fabs(vec3_dot(ray, result->normals[t])) <
            min_double(4 * rounding, 1e-4 * vec3_norm(ray)))
            flat += result->areas[t] / 3;
    }
    if (flat > EXACT_SHARE * result->area)
        return rounding;
    const double most = mesher->tolerance > 0 ? mesher->tolerance / 4 : result->size / 2000;
    return max_double(rounding, min_double(mesher->grain.noise, most));
}

static Status assign_points(const Mesher *mesher, ScanMesh *result, Error *error) {
    const double detail = mesher->tolerance > 0 ? mesher->tolerance : result->size / 1000;
    const PointSource source = {
        .tree = &mesher->tree,
        .point_count = mesher->scan->count,
        .near = result->from_triangles
                    ? 1e-9 * result->size
                    : 3 * result->noise + min_double(detail, mesher->grain.spacing) / 4,
        .reach = detail + 5 * result->noise,
        .slack = CHIP_DEPTH * mesher->grain.spacing,
        .slacks = mesher->sites.spacings,
    };
    return point_lists_fill(result, &source, mesher->observer, error);
}

static Status run(Mesher *mesher, ScanMesh *result, Error *error) {
    if (!index_points(mesher))
        return FAIL_NO_MEMORY(error);
    if (mesher->tree.count < 3)
        return fail_no_surface(error);
    report(mesher, 0.1);
    if (!grain_measure(&mesher->tree, &mesher->grain) ||
        (mesher->scan->triangle_count > 0 &&
         !repair_own_triangles(mesher, &result->from_triangles)))
        return FAIL_NO_MEMORY(error);
    if (observer_stop(mesher->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    if (!result->from_triangles) {
        repaired_mesh_free(&mesher->repaired);
        const Status status = mesh_cloud(mesher, error);
        if (status != STATUS_OK)
            return status;
    }
    report(mesher, 0.8);
    result->mesh = mesher->repaired.mesh;
    result->twins = mesher->repaired.twins;
    result->invented = mesher->repaired.invented;
    mesher->repaired = (RepairedMesh){0};
    if (!describe(result))
        return FAIL_NO_MEMORY(error);
    result->noise = result->from_triangles ? mesh_noise(mesher, result) : mesher->grain.noise;
    result->spacing = sqrt(result->area / (double)mesher->tree.count);
    return assign_points(mesher, result, error);
}

Status scan_mesh_create(ScanMesh *result, const Scan *scan, double tolerance,
                        const Observer *observer, double progress_share, Error *error) {
    *result = (ScanMesh){0};
    Mesher mesher = {.scan = scan,
                     .tolerance = tolerance,
                     .observer = observer,
                     .progress_share = progress_share};
    const Status status = run(&mesher, result, error);
    kdtree_free(&mesher.tree);
    sites_free(&mesher.sites);
    repaired_mesh_free(&mesher.repaired);
    return status;
}

size_t scan_mesh_bytes(size_t point_count, size_t triangle_count) {
    /* A site has its own records, and its cells with their spheres and marks. */
    enum { POINT = 90, TRIANGLE = 160, SITE = 300 + 64 * DELAUNAY_MOST_CELLS_PER_POINT };
    const size_t sites = min_size(point_count, min_size(60000 + point_count / 2, 1000000));
    return POINT * point_count + max_size(TRIANGLE * triangle_count, SITE * sites) + (8U << 20);
}
