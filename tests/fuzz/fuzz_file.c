/* Reads a file under several sets of options, and checks what Scan promises. Only inputs that reach
 * the parser FUZZ_NAME are kept. */
#include "fuzz.h"
#include "pack_members.h"
#include "read/bytes.h"
#include "read/read.h"

#include <string.h>

static const ReadOptions OPTIONS[] = {
    {.kind = KIND_COUNT},
    {.kind = KIND_PART},
    {.kind = KIND_CURVE, .sheet = "2"},
    {.kind = KIND_FUNCTION, .columns = {"y", "1"}, .column_count = 2},
    {.kind = KIND_SURFACE, .no_data = {{-999, 0}, 2}},
    {.kind = KIND_FUNCTION, .layout = LAYOUT_SERIES},
    {.kind = KIND_CIRCLE, .layout = LAYOUT_POLAR, .base_radius = 5},
    {.kind = KIND_SURFACE, .layout = LAYOUT_MATRIX},
    {.kind = KIND_COUNT, .layout = LAYOUT_MATRIX, .spacing = {0.5, 2}, .decimal = DECIMAL_COMMA},
};

static void check_rising(const uint32_t *items, size_t count, size_t end) {
    for (size_t i = 0; items && i < count; i++)
        REQUIRE(items[i] < end && (i == 0 || items[i] > items[i - 1]));
}

static void check_scan(const Scan *scan, const ReadReport *report, Kind kind) {
    REQUIRE(scan->count > 0 && scan->count <= SCAN_MAX_POINTS);
    REQUIRE(scan->dim == 2 || scan->dim == 3);
    for (size_t i = 0; i < scan->count * (size_t)scan->dim; i++)
        REQUIRE(fabs(scan->coordinates[i]) <= SCAN_MAX_COORDINATE);
    const size_t cells = scan->grid[0] * scan->grid[1];
    REQUIRE(scan->cells || cells == 0 || cells == scan->count);
    check_rising(scan->cells, scan->count, cells);
    check_rising(report->positions, scan->count, scan->count + report->skipped);
    for (size_t i = 0; i < scan->triangle_count; i++)
        for (size_t k = 0; k < 3; k++)
            REQUIRE(scan->triangles[i][k] < scan->count &&
                    scan->triangles[i][k] != scan->triangles[i][(k + 1) % 3]);
    size_t covered = 0;
    for (size_t i = 0; i < scan->piece_count; i++) {
        REQUIRE(scan->pieces[i].first == covered);
        REQUIRE(scan->pieces[i].count > 0 || (scan->pieces[i].label && report->skipped > 0));
        covered += scan->pieces[i].count;
    }
    REQUIRE(covered == (kind == KIND_PART ? scan->count : 0));
}

static bool read_with(Bytes content, const ReadOptions *options) {
    Scan scan;
    ReadReport report;
    Error error = {0};
    ReadOptions limited = *options;
    limited.max_bytes = 1 << 18;
    const Status status = read_scan(content, &limited, &scan, &report, &error);
    if (status)
        REQUIRE(error.status == status && error.message[0] && !scan.coordinates);
    else
        check_scan(&scan, &report, options->kind);
    scan_free(&scan);
    free(report.positions);
    return strcmp(report.format, FUZZ_NAME) == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Bytes content = {(const char *)data, size};
    Buffer archive = {0};
    if (strcmp(FUZZ_NAME, "xlsx") == 0 || strcmp(FUZZ_NAME, "x3p") == 0) {
        pack_members(content, &archive);
        content = (Bytes){archive.bytes, archive.size};
    }
    Buffer storage = {0};
    Error error;
    const Status status = read_unwrap(&content, 1 << 14, &storage, &error);
    bool reached = strcmp(FUZZ_NAME, "unwrap") == 0 && (status || content.size != size);
    reached |= strcmp(FUZZ_NAME, "zip") == 0 && bytes_start_with(content, "PK");
    /* Only tables can need an option to reach their parser. */
    const bool tries_all = strcmp(FUZZ_NAME, "matrix") == 0 || strcmp(FUZZ_NAME, "text") == 0;
    for (size_t i = 0;
         !status && i < sizeof OPTIONS / sizeof *OPTIONS && (i == 0 || reached || tries_all); i++)
        reached |= read_with(content, &OPTIONS[i]);
    buffer_free(&storage);
    buffer_free(&archive);
    return reached ? 0 : -1;
}
