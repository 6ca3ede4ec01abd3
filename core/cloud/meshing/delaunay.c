#include "cloud/meshing/delaunay.h"

#include <stdlib.h>

#include "base/kdtree.h"
#include "base/random.h"

const int TETRAHEDRON_FACES[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};

/* The points lie within this many steps of the origin, and the far ones at four times as many
 * along each axis. Differences then have 24 bits, and the sphere test fits in 128. */
static const double GRID_RADIUS = 0x1p21;

enum {
    ROUNDS = 6,           /* of insertion, each with 8 times the points of the last */
    MOST_FACES = 2000,    /* made for a point on average; more is no surface, and takes ages */
    SPARE_CELLS = 100000, /* so that small sets of any shape fit */
};

__extension__ typedef __int128 Wide;

static Wide exact_volume(Vec3 a, Vec3 b, Vec3 c) {
    const Vec3 cross = vec3_cross(b, c); /* 49 bits: exact */
    return (Wide)(int64_t)a.x * (int64_t)cross.x + (Wide)(int64_t)a.y * (int64_t)cross.y +
           (Wide)(int64_t)a.z * (int64_t)cross.z;
}

/* Whether the point is strictly on the outer side of a cell's face. */
static bool is_beyond(const Vec3 *points, const Tetrahedron *cell, int face, Vec3 point) {
    const int *at = TETRAHEDRON_FACES[face];
    return exact_volume(vec3_sub(points[cell->corners[at[0]]], point),
                        vec3_sub(points[cell->corners[at[1]]], point),
                        vec3_sub(points[cell->corners[at[2]]], point)) < 0;
}

static inline bool is_in_sphere(const Vec3 *points, const Tetrahedron *cell, Vec3 point) {
    const Vec3 a = vec3_sub(points[cell->corners[0]], point);
    const Vec3 b = vec3_sub(points[cell->corners[1]], point);
    const Vec3 c = vec3_sub(points[cell->corners[2]], point);
    const Vec3 d = vec3_sub(points[cell->corners[3]], point);
    const double aa = vec3_dot(a, a), bb = vec3_dot(b, b), cc = vec3_dot(c, c), dd = vec3_dot(d, d);
    const Vec3 ab = vec3_cross(a, b), cd = vec3_cross(c, d);
    const double value = (aa * vec3_dot(b, cd) - bb * vec3_dot(a, cd)) +
                         (cc * vec3_dot(d, ab) - dd * vec3_dot(c, ab));
    /* Each of the four terms is at most |a| |b| |c| |d| times the longest of them. */
    if (value * value > 1e-28 * (aa * bb) * (cc * dd) * (aa + bb + cc + dd))
        return value > 0;
    return (int64_t)aa * exact_volume(b, c, d) - (int64_t)bb * exact_volume(a, c, d) +
               (int64_t)cc * exact_volume(d, a, b) - (int64_t)dd * exact_volume(c, a, b) >
           0;
}

/* A face of the cavity's wall: the cell that will join it to the new point. */
typedef struct {
    uint32_t corners[3];
    uint32_t outer; /* the face, as the cell outside numbers it */
} WallFace;

/* A directed edge of the wall, in a hash table that each insertion empties by its stamp. */
typedef struct {
    uint64_t edge;
    uint32_t face, stamp;
} WallEdge;

typedef struct {
    Delaunay *delaunay;
    size_t capacity;
    uint32_t *marks; /* by cell: 2 stamp when its sphere was tested, and one more if it must go */
    uint32_t *cavity, *unused;
    size_t cavity_count, unused_count;
    WallFace *wall;
    WallEdge *edges;
    size_t wall_count, wall_capacity; /* a power of two; there are 8 times as many edges */
    size_t faces_made;
    uint32_t stamp, last;
    bool no_memory;
} Builder;

static bool grow_wall(Builder *builder) {
    const size_t capacity = max_size(2 * builder->wall_capacity, 128);
    WallFace *wall = realloc(builder->wall, capacity * sizeof *wall);
    builder->wall = wall ? wall : builder->wall;
    free(builder->edges);
    builder->edges = calloc(8 * capacity, sizeof(WallEdge));
    builder->wall_capacity = capacity;
    builder->no_memory = !wall || !builder->edges;
    return !builder->no_memory;
}

/* Walks to a cell whose sphere holds the point. In a Delaunay mesh such a walk cannot circle. */
static uint32_t locate(const Builder *builder, Vec3 point) {
    const Delaunay *delaunay = builder->delaunay;
    uint32_t at = builder->last, entered = 4;
    while (!is_in_sphere(delaunay->points, &delaunay->cells[at], point)) {
        const Tetrahedron *cell = &delaunay->cells[at];
        uint32_t face = 0;
        while (face < 4 &&
               (face == entered || !is_beyond(delaunay->points, cell, (int)face, point)))
            face++;
        if (face == 4)
            return NO_FACE; /* the point is a corner */
        at = cell->across[face] / 4;
        entered = cell->across[face] % 4;
    }
    return at;
}

