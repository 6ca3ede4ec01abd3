#include "geometry/brep/meshing/edge_division.h"

#include "base/order.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PASSES = 24, CHORDS_IN_A_TURN = 16, MOST_POLE_CUTS = 8 };

/* A chord's sag, as a share of the tolerance and of its own length. */
static const double SAG_SHARE = 0.55, MOST_SAG = 0.05;

static const FaceChart *chart_of(const EdgeDivision *division, size_t use) {
    return &division->charts[division->uses[use].face];
}

static EdgeCut cut_at(const EdgeDivision *division, double t) {
    return (EdgeCut){.t = t, .point = brep_curve_point(&division->edge->curve, t)};
}

/* A point this near a pole is taken to be on it. */
static double pole_reach(const EdgeDivision *division) {
    return 1e-5 * division->fineness.size;
}

static size_t first_chord_count(const EdgeDivision *division) {
    const BrepEdge *edge = division->edge;
    const double width = edge->range[1] - edge->range[0];
    bool is_followed = false; /* over a surface, by descents that must start near their goal */
    for (size_t i = 0; i < division->use_count; i++)
        is_followed |= !brep_surface_is_analytic(&chart_of(division, i)->face->surface);
    double count = is_followed || edge->vertices[0] == edge->vertices[1] ? 4 : 2;
    if (edge->curve.type == BREP_LINE) {
        count = max_double(count - 1, width / (BORDER_EXCESS * division->fineness.max_length));
    } else if (edge->curve.type != BREP_SPLINE_CURVE) {
        const double sag = SAG_SHARE * division->fineness.tolerance;
        count = max_double(count, width * sqrt(edge->curve.radius[0] / (8 * sag)));
        count = max_double(count, width * CHORDS_IN_A_TURN / (2 * PI));
    }
    return (size_t)min_double(max_double(ceil(count - 1e-9), 1), (double)division->most_cuts);
}

/* The parameters at which the edge passes through a pole between its ends. */
static size_t find_pole_cuts(const EdgeDivision *division, double *found) {
    const BrepEdge *edge = division->edge;
    const double reach = pole_reach(division);
    size_t count = 0;
    for (size_t use = 0; use < division->use_count; use++)
        for (int k = 0; k < chart_of(division, use)->pole_count && count < MOST_POLE_CUTS; k++) {
            const Vec3 pole = chart_of(division, use)->poles[k].point;
            double t = brep_curve_project(&edge->curve, pole);
            if (edge->curve.type == BREP_CIRCLE || edge->curve.type == BREP_ELLIPSE)
                t += 2 * PI * ceil((edge->range[0] - t) / (2 * PI));
            bool is_new = t > edge->range[0] && t < edge->range[1] &&
                          vec3_distance(cut_at(division, t).point, pole) <= reach;
            for (int end = 0; end < 2; end++)
                is_new &=
                    vec3_distance(division->brep->vertices[edge->vertices[end]], pole) > reach;
            for (size_t i = 0; i < count; i++)
                is_new &= vec3_distance(cut_at(division, found[i]).point, pole) > reach;
            if (is_new)
                found[count++] = t;
        }
    sort_doubles(found, count);
    return count;
}

/* Even chords between the ends and the poles. No chord joins two poles. */
static bool make_first_cuts(EdgeDivision *division) {
    const BrepEdge *edge = division->edge;
    double stops[MOST_POLE_CUTS + 2] = {edge->range[0]};
    const size_t runs = find_pole_cuts(division, stops + 1) + 1;
    const size_t chords = first_chord_count(division);
    stops[runs] = edge->range[1];
    size_t least = 1;
    for (size_t use = 0; use < division->use_count; use++)
        least = chart_of(division, use)->pole_count > 1 || runs > 1 ? 2 : least;
    if (!(division->cuts = malloc((chords + 3 * runs + 1) * sizeof *division->cuts)))
        return false;
    for (size_t run = 0; run < runs; run++) {
        const double width = stops[run + 1] - stops[run];
        const double share = runs > 1 ? width / (edge->range[1] - edge->range[0]) : 1;
        const size_t steps = max_size(least, (size_t)ceil(share * (double)chords));
        for (size_t i = 0; i < steps; i++) {
            EdgeCut *cut = &division->cuts[division->count++];
            *cut = cut_at(division, stops[run] + width * (double)i / (double)steps);
            cut->may_be_pole = i == 0;
        }
    }
    division->cuts[0].point = division->brep->vertices[edge->vertices[0]];
    division->cuts[division->count++] =
        (EdgeCut){.t = edge->range[1],
                  .point = division->brep->vertices[edge->vertices[1]],
                  .may_be_pole = true};
    return true;
}

static ChartPoint place_near(const EdgeDivision *division, size_t use, EdgeCut cut, Uv start) {
    const FaceChart *chart = chart_of(division, use);
    const Curve *pcurve = &division->uses[use].coedge->pcurve;
    if (pcurve->count == 0)
        return face_chart_point(chart,
                                brep_surface_descend(&chart->face->surface, cut.point, start));
    const Vec3 at = curve_point(pcurve, cut.t);
    return face_chart_point(chart, brep_domain_unwrap(&chart->domain, (Uv){at.x, at.y}, start));
}

