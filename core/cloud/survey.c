#include "cloud/survey.h"

#include "base/order.h"
#include "cloud/layout_inflation.h"
#include "cloud/principal_axes.h"

#include <string.h>

enum { MOST_NODES = 1500, FEWEST_NODES = 48 };
static const double CLEAN = 0.01;    /* an overlap that is only noise */
static const double HOPELESS = 0.12; /* an overlap that no fit survives */
static const double GENTLE = 0.5;    /* the cosine of a slope that a projection handles well */
static const double THIN = 1;        /* half a body's thickness, in edges of the graph */
/* Lines this many times further apart than their points may look like separate pieces. */
static const double SLENDER_CELL = 3;

typedef struct {
    const SurveyRequest *request;
    const Observer *observer;
    Landmarks landmarks;
    Graph graph;
    double least_linear, least_thick; /* over the scales that were tried */
    Vec3 view;                        /* from which the cloud is a height field; else zero */
    bool cutting;                     /* a sheet is wanted, and must come from a round layout */
    Survey *survey;
} Surveyor;

Family layout_family(const Layout *layout) {
    const int poles = layout->gluing.pole[0] + layout->gluing.pole[1];
    if (!layout->gluing.round)
        return layout->height_field ? FAMILY_HEIGHT_FIELD : FAMILY_SHEET;
    return poles == 0 ? FAMILY_TUBE : poles == 1 ? FAMILY_CAP : FAMILY_CLOSED;
}

static bool build_graph(Surveyor *surveyor, size_t count, Scratch *scratch, Graph *graph) {
    const SurveyRequest *request = surveyor->request;
    return graph_create(graph, request->points, request->count, &surveyor->landmarks, count,
                        scratch);
}

/* Scan lines and noise hide the surface at fine scales: takes the finest that shows it. */
static bool choose_scale(Surveyor *surveyor, Scratch *scratch) {
    double best = INFINITY;
    surveyor->least_linear = surveyor->least_thick = 1;
    for (size_t count = surveyor->landmarks.count;; count = count * 2 / 3) {
        Graph graph;
        if (!build_graph(surveyor, count, scratch, &graph))
            return false;
        surveyor->least_linear = min_double(surveyor->least_linear, graph.linear);
        surveyor->least_thick = min_double(surveyor->least_thick, graph.thick + graph.linear);
        const double badness = max_double(graph.linear / 0.02,
                                          surveyor->landmarks.flat < 0.5 ? graph.thick / 0.25 : 0);
        if (badness < 0.7 * best) {
            best = badness;
            surveyor->graph = graph;
        }
        if (best <= 1 || count * 2 / 3 < FEWEST_NODES)
            return true;
    }
}

/* Room for the next layout; NULL if there is none, or no more should be made. */
static Layout *begin_layout(Surveyor *surveyor, Gluing gluing) {
    Survey *survey = surveyor->survey;
    if (survey->count == SURVEY_MAX_LAYOUTS || observer_stop(surveyor->observer) == STOP_CANCEL)
        return NULL;
    Layout *layout = survey->layouts + survey->count;
    double *uv = SCRATCH(surveyor->graph.scratch, double, 2 * surveyor->request->count);
    *layout = (Layout){.uv = uv, .gluing = gluing};
    return surveyor->graph.scratch->failed ? NULL : layout;
}

/* True if the layout is wanted and clean. */
static bool finish_layout(Surveyor *surveyor, Layout *layout) {
    const unsigned families = surveyor->request->families;
    if (!layout->gluing.round && vec3_norm(surveyor->view) > 0 && !layout->height_field) {
        layout->height_field = families & FAMILY_HEIGHT_FIELD;
        layout->view = surveyor->view;
    }
    if (!(layout_family(layout) & families) && !surveyor->cutting)
        return false;
    layout_fill(&surveyor->graph, layout);
    layout_assess(&surveyor->graph, &surveyor->landmarks, layout);
    if (surveyor->cutting && layout->misglued)
        return false;
    layout->gluing.round &= !surveyor->cutting;
    surveyor->survey->count++;
    return layout->from_grid ? layout->overlap <= 5 * CLEAN && layout->torn <= 0.3
                             : layout->overlap <= CLEAN && layout->torn <= CLEAN;
}

static bool add_projection(Surveyor *surveyor, Vec3 direction) {
    Layout *layout = begin_layout(surveyor, (Gluing){0});
    if (!layout)
        return false;
    layout_project(&surveyor->graph, direction, layout);
    return finish_layout(surveyor, layout);
}

