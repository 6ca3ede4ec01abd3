#include "geometry/brep/validity.h"

#include "geometry/brep/edge_uses.h"
#include "geometry/brep/face_crossings.h"
#include "geometry/brep/growth.h"
#include "geometry/brep/meshing/wireframe.h"
#include "geometry/brep/shells.h"

enum { GAP_STEPS = 4, MOST_TRIANGLES = 1000000, MOST_SPOTS_A_FACE = 16 };

static void blame(Validity *validity, size_t face, size_t edge, unsigned fault) {
    validity->faults |= fault;
    validity->face_faults[face] |= fault;
    if (edge != BREP_NONE)
        validity->edge_faults[edge] |= fault;
}

static bool add_spot(Validity *validity, FaultSpot spot) {
    if (!RESERVE(validity->spots, validity->spot_room, validity->spot_count + 1))
        return false;
    validity->spots[validity->spot_count++] = spot;
    return true;
}

static void check_loop(const Brep *brep, size_t face, const BrepLoop *loop, const EdgeUses *all,
                       ValidityRequest request, Validity *validity) {
    for (size_t k = 0; k < loop->count; k++) {
        const BrepCoedge *coedge = &loop->coedges[k], *next = &loop->coedges[(k + 1) % loop->count];
        const EdgeUses *uses = &all[coedge->edge];
        if (uses->count[0] > 1 || uses->count[1] > 1 ||
            (edge_use_count(uses) == 1 && !request.may_be_open))
            blame(validity, face, coedge->edge, BREP_FAULT_EDGE_USE);
        if (brep_coedge_vertex(brep, coedge, 1) != brep_coedge_vertex(brep, next, 0))
            blame(validity, face, coedge->edge, BREP_FAULT_OPEN_LOOP);
        if (!(validity->edge_gaps[coedge->edge] <= request.max_gap))
            blame(validity, face, coedge->edge, BREP_FAULT_GAP);
    }
}

typedef struct {
    const Wireframe *wireframe;
    double *gaps;
} Gauging;

static void gauge_edge(void *argument, size_t index) {
    const Gauging *work = argument;
    work->gaps[index] = edge_gap(&work->wireframe->edges[index], GAP_STEPS);
}

static Status measure_gaps(const Brep *brep, const Observer *observer, double *gaps,
                           double *largest, Error *error) {
    const double size = brep_size(brep);
    Wireframe wireframe;
    const Status status =
        wireframe_create(&wireframe, brep, (Fineness){1e-3 * size, INFINITY, size},
                         4 * (size_t)MOST_TRIANGLES, observer, error);
    if (status == STATUS_OK)
        observer_parallel(observer, brep->edge_count, gauge_edge, &(Gauging){&wireframe, gaps});
    wireframe_free(&wireframe);
    *largest = 0;
    for (size_t i = 0; i < brep->edge_count; i++)
        *largest = max_double(*largest, gaps[i]);
    return status;
}

double brep_gap(const Brep *brep) {
    double *gaps = calloc(brep->edge_count + 1, sizeof *gaps), gap = NAN;
    Error error;
    if (gaps && measure_gaps(brep, NULL, gaps, &gap, &error) != STATUS_OK)
        gap = NAN;
    free(gaps);
    return gap;
}

static Status check_regions(const Brep *brep, const Tessellation *tessellation, Validity *validity,
                            Error *error) {
    for (size_t i = 0; i < brep->face_count; i++)
        if (tessellation->broken[i])
            blame(validity, i, BREP_NONE, BREP_FAULT_LOOPS);
    for (size_t i = 0; i < tessellation->crossing_count; i++) {
        const LoopCrossing *crossing = &tessellation->crossings[i];
        blame(validity, crossing->face, crossing->edge, BREP_FAULT_LOOPS);
        if (!add_spot(validity, (FaultSpot){crossing->face, BREP_FAULT_LOOPS, crossing->point}))
            return FAIL_NO_MEMORY(error);
    }
    return STATUS_OK;
}

