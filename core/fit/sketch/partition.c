/* Minimises  sum over runs of (squared distances / level^2 + a price for a line or an arc)  by
 * dynamic programming. Runs end at candidates: the vertices of a Douglas-Peucker polygon, and a few
 * points on each of its sides. A run's best line and Taubin's circle come from its moments. */
#include "fit/sketch/partition.h"

#include "cloud/principal_axes.h"

enum { CUTS_A_SIDE = 5, LONGEST_RUN = 400, LONGEST_SIDE = 2000, NEWTON_STEPS = 12 };

/* In level^2: about ln n for each number that the element takes, its end included. */
static const double LINE_PRICE = 24, ARC_PRICE = 32;
/* Moments tell distances only to about this share of a run's length. */
static const double MOMENT_ROUNDING = 3e-8;

typedef struct {
    ptrdiff_t station;
    double cost; /* of the best chain up to here */
    size_t previous;
    bool is_line; /* the run that ends here */
} Candidate;

typedef struct {
    const Stations *stations;
    Candidate *candidates;
    size_t count;
    ptrdiff_t *pending; /* the far ends of the sides that are still to be cut */
} Partition;

/* What a run holds so far. The moments are of (x, y, x^2 + y^2) from its first point. */
typedef struct {
    Scatter moments;
    double sharpest; /* the largest curvature that its gaps allow */
    double length;
} Run;

typedef struct {
    double line, arc; /* mean squared distances */
    double curvature;
} Misfit;

/* Where the polygon's side must be cut, or its start if it is done. */
static ptrdiff_t next_vertex(const Stations *stations, ptrdiff_t from, ptrdiff_t to) {
    for (ptrdiff_t i = from + 1; i < to; i++)
        if (station_at(stations, i)->is_corner)
            return i;
    double distance;
    const ptrdiff_t farthest = stations_farthest(stations, from, to, &distance);
    return distance > stations->tolerance ? farthest : from;
}

static void find_candidates(Partition *p, ptrdiff_t from, ptrdiff_t last) {
    p->count = 0;
    for (size_t depth = 0; from < last;) {
        if (depth == 0)
            p->pending[depth++] = last - from > LONGEST_SIDE ? from + LONGEST_SIDE : last;
        const ptrdiff_t to = p->pending[depth - 1], vertex = next_vertex(p->stations, from, to);
        if (vertex > from) {
            p->pending[depth++] = vertex;
            continue;
        }
        const ptrdiff_t cuts = to - from < CUTS_A_SIDE ? to - from : CUTS_A_SIDE;
        for (ptrdiff_t i = 0; i < cuts; i++)
            p->candidates[p->count++] =
                (Candidate){.station = from + i * (to - from) / cuts, .cost = INFINITY};
        from = p->pending[--depth];
    }
    p->candidates[p->count++] = (Candidate){.station = last, .cost = INFINITY};
    p->candidates[0].cost = 0;
}

/* Taubin's circle is the thinnest direction of (x, y, z), with z the squared distance from the
 * centroid over twice its root mean. Newton's method climbs from zero to that eigenvalue. */
static Misfit misfit_of(const Scatter *moments) {
    const Vec3 mean = vec3_scale(moments->sum, 1 / moments->count);
    double c[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            c[i][j] =
                moments->products[i][j] / moments->count - vec3_axis(mean, i) * vec3_axis(mean, j);
    const double xx = c[0][0], xy = c[0][1], yy = c[1][1], size = sqrt(xx + yy);
    const Vec3 to_z = vec3_scale((Vec3){-2 * mean.x, -2 * mean.y, 1}, 0.5 / size);
    const Vec3 z = {vec3_dot(vec3_load(c[0], 3), to_z), vec3_dot(vec3_load(c[1], 3), to_z),
                    vec3_dot(vec3_load(c[2], 3), to_z)};
    const double zz = vec3_dot(z, to_z);
    double least = 0, flat = 0, slope = 1;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        const double a = xx - least, b = yy - least, d = zz - least;
        flat = a * b - xy * xy;
        slope = flat + a * d - z.x * z.x + b * d - z.y * z.y;
        const double step = (flat * d - z.x * z.x * b - z.y * z.y * a + 2 * xy * z.x * z.y) / slope;
        if (!(step > 1e-3 * least))
            break;
        least += step;
    }
    return (Misfit){.line = max_double((xx + yy) / 2 - hypot((xx - yy) / 2, xy), 0),
                    .arc = least,
                    .curvature = sqrt(fabs(flat / slope)) / size};
}

static void extend_run(Run *run, const Stations *stations, Vec3 origin, ptrdiff_t from,
                       ptrdiff_t to) {
    for (ptrdiff_t i = from; i < to; i++) {
        const Station *station = station_at(stations, i);
        const double room = 8 * (stations->tolerance + station->bow), gap = station->gap;
        if (run->sharpest * gap * gap > room)
            run->sharpest = room / (gap * gap);
        const Vec3 p = vec3_sub(station_point(stations, i + 1), origin);
        scatter_add(&run->moments, (Vec3){p.x, p.y, vec3_dot(p, p)});
    }
    run->length += vec3_distance(station_point(stations, from), station_point(stations, to));
}