static ChartPoint place_anywhere(const EdgeDivision *division, size_t use, EdgeCut cut, Uv near) {
    const FaceChart *chart = chart_of(division, use);
    if (division->uses[use].coedge->pcurve.count > 0)
        return place_near(division, use, cut, near);
    const Uv at = brep_surface_project(&chart->face->surface, cut.point);
    return face_chart_point(chart, brep_domain_unwrap(&chart->domain, at, near));
}

/* A descent that ends much farther from the edge than `usual` may have lost its way. */
static CutPlace follow(const EdgeDivision *division, size_t use, EdgeCut cut, Uv start,
                       double usual) {
    const ChartPoint near = place_near(division, use, cut, start);
    const double gap = vec3_distance(near.point, cut.point);
    if (gap <= 4 * usual + 1e-4 * division->fineness.size)
        return (CutPlace){near, -1};
    const ChartPoint other = place_anywhere(division, use, cut, start);
    return (CutPlace){vec3_distance(other.point, cut.point) < gap / 2 ? other : near, -1};
}

static double gap_at(const EdgeDivision *division, size_t cut, size_t use) {
    return vec3_distance(edge_place(division, cut, use)->on.point, division->cuts[cut].point);
}

/* Of poles that coincide, the one that the edge comes from is meant. */
static CutPlace place_after(const EdgeDivision *division, size_t use, size_t cut, size_t known) {
    const FaceChart *chart = chart_of(division, use);
    const Uv start = edge_place(division, known, use)->on.at;
    const EdgeCut here = division->cuts[cut];
    const double gap = here.may_be_pole && chart->pole_count > 0
                           ? gap_at(division, known, use) +
                                 vec3_distance(here.point, cut_at(division, here.t).point)
                           : 0;
    const double reach = min_double(pole_reach(division) + 3 * gap,
                                    vec3_distance(here.point, division->cuts[known].point) / 4);
    CutPlace place = {.pole = -1};
    double least = INFINITY;
    for (int k = 0; k < chart->pole_count && here.may_be_pole; k++) {
        const Pole *pole = &chart->poles[k];
        const double way = fabs(uv_axis(start, pole->axis) - pole->level);
        if (vec3_distance(here.point, pole->point) <= reach && way < least) {
            place = (CutPlace){{uv_with(start, pole->axis, pole->level), pole->point}, k};
            least = way;
        }
    }
    return place.pole >= 0 ? place
                           : follow(division, use, here, start, gap_at(division, known, use));
}

/* Outwards from a cut in the middle, since the ends may be at poles or on seams. */
static void place_cuts(EdgeDivision *division, size_t use) {
    size_t middle = division->count / 2;
    middle -= division->cuts[middle].may_be_pole && middle > 1;
    const bool has_middle = division->count > 2;
    const EdgeCut *cuts = division->cuts;
    const EdgeCut first = has_middle ? cuts[middle] : cut_at(division, (cuts[0].t + cuts[1].t) / 2);
    *edge_place(division, middle, use) =
        (CutPlace){place_anywhere(division, use, first, (Uv){0, 0}), -1};
    for (size_t i = middle; i-- > 0;)
        *edge_place(division, i, use) = place_after(division, use, i, i + 1);
    for (size_t i = middle + has_middle; i < division->count; i++)
        *edge_place(division, i, use) = place_after(division, use, i, i - 1);
}

/* A chord into a pole runs straight to it in the chart. */
static void chord_ends(const EdgeDivision *division, size_t cut, size_t use, ChartPoint ends[2]) {
    const FaceChart *chart = chart_of(division, use);
    const CutPlace *places[] = {edge_place(division, cut, use), edge_place(division, cut + 1, use)};
    ends[0] = places[0]->on;
    ends[1] = places[1]->on;
    ends[1].at = brep_domain_unwrap(&chart->domain, ends[1].at, ends[0].at);
    for (int end = 0; end < 2; end++)
        if (places[end]->pole >= 0) {
            const Pole *pole = &chart->poles[places[end]->pole];
            ends[end].at = uv_with(ends[1 - end].at, pole->axis, pole->level);
        }
}

static CutPlace place_within(const EdgeDivision *division, size_t cut, size_t use, EdgeCut within,
                             double share) {
    ChartPoint ends[2];
    chord_ends(division, cut, use, ends);
    return follow(division, use, within, uv_between(ends[0].at, ends[1].at, share),
                  max_double(gap_at(division, cut, use), gap_at(division, cut + 1, use)));
}

