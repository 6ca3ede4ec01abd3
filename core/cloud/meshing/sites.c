#include "cloud/meshing/sites.h"

#include <stdlib.h>
#include <string.h>

#include "cloud/meshing/balls.h"

enum {
    BLOCK_POINTS = 32768, /* a task's share */
    /* The ball that measures the spacing holds about this many points, and between these. */
    PROBE_POINTS = 24,
    PROBE_FEWEST = 16,
    PROBE_MOST = 48,
};

/* A flat ball's site stands for this share of its radius: under 1, to keep clear of what ends the
 * flat stretch. */
static const double COVERED_SHARE = 0.55;
static const double BALL_GROWTH = 1.5;
/* A ball is flat when no point is further from its plane than the noise and these shares of its
 * radius and of the tolerance. The mesh's chords then rise about a third as much. */
static const double FLAT_SLOPE = 0.05, FLAT_TOLERANCE = 0.4, FLAT_NOISE = 3.8;
/* Sites across sqrt(area), at their coarsest and finest: the mesh's size against its detail. */
static const double FEWEST_ACROSS = 110, USUAL_ACROSS = 700, MOST_ACROSS = 1100;
/* Closer than this many deviations of the noise, sites would lie above one another. */
static const double NOISE_RADIUS = 4.5;
/* Dust: no other point within this many spacings, or so much sparser than the rest and further from
 * a plane than this share of the ball's radius. */
static const double ALONE = 1.5, SPARSE = 5, SHEET_DEPTH = 0.25;
/* So much sparser, only a flat ball is not dust. */
static const double SPARSEST = 10;
/* Radii: where a ball's outer points begin, and from its centre to theirs when all lie one way. */
static const double OUTER_SHARE = 0.7, ADRIFT = 0.75;
/* Radii from a ball's centre to its centroid on the border of a scan, where every point counts. */
static const double ON_BORDER = 0.33;

typedef enum { POINT_OPEN, POINT_DEFERRED, POINT_DONE } PointState;

typedef struct {
    Site *items;
    size_t count, capacity;
    bool failed;
} SiteList;

typedef struct {
    const KdTree *tree;
    const Observer *observer;
    Grain grain;
    double flat_height, least_radius, most_radius, spacing_share;
    uint8_t *states; /* PointState, by entry */
    float *spacings;
    SiteList *lists; /* by block, and one more for the points deferred at their borders */
    size_t block_count;
} Choice;

/* One thread's pass over the entries [first, end), which alone it may mark. */
typedef struct {
    const Choice *choice;
    size_t first, end;
    Ball ball, larger;
    double probe_radius; /* carried from one site to the next */
} Pass;

/* Gathers about PROBE_POINTS points and returns the radius that holds them. */
static double probe(Pass *pass, Vec3 centre) {
    const KdTree *tree = pass->choice->tree;
    double radius = pass->probe_radius;
    if (!ball_gather(&pass->ball, tree, centre, radius, PROBE_MOST) ||
        pass->ball.count < PROBE_FEWEST) {
        Neighbour found[PROBE_POINTS];
        const size_t count = kdtree_nearest(tree, centre, PROBE_POINTS, found);
        radius = sqrt(found[count - 1].squared_distance) * (1 + 1e-9);
        ball_gather(&pass->ball, tree, centre, radius, SIZE_MAX);
    }
    pass->probe_radius = radius * pow(PROBE_POINTS / ((double)pass->ball.count + 1), 0.25);
    return radius;
}

static bool is_alone(const Ball *ball, double distance) {
    size_t near = 0;
    for (size_t i = 0; i < ball->count; i++)
        near += vec3_dot(ball->offsets[i], ball->offsets[i]) <= distance * distance;
    return near < 2;
}

static bool is_flat(const Choice *choice, const Ball *ball, double radius, BallPlane *plane) {
    *plane = ball_plane(ball->offsets, ball->count);
    const double limit =
        FLAT_NOISE * choice->grain.noise + min_double(FLAT_SLOPE * radius, choice->flat_height);
    const double level = vec3_dot(plane->centroid, plane->normal);
    size_t beyond = 0;
    for (size_t i = 0; i < ball->count; i++)
        beyond += fabs(vec3_dot(ball->offsets[i], plane->normal) - level) > limit;
    return beyond <= ball->count / 500; /* the noise's own tail */
}