static bool dig_cavity(Builder *builder, uint32_t start, Vec3 point) {
    const Tetrahedron *cells = builder->delaunay->cells;
    const Vec3 *points = builder->delaunay->points;
    const uint32_t kept = 2 * builder->stamp, gone = kept + 1;
    uint32_t *marks = builder->marks, *cavity = builder->cavity;
    size_t count = 1;
    cavity[0] = start;
    marks[start] = gone;
    builder->wall_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (builder->wall_count + 4 > builder->wall_capacity && !grow_wall(builder))
            return false;
        const Tetrahedron *cell = &cells[cavity[i]];
        for (int face = 0; face < 4; face++) {
            const uint32_t outer = cell->across[face], next = outer / 4;
            if (outer != NO_FACE && marks[next] < kept) {
                const bool goes = is_in_sphere(points, &cells[next], point);
                marks[next] = kept + goes;
                cavity[count] = next;
                count += goes;
            }
            const int *at = TETRAHEDRON_FACES[face];
            builder->wall[builder->wall_count] = (WallFace){
                {cell->corners[at[0]], cell->corners[at[1]], cell->corners[at[2]]}, outer};
            builder->wall_count += outer == NO_FACE || marks[next] == kept;
        }
    }
    builder->cavity_count = count;
    return true;
}

static inline WallEdge *wall_edge(const Builder *builder, uint32_t from, uint32_t to, size_t mask) {
    const uint64_t edge = (uint64_t)from << 32 | to;
    size_t slot = (size_t)((edge * 0x9e3779b97f4a7c15U) >> 40) & mask;
    while (builder->edges[slot].stamp == builder->stamp && builder->edges[slot].edge != edge)
        slot = (slot + 1) & mask;
    builder->edges[slot].edge = edge;
    builder->edges[slot].stamp = builder->stamp;
    return &builder->edges[slot];
}

/* The new point is corner 0 of each new cell, so face 0 is the wall's. */
static void fill_cavity(Builder *builder, uint32_t vertex) {
    Delaunay *delaunay = builder->delaunay;
    const size_t mask = builder->wall_count <= 128 ? 1023 : 8 * builder->wall_capacity - 1;
    for (size_t i = 0; i < builder->cavity_count; i++)
        builder->unused[builder->unused_count++] = builder->cavity[i];
    for (size_t i = 0; i < builder->wall_count; i++) {
        const uint32_t at = builder->unused_count > 0 ? builder->unused[--builder->unused_count]
                                                      : (uint32_t)delaunay->cell_count++;
        const WallFace face = builder->wall[i];
        const uint32_t *v = face.corners;
        delaunay->cells[at] = (Tetrahedron){{vertex, v[0], v[1], v[2]}, {face.outer}};
        if (face.outer != NO_FACE)
            delaunay->cells[face.outer / 4].across[face.outer % 4] = 4 * at;
        wall_edge(builder, v[1], v[2], mask)->face = 4 * at + 1;
        wall_edge(builder, v[2], v[0], mask)->face = 4 * at + 2;
        wall_edge(builder, v[0], v[1], mask)->face = 4 * at + 3;
        builder->cavity[i] = builder->last = at;
    }
    for (size_t i = 0; i < builder->wall_count; i++) {
        const uint32_t *v = builder->wall[i].corners;
        Tetrahedron *cell = &delaunay->cells[builder->cavity[i]];
        cell->across[1] = wall_edge(builder, v[2], v[1], mask)->face;
        cell->across[2] = wall_edge(builder, v[0], v[2], mask)->face;
        cell->across[3] = wall_edge(builder, v[1], v[0], mask)->face;
    }
    builder->faces_made += builder->wall_count;
}

/* False when there is no room. */
static bool insert(Builder *builder, uint32_t vertex) {
    const Vec3 point = builder->delaunay->points[vertex];
    const uint32_t start = locate(builder, point);
    if (start == NO_FACE)
        return true;
    builder->stamp++;
    if (!dig_cavity(builder, start, point) ||
        builder->delaunay->cell_count + builder->wall_count >= builder->capacity)
        return false;
    fill_cavity(builder, vertex);
    return builder->faces_made < MOST_FACES * builder->delaunay->point_count;
}

/* Moves the last cells into the places that cavities left empty. */
static void close_gaps(Builder *builder) {
    Delaunay *delaunay = builder->delaunay;
    for (size_t i = 0; i < builder->unused_count; i++)
        builder->marks[builder->unused[i]] = UINT32_MAX;
    const size_t count = delaunay->cell_count - builder->unused_count;
    size_t from = count;
    for (size_t i = 0; i < builder->unused_count; i++) {
        const uint32_t to = builder->unused[i];
        if (to >= count)
            continue;
        while (builder->marks[from] == UINT32_MAX)
            from++;
        const Tetrahedron cell = delaunay->cells[to] = delaunay->cells[from++];
        for (uint32_t face = 0; face < 4; face++)
            if (cell.across[face] != NO_FACE)
                delaunay->cells[cell.across[face] / 4].across[cell.across[face] % 4] =
                    4 * to + face;
    }
    delaunay->cell_count = count;
}