void edge_halve_marked(EdgeDivision *division) {
    size_t count = division->count;
    for (size_t i = 0; i + 1 < division->count; i++)
        count += division->cuts[i].halve;
    division->too_many |= count > division->most_cuts;
    if (count == division->count || division->too_many || division->failed)
        return;
    const size_t uses = division->places ? division->use_count : 0;
    EdgeCut *cuts = malloc(count * sizeof *cuts);
    CutPlace *places = uses ? malloc(count * uses * sizeof *places) : NULL;
    division->failed = !cuts || (uses && !places);
    for (size_t i = 0, out = 0; i < division->count && !division->failed; i++, out++) {
        cuts[out] = division->cuts[i];
        for (size_t use = 0; use < uses; use++)
            places[out * uses + use] = *edge_place(division, i, use);
        if (!cuts[out].halve || i + 1 == division->count)
            continue;
        cuts[out++].halve = false;
        cuts[out] = cut_at(division, (division->cuts[i].t + division->cuts[i + 1].t) / 2);
        for (size_t use = 0; use < uses; use++)
            places[out * uses + use] = place_within(division, i, use, cuts[out], 0.5);
    }
    edge_division_free(division);
    division->cuts = cuts;
    division->places = places;
    division->count = division->failed ? 0 : count;
}

/* A spline is sampled twice for each knot that the chord passes. */
static bool spline_sags(const EdgeDivision *division, size_t cut) {
    const Curve *spline = &division->edge->curve.spline;
    const double from = division->cuts[cut].t, to = division->cuts[cut + 1].t;
    const size_t first = basis_span(spline->knots, spline->count, spline->degree, from);
    const size_t last = basis_span(spline->knots, spline->count, spline->degree, to);
    const Vec3 start = cut_at(division, from).point;
    const Vec3 chord = vec3_sub(cut_at(division, to).point, start);
    const double tolerance = division->fineness.tolerance, length = vec3_norm(chord);
    const double most = clamp(MOST_SAG * length, tolerance / 32, SAG_SHARE * tolerance);
    for (size_t i = 0; i < 3 + 2 * (last - first); i++) {
        const double *knot = spline->knots + first + (i < 3 ? 0 : (i - 1) / 2);
        const double t = i < 3   ? from + (to - from) * (double)(i + 1) / 4
                         : i % 2 ? knot[0]
                                 : (knot[0] + knot[1]) / 2;
        const Vec3 offset = vec3_sub(cut_at(division, clamp(t, from, to)).point, start);
        const double share = length > 0 ? vec3_dot(offset, chord) / (length * length) : 0;
        if (vec3_norm(vec3_add_scaled(offset, -clamp(share, 0, 1), chord)) > most)
            return true;
    }
    return false;
}

static bool is_too_long(const EdgeDivision *division, size_t cut) {
    if (!division->places)
        return division->edge->curve.type == BREP_SPLINE_CURVE && spline_sags(division, cut);
    const EdgeCut *cuts = division->cuts + cut;
    if (vec3_distance(cuts[0].point, cuts[1].point) <= 1e-7 * division->fineness.size)
        return false;
    for (size_t use = 0; use < division->use_count; use++) {
        ChartPoint ends[2];
        chord_ends(division, cut, use, ends);
        if (face_chart_excess(chart_of(division, use), ends[0], ends[1]) > BORDER_EXCESS)
            return true;
    }
    return false;
}

static void halve_until_short(EdgeDivision *division) {
    for (size_t i = 0; i < division->count; i++)
        division->cuts[i].accepted = false;
    for (size_t pass = 0, before = 0; pass < MOST_PASSES && division->count > before; pass++) {
        before = division->count;
        for (size_t i = 0; i + 1 < division->count; i++) {
            EdgeCut *cut = &division->cuts[i];
            cut->halve = !cut->accepted && is_too_long(division, i);
            cut->accepted = !cut->halve;
        }
        edge_halve_marked(division);
    }
}

void edge_divide(EdgeDivision *division) {
    if (division->use_count == 0)
        return;
    division->failed = !make_first_cuts(division);
    halve_until_short(division);
    if (division->failed || division->too_many)
        return;
    division->places = calloc(division->count * division->use_count + 1, sizeof *division->places);
    division->failed = !division->places;
    if (division->failed)
        return;
    for (size_t use = 0; use < division->use_count; use++)
        place_cuts(division, use);
    halve_until_short(division);
}

double edge_gap(const EdgeDivision *division, int steps) {
    const EdgeCut *cuts = division->cuts;
    double gap = 0;
    for (size_t i = 0; division->places && i < division->count; i++) {
        gap = max_double(gap, vec3_distance(cuts[i].point, cut_at(division, cuts[i].t).point));
        for (size_t use = 0; use < division->use_count; use++) {
            gap = max_double(gap, gap_at(division, i, use));
            for (int k = 1; k < steps && i + 1 < division->count; k++) {
                const double share = (double)k / steps;
                const EdgeCut cut =
                    cut_at(division, cuts[i].t + share * (cuts[i + 1].t - cuts[i].t));
                const Vec3 foot = place_within(division, i, use, cut, share).on.point;
                gap = max_double(gap, vec3_distance(foot, cut.point));
            }
        }
    }
    return gap;
}

void edge_division_free(EdgeDivision *division) {
    free(division->cuts);
    free(division->places);
    division->cuts = NULL;
    division->places = NULL;
    division->count = 0;
}
