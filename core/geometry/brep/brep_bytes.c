/* A run of 64-bit little-endian words. One walk over the B-rep both writes and reads them, so the
 * two cannot disagree. */
#include "geometry/brep/brep_bytes.h"

#include "geometry/brep/growth.h"

enum { VERSION = 1, WORD = 8 };

typedef struct {
    const unsigned char *in; /* NULL while writing */
    unsigned char *out;
    size_t at, size; /* while writing, `size` is the room */
    bool damaged, failed;
} Stream;

static bool is_sound(const Stream *stream) {
    return !stream->damaged && !stream->failed;
}

static uint64_t word(Stream *stream, uint64_t value) {
    if (stream->in)
        stream->damaged |= stream->size - stream->at < WORD;
    else
        stream->failed |= !RESERVE(stream->out, stream->size, stream->at + WORD);
    if (!is_sound(stream))
        return 0;
    uint64_t read = 0;
    for (unsigned i = 0; i < WORD; i++, stream->at++)
        if (stream->in)
            read |= (uint64_t)stream->in[stream->at] << 8 * i;
        else
            stream->out[stream->at] = (unsigned char)(value >> 8 * i);
    return stream->in ? read : value;
}

static size_t below(Stream *stream, size_t value, size_t limit) {
    const uint64_t found = word(stream, value);
    stream->damaged |= stream->in && found >= limit;
    return is_sound(stream) ? (size_t)found : 0;
}

static bool flag(Stream *stream, bool value) {
    return below(stream, value, 2) == 1;
}

/* Of items that take a word or more each. */
static size_t count_of(Stream *stream, size_t value) {
    return below(stream, value, stream->in ? (stream->size - stream->at) / WORD + 1 : 0);
}

static void reals(Stream *stream, double *values, size_t count) {
    for (size_t i = 0; i < count && is_sound(stream); i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        bits = word(stream, bits);
        if (stream->in)
            memcpy(&values[i], &bits, sizeof bits);
        stream->damaged |= stream->in && !isfinite(values[i]);
    }
}

/* `array` is the address of a pointer, which is filled when reading. */
static bool take_array(Stream *stream, void *array, size_t count, size_t size) {
    if (stream->in)
        stream->damaged |= count > (stream->size - stream->at) / WORD;
    if (stream->in && is_sound(stream)) {
        void *items = calloc(count + 1, size);
        memcpy(array, &items, sizeof items);
        stream->failed = !items;
    }
    return is_sound(stream);
}

static void real_array(Stream *stream, double **values, size_t count) {
    if (take_array(stream, values, count, sizeof **values))
        reals(stream, *values, count);
}

static void walk_point(Stream *stream, Vec3 *point) {
    reals(stream, &point->x, 1);
    reals(stream, &point->y, 1);
    reals(stream, &point->z, 1);
}

static void walk_frame(Stream *stream, BrepFrame *frame) {
    Vec3 *parts[] = {&frame->origin, &frame->x, &frame->y, &frame->z};
    for (int i = 0; i < 4; i++)
        walk_point(stream, parts[i]);
}

static void walk_knots(Stream *stream, int *degree, size_t *count, double **knots, bool *closed) {
    *degree = (int)below(stream, (size_t)*degree, SPLINE_MAX_ORDER);
    *count = count_of(stream, *count);
    *closed = flag(stream, *closed);
    const size_t order = (size_t)*degree + 1;
    stream->damaged |= order < 2 || *count < order;
    real_array(stream, knots, *count + order);
    for (size_t i = 1; is_sound(stream) && i < *count + order; i++)
        stream->damaged = (*knots)[i] < (*knots)[i - 1];
    if (is_sound(stream))
        stream->damaged = !((*knots)[*count] > (*knots)[order - 1]);
}

static void walk_spline(Stream *stream, Curve *spline, int dim) {
    spline->dim = dim;
    walk_knots(stream, &spline->degree, &spline->count, &spline->knots, &spline->closed);
    real_array(stream, &spline->control, spline->count * (size_t)dim);
}

static void walk_curve(Stream *stream, BrepCurve *curve) {
    curve->type = (BrepCurveType)below(stream, curve->type, BREP_SPLINE_CURVE + 1);
    if (curve->type != BREP_SPLINE_CURVE) {
        walk_frame(stream, &curve->frame);
        reals(stream, curve->radius, 2);
        return;
    }
    walk_spline(stream, &curve->spline, 3);
    if (flag(stream, curve->weights != NULL))
        real_array(stream, &curve->weights, curve->spline.count);
}

