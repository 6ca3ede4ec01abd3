#include "fit/solid/regions/patchwork.h"

#include "base/scratch.h"
#include "fit/solid/analytic/meeting.h"

#include <float.h>

enum { PASSES = 4 };

/* The distance between unit normals beyond which faces meet in a crease; in a CAD part's mesh; and
 * below which they are tangent there. */
#define CREASE 0.3
#define EXACT_CREASE 0.1
#define EXACT_TANGENT 2e-3
/* In bands: a step between faces, and the gaps of faces that touch surely and possibly. */
#define STEP 2.2
#define SURE_TOUCH 0.06
#define POSSIBLE_TOUCH 0.5
/* Residuals run in waves if those of neighbours correlate by more than this, or in a CAD part's
 * mesh if their rms is this share of the band. Waves below the last share of the tolerance are
 * harmless. */
#define WAVY 0.25
#define EXACT_WAVY 0.15
#define FAINT 0.01
/* Times the noise: a rough region. Half-edges for each unknown: a proven one. */
#define ROUGH 1.6
#define PROOF 24.0
/* The least share of a machined part's area in smooth regions. */
#define MACHINED 0.7
/* Shares of a region's border: vague for a wavy one, and apart for any. */
#define MOST_VAGUE 0.35
#define MOST_APART 0.3
/* No free form follows a surface of each type by chance over this share of the whole area. */
static const double CONVINCING[ANALYTIC_TYPES] = {0.01, 0.03, 0.1, 0.1, 0.2};

typedef struct {
    double area, squares, products, count;
    double border, vague, fading, apart; /* lengths; a vague border with a free form is fading */
} Evidence;

typedef enum { JOIN_CLEAR, JOIN_VAGUE, JOIN_APART } Join;

static Join join_of_surfaces(const Regions *regions, uint32_t own, uint32_t other, Vec3 point,
                             double length) {
    Meeting meeting = {{&regions->surfaces[own], &regions->surfaces[other]}, MEETING_TOUCHING};
    const Offset a = analytic_offset(meeting.surfaces[0], point),
                 b = analytic_offset(meeting.surfaces[1], point);
    const double angle = vec3_distance(a.normal, b.normal);
    if (regions->exact)
        return angle > EXACT_CREASE || angle < EXACT_TANGENT ? JOIN_CLEAR : JOIN_VAGUE;
    const double band = max_double(regions->bands[own], regions->bands[other]);
    if (angle > 2 * CREASE || fabs(a.distance - b.distance) > STEP * band)
        return JOIN_CLEAR;
    const double reach = 3 * (length + regions->tolerance);
    Vec3 moved;
    const bool touches = meeting_is_near(&meeting, point, 2 * reach, POSSIBLE_TOUCH * band, &moved);
    if (touches && meeting_gap(&meeting, moved) <= SURE_TOUCH * regions->band)
        return JOIN_CLEAR;
    if (touches)
        return JOIN_VAGUE;
    meeting.kind = MEETING_CROSSING;
    if (!meeting_is_near(&meeting, point, reach, SURE_TOUCH * band, &moved))
        return JOIN_APART;
    return angle > CREASE ? JOIN_CLEAR : JOIN_VAGUE;
}

/* A mesh rounds a crease, so this looks at the far corner of the triangle across. */
static Join join_with_free_form(const Regions *regions, uint32_t edge) {
    const ScanMesh *mesh = regions->mesh;
    const uint32_t twin = mesh->twins[edge], far = half_edge_end(&mesh->mesh, half_edge_next(twin));
    const Vec3 normal = analytic_offset(&regions->surfaces[regions->surface_of[edge / 3]],
                                        mesh->mesh.vertices[half_edge_start(&mesh->mesh, edge)])
                            .normal;
    const Vec3 beyond = regions->exact ? mesh->normals[twin / 3] : mesh->vertex_normals[far];
    return vec3_distance(normal, beyond) > 2 * CREASE ? JOIN_CLEAR : JOIN_VAGUE;
}

static void weigh_edge(const Regions *regions, const Components *sets, uint32_t edge,
                       Evidence *all) {
    const ScanMesh *mesh = regions->mesh;
    const uint32_t own = regions->surface_of[edge / 3],
                   other = label_across(mesh, regions->surface_of, edge);
    Evidence *evidence = &all[sets->set_of[edge / 3]];
    const Vec3 start = mesh->mesh.vertices[half_edge_start(&mesh->mesh, edge)];
    const Vec3 end = mesh->mesh.vertices[half_edge_end(&mesh->mesh, edge)];
    if (other == own) {
        const double a = analytic_distance(&regions->surfaces[own], start);
        const double b = analytic_distance(&regions->surfaces[own], end);
        if (max_double(fabs(a), fabs(b)) <= regions->bands[own]) {
            evidence->squares += (a * a + b * b) / 2;
            evidence->products += a * b;
            evidence->count++;
        }
        return;
    }
    if (mesh->twins[edge] == MESH_NONE)
        return;
    const double length = vec3_distance(start, end);
    const Join join = other == MESH_NONE ? join_with_free_form(regions, edge)
                                         : join_of_surfaces(regions, own, other, start, length);
    evidence->border += length;
    evidence->vague += join != JOIN_CLEAR ? length : 0;
    evidence->fading += join == JOIN_VAGUE && other == MESH_NONE ? length : 0;
    /* Of two that do not meet, the smaller is to blame. */
    if (join == JOIN_APART && all[sets->set_of[mesh->twins[edge] / 3]].area >= evidence->area)
        evidence->apart += length;
}

