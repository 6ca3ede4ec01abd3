#include "geometry/brep/seaming/seam_route.h"

enum { MOST_CROSSINGS = 128, EVEN_LEVELS = 37, MOST_VERTEX_LEVELS = 8, BISECTIONS = 48 };

/* Radians: a vertex is on the line within the first, and too near it within the second. */
static const double ON_LINE = 1e-9, TOO_NEAR = 2e-3;

typedef struct {
    Landing landing;
    bool enters; /* the face lies beyond it */
} Crossing;

typedef struct {
    const Brep *brep;
    const BrepSurface *surface;
    const FaceTrace *trace;
    const bool *smooth;
    int axis;
    double level;
    Crossing crossings[MOST_CROSSINGS]; /* by rising `along` */
    size_t count;
    double clearance; /* from the vertices that it does not land on */
} Line;

static double beyond(const Line *line, Uv at) {
    const double angle = remainder(uv_axis(at, line->axis) - line->level, 2 * PI);
    return fabs(angle) <= ON_LINE ? 0 : angle;
}

static Landing land(const Line *line, const Stride *stride) {
    const BrepCurve *curve = &line->brep->edges[stride->edge].curve;
    Landing landing = {stride->loop, stride->edge, .vertex = BREP_NONE};
    const bool starts_below = beyond(line, stride->at[0]) < 0;
    const double sense = starts_below ? 1 : -1;
    double t[] = {stride->t[0], stride->t[1]};
    Uv at = stride->at[0];
    for (int i = 0; i < BISECTIONS; i++) {
        landing.t = (t[0] + t[1]) / 2;
        at = brep_surface_project(line->surface, brep_curve_point(curve, landing.t));
        t[sense * remainder(uv_axis(at, line->axis) - line->level, 2 * PI) > 0] = landing.t;
    }
    if (beyond(line, stride->at[starts_below]) == 0)
        landing.vertex = stride->vertices[starts_below];
    landing.along = uv_axis(at, 1 - line->axis);
    return landing;
}

static void add_crossing(Line *line, Crossing crossing) {
    size_t slot = line->count++;
    for (; slot > 0 && line->crossings[slot - 1].landing.along > crossing.landing.along; slot--)
        line->crossings[slot] = line->crossings[slot - 1];
    line->crossings[slot] = crossing;
}

/* False if the line comes too near a vertex, or crosses too many loops. */
static bool find_crossings(Line *line) {
    line->count = 0;
    line->clearance = 1;
    for (size_t i = 0; i < line->trace->count; i++) {
        const Stride *stride = &line->trace->strides[i];
        const double from = beyond(line, stride->at[0]), to = beyond(line, stride->at[1]);
        if (stride->vertices[0] != BREP_NONE && !(from == 0 && line->smooth[stride->vertices[0]]))
            line->clearance = min_double(line->clearance, fabs(from));
        if ((from < 0) == (to < 0) || fabs(to - from) > PI)
            continue;
        if (line->count + 2 == MOST_CROSSINGS)
            return false;
        add_crossing(line, (Crossing){land(line, stride), (from < 0) == (line->axis == 0)});
    }
    return line->clearance > TOO_NEAR;
}

static void add_poles(Line *line) {
    const BrepDomain domain = brep_surface_domain(line->surface);
    const double ends[] = {domain.low[1], domain.high[1]};
    for (int end = 0; end < 2 && !domain.periodic[1]; end++)
        if (line->trace->rims[0][end] == BREP_NONE && isfinite(ends[end]))
            add_crossing(line,
                         (Crossing){{BREP_NONE, BREP_NONE, BREP_NONE, 0, ends[end]}, end == 0});
}

/* The crossing at which the line leaves a loop for the goal, or else for the last time. */
static size_t find_leg(const Line *line, size_t loop, size_t goal, size_t first) {
    size_t found = BREP_NONE;
    for (size_t i = first; i < first + line->count; i++) {
        const Crossing *from = &line->crossings[i % line->count];
        const Crossing *to = &line->crossings[(i + 1) % line->count];
        if (!from->enters || to->enters || from->landing.loop != loop)
            continue;
        if (to->landing.loop == goal)
            return i % line->count;
        found = to->landing.loop == loop ? found : i % line->count;
    }
    return found;
}

static SeamRoute route_along(Line *line) {
    SeamRoute route = {line->axis, line->level, .cost = INFINITY};
    if (!find_crossings(line))
        return route;
    add_poles(line);
    const size_t *rims = line->trace->rims[line->axis];
    double cost = -line->clearance / 2;
    for (size_t loop = rims[0], first = 0; route.leg_count < ROUTE_MAX_LEGS;) {
        first = find_leg(line, loop, rims[1], first);
        if (first == BREP_NONE)
            break;
        Landing *leg = route.legs[route.leg_count++];
        for (size_t end = 0; end < 2; end++) {
            leg[end] = line->crossings[(first + end) % line->count].landing;
            cost += leg[end].vertex == BREP_NONE ? 3 : 2;
        }
        loop = leg[1].loop;
        if (loop == rims[1]) {
            route.cost = cost;
            break;
        }
    }
    return route;
}

SeamRoute seam_route_find(const Brep *brep, const BrepSurface *surface, const FaceTrace *trace,
                          int axis, const bool *smooth) {
    Line line = {brep, surface, trace, smooth, .axis = axis};
    SeamRoute best = {.cost = INFINITY};
    for (size_t i = 0, tried = 0; i < trace->count + EVEN_LEVELS; i++) {
        const bool at_vertex = i < trace->count;
        const Stride *stride = at_vertex ? &trace->strides[i] : NULL;
        if (at_vertex && (stride->vertices[0] == BREP_NONE || !smooth[stride->vertices[0]] ||
                          tried++ >= MOST_VERTEX_LEVELS))
            continue;
        line.level = at_vertex ? uv_axis(stride->at[0], axis)
                               : 2 * PI * (double)(i - trace->count) / EVEN_LEVELS;
        const SeamRoute route = route_along(&line);
        if (route.cost < best.cost)
            best = route;
    }
    return best;
}

double seam_opening(const FaceTrace *trace, int axis) {
    enum { BINS = 256 };
    bool taken[BINS] = {0};
    for (size_t i = 0; i < trace->count; i++) {
        const Stride *stride = &trace->strides[i];
        const double from = uv_axis(stride->at[0], axis) * BINS / (2 * PI);
        const double to = uv_axis(stride->at[1], axis) * BINS / (2 * PI);
        for (long bin = lrint(min_double(from, to)); bin <= lrint(max_double(from, to)); bin++)
            taken[(bin % BINS + BINS) % BINS] = true;
    }
    int longest = 0, end = 0;
    for (int i = 0, run = 0; i < 2 * BINS; i++) {
        run = taken[i % BINS] ? 0 : run + 1;
        end = run > longest ? i : end;
        longest = run > longest ? run : longest;
    }
    /* A surface's own seam is the best understood. */
    if (!taken[BINS - 1] && !taken[0] && !taken[1])
        return 0;
    return longest > 0 ? 2 * PI * (end - (longest - 1) / 2.0) / BINS : NAN;
}