/* Whether all of a ball lies within `depth` radii of the plane through its outer points. For dust
 * above a surface, that plane is the surface. */
static bool is_sheet(const Ball *ball, double radius, double depth) {
    Vec3 outer[PROBE_MOST];
    size_t count = 0;
    for (size_t i = 0; i < ball->count && count < PROBE_MOST; i++)
        if (vec3_norm(ball->offsets[i]) > OUTER_SHARE * radius)
            outer[count++] = ball->offsets[i];
    if (count < 3)
        return false;
    const BallPlane plane = ball_plane(outer, count);
    if (vec3_norm(plane.centroid) > ADRIFT * radius)
        return false;
    for (size_t i = 0; i < ball->count; i++)
        if (fabs(vec3_dot(vec3_sub(ball->offsets[i], plane.centroid), plane.normal)) >
            depth * radius)
            return false;
    return true;
}

/* Widens a flat site while the cloud stays flat and goes on all round it. */
static void widen(Pass *pass, Site *site, double radius, BallPlane plane) {
    const Choice *choice = pass->choice;
    while (vec3_norm(plane.centroid) < 0.3 * radius) {
        site->radius = max_double(site->radius, COVERED_SHARE * radius);
        site->normal = plane.normal;
        radius *= BALL_GROWTH;
        if (COVERED_SHARE * radius > choice->most_radius ||
            !ball_gather(&pass->larger, choice->tree, site->point, radius, 8 * pass->ball.count) ||
            !is_flat(choice, &pass->larger, radius, &plane))
            return;
        const Ball smaller = pass->ball;
        pass->ball = pass->larger;
        pass->larger = smaller;
    }
}

/* False for dust. Otherwise the pass's ball, about `centre`, holds all that the site stands for. */
static bool make_site(Pass *pass, Vec3 centre, Site *site) {
    const Choice *choice = pass->choice;
    double radius = probe(pass, centre);
    if (pass->ball.failed)
        return false;
    const double spacing = radius * sqrt(PI / (double)pass->ball.count);
    if (is_alone(&pass->ball, ALONE * spacing) && !is_sheet(&pass->ball, radius, SHEET_DEPTH / 2))
        return false;
    *site = (Site){.point = centre,
                   .radius = max_double(choice->spacing_share * spacing, choice->least_radius),
                   .spacing = max_double(spacing, choice->least_radius)};
    if (radius < 2 * site->radius) {
        radius = 2 * site->radius;
        if (!ball_gather(&pass->ball, choice->tree, centre, radius, SIZE_MAX))
            return false;
    }
    BallPlane plane;
    const bool flat = is_flat(choice, &pass->ball, radius, &plane);
    const double sparseness = spacing / choice->grain.spacing;
    if (sparseness > SPARSE &&
        !is_sheet(&pass->ball, radius, sparseness > SPARSEST ? FLAT_SLOPE : SHEET_DEPTH))
        return false;
    if (flat && vec3_norm(plane.centroid) > ON_BORDER * radius)
        site->radius = choice->least_radius;
    /* Noise that would tilt the triangles is averaged away. */
    const bool noisy = choice->grain.noise > 0.1 * site->radius;
    const double reach = 2 * choice->grain.noise;
    const double lift = clamp(vec3_dot(plane.centroid, plane.normal), -reach, reach);
    if (flat) {
        site->normal = plane.normal;
        widen(pass, site, radius, plane);
    }
    if (noisy)
        site->point = vec3_add_scaled(centre, lift, plane.normal);
    return true;
}

static void append(SiteList *list, Site site) {
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 1024;
        Site *items = realloc(list->items, capacity * sizeof *items);
        if (!items) {
            list->failed = true;
            return;
        }
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = site;
}

