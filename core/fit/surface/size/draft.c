/* From a cloud to a first net: the layouts that the survey found compete on a small net each. */
#include "fit/surface/size/fitting.h"

enum { CONTEST_SPANS = 30, MOST_DRAFT_CONTROL = 400, FEWEST_ROUND_SPANS = 3 };
static const double RIVAL_SCORE = 30; /* times the best one: still worth a fit of its own */

static unsigned families_of(Topology topology) {
    static const unsigned FAMILIES[] = {
        [TOPOLOGY_AUTO] = FAMILY_ANY,   [TOPOLOGY_HEIGHT_FIELD] = FAMILY_HEIGHT_FIELD,
        [TOPOLOGY_SHEET] = FAMILY_OPEN, [TOPOLOGY_TUBE] = FAMILY_TUBE,
        [TOPOLOGY_CAP] = FAMILY_CAP,    [TOPOLOGY_CLOSED] = FAMILY_CLOSED};
    return FAMILIES[topology];
}

/* False if the options leave too few control points for the layout. */
static bool find_room(const Fitting *fitting, const Layout *layout, SizeLimits *room) {
    const FitOptions *options = fitting->options;
    const size_t points = fitting->solver.sample.available;
    *room =
        (SizeLimits){.total = FIT_MAX_SURFACE_CONTROL, .bezier = options->basis == BASIS_BEZIER};
    if (!options->control_points[0])
        room->total = min_size(room->total, points);
    for (int axis = 0; axis < 2; axis++) {
        const int own = fitting_option_axis(layout, axis);
        const size_t order = (size_t)options->degree[own] + 1;
        const bool round = axis == 0 && layout->gluing.round;
        const size_t poles =
            axis == 1 ? (size_t)layout->gluing.pole[0] + layout->gluing.pole[1] : 0;
        const size_t needed = !round         ? poles + 1
                              : room->bezier ? 4
                                             : order - 1 + FEWEST_ROUND_SPANS;
        room->least[axis] = max_size(order, needed);
        room->most[axis] = options->control_points[own] ? options->control_points[own]
                           : !room->bezier              ? FIT_MAX_SURFACE_SIDE
                           : options->tolerance > 0     ? SPLINE_MAX_ORDER
                                                        : order;
        /* A net needs no more control points than the grid has lines. */
        if (layout->from_grid && !options->control_points[own])
            room->most[axis] = min_size(
                room->most[axis], max_size(fitting->solver.sample.scan->grid[own] + round * order,
                                           room->least[axis]));
    }
    return room->least[0] <= room->most[0] && room->least[1] <= room->most[1];
}

/* A net of about `spans` patches in the layout's proportions, fitted with every foot at home. */
static void start_net(Fitting *fitting, const Layout *layout, const SizeLimits *room, double spans,
                      Trial *trial) {
    Solver *solver = &fitting->solver;
    int degree[2];
    size_t counts[2];
    for (int axis = 0; axis < 2; axis++) {
        const int given = fitting->options->degree[fitting_option_axis(layout, axis)];
        const double even = sqrt(spans * layout->length[axis] / layout->length[1 - axis]);
        const double floor_count = axis == 0 && layout->gluing.round ? 6 : 1;
        const size_t count =
            (size_t)clamp(given + clamp(even, floor_count, max_double(spans, floor_count)) + 0.5,
                          (double)room->least[axis], (double)room->most[axis]);
        degree[axis] = room->bezier ? (int)count - 1 : given;
        counts[axis] = count - (size_t)degree[axis];
    }
    sample_tie(&solver->sample, layout);
    trial_free(trial);
    if (solver_check(solver, net_create(&trial->net, layout->gluing, degree, counts)) &&
        trial_place(solver, trial, NULL))
        solver_run(solver, trial,
                   (Schedule){.motion = MOTION_PINNED, .iterations = 4, .least_gain = 0.02});
}

/* Means over the parts of the layout that have points, so that a dense part counts no more. */
typedef struct {
    double rms;
    bool undercut; /* part of the surface has turned its back on the layout's view */
} Overview;

