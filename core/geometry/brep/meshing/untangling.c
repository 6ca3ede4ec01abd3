#include "geometry/brep/meshing/untangling.h"

enum { CLEARANCE = 8, LONGEST_CURL = 400 };

/* Of the B-rep's size. A wider gap is a fault, and excuses no crossing. */
static const double WIDEST_GAP = 0.003;

/* Where a node would lie just across a chord. */
typedef struct {
    uint32_t node;
    Uv at;
    double distance; /* in space */
} Move;

/* In lattice units. */
static Uv offset_between(const ChartWindow *window, Uv from, Uv to) {
    to = brep_domain_unwrap(&window->chart->domain, to, from);
    return (Uv){(to.u - from.u) * window->scale.u, (to.v - from.v) * window->scale.v};
}

static Move move_across(const FaceOutline *outline, const ChartWindow *window, uint32_t node,
                        const OutlineChord *chord) {
    const OutlineNode *own = &outline->nodes[node];
    const Uv start = outline->nodes[chord->nodes[0]].on.at;
    const Uv way = offset_between(window, start, outline->nodes[chord->nodes[1]].on.at);
    const Uv here = offset_between(window, start, own->on.at);
    const double length = hypot(way.u, way.v), left = (way.u * here.v - way.v * here.u) / length;
    if (own->pole >= 0 || !(length > 0))
        return (Move){.distance = INFINITY};
    /* A node that only touches the chord goes to the face's side of it. */
    const double step = ((left > 1 ? -CLEARANCE : CLEARANCE) - left) / length;
    const Uv at = {own->on.at.u - step * way.v / window->scale.u,
                   own->on.at.v + step * way.u / window->scale.v};
    return (Move){node, at,
                  vec3_distance(face_chart_point(window->chart, at).point, own->on.point)};
}

/* The nodes after one chord up to the start of another. None if it does not soon follow. */
static size_t list_curl(const FaceOutline *outline, const OutlineChord *from,
                        const OutlineChord *to, uint32_t curl[LONGEST_CURL]) {
    for (size_t count = 0; count < LONGEST_CURL; count++) {
        const OutlineNode *node = &outline->nodes[from->nodes[1]];
        if (node->pole >= 0 || node->leaving == UINT32_MAX)
            break;
        curl[count] = from->nodes[1];
        from = &outline->chords[node->leaving];
        if (from == to)
            return count + 1;
    }
    return 0;
}

/* Twice the area over the perimeter. */
static double curl_width(const FaceOutline *outline, const uint32_t *curl, size_t count) {
    Vec3 area = {0};
    double perimeter = 0;
    const Vec3 origin = outline->nodes[curl[0]].on.point;
    for (size_t i = 0; i < count; i++) {
        const Vec3 a = vec3_sub(outline->nodes[curl[i]].on.point, origin);
        const Vec3 b = vec3_sub(outline->nodes[curl[(i + 1) % count]].on.point, origin);
        area = vec3_add(area, vec3_cross(a, b));
        perimeter += vec3_distance(a, b);
    }
    return perimeter > 0 ? vec3_norm(area) / perimeter : 0;
}

/* Lines up the nodes between two chords of one loop, from the first's start to the last's end. */
static bool pull_in_curl(FaceOutline *outline, const ChartWindow *window, const OutlineChord *chord,
                         const OutlineChord *other, double allowance) {
    uint32_t curls[2][LONGEST_CURL];
    const size_t counts[] = {list_curl(outline, chord, other, curls[0]),
                             list_curl(outline, other, chord, curls[1])};
    const bool swapped = counts[0] == 0 || (counts[1] > 0 && counts[1] < counts[0]);
    const size_t count = counts[swapped];
    if (count == 0 || curl_width(outline, curls[swapped], count) > allowance)
        return false;
    const Uv start = outline->nodes[(swapped ? other : chord)->nodes[0]].on.at;
    const Uv end = brep_domain_unwrap(
        &window->chart->domain, outline->nodes[(swapped ? chord : other)->nodes[1]].on.at, start);
    for (size_t i = 0; i < count; i++)
        outline->nodes[curls[swapped][i]].on.at =
            uv_between(start, end, (double)(i + 1) / (double)(count + 1));
    return true;
}

bool outline_untangle(FaceOutline *outline, const ChartWindow *window, const OutlineChord *chord,
                      const OutlineChord *other, uint32_t touching, bool insists) {
    const Fineness *fineness = &window->chart->fineness;
    const double allowance =
        fineness->tolerance + 4 * min_double(outline->gap, WIDEST_GAP * fineness->size);
    if (insists && other && pull_in_curl(outline, window, chord, other, allowance))
        return true;
    Move best = {.distance = INFINITY};
    if (touching != NO_INDEX)
        best = move_across(outline, window, touching, chord);
    for (int i = 0; i < 4 && other; i++) {
        const Move move = i < 2 ? move_across(outline, window, chord->nodes[i], other)
                                : move_across(outline, window, other->nodes[i - 2], chord);
        best = move.distance < best.distance ? move : best;
    }
    if (best.distance > allowance)
        return other && pull_in_curl(outline, window, chord, other, allowance);
    outline->nodes[best.node].on.at = best.at;
    return true;
}