static void offer(Candidate *end, size_t start, double cost, bool is_line) {
    if (cost < end->cost)
        *end = (Candidate){end->station, cost, start, is_line};
}

static void offer_runs_from(Partition *p, size_t start) {
    const Stations *stations = p->stations;
    const Candidate *first = &p->candidates[start];
    const size_t last =
        min_size(p->count - 1 - (stations->closed && start == 0), start + LONGEST_RUN);
    Run run = {.sharpest = INFINITY};
    scatter_add(&run.moments, (Vec3){0});
    for (Candidate *end = p->candidates + start + 1; end <= p->candidates + last; end++) {
        extend_run(&run, stations, station_point(stations, first->station), end[-1].station,
                   end->station);
        const Misfit misfit = misfit_of(&run.moments);
        const double level = stations->level + MOMENT_ROUNDING * run.length;
        const double scale = run.moments.count / (level * level);
        const double chord = vec3_distance(station_point(stations, first->station),
                                           station_point(stations, end->station));
        if (end == first + 1 || chord > stations->tolerance)
            offer(end, start, first->cost + LINE_PRICE + max_double(scale * misfit.line, 0), true);
        if (misfit.curvature < run.sharpest && misfit.curvature * run.length < 1.8 * LARGEST_BEND &&
            chord > stations->tolerance)
            offer(end, start, first->cost + ARC_PRICE + scale * misfit.arc, false);
        if (station_at(stations, end->station)->is_corner ||
            misfit.arc > pow(stations->tolerance + level, 2))
            break;
    }
}

static bool find_runs(Partition *p, ptrdiff_t from, const Observer *observer) {
    find_candidates(p, from, from + p->stations->count - !p->stations->closed);
    for (size_t start = 0; start + 1 < p->count; start++) {
        if (observer_stop(observer) == STOP_CANCEL)
            return false;
        offer_runs_from(p, start);
    }
    return true;
}

/* The arc through a run's ends and the point that is farthest from both. */
static double bend_of(const Stations *stations, ptrdiff_t from, ptrdiff_t to) {
    const Vec3 start = station_point(stations, from), end = station_point(stations, to);
    double bend = 0, farthest = 0;
    for (ptrdiff_t i = from + 1; i < to; i++) {
        const Vec3 in = vec3_sub(station_point(stations, i), start);
        const Vec3 out = vec3_sub(end, station_point(stations, i));
        const double distance = min_double(vec3_norm(in), vec3_norm(out));
        bend = distance > farthest ? turn_between(in, out) : bend;
        farthest = max_double(farthest, distance);
    }
    return clamp(bend, -0.98 * LARGEST_BEND, 0.98 * LARGEST_BEND);
}

static Link link_from(const Stations *stations, ptrdiff_t station) {
    return (Link){.start = station_point(stations, station),
                  .is_corner = true,
                  .is_given = station_at(stations, station)->is_corner,
                  .first = station};
}

static void list_links(const Partition *p, size_t most, Polyarc *chain) {
    const Stations *stations = p->stations;
    size_t count = 0;
    for (size_t at = p->count - 1; at > 0; at = p->candidates[at].previous)
        count++;
    *chain = (Polyarc){
        .links = chain->links, .count = count <= most ? count : 0, .closed = stations->closed};
    const Candidate *end = &p->candidates[p->count - 1];
    chain->links[chain->count] = link_from(stations, end->station);
    chain->links[chain->count].first += !stations->closed;
    for (size_t k = chain->count; k-- > 0; end = &p->candidates[end->previous]) {
        const ptrdiff_t from = p->candidates[end->previous].station;
        chain->links[k] = link_from(stations, from);
        chain->links[k].is_line = end->is_line;
        chain->links[k].bend = end->is_line ? 0 : bend_of(stations, from, end->station);
    }
}

/* A closed profile's first point is no break of its own: start again from one that is. */
static ptrdiff_t natural_break(const Partition *p) {
    const ptrdiff_t opposite = p->stations->count / 2;
    size_t at = p->candidates[p->count - 1].previous;
    while (p->candidates[at].previous > 0 && p->candidates[at].station > opposite)
        at = p->candidates[at].previous;
    return p->candidates[at].station;
}

Status partition_stations(const Stations *stations, size_t most, const Observer *observer,
                          Polyarc *chain, Error *error) {
    Scratch scratch = {0};
    Partition p = {.stations = stations,
                   .candidates = SCRATCH(&scratch, Candidate, (size_t)stations->count + 1),
                   .pending = SCRATCH(&scratch, ptrdiff_t, LONGEST_SIDE + 1)};
    Status status = STATUS_OK;
    if (scratch.failed)
        status = FAIL_NO_MEMORY(error);
    else if (!find_runs(&p, 0, observer) ||
             (stations->closed && !find_runs(&p, natural_break(&p), observer)))
        status = FAIL_CANCELLED(error);
    else
        list_links(&p, most, chain);
    scratch_free(&scratch);
    return status;
}
