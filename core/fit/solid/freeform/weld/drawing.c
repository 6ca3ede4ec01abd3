#include "fit/solid/freeform/weld/drawing.h"

#include <stdlib.h>
#include <string.h>

#include "fit/solid/freeform/weld/corners.h"

/* In details: from station to station, and how far a seam may stray onto an analytic face. */
static const double STATION_PITCH = 0.75, ANALYTIC_REACH = 1.5;
/* A seam between charts may stray this share of their margin, or all of it on a coarse mesh. */
static const double MARGIN_REACH = 0.6;
/* Shares: of the way to the next seam, of the seam's own length, and of the tolerance that an open
 * border may give away. */
static const double CLEARANCE_REACH = 0.4, LENGTH_REACH = 0.12, OPEN_REACH = 0.2;

/* Charts that were fitted apart may differ by this many radians on a tight but smooth bend. */
static const double SHARP_ANGLE = 0.85;
/* Shares of the gap that the curve may take: off the surfaces, and within them. */
static const double CURVE_ACROSS = 0.2, CURVE_ALONG = 1.5;

/* A smoothed seam keeps within so many tolerances of both sides, and above this cosine of lean. */
static const double LEFT_BEHIND = 1.2, STEEP = 0.36;

enum { FEWEST_STEPS = 8, REINING_ROUNDS = 3, SMOOTHING_ROUNDS = 8, PROJECTIONS = 3 };

static double chain_length(const Seam *seam) {
    double length = 0;
    for (size_t i = 1; i < seam->chain_count; i++)
        length += vec3_distance(seam->chain[i - 1], seam->chain[i]);
    return length;
}

/* How far a seam may stray where the mesh's edges are so long. */
static double reach_on_edge(const Network *network, size_t index, double edge) {
    const Chart *left = network_chart(network, index, 0), *right = network_chart(network, index, 1);
    const ChartScales *scales = &network->scales;
    if (!left || !right)
        return network->seams[index].other
                   ? clamp(edge / 2, scales->detail / 2, ANALYTIC_REACH * scales->detail)
                   : OPEN_REACH * scales->tolerance;
    return network_freedom(network, index) *
           clamp(edge / 2, MARGIN_REACH * scales->margin, scales->margin);
}

/* Stations evenly along the chain, each with its reach as its sway. */
static void lay_stations(void *argument, size_t index) {
    const Network *network = argument;
    const Seam *seam = &network->seams[index];
    Track *track = &network->tracks[index];
    if (track->known)
        return;
    const double length = chain_length(seam);
    const size_t fewest = (size_t)FEWEST_STEPS << (seam->corners[0] == seam->corners[1]);
    const size_t steps =
        max_size((size_t)(length / (STATION_PITCH * network->scales.detail)), fewest);
    if (!(track->stations = calloc(steps + 1, sizeof(Station)))) {
        track->failed = true;
        return;
    }
    track->count = steps + 1;
    track->pitch = max_double(length / (double)steps, 1e-6 * network->scales.detail);
    double start = 0, edge = vec3_distance(seam->chain[0], seam->chain[1]);
    for (size_t j = 0, i = 0; j <= steps; j++) {
        const double along = length * (double)j / (double)steps;
        while (start + edge < along && i + 2 < seam->chain_count) {
            start += edge;
            i++;
            edge = vec3_distance(seam->chain[i], seam->chain[i + 1]);
        }
        track->stations[j] = (Station){
            .point = vec3_add_scaled(seam->chain[i], edge > 0 ? (along - start) / edge : 0,
                                     vec3_sub(seam->chain[i + 1], seam->chain[i])),
            .sway = min_double(reach_on_edge(network, index, edge), LENGTH_REACH * length),
            .stiffness = 1,
            .boosts = {1, 1}};
    }
}

/* Lowers `distance` to that of the stretches of a station's own track that come back to it. */
static void find_neck(const Track *track, size_t j, bool ring, double *distance) {
    const size_t apart = 2 + (size_t)(4 * *distance / track->pitch);
    Track stretch = *track;
    const size_t first = ring && j + apart > track->count ? j + apart - track->count : 0;
    const size_t end = track->count - (ring && j < apart ? min_size(apart - j, track->count) : 0);
    if (j > first + apart) {
        stretch.stations = track->stations + first;
        stretch.count = j - apart - first;
        track_nearest(&stretch, track->stations[j].point, distance);
    }
    if (j + apart < end) {
        stretch.stations = track->stations + j + apart;
        stretch.count = end - j - apart;
        track_nearest(&stretch, track->stations[j].point, distance);
    }
}

