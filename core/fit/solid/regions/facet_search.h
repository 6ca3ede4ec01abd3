/* The surface that explains most of a CAD tessellation around one triangle. */
#pragma once

#include "base/random.h"
#include "fit/solid/regions/regions.h"

/* Borrows its arrays, which have room for every triangle or vertex. */
typedef struct {
    Regions *regions;
    double band;
    uint32_t *members; /* the triangles last gathered */
    size_t count, vertex_count;
    uint32_t *triangle_stamps, *vertex_stamps, stamp;
    Random random;
    Analytic axes[REGIONS_MAIN_AXES]; /* worth trying anywhere */
    size_t axis_count;
} FacetSearch;

typedef struct {
    Analytic surface;
    uint32_t seed;
    size_t count; /* triangles; 0 for no candidate */
} FacetCandidate;

/* By size, and then by simplicity: any two rings of a cone also lie on a sphere. */
static inline double facets_merit(const FacetCandidate *candidate) {
    static const double WORTH[ANALYTIC_TYPES] = {1, 1, 0.9, 0.97, 0.88};
    return (double)candidate->count * WORTH[candidate->surface.type];
}

/* Whether the two triangles at a half-edge could be facets of one curved face. */
bool facets_are_smooth(const ScanMesh *mesh, uint32_t edge);

/* Gathers the unlabelled triangles that are chords of the candidate and connect to its seed. */
void facet_flood(FacetSearch *search, const FacetCandidate *candidate);

/* Gathers up to `limit` unlabelled triangles around the seed, crossing no crease. */
void facet_spread(FacetSearch *search, uint32_t seed, size_t limit);

/* Whether the members are more than any surface of this type would fit. */
bool facets_prove(const FacetSearch *search, const Analytic *surface);

/* Whether a triangle has its corners within `band` of a surface, and the rest within the tolerance.
 */
bool facet_lies_close(const Regions *regions, const Analytic *surface, uint32_t triangle,
                      double band);

/* Gives known curved surfaces the unlabelled triangles beside them that have their corners within
 * `band` and lie close, however they lean: a thin triangle along a fillet can stand almost upright.
 */
void facets_extend(FacetSearch *search, double band);

/* These leave the members undefined. */
FacetCandidate facet_plane(FacetSearch *search, uint32_t seed);
FacetCandidate facet_curved(FacetSearch *search, uint32_t seed);
