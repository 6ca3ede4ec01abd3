#include "fit/solid/freeform/fit/sampling.h"

#include "fit/solid/freeform/layout/tiles.h"
#include "geometry/brep/growth.h"

/* In details: the pitch of the points that are fitted at first, of guides, and of the first knots.
 */
static const double POINT_PITCH = 2.5, GUIDE_PITCH = 4, KNOT_PITCH = 70;
/* Against a point on the chart. */
static const double GUIDE_WEIGHT = 0.3, INVENTED_WEIGHT = 0.1, MARGIN_WEIGHT = 0.3;
/* In tolerances. A cloud's triangle is a guess, so its limit grows by a share of its length. */
static const double GUIDE_LIMIT = 1.5, GUESSED_SAG = 0.15;
/* Cosines: the least lean that weights allow for, and a margin's to the rim while it is smooth. */
static const double STEEPEST = 0.25, SMOOTH = 0.8;

enum { FEWEST_POINTS = 300, FEW_TRIANGLES = 40, FEWEST_GUIDES = 16, MOST_GUIDES = 4000 };

typedef struct {
    Sampler *sampler;
    Chart *chart;
    size_t room;
    const uint32_t *triangles;
    size_t count, margin_count;
    double area, point_weight, guide_pitch;
    size_t point_stride, points_seen;

    ChartSample pattern; /* for the triangle at hand */
    Vec3 centre;         /* its samples count within `reach` of this */
    double reach;
} Sampling;

Sampler sampler_create(const Charts *charts, Scratch *scratch) {
    const Mesh *mesh = &charts->mesh->mesh;
    return (Sampler){.mesh = charts->mesh,
                     .scan = charts->scan,
                     .scales = chart_scales(charts),
                     .triangle_stamps = SCRATCH(scratch, uint32_t, mesh->triangle_count),
                     .vertex_stamps = SCRATCH(scratch, uint32_t, mesh->vertex_count),
                     .rim_stamps = SCRATCH(scratch, uint32_t, mesh->vertex_count),
                     .margin = SCRATCH(scratch, MarginTriangle, mesh->triangle_count)};
}

/* Knots should run along the chart's length, and along and across its bends. Each is a direction up
 * to a right angle, so they are added as four times their angles. */
static BrepFrame choose_frame(const Sampling *sampling, Vec3 axis) {
    const ScanMesh *mesh = sampling->sampler->mesh;
    const Vec3 x = vec3_perpendicular(axis), y = vec3_cross(axis, x);
    const Vec3 origin = mesh_centroid(&mesh->mesh, sampling->triangles[0]);
    double cosine = 0, sine = 0;
    for (int bends = 0; bends < 2 && sampling->area > 0; bends++) {
        double u = 0, v = 0, uu = 0, uv = 0, vv = 0;
        for (size_t i = 0; i < 3 * sampling->count; i++) {
            const uint32_t t = sampling->triangles[i / 3];
            const Vec3 ray = bends ? mesh->normals[t]
                                   : vec3_sub(mesh_corner(&mesh->mesh, t, (int)(i % 3)), origin);
            const double a = vec3_dot(ray, x), b = vec3_dot(ray, y);
            const double share = mesh->areas[t] / (3 * sampling->area);
            u += share * a;
            v += share * b;
            uu += share * a * a;
            uv += share * a * b;
            vv += share * b * b;
        }
        const double total = uu - u * u + vv - v * v + (bends ? 0.01 : 1e-6 * sampling->area);
        const double c = (uu - u * u - vv + v * v) / total, s = 2 * (uv - u * v) / total;
        cosine += c * c - s * s;
        sine += 2 * c * s;
    }
    const double angle = atan2(sine, cosine) / 4;
    const Vec3 along = vec3_add_scaled(vec3_scale(x, cos(angle)), sin(angle), y);
    return (BrepFrame){origin, along, vec3_cross(axis, along), axis};
}

static void add_to_margin(Sampling *sampling, MarginTriangle item) {
    Sampler *sampler = sampling->sampler;
    if (item.triangle == MESH_NONE || sampler->triangle_stamps[item.triangle] >= sampler->stamp - 1)
        return;
    sampler->triangle_stamps[item.triangle] = sampler->stamp;
    sampler->margin[sampling->margin_count++] = item;
}

