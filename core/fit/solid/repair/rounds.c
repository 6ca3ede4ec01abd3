#include "fit/solid/repair/rounds.h"

#include "fit/solid/faces/assembly.h"
#include "fit/solid/faces/edges.h"
#include "fit/solid/repair/mending.h"
#include "fit/solid/repair/remedies.h"
#include "fit/solid/solid_limits.h"
#include "geometry/brep/shells.h"
#include "geometry/solid.h"

#include <stdlib.h>

enum {
    MENDING_ROUNDS = 10,
    PATIENT_ROUNDS = 36, /* then flaws go straight to facets */
    MOST_ROUNDS = 64,
    /* A sound solid that is no nearer to the points is a setback; three if it misses many. */
    MOST_SETBACKS = 9,
    FEW_POINTS = 30,
};

/* In tolerances: the widest gap that the check lets pass, and the chords that it works with. */
#define CHECKED_GAP 0.21
#define CHECKED_CHORD 0.5
/* A point within so many standard deviations of the noise is no reason for a repair. */
#define NOISE_REACH 4.0
/* More faces are worth it if they leave at most this share of the far points. */
#define WORTHWHILE 0.7

typedef struct {
    Labelling *labelling;
    const Regions *regions;
    size_t spare_points;
    bool *was_analytic; /* by triangle, at the start */
    BuiltSolid *best;
    int setbacks;
} Builder;

/* One attempt. */
typedef struct {
    Partition partition;
    Frame frame;
    Brep brep;
    Flaws flaws;
    BuiltSolid solid;
    bool mended;
    bool only_crosses; /* its one fault is that faces pass through each other */
} Round;

void built_solid_free(BuiltSolid *built) {
    model_free(&built->model);
    deviations_free(&built->deviations);
    *built = (BuiltSolid){0};
}

static Status draw(const Builder *builder, Round *round, bool may_mend, Error *error) {
    Labelling *labelling = builder->labelling;
    Status status = labelling_complete(labelling, error);
    if (status != STATUS_OK)
        return status;
    if (!partition_find(&round->partition, builder->regions->mesh, labelling->labels,
                        labelling->corners, labelling->places))
        return FAIL_NO_MEMORY(error);
    if (round->partition.faces.count > SOLID_MAX_FACES)
        return FAIL(error, STATUS_TOO_LARGE, "tolerance",
                    "The solid would have more than %d faces. Allow a larger tolerance, or more "
                    "time.",
                    SOLID_MAX_FACES);
    round->frame = (Frame){.partition = &round->partition,
                           .regions = builder->regions,
                           .charts = &labelling->charts,
                           .places = labelling->places};
    if ((status = frame_draw(&round->frame, error)) != STATUS_OK)
        return status;
    round->mended = may_mend && mend_frame(labelling, &round->frame);
    if (round->mended)
        return STATUS_OK;
    flaws_of_frame(&round->flaws, &round->frame, false);
    if (round->flaws.count > 0)
        return STATUS_OK;
    if ((status = frame_weld(&round->frame, &round->solid.kink, error)) == STATUS_OK)
        flaws_of_frame(&round->flaws, &round->frame, true);
    return status;
}

static Status find_faults(const Builder *builder, Round *round, const Brep *brep, double chord,
                          Error *error) {
    const Regions *regions = builder->regions;
    const ValidityRequest request = {.max_gap = CHECKED_GAP * regions->tolerance,
                                     .chord = chord * regions->tolerance,
                                     .may_be_open = !regions->mesh->closed};
    Validity validity;
    const Status status = brep_check(brep, request, regions->observer, &validity, error);
    if (status == STATUS_OK)
        flaws_of_validity(&round->flaws, &round->frame, &validity);
    round->only_crosses = validity.faults == BREP_FAULT_CROSSING;
    validity_free(&validity);
    return status;
}

static Status check(const Builder *builder, Round *round, Error *error) {
    if (!frame_assemble(&round->frame, &round->brep))
        return FAIL_NO_MEMORY(error);
    const Status status = brep_find_shells(&round->brep, builder->regions->observer, error);
    return status == STATUS_OK ? find_faults(builder, round, &round->brep, CHECKED_CHORD, error)
                               : status;
}

/* Loops that all but cross can pass with chords of one length, and fail with another. */
static Status check_again(const Builder *builder, Round *round, Error *error) {
    static const double CHORDS[] = {0.1, 1, 0.02};
    for (size_t i = 0; i < sizeof CHORDS / sizeof *CHORDS && round->flaws.count == 0; i++) {
        Error ignored;
        const Status status =
            find_faults(builder, round, &round->solid.model.solid.brep, CHORDS[i], &ignored);
        if (status == STATUS_CANCELLED)
            return FAIL_CANCELLED(error);
    }
    if (round->flaws.count == 0)
        flaws_of_patches(&round->flaws, &round->partition, builder->labelling->strikes);
    round->only_crosses = false;
    return round->flaws.count > 0 ? STATUS_OK : STATUS_INVALID;
}

static void count_faces(const Builder *builder, Round *round) {
    const Partition *partition = &round->partition;
    for (uint32_t face = 0; face < partition->faces.count; face++) {
        const uint32_t label = partition_label(partition, face);
        size_t demoted = 0;
        for (uint32_t i = partition->faces.first[face]; i < partition->faces.first[face + 1]; i++)
            demoted += builder->was_analytic[partition->faces.triangles[i]];
        round->solid.facet_count += label >= LABEL_FACET;
        round->solid.chart_count += label_is_chart(label);
        round->solid.patch_count +=
            label_is_chart(label) && 2 * demoted > partition_face_size(partition, face);
    }
}