static void walk_surface(Stream *stream, BrepSurface *surface) {
    surface->type = (BrepSurfaceType)below(stream, surface->type, BREP_REVOLVED + 1);
    if (surface->type != BREP_SPLINE_SURFACE) {
        walk_frame(stream, &surface->frame);
        reals(stream, &surface->radius, 1);
        reals(stream, &surface->minor_radius, 1);
        reals(stream, &surface->half_angle, 1);
        if (!brep_surface_is_analytic(surface))
            walk_curve(stream, &surface->profile);
        return;
    }
    Surface *net = &surface->spline;
    for (int axis = 0; axis < 2; axis++)
        walk_knots(stream, &net->degree[axis], &net->count[axis], &net->knots[axis],
                   &net->closed[axis]);
    real_array(stream, &net->control, 3 * net->count[0] * net->count[1]);
    if (flag(stream, surface->weights != NULL))
        real_array(stream, &surface->weights, net->count[0] * net->count[1]);
}

/* The count of an array that is then there to walk, or zero. */
static size_t walk_array(Stream *stream, void *array, size_t count, size_t size) {
    count = count_of(stream, count);
    return take_array(stream, array, count, size) ? count : 0;
}

#define WALK_ARRAY(stream, array, count)                                                           \
    do {                                                                                           \
        const size_t found = walk_array(stream, &(array), count, sizeof *(array));                 \
        (count) = (stream)->in ? found : (count);                                                  \
    } while (0)

static void walk_loop(Stream *stream, BrepLoop *loop, size_t edge_count) {
    WALK_ARRAY(stream, loop->coedges, loop->count);
    for (size_t i = 0; i < loop->count && is_sound(stream); i++) {
        BrepCoedge *coedge = &loop->coedges[i];
        coedge->edge = below(stream, coedge->edge, edge_count);
        coedge->reversed = flag(stream, coedge->reversed);
        if (flag(stream, coedge->pcurve.count > 0))
            walk_spline(stream, &coedge->pcurve, 2);
    }
}

static void walk_face(Stream *stream, BrepFace *face, const Brep *brep) {
    walk_surface(stream, &face->surface);
    face->reversed = flag(stream, face->reversed);
    face->shell = below(stream, face->shell, max_size(brep->shell_count, 1));
    WALK_ARRAY(stream, face->loops, face->loop_count);
    for (size_t i = 0; i < face->loop_count && is_sound(stream); i++)
        walk_loop(stream, &face->loops[i], brep->edge_count);
}

static void walk_edge(Stream *stream, BrepEdge *edge, size_t vertex_count) {
    walk_curve(stream, &edge->curve);
    reals(stream, edge->range, 2);
    for (int end = 0; end < 2; end++)
        edge->vertices[end] = below(stream, edge->vertices[end], vertex_count);
}

static void walk(Stream *stream, Brep *brep) {
    stream->damaged |= word(stream, VERSION) != VERSION;
    WALK_ARRAY(stream, brep->vertices, brep->vertex_count);
    for (size_t i = 0; i < brep->vertex_count; i++)
        walk_point(stream, &brep->vertices[i]);
    WALK_ARRAY(stream, brep->edges, brep->edge_count);
    for (size_t i = 0; i < brep->edge_count && is_sound(stream); i++)
        walk_edge(stream, &brep->edges[i], brep->vertex_count);
    WALK_ARRAY(stream, brep->shells, brep->shell_count);
    for (size_t i = 0; i < brep->shell_count; i++) {
        BrepShell *shell = &brep->shells[i];
        shell->closed = flag(stream, shell->closed);
        shell->cavity_of = below(stream, shell->cavity_of + 1, brep->shell_count + 1) - 1;
    }
    WALK_ARRAY(stream, brep->faces, brep->face_count);
    for (size_t i = 0; i < brep->face_count && is_sound(stream); i++)
        walk_face(stream, &brep->faces[i], brep);
}

/* The walk writes to what it walks, so it gets a copy. */
unsigned char *brep_pack(const Brep *brep, size_t *size) {
    Brep copy;
    Stream stream = {.failed = !brep_copy(&copy, brep)};
    walk(&stream, &copy);
    brep_free(&copy);
    *size = stream.at;
    if (is_sound(&stream))
        return stream.out;
    free(stream.out);
    return NULL;
}

Status brep_unpack(const unsigned char *bytes, size_t size, Brep *brep, Error *error) {
    *brep = (Brep){0};
    Stream stream = {.in = bytes, .size = size, .damaged = !bytes};
    if (bytes)
        walk(&stream, brep);
    if (stream.failed)
        return FAIL_NO_MEMORY(error);
    if (stream.damaged || stream.at != size)
        return FAIL(error, STATUS_UNREADABLE, NULL, "The stored faces are damaged.");
    return STATUS_OK;
}
