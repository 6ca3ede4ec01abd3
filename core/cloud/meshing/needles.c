#include "cloud/meshing/needles.h"

#include "base/disjoint_sets.h"
#include "base/scratch.h"

/* A face spans space when a side is so many times as long as its sites are wide. */
static const double SPANNING = 2.5;
/* A needle has so many times more such surface than faces that lie on the scan. */
static const double NEEDLE_RATIO = 3;

typedef struct {
    const Delaunay *delaunay;
    const Site *sites;
    bool *inside;
    uint8_t *spanning; /* by cell, a bit a face */
    uint32_t *groups;  /* cells that are alike and joined by spanning faces */
    double *balances;  /* by group: positive for a needle */
} Search;

static uint8_t find_spanning(const Search *search, size_t cell) {
    const uint32_t *corners = search->delaunay->cells[cell].corners;
    unsigned faces = 0;
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < i; j++) {
            bool spans = max_size(corners[i], corners[j]) >= search->delaunay->point_count;
            if (!spans) {
                const Site *a = &search->sites[corners[i]], *b = &search->sites[corners[j]];
                const Vec3 side = vec3_sub(a->point, b->point);
                const double reach =
                    SPANNING * (a->radius + b->radius + max_double(a->spacing, b->spacing));
                spans = vec3_dot(side, side) > reach * reach;
            }
            faces |= spans ? 15U ^ (1U << i) ^ (1U << j) : 0;
        }
    return (uint8_t)faces;
}

static double face_area(const Delaunay *delaunay, size_t cell, int face) {
    const uint32_t *corners = delaunay->cells[cell].corners;
    const Vec3 a = delaunay->points[corners[(face + 1) % 4]];
    return vec3_norm(vec3_cross(vec3_sub(delaunay->points[corners[(face + 2) % 4]], a),
                                vec3_sub(delaunay->points[corners[(face + 3) % 4]], a)));
}

static void weigh_cell(const Search *search, uint32_t cell) {
    double *balance = &search->balances[sets_find(search->groups, cell)];
    for (int face = 0; face < 4; face++) {
        const uint32_t across = search->delaunay->cells[cell].across[face];
        if (across == NO_FACE ||
            search->delaunay->cells[cell].corners[face] >= search->delaunay->point_count)
            *balance = -INFINITY;
        else if (!(search->spanning[cell] >> face & 1))
            *balance -= NEEDLE_RATIO * face_area(search->delaunay, cell, face);
        else if (search->inside[across / 4] != search->inside[cell])
            *balance += face_area(search->delaunay, cell, face);
    }
}

static void find_needles(const Search *search) {
    const Delaunay *delaunay = search->delaunay;
    sets_start(search->groups, delaunay->cell_count);
    for (uint32_t cell = 0; cell < delaunay->cell_count; cell++) {
        search->spanning[cell] = find_spanning(search, cell);
        for (int face = 0; face < 4; face++) {
            const uint32_t other = delaunay->cells[cell].across[face] / 4;
            if (search->spanning[cell] >> face & 1 && other < cell &&
                search->inside[other] == search->inside[cell])
                sets_join(search->groups, cell, other);
        }
    }
    for (uint32_t cell = 0; cell < delaunay->cell_count; cell++)
        if (search->spanning[cell])
            weigh_cell(search, cell);
}

bool needles_remove(const Delaunay *delaunay, const Site *sites, bool *inside) {
    Scratch scratch = {0};
    const Search search = {.delaunay = delaunay,
                           .sites = sites,
                           .inside = inside,
                           .spanning = SCRATCH(&scratch, uint8_t, delaunay->cell_count),
                           .groups = SCRATCH(&scratch, uint32_t, delaunay->cell_count),
                           .balances = SCRATCH(&scratch, double, delaunay->cell_count)};
    const bool ready = !scratch.failed;
    if (ready)
        find_needles(&search);
    for (uint32_t cell = 0; ready && cell < delaunay->cell_count; cell++)
        inside[cell] ^= search.balances[sets_find(search.groups, cell)] > 0;
    scratch_free(&scratch);
    return ready;
}