static Status measure(const Builder *builder, Round *round, Error *error) {
    const Regions *regions = builder->regions;
    const ScanMesh *mesh = regions->mesh;
    BuiltSolid *solid = &round->solid;
    Status status = model_create_solid(&solid->model, &round->brep, regions->observer, error);
    if (status != STATUS_OK)
        return status;
    if (!solid->crosses_itself)
        flaws_of_areas(&round->flaws, &round->frame, &solid->model.solid);
    if (round->flaws.count > 0 && !solid->crosses_itself)
        return STATUS_OK;
    status = deviations_measure(&solid->model, regions->scan, regions->observer, &solid->deviations,
                                error);
    if (status != STATUS_OK)
        return status;
    count_faces(builder, round);
    const double *distances = solid->deviations.distances;
    for (size_t i = 0; i < regions->scan->count; i++)
        solid->far_count += !(fabs(distances[i]) <= regions->tolerance);
    const double limit = max_double(regions->tolerance, NOISE_REACH * mesh->noise);
    for (size_t i = 0; solid->far_count > builder->spare_points && i < regions->scan->count; i++)
        if (!(fabs(distances[i]) <= limit) && mesh->triangle_of[i] != MESH_NONE)
            flaws_add_point(&round->flaws, &round->partition, mesh->triangle_of[i],
                            scan_point(regions->scan, i));
    return STATUS_OK;
}

static void keep_if_better(Builder *builder, BuiltSolid *solid) {
    BuiltSolid *best = builder->best;
    if (!solid->deviations.distances)
        return;
    const size_t beyond_help = max_size(builder->spare_points, builder->regions->mesh->stray_count);
    const bool better = best->model.type == MODEL_NONE ||
                        solid->far_count <= builder->spare_points ||
                        (double)solid->far_count - (double)beyond_help <=
                            WORTHWHILE * ((double)best->far_count - (double)beyond_help);
    builder->setbacks =
        better ? 0 : builder->setbacks + (solid->far_count > beyond_help + FEW_POINTS ? 3 : 1);
    if (better) {
        built_solid_free(best);
        *best = *solid;
        *solid = (BuiltSolid){0};
    }
}

/* Says in `again` whether another round is worth it. */
static Status play(Builder *builder, Round *round, int number, bool *again, Error *error) {
    const Observer *observer = builder->regions->observer;
    const bool may_mend = number < MENDING_ROUNDS && !observer_stop(observer);
    Status status = draw(builder, round, may_mend, error);
    if ((*again = round->mended))
        return status;
    if (status == STATUS_OK && round->flaws.count == 0 && !round->flaws.failed) {
        status = check(builder, round, error);
        if (status == STATUS_OK && may_mend &&
            (*again = mend_crossings(builder->labelling, &round->frame, &round->flaws)))
            return status;
    }
    if (status == STATUS_OK && round->flaws.count == 0 && !round->flaws.failed) {
        if ((status = measure(builder, round, error)) == STATUS_OK)
            keep_if_better(builder, &round->solid);
        else if (status == STATUS_INVALID)
            status = check_again(builder, round, error);
    }
    if (status == STATUS_OK && round->flaws.failed)
        status = FAIL_NO_MEMORY(error);
    const bool has_solid = builder->best->model.type != MODEL_NONE;
    const bool hurry = number >= PATIENT_ROUNDS || observer_stop(observer) != STOP_NONE;

    if (status != STATUS_OK || round->flaws.count == 0 ||
        (has_solid && (observer_stop(observer) != STOP_NONE || builder->setbacks >= MOST_SETBACKS)))
        return status;
    status =
        remedy_flaws(builder->labelling, &round->partition, &round->flaws, hurry, again, error);
    *again = *again && number + 1 < MOST_ROUNDS;
    if (status == STATUS_OK && !*again && !has_solid && round->only_crosses) {
        round->solid.crosses_itself = true;
        if ((status = measure(builder, round, error)) == STATUS_OK)
            keep_if_better(builder, &round->solid);
    }
    return status;
}

Status build_solid(Labelling *labelling, size_t spare_points, double progress_from,
                   BuiltSolid *built, Error *error) {
    const Regions *regions = &labelling->regions;
    const size_t count = regions->mesh->mesh.triangle_count;
    Builder builder = {.labelling = labelling,
                       .regions = regions,
                       .spare_points = spare_points,
                       .was_analytic = malloc(count * sizeof(bool)),
                       .best = built};
    *built = (BuiltSolid){0};
    if (!builder.was_analytic)
        return FAIL_NO_MEMORY(error);
    for (size_t t = 0; t < count; t++)
        builder.was_analytic[t] = regions->surface_of[t] != MESH_NONE;
    Status status = STATUS_OK;
    bool again = true;
    for (int number = 0; status == STATUS_OK && again; number++) {
        const Progress progress = {.fraction = 1 - (1 - progress_from) * pow(0.75, number),
                                   .phase = "building",
                                   .iteration = number,
                                   .best = NAN};
        observer_report(regions->observer, progress, NULL);
        Round round = {0};
        status = play(&builder, &round, number, &again, error);
        built_solid_free(&round.solid);
        free(round.flaws.items);
        brep_free(&round.brep);
        frame_free(&round.frame);
        partition_free(&round.partition);
    }
    free(builder.was_analytic);
    if (built->model.type != MODEL_NONE)
        return status == STATUS_TOO_LARGE || status == STATUS_INVALID ? STATUS_OK : status;
    if (status != STATUS_OK)
        return status;
    return FAIL(error, STATUS_INVALID, "points",
                "No sound solid could be built: the scanned surface is degenerate or turned inside "
                "out. A larger tolerance may help.");
}
