#include "fit/solid/regions/growing.h"

#include "base/order.h"

enum {
    SEED_SIZE = 18,
    LEAST_SEED = 5,
    FIT_POINTS = 160,
    MOST_STEPS = 40,
    MOST_HINTS = 8,
    PATIENCE = 120,     /* so many more failed regions than large faces show a free form */
    SMALL_REGION = 30,  /* vertices; fewer prove little on their own */
    LARGE_REGION = 200, /* so many prove a surface whatever lies around them */
};

/* Cosines: between a vertex's normal and its surface's, and across a border that is no crease. */
#define AGREEING 0.75
#define SMOOTH 0.94
/* A surface that merely osculates a free form has residuals that fill the band in waves; a true
 * face has noise. The largest wave allowed, as an rms in bands. */
#define MOST_WAVINESS 0.17
/* The rms that no change of type is asked to beat, in bands. */
#define RMS_FLOOR 0.08

typedef struct {
    VertexLabels *vertices;
    const ScanMesh *mesh;
    double band;
    uint32_t *members, *stamps, stamp; /* a member's stamp is the current one */
    size_t count;
    bool *tried;
    int patience;
    Analytic surface;
    SurfacePoint points[FIT_POINTS];
} Growth;

static bool is_member(const Growth *growth, uint32_t vertex) {
    return growth->stamps[vertex] == growth->stamp;
}

static void join(Growth *growth, uint32_t vertex) {
    growth->stamps[vertex] = growth->stamp;
    growth->members[growth->count++] = vertex;
}

static bool fits(const Growth *growth, uint32_t vertex, double least_agreement) {
    const Offset offset = analytic_offset(&growth->surface, growth->mesh->mesh.vertices[vertex]);
    return fabs(offset.distance) <= growth->band &&
           vec3_dot(offset.normal, growth->mesh->vertex_normals[vertex]) >= least_agreement;
}

static void gather_seed(Growth *growth, uint32_t seed) {
    const VertexLabels *vertices = growth->vertices;
    const Vec3 *normals = growth->mesh->vertex_normals;
    growth->stamp++;
    growth->count = 0;
    join(growth, seed);
    for (size_t m = 0; m < growth->count && growth->count < SEED_SIZE; m++) {
        const uint32_t from = growth->members[m];
        for (uint32_t i = vertices->first[from]; i < vertices->first[from + 1]; i++) {
            const uint32_t next = vertices->neighbours[i];
            if (!is_member(growth, next) && vertices->labels[next] == MESH_NONE &&
                vec3_dot(normals[next], normals[seed]) >= AGREEING)
                join(growth, next);
        }
    }
}

/* Keeps the members that still fit, and spreads from them up to `limit`. */
static void flood(Growth *growth, size_t limit) {
    const VertexLabels *vertices = growth->vertices;
    const size_t before = growth->count;
    growth->stamp++;
    growth->count = 0;
    for (size_t m = 0; m < before; m++)
        if (fits(growth, growth->members[m], AGREEING))
            join(growth, growth->members[m]);
    for (size_t m = 0; m < growth->count && growth->count < limit; m++) {
        const uint32_t from = growth->members[m];
        for (uint32_t i = vertices->first[from]; i < vertices->first[from + 1]; i++) {
            const uint32_t next = vertices->neighbours[i];
            if (!is_member(growth, next) && vertices->labels[next] == MESH_NONE &&
                fits(growth, next, AGREEING))
                join(growth, next);
        }
    }
}

static bool is_inner(const Growth *growth, uint32_t vertex) {
    const VertexLabels *vertices = growth->vertices;
    for (uint32_t i = vertices->first[vertex]; i < vertices->first[vertex + 1]; i++)
        if (!is_member(growth, vertices->neighbours[i]))
            return false;
    return true;
}

/* Lists in the queue the members away from the rim, which may belong to a tangent neighbour, or
 * all members where too few are. */
