#include "fit/solid/regions/segmentation.h"

#include "fit/solid/freeform/layout/free_borders.h"
#include "fit/solid/regions/facets.h"
#include "fit/solid/regions/growing.h"
#include "fit/solid/regions/merging.h"
#include "fit/solid/regions/patchwork.h"
#include "fit/solid/regions/tidying.h"

#include <stdlib.h>

/* Real faces have form errors beyond the noise, so what is left is tried with wider bands, up to
 * this share of the tolerance. */
#define WIDEST_BAND 0.75
#define BAND_GROWTH 2.5

static bool merge_and_rename(Regions *regions, uint32_t *labels, size_t count) {
    uint32_t *becomes = malloc((regions->count + 1) * sizeof *becomes);
    const bool merged = becomes && merge_surfaces(regions, becomes);
    for (size_t i = 0; merged && i < count; i++)
        labels[i] = labels[i] == MESH_NONE ? MESH_NONE : becomes[labels[i]];
    free(becomes);
    return merged;
}

static bool settle(VertexLabels *vertices) {
    vertex_labels_contest(vertices);
    vertex_labels_to_triangles(vertices);
    if (!merge_and_rename(vertices->regions, vertices->labels, vertices->count))
        return false;
    vertex_labels_contest(vertices);
    return true;
}

/* Says in `found` whether there are new surfaces. */
static bool grow_and_settle(VertexLabels *vertices, double band, bool *found) {
    const size_t before = vertices->regions->count;
    if (!grow_surfaces(vertices, band))
        return false;
    *found = vertices->regions->count > before;
    return !*found || settle(vertices);
}

static bool is_mostly_labelled(const VertexLabels *vertices) {
    size_t labelled = 0;
    for (size_t v = 0; v < vertices->count; v++)
        labelled += vertices->labels[v] != MESH_NONE;
    return 2 * labelled > vertices->count;
}

static bool segment_measured(Regions *regions) {
    VertexLabels vertices;
    bool found = false;
    double band = regions->band;
    bool fine =
        vertex_labels_create(&vertices, regions) && grow_and_settle(&vertices, band, &found);
    /* Small faces show once their neighbours are known. */
    for (int again = 0; fine && found && is_mostly_labelled(&vertices) && again < 2; again++)
        fine = grow_and_settle(&vertices, band, &found);
    const double widest = WIDEST_BAND * regions->tolerance;
    while (fine && 1.2 * band < widest) {
        band = min_double(BAND_GROWTH * band, widest);
        fine = grow_and_settle(&vertices, band, &found);
    }
    fine = fine && settle(&vertices);
    if (fine)
        vertex_labels_to_triangles(&vertices);
    scratch_free(&vertices.scratch);
    return fine;
}

bool segment_mesh(Regions *regions) {
    if (facets_recognise(regions))
        return facets_find_surfaces(regions) && absorb_crumbs(regions) &&
               merge_and_rename(regions, regions->surface_of, regions->mesh->mesh.triangle_count) &&
               drop_patchwork(regions);
    if (!segment_measured(regions))
        return false;
    for (int pass = 0; pass < 2; pass++) {
        remove_pinches(regions, true);
        if (!absorb_crumbs(regions) ||
            (pass == 0 && !(drop_patchwork(regions) && straighten_free_borders(regions))))
            return false;
    }
    remove_pinches(regions, true);
    return true;
}