static void round_to_grid(Delaunay *delaunay, const Vec3 *points) {
    const size_t count = delaunay->point_count;
    Box box = box_empty();
    for (size_t i = 0; i < count; i++)
        box = box_join(box, (Box){points[i], points[i]});
    const Vec3 middle = vec3_scale(vec3_add(box.low, box.high), 0.5);
    const double radius = vec3_distance(box.low, box.high) / 2;
    const double scale = radius > 0 ? GRID_RADIUS / radius : 0, far = 4 * GRID_RADIUS;
    for (size_t i = 0; i < count; i++) {
        const Vec3 point = vec3_scale(vec3_sub(points[i], middle), scale);
        delaunay->points[i] = (Vec3){floor(point.x), floor(point.y), floor(point.z)};
    }
    const Vec3 corners[4] = {{1, 1, 1}, {1, -1, -1}, {-1, -1, 1}, {-1, 1, -1}};
    for (size_t k = 0; k < 4; k++) {
        delaunay->points[count + k] = vec3_scale(corners[k], far);
        delaunay->cells[0].corners[k] = (uint32_t)(count + k);
        delaunay->cells[0].across[k] = NO_FACE;
    }
    delaunay->cell_count = 1;
}

/* Amenta, Choi and Rote's biased order: random rounds, each in the caller's order. */
static int round_of(size_t vertex) {
    Random random = {vertex};
    uint64_t bits = random_bits(&random);
    int round = ROUNDS - 1;
    for (; round > 0 && bits % 8 == 0; round--)
        bits /= 8;
    return round;
}

static Status insert_all(Builder *builder, const Observer *observer, Error *error) {
    for (int round = 0; round < ROUNDS; round++)
        for (uint32_t vertex = 0; vertex < builder->delaunay->point_count; vertex++) {
            if (vertex % 4096 == 0 && observer_stop(observer) == STOP_CANCEL)
                return FAIL_CANCELLED(error);
            if (round_of(vertex) != round || insert(builder, vertex))
                continue;
            return builder->no_memory ? FAIL_NO_MEMORY(error)
                                      : FAIL(error, STATUS_INVALID, NULL,
                                             "The points lie along lines, not on a surface.");
        }
    close_gaps(builder);
    return STATUS_OK;
}

Status delaunay_create(Delaunay *delaunay, const Vec3 *points, size_t count,
                       const Observer *observer, Error *error) {
    const size_t capacity = DELAUNAY_MOST_CELLS_PER_POINT * count + SPARE_CELLS;
    *delaunay = (Delaunay){.points = malloc((count + 4) * sizeof(Vec3)),
                           .point_count = count,
                           .cells = malloc(capacity * sizeof(Tetrahedron))};
    Builder builder = {.delaunay = delaunay,
                       .capacity = capacity,
                       .marks = calloc(capacity, sizeof(uint32_t)),
                       .cavity = malloc((capacity + 1) * sizeof(uint32_t)),
                       .unused = malloc(capacity * sizeof(uint32_t))};
    Status status;
    if (delaunay->points && delaunay->cells && builder.marks && builder.cavity && builder.unused) {
        round_to_grid(delaunay, points);
        status = insert_all(&builder, observer, error);
    } else {
        status = FAIL_NO_MEMORY(error);
    }
    free(builder.marks);
    free(builder.cavity);
    free(builder.unused);
    free(builder.wall);
    free(builder.edges);
    return status;
}

void delaunay_free(Delaunay *delaunay) {
    free(delaunay->points);
    free(delaunay->cells);
    *delaunay = (Delaunay){0};
}

Vec3 delaunay_centre(const Delaunay *delaunay, size_t cell) {
    const uint32_t *corners = delaunay->cells[cell].corners;
    const Vec3 origin = delaunay->points[corners[0]];
    const Vec3 a = vec3_sub(delaunay->points[corners[1]], origin);
    const Vec3 b = vec3_sub(delaunay->points[corners[2]], origin);
    const Vec3 c = vec3_sub(delaunay->points[corners[3]], origin);
    const Vec3 bc = vec3_cross(b, c);
    Vec3 sum = vec3_scale(bc, vec3_dot(a, a));
    sum = vec3_add_scaled(sum, vec3_dot(b, b), vec3_cross(c, a));
    sum = vec3_add_scaled(sum, vec3_dot(c, c), vec3_cross(a, b));
    /* On the grid, six times a volume is a whole number. */
    return vec3_add_scaled(origin, 0.5 / max_double(vec3_dot(a, bc), 1), sum);
}