static size_t list_core(const Growth *growth) {
    uint32_t *core = growth->vertices->queue;
    size_t count = 0;
    for (size_t m = 0; m < growth->count; m++)
        if (is_inner(growth, growth->members[m]))
            core[count++] = growth->members[m];
    if (count >= SMALL_REGION && 3 * count >= growth->count)
        return count;
    for (size_t m = 0; m < growth->count; m++)
        core[m] = growth->members[m];
    return growth->count;
}

static Patch sample_members(Growth *growth) {
    const size_t listed = list_core(growth), count = min_size(listed, FIT_POINTS);
    for (size_t i = 0; i < count; i++) {
        const uint32_t vertex = growth->vertices->queue[i * listed / count];
        growth->points[i] = (SurfacePoint){.point = growth->mesh->mesh.vertices[vertex],
                                           .normal = growth->mesh->vertex_normals[vertex]};
    }
    return (Patch){.points = growth->points, .count = count};
}

/* What lies just outside the members, counted by edges. */
typedef struct {
    size_t total, labelled, drifting;
    Analytic hints[MOST_HINTS];
    uint32_t hint_labels[MOST_HINTS];
    size_t hint_count;
} Rim;

static void add_hint(Rim *rim, const Regions *regions, uint32_t label) {
    for (size_t i = 0; i < rim->hint_count; i++)
        if (rim->hint_labels[i] == label)
            return;
    if (rim->hint_count < MOST_HINTS && regions->surfaces[label].type != ANALYTIC_PLANE) {
        rim->hint_labels[rim->hint_count] = label;
        rim->hints[rim->hint_count++] = regions->surfaces[label];
    }
}

static Rim survey_rim(const Growth *growth) {
    const VertexLabels *vertices = growth->vertices;
    Rim rim = {0};
    for (size_t m = 0; m < growth->count; m++) {
        const uint32_t from = growth->members[m];
        for (uint32_t i = vertices->first[from]; i < vertices->first[from + 1]; i++) {
            const uint32_t next = vertices->neighbours[i];
            if (is_member(growth, next))
                continue;
            rim.total++;
            if (vertices->labels[next] != MESH_NONE) {
                rim.labelled++;
                add_hint(&rim, vertices->regions, vertices->labels[next]);
                continue;
            }
            const Vec3 normal =
                analytic_offset(&growth->surface, growth->mesh->mesh.vertices[next]).normal;
            rim.drifting += vec3_dot(normal, growth->mesh->vertex_normals[next]) >= SMOOTH;
        }
    }
    return rim;
}

static AnalyticFit choose_type(Growth *growth, bool keeps) {
    const Rim rim = survey_rim(growth);
    const Patch patch = sample_members(growth);
    return analytic_choose(&patch, keeps ? &growth->surface : NULL, rim.hints, rim.hint_count,
                           RMS_FLOOR * growth->band);
}

static bool start_surface(Growth *growth) {
    const Patch patch = sample_members(growth);
    AnalyticFit fit = analytic_fit(ANALYTIC_PLANE, &patch, NULL, 0);
    growth->surface = fit.surface;
    if (fit.rms > growth->band / 3)
        fit = choose_type(growth, false);
    growth->surface = fit.surface;
    return fit.rms <= growth->band;
}

static bool grow(Growth *growth) {
    size_t stalled_at = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
        const size_t before = growth->count;
        flood(growth, 3 * before);
        if (growth->count < LEAST_SEED)
            return false;
        const bool stalled = growth->count <= before + before / 8;
        if (stalled && growth->count <= stalled_at + stalled_at / 16)
            break;
        AnalyticFit fit;
        if (stalled) {
            stalled_at = growth->count;
            fit = choose_type(growth, true);
        } else {
            const Patch patch = sample_members(growth);
            fit = analytic_refine(&growth->surface, &patch, 3);
            fit = isfinite(fit.rms) ? fit : choose_type(growth, false);
        }
        if (!isfinite(fit.rms))
            return false;
        growth->surface = fit.surface;
    }
    return true;
}