static bool add_grid(Surveyor *surveyor) {
    const SurveyRequest *request = surveyor->request;
    Layout *layout = request->scan->grid[0] ? begin_layout(surveyor, (Gluing){0}) : NULL;
    if (!layout || !layout_grid(&surveyor->graph, request->scan, request->indices, layout))
        return false;
    if (!(layout_family(layout) & request->families) && (request->families & FAMILY_OPEN))
        layout->gluing.round = false; /* cut open along the seam */
    return finish_layout(surveyor, layout);
}

/* Rows and columns say which points are neighbours better than any graph, which takes distant
 * sections for separate pieces and a thin body for a volume. The graph's finds stand only where it
 * sees the same surface. */
static bool follow_grid(Surveyor *surveyor) {
    const GridForm *grid = surveyor->request->grid;
    Survey *survey = surveyor->survey;
    if (!grid)
        return false;
    surveyor->view = grid->view;
    const bool seen = add_grid(surveyor);
    surveyor->view = (Vec3){0};
    if (survey->count == 0)
        return false;
    const size_t *lines = surveyor->request->scan->grid;
    const double cell = grid->length[0] / (double)lines[0] / (grid->length[1] / (double)lines[1]);
    if (seen && grid->even && cell < SLENDER_CELL && cell > 1 / SLENDER_CELL)
        return true;
    Layout *layout = survey->layouts;
    layout->length[0] = grid->length[layout->transposed] / surveyor->request->scale;
    layout->length[1] = grid->length[!layout->transposed] / surveyor->request->scale;
    survey->pieces = 1;
    memset(surveyor->landmarks.stray, 0, surveyor->request->count * sizeof(bool));
    return true;
}

static const Gluing ROUND[] = {{true, {false, false}}, {true, {true, false}}, {true, {true, true}}};

static bool wanted(const Surveyor *surveyor, Gluing gluing) {
    return surveyor->cutting ||
           (layout_family(&(Layout){.gluing = gluing}) & surveyor->request->families);
}

static void add_around_axes(Surveyor *surveyor) {
    Scatter scatter = {0};
    for (size_t i = 0; i < surveyor->graph.count; i++)
        scatter_add(&scatter, surveyor->graph.nodes[i].point);
    const Spread spread = scatter_spread(&scatter);
    for (size_t kind = 0; kind < 3; kind++)
        for (int k = 0; k < (kind == 1 ? 6 : 3) && wanted(surveyor, ROUND[kind]); k++) {
            Layout *layout = begin_layout(surveyor, ROUND[kind]);
            if (!layout)
                return;
            const Vec3 axis = vec3_scale(spread.axes[k % 3], k < 3 ? 1 : -1);
            layout_around_axis(&surveyor->graph, axis, layout);
            finish_layout(surveyor, layout);
        }
}

/* A coarser graph bridges the gaps between pieces, as long as it still sees a surface. */
static Graph bridged_graph(Surveyor *surveyor) {
    Graph graph = surveyor->graph;
    while (graph.main_count < graph.count * 19 / 20 && graph.count / 2 >= FEWEST_NODES) {
        Graph coarser;
        if (!build_graph(surveyor, graph.count / 2, graph.scratch, &coarser) ||
            coarser.thick > 0.25)
            break;
        graph = coarser;
    }
    return graph;
}

static void add_between_corners(Surveyor *surveyor, Graph *graph) {
    Layout *layout = begin_layout(surveyor, (Gluing){0});
    if (layout && surveyor->graph.pieces == 1 && graph->main_count >= graph->count * 19 / 20 &&
        layout_between_corners(graph, layout))
        finish_layout(surveyor, layout);
}

static void add_intrinsic(Surveyor *surveyor) {
    Graph graph = bridged_graph(surveyor);
    Laplacian laplacian;
    if (graph.main_count < graph.count * 4 / 5 || !laplacian_create(&laplacian, &graph, NULL))
        return;
    Layout *layout = wanted(surveyor, (Gluing){0}) ? begin_layout(surveyor, (Gluing){0}) : NULL;
    if (layout) {
        layout_unfold(&graph, &laplacian, layout);
        const bool clean = finish_layout(surveyor, layout);
        add_between_corners(surveyor, &graph);
        surveyor->cutting = !clean && !wanted(surveyor, ROUND[0]);
    }
    for (size_t kind = 0; kind < 3; kind++) {
        layout = wanted(surveyor, ROUND[kind]) ? begin_layout(surveyor, ROUND[kind]) : NULL;
        if (layout && layout_along_surface(&graph, &laplacian, layout))
            finish_layout(surveyor, layout);
    }
}