/* The chart's own triangles get the stamp before the margin's. */
static void find_margin(Sampling *sampling) {
    Sampler *sampler = sampling->sampler;
    const ScanMesh *mesh = sampler->mesh;
    sampler->stamp += 2;
    for (size_t i = 0; i < sampling->count; i++)
        sampler->triangle_stamps[sampling->triangles[i]] = sampler->stamp - 1;
    for (size_t i = 0; i < 3 * sampling->count; i++) {
        const uint32_t t = sampling->triangles[i / 3], edge = 3 * t + (uint32_t)(i % 3);
        const uint32_t across = half_edge_across(mesh->twins, edge);
        if (across == MESH_NONE || sampler->triangle_stamps[across] == sampler->stamp - 1)
            continue;
        const uint32_t vertex = half_edge_start(&mesh->mesh, edge);
        sampler->rim_stamps[vertex] = sampler->stamp;
        add_to_margin(sampling, (MarginTriangle){across, t, vertex});
    }
    for (size_t i = 0; i < 3 * sampling->margin_count; i++) {
        MarginTriangle item = sampler->margin[i / 3];
        const uint32_t edge = 3 * item.triangle + (uint32_t)(i % 3);
        const uint32_t ends[2] = {half_edge_start(&mesh->mesh, edge),
                                  half_edge_end(&mesh->mesh, edge)};
        item.triangle = half_edge_across(mesh->twins, edge);
        for (int k = 0; k < 2; k++)
            if (sampler->rim_stamps[ends[k]] == sampler->stamp)
                item.rim_vertex = ends[k];
        const Vec3 *vertices = mesh->mesh.vertices;
        if (min_double(vec3_distance(vertices[ends[0]], vertices[item.rim_vertex]),
                       vec3_distance(vertices[ends[1]], vertices[item.rim_vertex])) <
            sampler->scales.margin)
            add_to_margin(sampling, item);
    }
}

static void add_sample(Sampling *sampling, Vec3 point, double area, double limit, bool dormant) {
    Chart *chart = sampling->chart;
    if (vec3_distance(point, sampling->centre) > sampling->reach)
        return;
    if (!RESERVE(chart->samples, sampling->room, chart->sample_count + 1)) {
        chart->failed = true;
        return;
    }
    ChartSample sample = sampling->pattern;
    sample.at = brep_frame_local(&chart->frame, point);
    /* In details squared, which a float holds at any scale. */
    sample.weight *= (float)(area / pow(sampling->sampler->scales.detail, 2));
    sample.limit = (float)limit;
    sample.dormant = dormant;
    chart->samples[chart->sample_count++] = sample;
}

static void add_point(Sampling *sampling, Vec3 point) {
    add_sample(sampling, point, sampling->point_weight, 1,
               sampling->points_seen++ % sampling->point_stride != 0);
}

/* In rows along the longest side. */
static void add_guides(Sampling *sampling, uint32_t t, size_t point_count) {
    const ScanMesh *mesh = sampling->sampler->mesh;
    const ChartScales *scales = &sampling->sampler->scales;
    int base = 0;
    double length = 0;
    for (int k = 0; k < 3; k++) {
        const double side =
            vec3_distance(mesh_corner(&mesh->mesh, t, k), mesh_corner(&mesh->mesh, t, (k + 1) % 3));
        base = side > length ? k : base;
        length = max_double(length, side);
    }
    const double pitch = sampling->guide_pitch, area = mesh->areas[t];
    const bool wide = length > POINT_PITCH * scales->detail &&
                      (mesh->from_triangles || (double)point_count * pitch * pitch <= 2 * area);
    if (!(length > 0) || !(wide || mesh->invented[t] || sampling->count < FEW_TRIANGLES))
        return;
    const bool guessed = !mesh->from_triangles || mesh->invented[t];
    const double limit = GUIDE_LIMIT + (guessed ? GUESSED_SAG * length / scales->tolerance : 0);
    const double weight = mesh->invented[t] ? INVENTED_WEIGHT : GUIDE_WEIGHT;
    const Vec3 a = mesh_corner(&mesh->mesh, t, base);
    const Vec3 along = vec3_sub(mesh_corner(&mesh->mesh, t, (base + 1) % 3), a);
    const Vec3 up = vec3_sub(mesh_corner(&mesh->mesh, t, (base + 2) % 3), a);
    const int rows = (int)clamp(ceil(2 * area / length / pitch), 1, 64);
    for (int row = 0; row < rows; row++) {
        const double height = (row + 1.0 / 3) / rows;
        const int count = (int)clamp(ceil((1 - height) * length / pitch), 1, 128);
        for (int i = 0; i < count; i++)
            add_sample(sampling,
                       vec3_add_scaled(vec3_add_scaled(a, height, up),
                                       (1 - height) * (i + 0.5) / count, along),
                       weight * 2 * area * (1 - height) / (rows * count), limit, false);
    }
}