/* The root of the mean product of neighbours' residuals, in which noise cancels. */
static double waviness(const Growth *growth) {
    const VertexLabels *vertices = growth->vertices;
    const Vec3 *points = growth->mesh->mesh.vertices;
    const size_t listed = list_core(growth);
    double sum = 0, pairs = 0;
    for (size_t m = 0; m < listed; m += 1 + listed / 2000) {
        const uint32_t from = vertices->queue[m];
        const double own = analytic_distance(&growth->surface, points[from]);
        for (uint32_t i = vertices->first[from]; i < vertices->first[from + 1]; i++)
            if (is_member(growth, vertices->neighbours[i])) {
                sum += own * analytic_distance(&growth->surface, points[vertices->neighbours[i]]);
                pairs++;
            }
    }
    return sum > 0 ? sqrt(sum / pairs) : 0;
}

static bool is_face(const Growth *growth) {
    const AnalyticType type = growth->surface.type;
    if (type != ANALYTIC_PLANE && growth->count < 2 * (size_t)analytic_unknowns(type))
        return false;
    if (waviness(growth) > MOST_WAVINESS * growth->band)
        return false;
    const Rim rim = survey_rim(growth);
    if (growth->count < SMALL_REGION)
        return 3 * rim.labelled >= 2 * rim.total;
    return growth->count >= LARGE_REGION || 3 * rim.drifting <= rim.total;
}

/* Also takes the vertices on the face's creases, whose normals lean away. */
static void claim(Growth *growth) {
    VertexLabels *vertices = growth->vertices;
    const uint32_t label = regions_add(vertices->regions, &growth->surface, growth->band);
    for (size_t m = 0; m < growth->count; m++) {
        const uint32_t from = growth->members[m];
        vertices->labels[from] = label;
        for (uint32_t i = vertices->first[from]; i < vertices->first[from + 1]; i++) {
            const uint32_t next = vertices->neighbours[i];
            if (!is_member(growth, next) && vertices->labels[next] == MESH_NONE &&
                fits(growth, next, 0))
                vertices->labels[next] = label;
        }
    }
}

static void try_seed(Growth *growth, uint32_t seed) {
    gather_seed(growth, seed);
    const bool started = growth->count >= LEAST_SEED && start_surface(growth);
    if (started && grow(growth) && is_face(growth)) {
        claim(growth);
        growth->patience += growth->count >= LARGE_REGION;
    } else if (started && growth->count >= SMALL_REGION) {
        growth->patience--;
    }
    const size_t spent = started ? growth->count : growth->count / 3;
    for (size_t m = 0; m < spent; m++)
        growth->tried[growth->members[m]] = true;
}

static size_t rank_seeds(const VertexLabels *vertices, Ranked *seeds) {
    const Vec3 *normals = vertices->regions->mesh->vertex_normals;
    size_t count = 0;
    for (uint32_t v = 0; v < vertices->count; v++) {
        if (vertices->labels[v] != MESH_NONE)
            continue;
        double least = 1;
        for (uint32_t i = vertices->first[v]; i < vertices->first[v + 1]; i++)
            least = min_double(least, vec3_dot(normals[v], normals[vertices->neighbours[i]]));
        seeds[count++] = (Ranked){.key = -least, .index = v};
    }
    sort_ranked(seeds, count);
    return count;
}

bool grow_surfaces(VertexLabels *vertices, double band) {
    Scratch scratch = {0};
    Growth growth = {.vertices = vertices,
                     .mesh = vertices->regions->mesh,
                     .band = band,
                     .patience = PATIENCE,
                     .members = SCRATCH(&scratch, uint32_t, vertices->count),
                     .stamps = SCRATCH(&scratch, uint32_t, vertices->count),
                     .tried = SCRATCH(&scratch, bool, vertices->count)};
    Ranked *seeds = SCRATCH(&scratch, Ranked, vertices->count);
    const bool taken = !scratch.failed;
    const size_t count = taken ? rank_seeds(vertices, seeds) : 0;
    for (size_t i = 0; i < count && growth.patience > 0; i++) {
        const uint32_t seed = (uint32_t)seeds[i].index;
        if (growth.tried[seed] || vertices->labels[seed] != MESH_NONE)
            continue;
        if (observer_stop(vertices->regions->observer) != STOP_NONE)
            break;
        try_seed(&growth, seed);
    }
    scratch_free(&scratch);
    return taken;
}
