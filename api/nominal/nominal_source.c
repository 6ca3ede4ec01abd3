#include "nominal/nominal_source.h"

#include "exchange/packed.h"
#include "geometry/brep/brep_bytes.h"

#include <stdlib.h>
#include <string.h>

enum { VERSION = 1, HOLDS_BREP = 0, HOLDS_SCAN = 1 };
/* A triangle with its vertices, sides and tree; on a CAD nominal, with its place on the face too.
 */
enum { BASE_BYTES = 1 << 20, BYTES_A_TRIANGLE = 130, BYTES_A_FACET = 400, BYTES_A_FACE = 4096 };

typedef struct {
    uint32_t holds, units, version;
} Trailer;

Status nominal_source_pack(NominalSource *source, Buffer *packed, Error *error) {
    const Trailer trailer = {.holds = source->brep.face_count > 0 ? HOLDS_BREP : HOLDS_SCAN,
                             .units = source->units,
                             .version = VERSION};
    *packed = (Buffer){0};
    if (trailer.holds == HOLDS_BREP) {
        size_t size = 0;
        unsigned char *bytes = brep_pack(&source->brep, &size);
        packed->failed = !bytes;
        buffer_append(packed, bytes, size);
        free(bytes);
    } else if (scan_pack(&source->scan, packed, error) != STATUS_OK) {
        return error->status;
    }
    buffer_append(packed, &trailer, sizeof trailer);
    nominal_source_free(source);
    return packed->failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

void nominal_source_free(NominalSource *source) {
    brep_free(&source->brep);
    scan_free(&source->scan);
}

static Status unpack_brep(Bytes bytes, const Observer *observer, Nominal *nominal, Error *error) {
    Brep brep;
    Status status = brep_unpack((const unsigned char *)bytes.bytes, bytes.size, &brep, error);
    if (status == STATUS_OK)
        status = nominal_from_brep(nominal, &brep, observer, error);
    brep_free(&brep);
    return status;
}

static Status unpack_scan(Bytes bytes, Nominal *nominal, Error *error) {
    ScanView view;
    Status status = scan_view_open(bytes, &view, error);
    if (status == STATUS_OK)
        status = nominal_from_scan(nominal, &view.scan, error);
    scan_view_close(&view);
    return status;
}

Status nominal_unpack(Bytes packed, const Observer *observer, Target *target, Units *units,
                      Error *error) {
    *target = (Target){0};
    Trailer trailer = {0};
    if (packed.size > sizeof trailer) {
        packed.size -= sizeof trailer;
        memcpy(&trailer, packed.bytes + packed.size, sizeof trailer);
    }
    if (trailer.version != VERSION || trailer.units >= UNITS_COUNT)
        return FAIL(error, STATUS_INTERNAL, NULL,
                    "The stored nominal is damaged, or was written by a later version.");
    *units = (Units)trailer.units;
    const Status status = trailer.holds == HOLDS_BREP
                              ? unpack_brep(packed, observer, &target->nominal, error)
                              : unpack_scan(packed, &target->nominal, error);
    return status != STATUS_OK || target_prepare(target) ? status : FAIL_NO_MEMORY(error);
}

size_t nominal_memory(const Nominal *nominal) {
    const size_t each = nominal->form == NOMINAL_FACES ? BYTES_A_FACET : BYTES_A_TRIANGLE;
    return BASE_BYTES + nominal->tree.mesh.triangle_count * each +
           nominal->brep.face_count * BYTES_A_FACE;
}
