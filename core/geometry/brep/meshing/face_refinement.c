#include "geometry/brep/meshing/face_refinement.h"

#include "base/order.h"
#include "geometry/brep/growth.h"

/* A bound for creases and for borders that cannot be made short. */
enum { MOST_PASSES = 80 };

static const RegionVertex *vertex_of(const FaceRegion *region, uint32_t half) {
    return &region->vertices[region->plane.halves[half].origin];
}

/* The face across might draw the same diagonal, which would then have four triangles. */
static bool may_be_drawn_twice(const FaceRegion *region, uint32_t half) {
    const uint32_t from = vertex_of(region, half)->node, to = vertex_of(region, half ^ 1)->node;
    if (from == NO_INDEX || to == NO_INDEX ||
        region->window.chart->face->surface.type == BREP_PLANE)
        return false;
    const uint32_t *a = region->outline->nodes[from].neighbours;
    const uint32_t *b = region->outline->nodes[to].neighbours;
    for (int i = 0; i < 2; i++)
        if (a[i] != UINT32_MAX && (a[i] == b[0] || a[i] == b[1]))
            return true;
    return false;
}

static double squared_length(const FaceRegion *region, uint32_t half) {
    const Lattice vector = region->plane.halves[half].vector;
    return (double)lattice_dot(vector, vector);
}

/* The side to halve, or NO_INDEX. It is the longest of those at fault, which keeps angles wide. */
static uint32_t examine(FaceRegion *region, uint32_t first) {
    const FaceChart *chart = region->window.chart;
    Half *halves = region->plane.halves;
    const uint32_t sides[] = {first, halves[first].next, halves[halves[first].next].next};
    bool touches_pole = false;
    for (int i = 0; i < 3; i++) {
        halves[sides[i]].examined = true;
        touches_pole |= vertex_of(region, sides[i])->pole >= 0;
    }
    if (touches_pole)
        return NO_INDEX;
    ChartPoint corners[3];
    face_region_corners(region, first, corners);
    uint32_t faulty = NO_INDEX, longest = NO_INDEX;
    double border = 0, span = 0;
    for (int i = 0; i < 3; i++) {
        const uint32_t side = sides[i];
        const double length = squared_length(region, side);
        if (halves[side].kind >= HALF_BORDER) {
            border = max_double(border, length);
            continue;
        }
        span = max_double(span, vec3_distance(corners[i].point, corners[(i + 1) % 3].point));
        if (longest == NO_INDEX || length > squared_length(region, longest))
            longest = side;
        if (halves[side].accepted ||
            (!may_be_drawn_twice(region, side) &&
             face_chart_excess(chart, corners[i], corners[(i + 1) % 3]) <= 1))
            halves[side].accepted = halves[side ^ 1].accepted = true;
        else if (faulty == NO_INDEX || length > squared_length(region, faulty))
            faulty = side;
    }
    if (faulty != NO_INDEX || longest == NO_INDEX)
        return faulty;
    const TriangleFit fit = face_chart_judge(chart, corners);
    const bool can_right =
        squared_length(region, longest) > border && span > 4 * chart->fineness.tolerance;
    return fit == TRIANGLE_STRAYS || (fit == TRIANGLE_LEANS && can_right) ? longest : NO_INDEX;
}

void face_refine(FaceRegion *region, size_t most_vertices, const Observer *observer) {
    Triangulation *plane = &region->plane;
    Ranked *chosen = NULL;
    size_t room = 0, count = 1;
    triangulation_improve(plane);
    for (int pass = 0; pass < MOST_PASSES && count > 0 && !plane->failed; pass++) {
        if (plane->vertex_count > most_vertices || observer_stop(observer) == STOP_CANCEL)
            break;
        count = 0;
        for (uint32_t half = 0; half < plane->half_count && !plane->failed; half++) {
            const Half *own = &plane->halves[half];
            const uint32_t side = own->inside && !own->examined ? examine(region, half) : NO_INDEX;
            plane->failed = side != NO_INDEX && !RESERVE(chosen, room, count + 1);
            if (side != NO_INDEX && !plane->failed)
                chosen[count++] = (Ranked){-squared_length(region, side), side};
        }
        if (count > 0)
            sort_ranked(chosen, count);
        for (size_t i = 0; i < count && plane->vertex_count <= most_vertices; i++)
            if (plane->halves[chosen[i].index].examined)
                face_region_split(region, (uint32_t)chosen[i].index);
    }
    free(chosen);
}
