#include "inspect/placement.h"

#include "cloud/spatial_order.h"

#include <stdlib.h>

enum { CHUNK = 4096, MOST_STEPS = 40, LARGE_SCAN = 100000, LOOK_AHEAD = 6 };

/* Nearly all of a scan lies within so many of its sizes of its centre. */
static const double SCAN_REACH = 2;
static const double LEAST_DAMPING = 1e-7, RETRY_DAMPING = 1e-4;
/* The fit ends when a step would gain less than this share of the squared error: the pose is then
 * within a thousandth of the scatter, */
static const double LEAST_GAIN = 1e-6;
/* or is no longer than this share of the scan's size, which is rounding. */
static const double LEAST_STEP = 1e-13;

typedef struct {
    PoseEquations equations;
    double sse;
} Sums;

typedef struct {
    Placement *placement;
    Sums *sums; /* by chunk */
} Pass;

bool placement_create(Placement *placement, const Registration *registration, const Scan *scan,
                      double scale) {
    const bool has_faces = registration->target->nominal.form == NOMINAL_FACES;
    *placement = (Placement){.registration = registration,
                             .scan = scan,
                             .scale = scale,
                             .overhang = INFINITY,
                             .distances = malloc(scan->count * sizeof(double)),
                             .triangles = malloc(scan->count * sizeof(uint32_t)),
                             .faces = has_faces ? malloc(scan->count * sizeof(uint32_t)) : NULL,
                             .flags = calloc(scan->count, 1)};
    for (size_t i = 0; placement->triangles && i < scan->count; i++)
        placement->triangles[i] = NO_TRIANGLE;
    const Spread *spread = &registration->freedoms.spread;
    if (scan->count >= LARGE_SCAN &&
        !(placement->order = spatial_order(scan, vec3_scale(spread->centroid, 1 / scale),
                                           SCAN_REACH * spread->size / scale)))
        return false;
    return placement->distances && placement->triangles && placement->flags &&
           (placement->faces || !has_faces);
}

void placement_free(Placement *placement) {
    free(placement->distances);
    free(placement->triangles);
    free(placement->faces);
    free(placement->flags);
    free(placement->order);
    *placement = (Placement){0};
}

static void prefetch_point(const Placement *placement, size_t index) {
    __builtin_prefetch(placement->scan->coordinates + index * (size_t)placement->scan->dim);
    __builtin_prefetch(placement->triangles + index);
    __builtin_prefetch(placement->distances + index);
    __builtin_prefetch(placement->flags + index);
}

static void measure_chunk(void *argument, size_t chunk) {
    const Pass *pass = argument;
    Placement *own = pass->placement;
    if (observer_stop(own->registration->observer) == STOP_CANCEL)
        return;
    const int if_beyond = own->idles_beyond ? POINT_BEYOND | POINT_IDLE : POINT_BEYOND;
    Sums sums = {0};
    uint32_t last = NO_TRIANGLE;
    const size_t end = min_size((chunk + 1) * CHUNK, own->scan->count);
    for (size_t turn = chunk * CHUNK; turn < end; turn++) {
        const size_t i = own->order ? own->order[turn] : turn;
        if (own->order && turn + LOOK_AHEAD < end)
            prefetch_point(own, own->order[turn + LOOK_AHEAD]);
        const Vec3 offset = pose_turn(&own->pose, placement_point(own, i));
        const Contact contact =
            nominal_contact(&own->registration->target->nominal, vec3_add(offset, own->pose.shift),
                            own->triangles[i] == NO_TRIANGLE ? last : own->triangles[i]);
        last = own->triangles[i] = contact.triangle;
        own->distances[i] = contact.distance;
        if (own->faces)
            own->faces[i] = contact.face;
        own->flags[i] = (uint8_t)((own->flags[i] & ~POINT_BEYOND) |
                                  (contact.overhang > own->overhang ? if_beyond : 0));
        if (own->flags[i] & POINT_IDLE)
            continue;
        const double weight = scan_weight(own->scan, i);
        pose_equations_add(&sums.equations, offset, &contact, weight);
        sums.sse += weight * contact.distance * contact.distance;
    }
    pass->sums[chunk] = sums;
}

Status placement_measure(Placement *placement, Pose pose, Error *error) {
    const Observer *observer = placement->registration->observer;
    const size_t chunks = (placement->scan->count + CHUNK - 1) / CHUNK;
    Pass pass = {.placement = placement, .sums = calloc(chunks, sizeof(Sums))};
    if (!pass.sums)
        return FAIL_NO_MEMORY(error);
    placement->pose = pose;
    observer_parallel(observer, chunks, measure_chunk, &pass);
    placement->equations = (PoseEquations){0};
    placement->sse = 0;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        pose_equations_join(&placement->equations, &pass.sums[chunk].equations);
        placement->sse += pass.sums[chunk].sse;
    }
    free(pass.sums);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}

Status placement_fit_squares(Placement *placement, Error *error) {
    const Registration *registration = placement->registration;
    const Freedoms *freedoms = &registration->freedoms;
    Pose pose = placement->pose;
    Sums best = {.equations = placement->equations, .sse = placement->sse};
    double damping = LEAST_DAMPING;
    bool is_measured = true;
    for (int step = 0; step < MOST_STEPS && observer_stop(registration->observer) == STOP_NONE;
         step++) {
        const Motions motions = freedoms_motions(freedoms, &pose);
        double amounts[MOST_FREEDOMS];
        const double length =
            freedoms_solve(freedoms, &pose, &motions, &best.equations, damping, amounts);
        const Twist twist = motions_combine(&motions, amounts);
        if (!(length > LEAST_STEP * freedoms->spread.size) ||
            pose_equations_product(&best.equations, twist, twist) <= LEAST_GAIN * best.sse)
            break;
        const Status status =
            placement_measure(placement, freedoms_step(freedoms, &pose, &motions, amounts), error);
        if (status != STATUS_OK)
            return status;
        is_measured = placement->sse < best.sse;
        damping = is_measured ? max_double(damping / 10, LEAST_DAMPING)
                              : max_double(30 * damping, RETRY_DAMPING);
        if (is_measured) {
            pose = placement->pose;
            best = (Sums){.equations = placement->equations, .sse = placement->sse};
        }
    }
    return is_measured ? STATUS_OK : placement_measure(placement, pose, error);
}
