/* Whatever step_read accepts must have shells, survive being stored, and give sound triangles. */
#include "fuzz.h"
#include "geometry/brep/brep_bytes.h"
#include "geometry/brep/tessellation.h"
#include "read/step/step_read.h"

#include <string.h>

static void check_faces(const Brep *brep) {
    Error error;
    size_t size;
    unsigned char *bytes = brep_pack(brep, &size);
    Brep stored;
    REQUIRE(bytes && brep_unpack(bytes, size, &stored, &error) == STATUS_OK);
    REQUIRE(stored.face_count == brep->face_count && stored.shell_count > 0);
    Tessellation tessellation;
    const TessellationRequest request = {
        .tolerance = 0.01 * brep_size(brep), .max_triangles = 20000, .may_break = true};
    if (brep_tessellate(&stored, request, NULL, &tessellation, &error) == STATUS_OK)
        for (size_t i = 0; i < 3 * tessellation.mesh.triangle_count; i++)
            REQUIRE(tessellation.mesh.triangles[i / 3][i % 3] < tessellation.mesh.vertex_count);
    tessellation_free(&tessellation);
    brep_free(&stored);
    free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!step_is_recognised((const char *)data, size))
        return -1;
    Brep brep;
    double millimetres;
    Warnings warnings = {0};
    Error error = {0};
    const Status status =
        step_read((const char *)data, size, NULL, &brep, &millimetres, &warnings, &error);
    if (status == STATUS_OK)
        check_faces(&brep);
    REQUIRE(status == STATUS_OK || (error.status == status && strlen(error.message) > 0));
    brep_free(&brep);
    return 0;
}