static void keep_clear(void *argument, size_t index) {
    const Network *network = argument;
    const Seam *seam = &network->seams[index];
    const Track *track = &network->tracks[index];
    for (size_t j = 0; j < track->count && !track->known; j++) {
        Station *station = &track->stations[j];
        double clearance = network->scales.margin / CLEARANCE_REACH;
        find_neck(track, j, seam->corners[0] == seam->corners[1], &clearance);
        for (size_t side = 0; side < 2; side++) {
            const uint32_t chart = seam->charts[side];
            if (chart == MESH_NONE)
                continue;
            for (uint32_t i = network->sides.first[chart]; i < network->sides.first[chart + 1]; i++)
                if (network->sides.items[i] / 2 != index)
                    track_nearest(&network->tracks[network->sides.items[i] / 2], station->point,
                                  &clearance);
        }
        station->room = CLEARANCE_REACH * clearance;
        station->sway = min_double(station->sway, station->room);
    }
}

typedef struct {
    const Network *network;
    size_t index;
    Track *track;
    Vec3 *chain; /* the stations as they were laid, but drawn to the corners near the ends */
    double *weights, *matrix, *sides;
} Drawing;

static void draw_to_corners(const Drawing *drawing) {
    const Network *network = drawing->network;
    const Track *track = drawing->track;
    const size_t last = track->count - 1;
    for (size_t j = 0; j <= last; j++)
        drawing->chain[j] = track->stations[j].point;
    for (size_t end = 0; end < 2; end++) {
        const Vec3 corner = network->corners[network->corner_of[2 * drawing->index + end]].point;
        const Vec3 shift = vec3_sub(corner, track->stations[end * last].point);
        const double fade = clamp(4 * vec3_norm(shift) / track->pitch, 1, (double)last);
        for (size_t k = 0; (double)k < fade; k++) {
            Vec3 *point = &drawing->chain[end == 0 ? k : last - k];
            *point = k == 0 ? corner : vec3_add_scaled(*point, 1 - (double)k / fade, shift);
        }
    }
}

/* min sum weight |q - chain|^2 + stiffness |second differences of q|^2, in q - chain. */
static void smooth_once(const Drawing *drawing, double stiffness) {
    static const double BEND[3] = {1, -2, 1};
    const size_t count = drawing->track->count;
    const Vec3 *chain = drawing->chain;
    Band band = {count, 2, memset(drawing->matrix, 0, 3 * count * sizeof(double))};
    double *sides = memset(drawing->sides, 0, 3 * count * sizeof(double));
    for (size_t j = 0; j < count; j++)
        *band_at(&band, j, j) = j == 0 || j + 1 == count ? 1e9 * stiffness : drawing->weights[j];
    for (size_t j = 0; j + 2 < count; j++) {
        const Vec3 bend =
            vec3_sub(vec3_sub(chain[j + 2], chain[j + 1]), vec3_sub(chain[j + 1], chain[j]));
        for (size_t a = 0; a < 3; a++) {
            for (size_t b = 0; b <= a; b++)
                *band_at(&band, j + a, j + b) += stiffness * BEND[a] * BEND[b];
            for (int axis = 0; axis < 3; axis++)
                sides[(size_t)axis * count + j + a] -= stiffness * BEND[a] * vec3_axis(bend, axis);
        }
    }
    const bool solved = band_factor(&band);
    if (solved)
        band_solve(&band, sides, 3);
    for (size_t j = 0; j < count; j++)
        drawing->track->stations[j].point =
            vec3_add_scaled(chain[j], solved && j > 0 && j + 1 < count,
                            (Vec3){sides[j], sides[count + j], sides[2 * count + j]});
}

static void smooth(const Drawing *drawing) {
    const Track *track = drawing->track;
    double radius = track->pitch;
    for (size_t j = 0; j < track->count; j++) {
        radius = max_double(radius, 2 * track->stations[j].sway);
        drawing->weights[j] = 1;
    }
    bool strays = true;
    for (int round = 0; round < SMOOTHING_ROUNDS && strays; round++) {
        smooth_once(drawing, pow(radius / track->pitch, 4));
        strays = false;
        for (size_t j = 1; j + 1 < track->count; j++) {
            const Station *station = &track->stations[j];
            const double ratio = vec3_distance(station->point, drawing->chain[j]) /
                                 max_double(station->sway, 0.05 * track->pitch);
            drawing->weights[j] *= clamp(pow(1.2 * ratio, 3), 1, 30);
            strays |= ratio > 1;
        }
    }
}

/* Halves the sway of stations that have left a chart behind, or gone where it is steep. */
static bool rein_in(const Drawing *drawing) {
    const Network *network = drawing->network;
    bool reined = false;
    for (size_t j = 1; j + 1 < drawing->track->count; j++) {
        Station *station = &drawing->track->stations[j];
        const double strayed = vec3_distance(station->point, drawing->chain[j]);
        for (size_t side = 0; side < 2 && strayed > network->scales.detail / 2; side++) {
            const Chart *chart = network_chart(network, drawing->index, side);
            const ChartFoot foot = network_foot(network, drawing->index, side, station->point);
            if (vec3_distance(foot.point, station->point) <
                    LEFT_BEHIND * network->scales.tolerance &&
                (!chart || vec3_dot(foot.normal, chart->frame.z) > STEEP))
                continue;
            station->sway = min_double(station->sway, strayed / 2);
            reined = true;
        }
    }
    return reined;
}