/* A sound grid or a gentle height field needs no rivals. */
static void add_layouts(Surveyor *surveyor) {
    Survey *survey = surveyor->survey;
    double cosine = 0;
    const Vec3 view = layout_best_view(&surveyor->graph, &cosine);
    const bool clean = add_projection(surveyor, view);
    if (clean && cosine > GENTLE / 3)
        surveyor->view = view;
    if (add_grid(surveyor)) {
        survey->layouts[0] = survey->layouts[survey->count - 1];
        survey->count = 1;
        return;
    }
    if (clean && cosine > GENTLE) {
        if (survey->layouts[0].vacant > 0.02)
            add_between_corners(surveyor, &surveyor->graph);
        return;
    }
    const Vec3 axes[] = {{0, 0, 1}, {0, 1, 0}, {1, 0, 0}};
    for (size_t k = 0; k < 3; k++)
        if (vec3_dot(axes[k], view) < 1)
            add_projection(surveyor, axes[k]);
    add_projection(surveyor, layout_clearest_view(&surveyor->graph));
    add_intrinsic(surveyor);
    add_around_axes(surveyor);
}

/* A height map whose z is in a finer unit than x and y is all cliffs in space. It still shows:
 * points that are neighbours in plan have nearly the same z. */
bool survey_sees_heights(const Vec3 *points, size_t count, double share, Scratch *scratch) {
    double *plan = SCRATCH(scratch, double, 2 * count), *values = SCRATCH(scratch, double, count);
    if (!plan || !values)
        return false;
    for (size_t i = 0; i < count; i++) {
        vec3_store(points[i], plan + 2 * i, 2);
        values[i] = points[i].z;
    }
    const double top = select_rank(values, count, count * 19 / 20);
    const double range = top - select_rank(values, count, count / 20);
    KdTree tree;
    if (!kdtree_create(&tree, plan, count, 2))
        return false;
    for (size_t i = 0; i < count; i++) {
        Neighbour found[4] = {0};
        values[i] = 0;
        for (size_t k = kdtree_nearest(&tree, vec3_load(plan + 2 * i, 2), 4, found); k-- > 0;)
            values[i] = max_double(values[i], fabs(points[found[k].index].z - points[i].z));
    }
    kdtree_free(&tree);
    return select_rank(values, count, count * 3 / 4) < share * range;
}

static bool is_height_map(const SurveyRequest *request, Scratch *scratch) {
    return fabs(spread_of(request->points, request->count).axes[0].z) > 0.9 &&
           survey_sees_heights(request->points, request->count, 0.03, scratch);
}

/* Gluing across a gap may close a hole; between separate pieces it means nothing. A graph that
 * barely resolves the shape is no judge of it. */
static double flaw(const Graph *graph, const Layout *layout) {
    const double misgluing = graph->pieces > 1 ? 0.2 : graph->thick > 0.02 ? CLEAN : 5 * CLEAN;
    return layout->overlap + layout->torn / 4 + layout->misglued * misgluing;
}

/* Drops the layouts that are clearly worse than the best, and returns the best one's flaw. */
static double keep_best(const Graph *graph, Survey *survey) {
    double least = INFINITY;
    for (size_t i = 0; i < survey->count; i++)
        least = min_double(least, flaw(graph, survey->layouts + i));
    size_t kept = 0;
    for (size_t i = 0; i < survey->count; i++)
        if (flaw(graph, survey->layouts + i) <= least + 3 * CLEAN || survey->layouts[i].from_grid)
            survey->layouts[kept++] = survey->layouts[i];
    survey->count = kept;
    return least;
}

static Status refuse(const Surveyor *surveyor, Error *error) {
    if (surveyor->least_thick > 0.4 && surveyor->landmarks.flat >= 0.5)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points lie on walls that are too thin, or too close together, for one "
                    "patch to tell apart. Give a `grid`, or fit each side by itself.");
    if (surveyor->least_thick > 0.4)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points fill a volume, or lie on layers that are closer together than the "
                    "points are; no surface can be made out.");
    if (surveyor->graph.pieces > 1)
        return FAIL(
            error, STATUS_INVALID, "points",
            "The points form %zu separate pieces that one surface cannot describe. Fit each "
            "piece by itself.",
            surveyor->graph.pieces);
    return FAIL(error, STATUS_INVALID, "points",
                "One patch cannot describe this shape: it has a handle, a branch or overlapping "
                "layers. Use kind `solid`, cut the scan into simpler parts, or set `topology` to "
                "fit it anyway.");
}