static void sample_triangle(Sampling *sampling, uint32_t t, SampleRole role, bool own) {
    Sampler *sampler = sampling->sampler;
    const ScanMesh *mesh = sampler->mesh;
    const double lean = max_double(vec3_dot(mesh->normals[t], sampling->chart->frame.z), STEEPEST);
    sampling->pattern = (ChartSample){.weight = (float)(lean * lean * (own ? 1 : MARGIN_WEIGHT)),
                                      .boost = 1,
                                      .scope = 1,
                                      .role = (uint8_t)role,
                                      .own = own};
    for (int k = 0; k < 3 && mesh->from_triangles; k++) {
        const uint32_t vertex = mesh->mesh.triangles[t][k];
        if (sampler->vertex_stamps[vertex] != sampler->stamp)
            add_point(sampling, mesh->mesh.vertices[vertex]);
        sampler->vertex_stamps[vertex] = sampler->stamp;
    }
    for (uint32_t i = mesh->first_point[t]; i < mesh->first_point[t + 1]; i++) {
        const Vec3 point = scan_point(sampler->scan, mesh->points[i]);
        bool is_corner = false;
        for (int k = 0; k < 3 && mesh->from_triangles; k++)
            is_corner |= vec3_distance(point, mesh_corner(&mesh->mesh, t, k)) == 0;
        if (!is_corner)
            add_point(sampling, point);
    }
    add_guides(sampling, t, mesh->first_point[t + 1] - mesh->first_point[t]);
}

/* A cloud's triangle on the rim may chip a crease, and hold points of the face beyond. */
static SampleRole role_on_chart(const Sampler *sampler, uint32_t t) {
    for (int k = 0; k < 3 && !sampler->mesh->from_triangles; k++)
        if (sampler->rim_stamps[sampler->mesh->mesh.triangles[t][k]] == sampler->stamp)
            return SAMPLE_LOOSE;
    return SAMPLE_HELD;
}

static void plan_sampling(Sampling *sampling) {
    const ScanMesh *mesh = sampling->sampler->mesh;
    const ChartScales *scales = &sampling->sampler->scales;
    size_t points = 0;
    for (size_t i = 0; i < sampling->count; i++) {
        const uint32_t t = sampling->triangles[i];
        sampling->area += mesh->areas[t];
        points += mesh->first_point[t + 1] - mesh->first_point[t];
    }
    const double area = max_double(sampling->area, scales->detail * scales->detail);
    const double wanted = FEWEST_POINTS + area / pow(POINT_PITCH * scales->detail, 2);
    sampling->point_stride = 1 + (size_t)((double)points / wanted);
    sampling->point_weight = area * (double)sampling->point_stride / (double)(points + 3);
    sampling->guide_pitch =
        clamp(GUIDE_PITCH * scales->detail, sqrt(area / MOST_GUIDES), sqrt(area / FEWEST_GUIDES));
    /* A cloud may have dust just above any chart. */
    sampling->chart->spare =
        (size_t)(scales->spare * (double)points) + (scales->spare > 0 && !mesh->from_triangles);
}

static bool lay_first_knots(const Sampling *sampling) {
    const Mesh *mesh = &sampling->sampler->mesh->mesh;
    const ChartScales *scales = &sampling->sampler->scales;
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < 3 * sampling->count; i++) {
        const Vec3 at = brep_frame_local(
            &sampling->chart->frame, mesh_corner(mesh, sampling->triangles[i / 3], (int)(i % 3)));
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = min_double(low[axis], vec3_axis(at, axis));
            high[axis] = max_double(high[axis], vec3_axis(at, axis));
        }
    }
    size_t spans[2];
    double breaks[2][HEIGHT_MOST_SPANS + 1];
    for (int axis = 0; axis < 2; axis++) {
        const double padding =
            min_double(scales->margin / 2, scales->detail + (high[axis] - low[axis]) / 4);
        const double width = high[axis] - low[axis] + 2 * padding;
        spans[axis] = (size_t)clamp(width / (KNOT_PITCH * scales->detail), 1, 3);
        for (size_t i = 0; i <= spans[axis]; i++)
            breaks[axis][i] = low[axis] - padding + width * (double)i / (double)spans[axis];
    }
    return height_spline_lay(&sampling->chart->spline, spans,
                             (const double *const[]){breaks[0], breaks[1]});
}

bool sampler_start_chart(Sampler *sampler, Chart *chart, const uint32_t *triangles, size_t count,
                         Vec3 axis) {
    const ScanMesh *mesh = sampler->mesh;
    Sampling sampling = {.sampler = sampler,
                         .chart = chart,
                         .triangles = triangles,
                         .count = count,
                         .reach = INFINITY};
    plan_sampling(&sampling);
    chart->frame = choose_frame(&sampling, axis);
    find_margin(&sampling);
    for (size_t i = 0; i < count; i++)
        sample_triangle(&sampling, triangles[i], role_on_chart(sampler, triangles[i]), true);
    sampling.reach = 3 * sampler->scales.margin;
    for (size_t i = 0; i < sampling.margin_count; i++) {
        const MarginTriangle *item = &sampler->margin[i];
        const Vec3 normal = mesh->normals[item->triangle];
        const bool smooth = vec3_dot(normal, mesh->normals[item->rim_triangle]) > SMOOTH &&
                            vec3_dot(normal, axis) > STEEPEST;
        sampling.centre = mesh->mesh.vertices[item->rim_vertex];
        sample_triangle(&sampling, item->triangle, smooth ? SAMPLE_LOOSE : SAMPLE_FOREIGN, false);
    }
    return !chart->failed && lay_first_knots(&sampling);
}