static void find_smoothness(const Drawing *drawing) {
    const Track *track = drawing->track;
    for (size_t j = 0; j < track->count; j++)
        for (size_t side = 0; side < 2; side++)
            track->stations[j].normals[side] =
                network_foot(drawing->network, drawing->index, side, track->stations[j].point)
                    .normal;
    const Seam *seam = &drawing->network->seams[drawing->index];
    const size_t analytic = seam->charts[0] != MESH_NONE;
    /* A chart cannot become tangent to a face that it sees edge on. */
    for (size_t j = 0; j < track->count && seam->other; j++)
        track->stations[j].sharp =
            vec3_dot(track->stations[j].normals[analytic],
                     network_chart(drawing->network, drawing->index, !analytic)->frame.z) < EDGE_ON;
    track_judge_smoothness(track, seam->other ? CREASE_ANGLE : SHARP_ANGLE);
}

/* Midway between the two sides, and at a crease also sideways to where they cross, as far as there
 * is room. */
static void project(const Drawing *drawing, Station *station, Vec3 home) {

    const double reach =
        network_freedom(drawing->network, drawing->index) * crease_reach(drawing->network);
    double headroom = reach + vec3_distance(station->point, home) / 2;
    for (int step = 0; step < PROJECTIONS; step++) {
        double offsets[2];
        for (size_t side = 0; side < 2; side++) {
            const ChartFoot foot =
                network_foot(drawing->network, drawing->index, side, station->point);
            station->normals[side] = foot.normal;
            offsets[side] = vec3_dot(vec3_sub(foot.point, station->point), foot.normal);
        }
        const Vec3 middle = station_normal(station);
        const Vec3 apart = vec3_sub(station->normals[0], station->normals[1]);
        const double rise = clamp((offsets[0] + offsets[1]) / 2 /
                                      max_double(vec3_dot(middle, station->normals[0]), 0.4),
                                  -headroom, headroom);
        const double aside = vec3_dot(vec3_sub(station->point, home), vec3_unit(apart));
        const double room = max_double(fabs(aside), min_double(station->room, reach));
        const double slide = clamp((1 - station->smoothness) * (offsets[0] - offsets[1]) /
                                       max_double(vec3_norm(apart), SMOOTH_ANGLE),
                                   -room - aside, room - aside);
        station->point =
            vec3_add_scaled(vec3_add_scaled(station->point, rise, middle), slide, vec3_unit(apart));

        headroom -= fabs(rise);
    }
}

void draw_curve(const Network *network, size_t seam) {
    const Track *track = &network->tracks[seam];
    const BrepSurface *other = network->seams[seam].other;
    for (size_t end = 0; end < 2; end++)
        network_end(network, seam, end)->point =
            network->corners[network->corner_of[2 * seam + end]].point;
    track_unhook(track);
    for (size_t j = 1; other && j + 1 < track->count; j++)
        track->stations[j].point =
            brep_surface_point(other, brep_surface_project(other, track->stations[j].point));
    track_fit_curve(&network->tracks[seam], CURVE_ACROSS * network->scales.gap,
                    CURVE_ALONG * network->scales.gap);
}

static void draw(const Drawing *drawing) {
    const Network *network = drawing->network;
    const ScanMesh *mesh = network->charts->mesh;
    const Track *track = drawing->track;
    const double chip = mesh->from_triangles ? 0 : 2 * mesh->spacing;
    draw_to_corners(drawing);
    smooth(drawing);
    for (int round = 0; round < REINING_ROUNDS && rein_in(drawing); round++)
        smooth(drawing);
    find_smoothness(drawing);
    for (size_t j = 1; j + 1 < track->count; j++)
        project(drawing, &track->stations[j], drawing->chain[j]);
    for (size_t j = 0; j < track->count; j++) {
        Station *station = &track->stations[j];
        station->sway = 1.5 * vec3_distance(station->point, drawing->chain[j]) + chip +
                        2 * network->scales.detail;
    }
    draw_curve(network, drawing->index);
}

static void draw_track(void *argument, size_t index) {
    const Network *network = argument;
    Track *track = &network->tracks[index];
    if (track->known)
        return;
    Scratch scratch = {0};
    const Drawing drawing = {.network = network,
                             .index = index,
                             .track = track,
                             .chain = SCRATCH(&scratch, Vec3, track->count),
                             .weights = SCRATCH(&scratch, double, track->count),
                             .matrix = SCRATCH(&scratch, double, 3 * track->count),
                             .sides = SCRATCH(&scratch, double, 3 * track->count)};
    track->failed = scratch.failed;
    if (!scratch.failed)
        draw(&drawing);
    scratch_free(&scratch);
}

bool draw_tracks(const Network *network) {
    const Observer *observer = network->charts->observer;
    Network shared = *network;
    observer_parallel(observer, network->count, lay_stations, &shared);
    if (network_failed(network))
        return false;
    observer_parallel(observer, network->count, keep_clear, &shared);
    for (size_t i = 0; i < network->corner_count; i++)
        corner_place(network, i);
    observer_parallel(observer, network->count, draw_track, &shared);
    return !network_failed(network);
}