static bool is_line(const Surveyor *surveyor) {
    const Spread spread = spread_of(surveyor->request->points, surveyor->request->count);
    return spread.widths[1] <= 1e-7 * spread.widths[0] ||
           (surveyor->least_linear > 0.6 && surveyor->landmarks.flat < 0.5 &&
            (surveyor->landmarks.count >= FEWEST_NODES ||
             spread.widths[1] < 0.01 * spread.widths[0]));
}

static Status choose_layouts(Surveyor *surveyor, Scratch *scratch, Error *error) {
    const SurveyRequest *request = surveyor->request;
    Survey *survey = surveyor->survey;
    if (follow_grid(surveyor))
        return STATUS_OK;
    const bool line = is_line(surveyor);
    if (!line)
        add_layouts(surveyor);
    const bool volume = surveyor->least_thick > 0.4 && surveyor->landmarks.count >= 100;
    const bool poor = keep_best(&surveyor->graph, survey) > HOPELESS || volume;
    if (poor && (request->families & FAMILY_HEIGHT_FIELD) && is_height_map(request, scratch)) {
        survey->count = survey->pieces = 0;
        add_projection(surveyor, (Vec3){0, 0, 1});
        survey->layouts[0].overlap = 0;
        survey->cliffs = true;
    } else if (line) {
        return FAIL(error, STATUS_INVALID, "points",
                    "The points lie along a line or a curve, which does not determine a surface. "
                    "Use kind `curve`.");
    } else if (poor && !request->insist) {
        return refuse(surveyor, error);
    }
    if (survey->count == 0)
        return FAIL(error, STATUS_INVALID, "topology",
                    "The points cannot be laid out with this topology: they form %zu pieces.",
                    survey->pieces);
    return STATUS_OK;
}

static Status survey_once(Surveyor *surveyor, Scratch *scratch, Error *error) {
    const SurveyRequest *request = surveyor->request;
    const size_t nodes = min_size(MOST_NODES, max_size(request->count / 4, 200));
    const double stray_share =
        request->count < 100 ? 0 : min_double(0.02 + request->stray_share, 0.6);
    if (!landmarks_pick(&surveyor->landmarks, request->points, request->count, nodes, stray_share,
                        scratch) ||
        !choose_scale(surveyor, scratch))
        return FAIL_NO_MEMORY(error);
    const Graph *graph = &surveyor->graph;
    *surveyor->survey = (Survey){.stray = surveyor->landmarks.stray,
                                 .pieces = graph->pieces,
                                 .spacing = graph->spacing,
                                 .area = 0.48 * (double)graph->count * pow(graph->spacing, 2)};
    return choose_layouts(surveyor, scratch, error);
}

/* The graph cannot tell the two sides of a body that is thinner than its edges are long. Surveys
 * the body inflated, and puts those layouts before the round ones that there are. */
static Status survey_inflated(const Surveyor *plain, Status status, Scratch *scratch) {
    Inflation inflation;
    SurveyRequest request = *plain->request;
    Survey *survey = plain->survey, found;
    request.families &= ~(unsigned)FAMILY_OPEN;
    if (!request.families || !inflate_cloud(request.points, request.count, scratch, &inflation) ||
        (status == STATUS_OK && inflation.thickness > THIN * survey->spacing))
        return status;
    request.points = inflation.points;
    request.insist = false;
    Surveyor surveyor = {.request = &request, .observer = plain->observer, .survey = &found};
    Error error;
    if (survey_once(&surveyor, scratch, &error) != STATUS_OK)
        return status;
    surveyor.graph.points = plain->request->points;
    found.area = INFINITY;
    for (Layout *layout = found.layouts; layout < found.layouts + found.count; layout++) {
        layout_measure_sides(&surveyor.graph, layout);
        found.area = min_double(found.area, layout->length[0] * layout->length[1] / 2);
    }
    found.spacing = inflation.thickness / 4;
    for (size_t i = 0; status == STATUS_OK && i < survey->count; i++)
        if (survey->layouts[i].gluing.round && found.count < SURVEY_MAX_LAYOUTS)
            found.layouts[found.count++] = survey->layouts[i];
    *survey = found;
    return STATUS_OK;
}

Status survey_cloud(const SurveyRequest *request, const Observer *observer, Scratch *scratch,
                    Survey *survey, Error *error) {
    Surveyor surveyor = {.request = request, .observer = observer, .survey = survey};
    Status status = survey_once(&surveyor, scratch, error);
    if (status != STATUS_NO_MEMORY && !request->grid)
        status = survey_inflated(&surveyor, status, scratch);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return scratch->failed ? FAIL_NO_MEMORY(error) : status;
}