/* Spots on one face keep `spacing` apart. */
static bool blame_piercings(const Tessellation *tessellation, const Piercing *piercings,
                            double spacing, Validity *validity) {
    for (size_t i = 0, first = 0; i < tessellation->mesh.triangle_count; i++) {
        const size_t face = tessellation->faces[i];
        first = i == 0 || face != tessellation->faces[i - 1] ? validity->spot_count : first;
        if (piercings[i].other == UINT32_MAX)
            continue;
        blame(validity, face, BREP_NONE, BREP_FAULT_CROSSING);
        blame(validity, piercings[i].other, BREP_NONE, BREP_FAULT_CROSSING);
        bool is_new = validity->spot_count - first < 2 * (size_t)MOST_SPOTS_A_FACE;
        const Vec3 point = piercings[i].point;
        for (size_t k = first; k < validity->spot_count && is_new; k++)
            is_new = vec3_distance(validity->spots[k].place, point) > spacing;
        if (is_new &&
            !(add_spot(validity, (FaultSpot){face, BREP_FAULT_CROSSING, point}) &&
              add_spot(validity, (FaultSpot){piercings[i].other, BREP_FAULT_CROSSING, point})))
            return false;
    }
    return true;
}

static Status check_crossings(const Brep *brep, const Tessellation *tessellation, double max_gap,
                              const Observer *observer, Validity *validity, Error *error) {
    Piercing *piercings = calloc(tessellation->mesh.triangle_count + 1, sizeof *piercings);
    if (!piercings)
        return FAIL_NO_MEMORY(error);
    const double depth = min_double(validity->gap, max_gap) + 1e-4 * tessellation->tolerance;
    Status status = brep_find_piercings(brep, tessellation, depth, observer, piercings, error);
    if (status == STATUS_OK &&
        !blame_piercings(tessellation, piercings, 10 * tessellation->tolerance, validity))
        status = FAIL_NO_MEMORY(error);
    free(piercings);
    return status;
}

static Status check_mass(const Brep *brep, const Tessellation *tessellation, Validity *validity,
                         Error *error) {
    if (validity->faults & (BREP_FAULT_LOOPS | BREP_FAULT_OPEN_LOOP))
        return STATUS_OK;
    double *volumes = calloc(brep->shell_count + 1, sizeof *volumes);
    if (!volumes)
        return FAIL_NO_MEMORY(error);
    const BrepMass mass = brep_mass(brep, tessellation, NULL, volumes);
    validity->volume = mass.volume;
    validity->area = mass.area;
    for (size_t i = 0; i < brep->face_count && brep->shell_count > 0; i++) {
        const size_t shell = brep->faces[i].shell;
        if (brep->shells[shell].closed && brep->shells[shell].cavity_of == BREP_NONE &&
            !(volumes[shell] > 0))
            blame(validity, i, BREP_NONE, BREP_FAULT_INSIDE_OUT);
    }
    free(volumes);
    return STATUS_OK;
}

static Status check_faces(const Brep *brep, ValidityRequest request, const Observer *observer,
                          Validity *validity, Error *error) {
    const TessellationRequest strict = {.tolerance = request.chord,
                                        .max_triangles = MOST_TRIANGLES,
                                        .may_coarsen = true,
                                        .may_break = true,
                                        .strict = true};
    Tessellation tessellation;
    Status status = brep_tessellate(brep, strict, observer, &tessellation, error);
    if (status == STATUS_OK)
        status = check_regions(brep, &tessellation, validity, error);
    if (status == STATUS_OK)
        status = check_crossings(brep, &tessellation, request.max_gap, observer, validity, error);
    if (status == STATUS_OK)
        status = check_mass(brep, &tessellation, validity, error);
    tessellation_free(&tessellation);
    return status;
}

Status brep_check(const Brep *brep, ValidityRequest request, const Observer *observer,
                  Validity *validity, Error *error) {
    *validity = (Validity){.face_faults = calloc(brep->face_count + 1, sizeof(unsigned)),
                           .edge_faults = calloc(brep->edge_count + 1, sizeof(unsigned)),
                           .edge_gaps = calloc(brep->edge_count + 1, sizeof(double)),
                           .volume = NAN,
                           .area = NAN};
    EdgeUses *uses = brep_edge_uses(brep);
    const Status status =
        uses && validity->face_faults && validity->edge_faults && validity->edge_gaps
            ? measure_gaps(brep, observer, validity->edge_gaps, &validity->gap, error)
            : FAIL_NO_MEMORY(error);
    for (size_t face = 0; status == STATUS_OK && face < brep->face_count; face++)
        for (size_t i = 0; i < brep->faces[face].loop_count; i++)
            check_loop(brep, face, &brep->faces[face].loops[i], uses, request, validity);
    free(uses);
    return status == STATUS_OK ? check_faces(brep, request, observer, validity, error) : status;
}

void validity_free(Validity *validity) {
    free(validity->face_faults);
    free(validity->edge_faults);
    free(validity->edge_gaps);
    free(validity->spots);
    *validity = (Validity){0};
}