static Overview overview_of(const Fitting *fitting, const Layout *layout) {
    enum { SIDE = 12 };
    struct {
        double count, squares, turned;
    } parts[SIDE * SIDE] = {0};
    const Sample *sample = &fitting->solver.sample;
    for (size_t i = 0; i < sample->count; i++) {
        const Foot *foot = fitting->trial.feet + i;
        const double *home = sample->observations[i].home;
        if (sample->observations[i].aside)
            continue;
        const int k = (int)clamp(home[0] * SIDE, 0, SIDE - 1) * SIDE +
                      (int)clamp(home[1] * SIDE, 0, SIDE - 1);
        parts[k].count++;
        parts[k].squares += vec3_dot(foot->offset, foot->offset);
        parts[k].turned +=
            vec3_dot(vec3_cross(foot->tangent[0], foot->tangent[1]), layout->view) < 0;
    }
    double count = 0, squares = 0, turned = 0;
    for (int k = 0; k < SIDE * SIDE; k++) {
        const double weight = 1 / max_double(parts[k].count, 3);
        count += weight * parts[k].count;
        squares += weight * parts[k].squares;
        turned += weight * parts[k].turned;
    }
    return (Overview){sqrt(squares / count), 50 * min_double(turned, count - turned) > count};
}

static double handicap_of(const Layout *layout) {
    const Family family = layout_family(layout);
    if (layout->from_grid || family == FAMILY_HEIGHT_FIELD)
        return 1;
    return family == FAMILY_TUBE ? 0.7 : family == FAMILY_CAP ? 1.6 : 1.3;
}

/* A layout that a smooth net cannot follow with its feet at home may fold later. A depth jump makes
 * the largest error large in any layout, so that one counts only up to a point. */
static double crumpling_of(const Trial *pinned, bool jumps) {
    return 1 + pow(min_double(pinned->worst / 0.1, jumps ? 2.5 : 4), 2) +
           pow(pinned->rms / 0.055, 4);
}

/* Lower is better. A plainer kind of surface wins unless another is clearly closer or tighter. */
static double score_layout(Fitting *fitting, Layout *layout, const SizeLimits *room) {
    Solver *solver = &fitting->solver;
    const double observations = (double)solver->sample.count;
    const double spans = fitting->options->control_points[0] ? 100 : CONTEST_SPANS;
    start_net(fitting, layout, room, min_double(spans, observations / 12), &fitting->trial);
    const double crumpling = crumpling_of(&fitting->trial, fitting->jumps);
    if (solver->status == STATUS_OK)
        sample_gauge(&solver->sample, &fitting->trial.net.surface);
    solver_run(solver, &fitting->trial,
               (Schedule){.motion = MOTION_FREE, .iterations = 5, .least_gain = 0.03});
    if (solver->status != STATUS_OK)
        return INFINITY;
    const Trial *trial = &fitting->trial;
    const Overview overview = overview_of(fitting, layout);
    layout->height_field &=
        !overview.undercut || fitting->options->topology == TOPOLOGY_HEIGHT_FIELD;
    const double error = max_double(overview.rms, 0.1 * solver->tolerance) + 1e-9;
    const double area = max_double(trial->regularity.area, 0.7 * fitting->area);
    const double flaws = 100 * trial->regularity.folded + 20 * layout->overlap +
                         4 * layout->misglued + 3 * overview.undercut;
    const double score = handicap_of(layout) * error * pow(area, 6) *
                         (double)net_size(&trial->net) * (1 + flaws) * crumpling;
    return score;
}

/* A quarter turn of an open layout, which keeps its side. */
static void turn_layout(Layout *layout, size_t count) {
    for (double *uv = layout->uv; uv < layout->uv + 2 * count; uv += 2) {
        const double u = uv[0];
        uv[0] = uv[1];
        uv[1] = 1 - u;
    }
    const double length = layout->length[0];
    layout->length[0] = layout->length[1];
    layout->length[1] = length;
}

