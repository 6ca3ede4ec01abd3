#include "read/step/step_read.h"

#include "geometry/brep/shells.h"
#include "read/step/step_assembly.h"
#include "read/step/step_body.h"

#include <stdlib.h>
#include <string.h>

/* A small file must not be able to cost much. */
enum { LEAST_TRIANGLES = 10000, TRIANGLES_A_FACE = 2000, MOST_TRIANGLES = 1000000 };

/* An edge this far from its face, as a share of the whole size, is no rounding. */
static const double MOST_GAP = 0.01;

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF", OPENING[] = "ISO-10303-21";

typedef struct {
    StepBodies bodies;
    Brep *brep;
    double millimetres; /* the first body's unit */
} Gathering;

bool step_is_recognised(const char *bytes, size_t size) {
    size_t at = size >= 3 && memcmp(bytes, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0;
    while (at < size && (unsigned char)bytes[at] <= ' ')
        at++;
    return size - at >= strlen(OPENING) && memcmp(bytes + at, OPENING, strlen(OPENING)) == 0;
}

static void add_body(void *context, const StepValue *entity, const BrepFrame *placement,
                     StepUnits units) {
    Gathering *gathering = context;
    StepFile *file = gathering->bodies.file;
    if (gathering->bodies.body == 0)
        gathering->millimetres = units.millimetres;
    const double unit = gathering->millimetres > 0 ? gathering->millimetres : 1;
    Brep body;
    step_read_body(&gathering->bodies, entity, units, &body);
    if (step_ok(file)) {
        BrepFrame frame = *placement;
        frame.origin = vec3_scale(frame.origin, 1 / unit);
        brep_transform(&body, &frame, units.millimetres > 0 ? units.millimetres / unit : 1);
        brep_append(gathering->brep, &body);
    }
    if (gathering->brep->failed)
        step_fail_memory(file);
    brep_free(&body);
}

static void reverse_loops(BrepFace *face) {
    for (size_t i = 0; i < face->loop_count; i++)
        brep_reverse_loop(&face->loops[i]);
}

static void tessellate(StepFile *file, const Brep *brep, Tessellation *tessellation) {
    const size_t most =
        min_size(MOST_TRIANGLES,
                 LEAST_TRIANGLES + TRIANGLES_A_FACE * brep->face_count + 4 * file->value_count);
    const TessellationRequest request = {
        .max_triangles = most, .may_coarsen = true, .may_break = true};
    tessellation_free(tessellation);
    if (step_ok(file))
        file->status = brep_tessellate(brep, request, file->observer, tessellation, file->error);
    if (file->status == STATUS_TOO_LARGE)
        error_describe(
            file->error, file->status, NULL,
            "The STEP file's faces are too intricate: they need more than %zu triangles.", most);
}

/* A face whose sense disagrees with its loops is given theirs, which its neighbours share. */
static void check_faces(const Gathering *gathering, Tessellation *tessellation) {
    StepFile *file = gathering->bodies.file;
    Brep *brep = gathering->brep;
    tessellate(file, brep, tessellation);
    if (step_ok(file) && tessellation->broken_count > 0) {
        for (size_t i = 0; i < brep->face_count; i++)
            brep->faces[i].reversed ^= tessellation->broken[i];
        tessellate(file, brep, tessellation);
    }
    for (size_t i = 0; i < brep->face_count && step_ok(file); i++)
        if (tessellation->broken[i])
            step_fail(file, gathering->bodies.face_entities[i],
                      "has loops that cross, or that bound no part of its surface");
    if (step_ok(file) && !(tessellation->gap <= MOST_GAP * brep_size(brep)))
        step_fail(file, gathering->bodies.face_entities[tessellation->gap_face],
                  "has an edge that does not lie on its surface");
}

/* Deviations are positive outside the material, whichever way the file's solids face. */
static void turn_outwards(StepFile *file, Brep *brep, const Tessellation *tessellation) {
    double *volumes = calloc(brep->shell_count + 1, sizeof *volumes);
    if (!volumes) {
        step_fail_memory(file);
        return;
    }
    brep_mass(brep, tessellation, NULL, volumes);
    for (BrepFace *face = brep->faces; face < brep->faces + brep->face_count; face++)
        if (volumes[face->shell] < 0 && brep->shells[face->shell].cavity_of == BREP_NONE) {
            face->reversed = !face->reversed;
            reverse_loops(face);
        }
    free(volumes);
}

static void finish(const Gathering *gathering) {
    StepFile *file = gathering->bodies.file;
    Tessellation tessellation = {0};
    check_faces(gathering, &tessellation);
    if (step_ok(file))
        file->status = brep_find_shells(gathering->brep, file->observer, file->error);
    if (step_ok(file))
        turn_outwards(file, gathering->brep, &tessellation);
    tessellation_free(&tessellation);
}

static void report_omissions(StepFile *file, StepOmissions omissions, bool has_faces,
                             Warnings *warnings) {
    char first[100];
    if (omissions.first)
        step_describe(file, omissions.first, first, sizeof first);
    if (!has_faces && omissions.first)
        file->status = FAIL(file->error, STATUS_UNREADABLE, NULL,
                            "The STEP file holds no solid or shell with faces. Its entity %s "
                            "cannot be used.",
                            first);
    else if (!has_faces)
        file->status = FAIL(file->error, STATUS_UNREADABLE, NULL,
                            "The STEP file holds no solid or shell with faces.");
    else if (omissions.first)
        warnings_add(warnings, "entities_ignored",
                     "STEP entities that are no solids or shells of a product were not read: %s, "
                     "and %zu more.",
                     first, omissions.count - 1);
}

Status step_read(const char *bytes, size_t size, const Observer *observer, Brep *brep,
                 double *millimetres, Warnings *warnings, Error *error) {
    *brep = (Brep){0};
    StepFile file;
    step_file_parse(&file, bytes, size, observer, error);
    Gathering gathering = {
        {&file, .made = calloc(file.entity_count + 1, sizeof(StepMade))}, brep, 0};
    if (!gathering.bodies.made)
        step_fail_memory(&file);
    StepOmissions omissions = {0};
    if (step_ok(&file))
        omissions = step_walk_bodies(&file, add_body, &gathering);
    if (step_ok(&file))
        report_omissions(&file, omissions, brep->face_count > 0, warnings);
    if (step_ok(&file))
        finish(&gathering);
    *millimetres = gathering.millimetres;
    const Status status = file.status;
    free(gathering.bodies.made);
    free(gathering.bodies.face_entities);
    step_file_free(&file);
    return status;
}
