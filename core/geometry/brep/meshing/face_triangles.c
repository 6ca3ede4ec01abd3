#include "geometry/brep/meshing/face_triangles.h"

#include <stdlib.h>

typedef struct {
    FaceTriangles *out;
    const FaceRegion *region;
    const Wireframe *wireframe;
    const uint32_t *first_cuts;
    uint32_t *numbers; /* of the region's vertices, then of the four poles; NO_INDEX until used */
} Collector;

static uint32_t shared_number(const Collector *collector, SharedPoint point) {
    return point.edge == NO_EDGE ? point.index
                                 : collector->first_cuts[point.edge] + point.index - 1;
}

static uint32_t number_of(const Collector *collector, uint32_t index) {
    const FaceRegion *region = collector->region;
    const RegionVertex *vertex = &region->vertices[index];
    if (vertex->pole < 0 && vertex->node != NO_INDEX)
        return shared_number(collector, region->outline->nodes[vertex->node].shared);
    uint32_t *number =
        &collector->numbers[vertex->pole < 0 ? index
                                             : region->plane.vertex_count + (size_t)vertex->pole];
    Mesh *mesh = &collector->out->mesh;
    if (*number == NO_INDEX) {
        *number = OWN_VERTEX | (uint32_t)mesh->vertex_count;
        mesh->vertices[mesh->vertex_count++] = vertex->on.point;
    }
    return *number;
}

static void collect(const Collector *collector, uint32_t first) {
    const FaceRegion *region = collector->region;
    const FaceChart *chart = region->window.chart;
    const Half *halves = region->plane.halves;
    const bool reversed = chart->face->reversed;
    Mesh *mesh = &collector->out->mesh;
    uint32_t *numbers = mesh->triangles[mesh->triangle_count];
    TrianglePlace *place = &collector->out->places[mesh->triangle_count];
    ChartPoint corners[3];
    face_region_corners(region, first, corners);
    *place = (TrianglePlace){.edges = {NO_EDGE, NO_EDGE, NO_EDGE}, .pole = -1};
    for (uint32_t i = 0, half = first; i < 3; i++, half = halves[half].next) {
        const uint32_t corner = reversed ? (3 - i) % 3 : i, side = reversed ? 2 - i : i;
        numbers[corner] = number_of(collector, halves[half].origin);
        place->corners[corner] = corners[i].at;
        const int pole = region->vertices[halves[half].origin].pole;
        if (pole >= 0) {
            place->corners[corner] =
                uv_with(uv_between(corners[(i + 1) % 3].at, corners[(i + 2) % 3].at, 0.5),
                        chart->poles[pole].axis, chart->poles[pole].level);
            place->pole = (int8_t)corner;
            place->pole_axis = (int8_t)chart->poles[pole].axis;
        }
        if (halves[half].tag != NO_INDEX) {
            const OutlineChord *chord = &region->outline->chords[halves[half].tag];
            const EdgeCut *cut = &collector->wireframe->edges[chord->edge].cuts[chord->cut];
            place->edges[side] = chord->edge;
            const bool backwards = chord->backwards != reversed;
            place->along[side][0] = cut[backwards].t;
            place->along[side][1] = cut[!backwards].t;
        }
    }
    mesh->triangle_count +=
        numbers[0] != numbers[1] && numbers[1] != numbers[2] && numbers[2] != numbers[0];
}

bool face_triangles_create(FaceTriangles *triangles, const FaceRegion *region,
                           const Wireframe *wireframe, const uint32_t *first_cuts) {
    const Triangulation *plane = &region->plane;
    const size_t slots = plane->vertex_count + 4;
    size_t inside = 0;
    for (uint32_t half = 0; half < plane->half_count; half++)
        inside += plane->halves[half].inside;
    *triangles = (FaceTriangles){.places = calloc(inside / 3 + 1, sizeof *triangles->places)};
    const Collector collector = {triangles, region, wireframe, first_cuts,
                                 malloc(slots * sizeof(uint32_t))};
    const bool allocated = mesh_create(&triangles->mesh, slots, inside / 3 + 1) &&
                           triangles->places && collector.numbers;
    triangles->mesh.vertex_count = triangles->mesh.triangle_count = 0;
    for (size_t i = 0; allocated && i < slots; i++)
        collector.numbers[i] = NO_INDEX;
    for (size_t i = 0; allocated && i < region->outline->node_count; i++) {
        const OutlineNode *node = &region->outline->nodes[i];
        if (node->pole >= 0)
            collector.numbers[plane->vertex_count + (size_t)node->pole] =
                shared_number(&collector, node->shared);
    }
    for (uint32_t half = 0; allocated && half < plane->half_count; half++)
        if (plane->halves[half].inside && half < half_next(plane, half) &&
            half < half_previous(plane, half))
            collect(&collector, half);
    free(collector.numbers);
    return allocated;
}

void face_triangles_free(FaceTriangles *triangles) {
    mesh_free(&triangles->mesh);
    free(triangles->places);
    *triangles = (FaceTriangles){0};
}