/* Where the options treat u and v differently, it matters which way a layout lies. */
static double score_best_way(Fitting *fitting, Layout *layout, const SizeLimits *room) {
    const FitOptions *options = fitting->options;
    const double score = score_layout(fitting, layout, room);
    if (layout->from_grid || layout->gluing.round ||
        (options->degree[0] == options->degree[1] &&
         options->control_points[0] == options->control_points[1]))
        return score;
    const size_t count = fitting->solver.sample.count;
    turn_layout(layout, count);
    const double turned = score_layout(fitting, layout, room);
    for (int turn = 0; turned > 0.9 * score && turn < 3; turn++)
        turn_layout(layout, count);
    return min_double(score, turned);
}

/* A layout that was not tried gets NAN. */
static void score_layouts(Fitting *fitting, Survey *survey, double *scores) {
    const FitOptions *options = fitting->options;
    const bool sole = survey->count == 1 && options->degree[0] == options->degree[1] &&
                      options->control_points[0] == options->control_points[1];
    bool scored = false;
    for (size_t i = 0; i < survey->count; i++) {
        SizeLimits room;
        scores[i] = NAN;
        if (!find_room(fitting, survey->layouts + i, &room) ||
            (scored && !solver_may_continue(&fitting->solver)))
            continue;
        scores[i] = sole ? 0 : score_best_way(fitting, survey->layouts + i, &room);
        scored = true;
        const double done = (double)(i + 1) / (double)survey->count;
        observer_report(fitting->solver.observer,
                        (Progress){0.04 + 0.05 * done, "surveying", fitting->step++, NAN}, NULL);
    }
}

/* Of near equals the first, which is the plainer. `count` if none has a score. */
static size_t best_of(const double *scores, size_t count) {
    size_t best = count;
    for (size_t i = 0; i < count; i++)
        if (!isnan(scores[i]) && (best == count || scores[i] < 0.95 * scores[best]))
            best = i;
    return best;
}

/* The layout of the fitting's rank; NULL if there is none. */
static Layout *choose_layout(Fitting *fitting, Survey *survey) {
    double scores[SURVEY_MAX_LAYOUTS], winning = 0;
    score_layouts(fitting, survey, scores);
    size_t chosen = 0;
    for (int rank = 0; rank <= fitting->rank; rank++) {
        chosen = best_of(scores, survey->count);
        if (chosen == survey->count)
            return NULL;
        winning = rank == 0 ? scores[chosen] : winning;
        scores[chosen] = NAN;
    }
    const size_t next = best_of(scores, survey->count);
    fitting->has_rival = next < survey->count && scores[next] < RIVAL_SCORE * winning;
    find_room(fitting, survey->layouts + chosen, &fitting->room);
    return survey->layouts + chosen;
}

/* Mirrors a layout whose normals point inwards or down, so that deviations are positive outside. A
 * grid keeps its order, so its view is reversed instead. */
static void face_outwards(Fitting *fitting, Layout *layout) {
    const Sample *sample = &fitting->solver.sample;
    if (fitting->solver.status != STATUS_OK)
        return;
    double outwards = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const Vec3 *tangent = fitting->trial.feet[i].tangent;
        outwards += vec3_dot(layout->height_field ? layout->view : sample->points[i],
                             vec3_unit(vec3_cross(tangent[0], tangent[1])));
    }
    if (outwards < 0 && layout->from_grid)
        layout->view = vec3_scale(layout->view, -1);
    if (outwards >= 0 || layout->from_grid)
        return;
    for (size_t i = 0; i < sample->count; i++)
        layout->uv[2 * i] = 1 - layout->uv[2 * i];
    start_net(fitting, layout, &fitting->room, 1, &fitting->trial);
}

/* Feet may slide only once the net is near enough for them to find the right place. */
static void follow_layout(Fitting *fitting, double spacing) {
    Solver *solver = &fitting->solver;
    SizeLimits room = fitting->room;
    room.total = min_size(room.total, min_size(MOST_DRAFT_CONTROL, solver->sample.count / 6));
    const double near = max_double(min_double(0.4 * spacing, 0.04), solver->tolerance / 3);
    for (int poor = 0; fitting->trial.rms > near && poor < 3 && solver_may_continue(solver);) {
        const Growth growth = knots_grow(solver, &room, MOTION_PINNED, 0.3, &fitting->trial);
        poor = !growth.done ? 3 : growth.merit < 0.3 ? poor + 1 : 0;
        fitting_report(fitting, "drafting", 0.1);
    }
}

