#include "geometry/alignment.h"

#include "geometry/nominal.h"

enum { CHUNK = 4096 };

typedef struct {
    const Alignment *alignment;
    const Scan *scan;
    const Observer *observer;
    double *distances;
    uint32_t *faces;
    bool *beyond;
} Measurement;

static void measure_chunk(void *argument, size_t chunk) {
    const Measurement *own = argument;
    const Alignment *alignment = own->alignment;
    if (observer_stop(own->observer) == STOP_CANCEL)
        return;
    Contact contact = {.triangle = NO_TRIANGLE};
    for (size_t i = chunk * CHUNK; i < min_size((chunk + 1) * CHUNK, own->scan->count); i++) {
        const Vec3 point = alignment_apply(alignment, scan_point(own->scan, i));
        contact = nominal_contact(alignment->nominal, vec3_scale(point, alignment->scale),
                                  contact.triangle);
        own->distances[i] = contact.distance / alignment->scale;
        own->beyond[i] = contact.overhang > alignment->border_margin * alignment->scale;
        if (own->faces)
            own->faces[i] = contact.face;
    }
}

Status alignment_measure(const Alignment *alignment, const Scan *scan, const Observer *observer,
                         double *distances, uint32_t *faces, bool *beyond, Error *error) {
    Measurement measurement = {.alignment = alignment,
                               .scan = scan,
                               .observer = observer,
                               .distances = distances,
                               .faces = faces,
                               .beyond = beyond};
    observer_parallel(observer, (scan->count + CHUNK - 1) / CHUNK, measure_chunk, &measurement);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}