/* Marks the site's points. One that reaches into another pass's entries is put off: false. */
static bool claim(Pass *pass, Site *site) {
    Ball *ball = &pass->ball;
    size_t count = 0;
    bool within = true;
    for (size_t i = 0; i < ball->count; i++) {
        if (vec3_dot(ball->offsets[i], ball->offsets[i]) > site->radius * site->radius)
            continue;
        if (ball->entries[i] >= pass->first && ball->entries[i] < pass->end)
            ball->entries[count++] = ball->entries[i];
        else
            within = false;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = ball->entries[i];
        if (pass->choice->states[entry] == POINT_DONE)
            continue;
        pass->choice->states[entry] = within ? POINT_DONE : POINT_DEFERRED;
        pass->choice->spacings[entry] =
            within ? (float)(site->spacing / pass->choice->grain.spacing) : 0;
        site->point_count++;
    }
    return within;
}

static void run_pass(const Choice *choice, size_t first, size_t end, PointState wanted,
                     SiteList *list) {
    Pass pass = {.choice = choice, .first = first, .end = end};
    for (size_t i = first; i < end && !pass.ball.failed; i++) {
        if (i % 4096 == 0 && observer_stop(choice->observer) == STOP_CANCEL)
            break;
        Site site;
        if (choice->states[i] == wanted &&
            make_site(&pass, choice->tree->entries[i].point, &site) && claim(&pass, &site))
            append(list, site);
    }
    list->failed |= pass.ball.failed || pass.larger.failed;
    ball_free(&pass.ball);
    ball_free(&pass.larger);
}

static void choose_in_block(void *argument, size_t block) {
    const Choice *choice = argument;
    const size_t count = choice->tree->count;
    run_pass(choice, block * count / choice->block_count, (block + 1) * count / choice->block_count,
             POINT_OPEN, &choice->lists[block]);
}

static bool join_lists(const Choice *choice, Sites *sites) {
    size_t count = 0;
    for (size_t i = 0; i <= choice->block_count; i++) {
        if (choice->lists[i].failed)
            return false;
        count += choice->lists[i].count;
    }
    sites->items = malloc((count + 1) * sizeof(Site));
    for (size_t i = 0; sites->items && i <= choice->block_count; i++) {
        const SiteList *list = &choice->lists[i];
        if (list->count > 0)
            memcpy(sites->items + sites->count, list->items, list->count * sizeof(Site));
        sites->count += list->count;
    }
    return sites->items != NULL;
}

static Choice plan_choice(const KdTree *tree, Grain grain, double tolerance) {
    const double root = sqrt((double)tree->count), extent = grain.spacing * root;
    const double detail = tolerance > 0 ? tolerance / 2 : INFINITY;
    Choice choice = {
        .tree = tree,
        .grain = grain,
        .flat_height = FLAT_TOLERANCE * (tolerance > 0 ? tolerance : extent / 1000),
        .least_radius = max_double(clamp(detail, extent / MOST_ACROSS, extent / USUAL_ACROSS),
                                   NOISE_RADIUS * grain.noise),
        .most_radius = extent / FEWEST_ACROSS,
        .spacing_share = clamp(root / 600, 0.4, 1), /* a sparse cloud has no points to spare */
        .block_count = 1,
    };
    while (choice.block_count * BLOCK_POINTS < tree->count)
        choice.block_count *= 2;
    return choice;
}

Status sites_choose(Sites *sites, const KdTree *tree, Grain grain, double tolerance,
                    const Observer *observer, Error *error) {
    *sites = (Sites){.spacings = calloc(tree->count, sizeof(float))};
    Choice choice = plan_choice(tree, grain, tolerance);
    choice.observer = observer;
    choice.spacings = sites->spacings;
    choice.states = calloc(tree->count, 1);
    choice.lists = calloc(choice.block_count + 1, sizeof(SiteList));
    bool done = sites->spacings && choice.states && choice.lists;
    if (done) {
        observer_parallel(observer, choice.block_count, choose_in_block, &choice);
        run_pass(&choice, 0, tree->count, POINT_DEFERRED, &choice.lists[choice.block_count]);
        done = join_lists(&choice, sites);
    }
    for (size_t i = 0; choice.lists && i <= choice.block_count; i++)
        free(choice.lists[i].items);
    free(choice.lists);
    free(choice.states);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return done ? STATUS_OK : FAIL_NO_MEMORY(error);
}

void sites_free(Sites *sites) {
    free(sites->items);
    free(sites->spacings);
    *sites = (Sites){0};
}