static void warn_of_shape(const Survey *survey, const Layout *layout, bool has_grid,
                          Warnings *warnings) {
    if (survey->pieces > 1)
        warnings_add(warnings, "separate_pieces",
                     "The points form %zu separate pieces. The surface bridges the gaps between "
                     "them, where nothing was measured.",
                     survey->pieces);
    if (layout->overlap > 0.04 && !layout->from_grid)
        warnings_add(warnings, "not_one_patch",
                     "About %.0f%% of the shape lies over another part of it, as at a handle, a "
                     "branch or an undercut. One patch cannot follow it there.",
                     100 * layout->overlap);
    if (survey->cliffs)
        warnings_add(warnings, "mixed_units",
                     "The points form a height map that is all cliffs, as if z were in a finer "
                     "unit than x and y. Distances are orthogonal: give all three one unit.");
    if (has_grid && !layout->from_grid)
        warnings_add(warnings, "grid_ignored",
                     "The rows and columns do not follow the shape, so the points were fitted as a "
                     "scattered cloud.");
}

static Status draft_from(Fitting *fitting, Survey *survey, Warnings *warnings, Error *error) {
    Solver *solver = &fitting->solver;
    Sample *sample = &solver->sample;
    for (size_t i = 0; i < sample->count; i++)
        sample->observations[i].aside = survey->stray[i];
    fitting->area = survey->area;
    fitting->jumps = survey->pieces > 1;
    fitting->cliffs = survey->cliffs;
    solver->misled = survey->cliffs ? MOST_MISLED : 0;
    Layout *layout = choose_layout(fitting, survey);
    if (!layout)
        return FAIL(error, STATUS_INVALID, fitting->room.bezier ? "degree" : "control_points",
                    "The shape goes all the way round, which takes at least degree + %d control "
                    "points in u, or a Bezier degree of 3.",
                    FEWEST_ROUND_SPANS);
    fitting->layout = *layout;
    fitting->layout.uv = NULL;
    start_net(fitting, layout, &fitting->room, 1, &fitting->trial);
    face_outwards(fitting, layout);
    follow_layout(fitting, survey->spacing);
    /* A depth jump leaves no room for its wall: to keep every point, the wall must lean over. */
    const bool walled = survey->pieces > 1 && solver->outlier_share == 0 && solver->tolerance > 0;
    if (solver->status == STATUS_OK && layout->height_field && !walled &&
        !overview_of(fitting, layout).undercut)
        sample->view = layout->view;
    if (solver->status == STATUS_OK &&
        solver_check(solver, sample_link(sample, fitting->trial.feet)))
        sample_gauge(sample, &fitting->trial.net.surface);
    solver->judging = true;
    for (size_t i = 0; i < sample->count; i++)
        sample->observations[i].aside = false;
    warn_of_shape(survey, layout, sample->scan->grid[0] > 0, warnings);
    return STATUS_OK;
}

Status fitting_draft(Fitting *fitting, Warnings *warnings, Error *error) {
    const Sample *sample = &fitting->solver.sample;
    const Topology topology = fitting->options->topology;
    const SurveyRequest request = {.scan = sample->scan,
                                   .indices = sample->indices,
                                   .points = sample->points,
                                   .scale = sample->scale,
                                   .count = sample->count,
                                   .grid = fitting->grid,
                                   .families = families_of(topology),
                                   .insist = topology != TOPOLOGY_AUTO,
                                   .stray_share = 1.5 * fitting->options->outliers + 1 -
                                                  (double)sample->drawn / (double)sample->count};
    Scratch scratch = {0};
    Survey survey;
    fitting_report(fitting, "surveying", 0.02);
    Status status = survey_cloud(&request, fitting->solver.observer, &scratch, &survey, error);
    if (status == STATUS_OK)
        status = draft_from(fitting, &survey, warnings, error);
    scratch_free(&scratch);
    return status;
}