static uint32_t label_of(const Regions *regions, const Components *sets, size_t set) {
    return regions->surface_of[sets->triangles[sets->first[set]]];
}

static bool is_convincing(const Regions *regions, const Evidence *evidence, uint32_t label) {
    return evidence->area >= CONVINCING[regions->surfaces[label].type] * regions->mesh->area;
}

static double rms_of(const Evidence *evidence) {
    return evidence->count > 0 ? sqrt(evidence->squares / evidence->count) : 0;
}

/* What the scan as a whole says. */
typedef struct {
    double roughest; /* the largest rms that noise explains */
    bool organic;    /* smooth regions cover too little for a machined part */
} Overall;

/* The noise is read off the large faces: a coarse mesh's own estimate measures its shape. */
static Overall judge_scan(const Regions *regions, const Components *sets, const Evidence *all) {
    double area = 0, sum = 0, smooth = 0;
    for (size_t set = 0; set < sets->count; set++) {
        const uint32_t label = label_of(regions, sets, set);
        if (label != MESH_NONE && is_convincing(regions, &all[set], label)) {
            area += all[set].area;
            sum += all[set].area * rms_of(&all[set]);
        }
    }
    const double noise = min_double(area > 0 ? sum / area : INFINITY, regions->mesh->noise);
    const double roughest = ROUGH * noise + FAINT * regions->tolerance;
    for (size_t set = 0; set < sets->count; set++)
        if (label_of(regions, sets, set) != MESH_NONE && rms_of(&all[set]) <= roughest)
            smooth += all[set].area;
    return (Overall){roughest, smooth < MACHINED * regions->mesh->area};
}

static bool is_patchwork(const Regions *regions, const Evidence *evidence, uint32_t label,
                         Overall overall) {
    const double rms = rms_of(evidence), vague = evidence->vague / (evidence->border + DBL_MIN);
    if (is_convincing(regions, evidence, label))
        return false;
    /* A few vertices fit by chance, whatever their residuals. */
    const bool unproven =
        evidence->count < PROOF * analytic_unknowns(regions->surfaces[label].type);
    if (regions->exact)
        return (rms > EXACT_WAVY * regions->band && vague > MOST_VAGUE) ||
               (unproven && evidence->fading > MOST_VAGUE * evidence->border);
    const bool wavy = rms > overall.roughest || (rms > FAINT * regions->tolerance &&
                                                 evidence->products > WAVY * evidence->squares);
    if (overall.organic)
        return unproven || vague > MOST_VAGUE / 4;
    if (!regions->snapped) /* a true face may still be fitted badly */
        return false;
    return evidence->apart > MOST_APART * evidence->border || (wavy && vague > MOST_VAGUE) ||
           (unproven && vague > 1 - MOST_VAGUE);
}

static bool drop_once(Regions *regions, const Components *sets, Evidence *all) {
    const size_t count = regions->mesh->mesh.triangle_count;
    for (size_t t = 0; t < count; t++)
        all[sets->set_of[t]].area += regions->mesh->areas[t];
    for (uint32_t edge = 0; edge < 3 * count; edge++)
        if (regions->surface_of[edge / 3] != MESH_NONE)
            weigh_edge(regions, sets, edge, all);
    const Overall overall = judge_scan(regions, sets, all);
    bool dropped = false;
    for (size_t set = 0; set < sets->count; set++) {
        const uint32_t label = label_of(regions, sets, set);
        if (label == MESH_NONE)
            continue;
        const bool is_flat = regions->surfaces[label].type == ANALYTIC_PLANE;
        regions->doubtful[label] =
            !is_convincing(regions, &all[set], label) &&
            (all[set].vague > MOST_VAGUE * all[set].border || (regions->exact && !is_flat));
        if (!is_patchwork(regions, &all[set], label, overall))
            continue;
        for (uint32_t i = sets->first[set]; i < sets->first[set + 1]; i++)
            regions->surface_of[sets->triangles[i]] = MESH_NONE;
        dropped = true;
    }
    return dropped;
}

bool drop_patchwork(Regions *regions) {
    bool fine = true, dropped = true;
    for (int pass = 0; fine && dropped && pass < PASSES; pass++) {
        Components sets;
        Scratch scratch = {0};
        fine = components_find(&sets, regions->mesh, regions->surface_of);
        Evidence *all = SCRATCH(&scratch, Evidence, sets.count + 1);
        fine = fine && !scratch.failed;
        dropped = fine && drop_once(regions, &sets, all);
        scratch_free(&scratch);
        components_free(&sets);
    }
    return fine;
}
