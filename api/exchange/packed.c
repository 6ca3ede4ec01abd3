#include "exchange/packed.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the packed arrays are used in place");

enum { CLOUD_VERSION = 1, MESH_VERSION = 2 };
enum { HAS_WEIGHTS = 1, HAS_CELLS = 2, IS_CLOSED = 1, HAS_LABEL = 2 };

typedef struct {
    uint32_t count, dim, flags, grid[2], piece_count, version;
} Trailer;

/* The label's bytes follow. */
typedef struct {
    uint32_t first, count, flags, label_size;
} PieceRecord;

static void pack_piece(const ScanPiece *piece, Buffer *packed) {
    const PieceRecord record = {
        .first = (uint32_t)piece->first,
        .count = (uint32_t)piece->count,
        .flags = (piece->closed ? IS_CLOSED : 0U) | (piece->label ? HAS_LABEL : 0U),
        .label_size = piece->label ? (uint32_t)strlen(piece->label) : 0,
    };
    buffer_append(packed, &record, sizeof record);
    if (piece->label)
        buffer_text(packed, piece->label);
}

Status scan_pack(Scan *scan, Buffer *packed, Error *error) {
    const Trailer trailer = {
        .count = (uint32_t)scan->count,
        .dim = (uint32_t)scan->dim,
        .flags = (scan->weights ? HAS_WEIGHTS : 0U) | (scan->cells ? HAS_CELLS : 0U),
        .grid = {(uint32_t)scan->grid[0], (uint32_t)scan->grid[1]},
        .piece_count = (uint32_t)scan->piece_count,
        .version = scan->triangle_count ? MESH_VERSION : CLOUD_VERSION,
    };
    const size_t size = scan->count * (size_t)scan->dim * sizeof(double);
    const size_t weights_size = scan->weights ? scan->count * sizeof(double) : 0;
    const size_t cells_size = scan->cells ? scan->count * sizeof(uint32_t) : 0;
    const uint32_t triangle_count = (uint32_t)scan->triangle_count;
    const size_t triangles_size = triangle_count * sizeof *scan->triangles;
    const size_t capacity = size + weights_size + cells_size + triangles_size +
                            sizeof triangle_count + sizeof trailer + 1;
    char *bytes = realloc(scan->coordinates, capacity);
    if (!bytes)
        return FAIL_NO_MEMORY(error);
    scan->coordinates = NULL;
    *packed = (Buffer){.bytes = bytes, .size = size, .capacity = capacity};
    buffer_append(packed, scan->weights, weights_size);
    buffer_append(packed, scan->cells, cells_size);
    buffer_append(packed, scan->triangles, triangles_size);
    for (size_t i = 0; i < scan->piece_count; i++)
        pack_piece(&scan->pieces[i], packed);
    if (triangle_count)
        buffer_append(packed, &triangle_count, sizeof triangle_count);
    buffer_append(packed, &trailer, sizeof trailer);
    return packed->failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

/* The next `size` bytes, or NULL if there are fewer. */
static void *take(Bytes *rest, size_t size) {
    if (size > rest->size)
        return NULL;
    const char *taken = rest->bytes;
    *rest = (Bytes){taken + size, rest->size - size};
    return (void *)taken;
}

static Status damaged(Error *error) {
    return FAIL(error, STATUS_INTERNAL, NULL,
                "The stored scan is damaged, or was written by a later version.");
}

static Status unpack_pieces(Bytes *rest, size_t count, Scan *scan, Error *error) {
    if (count > 0 && !(scan->pieces = calloc(count, sizeof *scan->pieces)))
        return FAIL_NO_MEMORY(error);
    for (; scan->piece_count < count; scan->piece_count++) {
        PieceRecord record;
        const char *bytes = take(rest, sizeof record);
        if (!bytes)
            return damaged(error);
        memcpy(&record, bytes, sizeof record);
        const char *label = take(rest, record.label_size);
        if (!label || (size_t)record.first + record.count > scan->count)
            return damaged(error);
        ScanPiece *piece = &scan->pieces[scan->piece_count];
        *piece = (ScanPiece){record.first, record.count, record.flags & IS_CLOSED, NULL};
        if ((record.flags & HAS_LABEL) && !(piece->label = strndup(label, record.label_size)))
            return FAIL_NO_MEMORY(error);
    }
    return STATUS_OK;
}

static bool unpack_triangles(Bytes *rest, Scan *scan) {
    uint32_t count;
    if (rest->size < sizeof count)
        return false;
    rest->size -= sizeof count;
    memcpy(&count, rest->bytes + rest->size, sizeof count);
    if (!(scan->triangles = take(rest, count * sizeof *scan->triangles)))
        return false;
    scan->triangle_count = count;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < 3; k++)
            if (scan->triangles[i][k] >= scan->count)
                return false;
    return true;
}

static Status unpack(Bytes packed, Scan *scan, Error *error) {
    Trailer trailer;
    if (packed.size < sizeof trailer)
        return damaged(error);
    Bytes rest = {packed.bytes, packed.size - sizeof trailer};
    memcpy(&trailer, packed.bytes + rest.size, sizeof trailer);
    if (trailer.version < CLOUD_VERSION || trailer.version > MESH_VERSION || trailer.dim < 2 ||
        trailer.dim > 3 || trailer.piece_count > SCAN_MAX_PIECES)
        return damaged(error);
    const size_t count = trailer.count;
    *scan =
        (Scan){.count = count, .dim = (int)trailer.dim, .grid = {trailer.grid[0], trailer.grid[1]}};
    if (!(scan->coordinates = take(&rest, count * trailer.dim * sizeof(double))) ||
        ((trailer.flags & HAS_WEIGHTS) && !(scan->weights = take(&rest, count * sizeof(double)))) ||
        ((trailer.flags & HAS_CELLS) && !(scan->cells = take(&rest, count * sizeof(uint32_t)))) ||
        (trailer.version == MESH_VERSION && !unpack_triangles(&rest, scan)))
        return damaged(error);
    const Status status = unpack_pieces(&rest, trailer.piece_count, scan, error);
    return status == STATUS_OK && rest.size > 0 ? damaged(error) : status;
}

Status scan_view_open(Bytes packed, ScanView *view, Error *error) {
    *view = (ScanView){0};
    if ((uintptr_t)packed.bytes % _Alignof(double) != 0) {
        buffer_append(&view->aligned_copy, packed.bytes, packed.size);
        packed.bytes = view->aligned_copy.bytes;
    }
    const Status status =
        view->aligned_copy.failed ? FAIL_NO_MEMORY(error) : unpack(packed, &view->scan, error);
    if (status != STATUS_OK)
        scan_view_close(view);
    return status;
}

void scan_view_close(ScanView *view) {
    scan_free(&(Scan){.pieces = view->scan.pieces, .piece_count = view->scan.piece_count});
    buffer_free(&view->aligned_copy);
    *view = (ScanView){0};
}

void outliers_pack(const bool *flags, size_t count, Buffer *packed) {
    for (uint32_t i = 0; flags && i < count; i++)
        if (flags[i])
            buffer_append(packed, &i, sizeof i);
}

bool *outliers_unpack(Bytes packed, size_t count) {
    bool *flags = calloc(count, sizeof *flags);
    for (size_t at = 0; flags && at + sizeof(uint32_t) <= packed.size; at += sizeof(uint32_t)) {
        uint32_t index;
        memcpy(&index, packed.bytes + at, sizeof index);
        if (index < count)
            flags[index] = true;
    }
    return flags;
}
