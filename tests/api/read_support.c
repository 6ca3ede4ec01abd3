#include "read_support.h"

#include "read/length_unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void parse_columns(Bytes list, ReadOptions *options) {
    size_t size = 0;
    options->column_count = 1;
    for (size_t i = 0; i < list.size; i++)
        if (list.bytes[i] == ',') {
            options->column_count++;
            size = 0;
        } else {
            options->columns[options->column_count - 1][size++] = list.bytes[i];
        }
}

static ReadOptions parse_options(const char *text) {
    ReadOptions options = {.kind = KIND_COUNT};
    Bytes rest = bytes_of(text), key, value;
    while (bytes_split_setting(bytes_take_word(&rest), &key, &value)) {
        char *next;
        if (bytes_is(key, "kind")) {
            options.kind = bytes_is(value, "part")       ? KIND_PART
                           : bytes_is(value, "function") ? KIND_FUNCTION
                           : bytes_is(value, "surface")  ? KIND_SURFACE
                                                         : KIND_CURVE;
        } else if (bytes_is(key, "columns")) {
            parse_columns(value, &options);
        } else if (bytes_is(key, "layout")) {
            options.layout = bytes_is(value, "matrix")   ? LAYOUT_MATRIX
                             : bytes_is(value, "polar")  ? LAYOUT_POLAR
                             : bytes_is(value, "series") ? LAYOUT_SERIES
                                                         : LAYOUT_ROWS;
        } else if (bytes_is(key, "base_radius")) {
            options.base_radius = strtod(value.bytes, NULL);
        } else if (bytes_is(key, "sheet")) {
            memcpy(options.sheet, value.bytes, value.size);
        } else if (bytes_is(key, "units")) {
            options.has_units = true;
            options.units = length_unit_find(value)->nearest;
        } else if (bytes_is(key, "nominal")) {
            options.for_nominal = true;
        } else if (bytes_is(key, "decimal")) {
            options.decimal = bytes_is(value, "comma") ? DECIMAL_COMMA : DECIMAL_POINT;
        } else if (bytes_is(key, "spacing")) {
            options.spacing[0] = strtod(value.bytes, &next);
            options.spacing[1] = strtod(next + 1, NULL);
        } else {
            options.no_data.values[options.no_data.count++] = strtod(value.bytes, NULL);
        }
    }
    return options;
}

Reading reading_of(Bytes content, const char *options) {
    /* An exact copy, so that a sanitizer sees any read past the end. */
    char *copy = malloc(max_size(content.size, 1));
    ck_assert_ptr_nonnull(copy);
    content.bytes = memcpy(copy, content.bytes, content.size);
    const ReadOptions parsed = parse_options(options);
    Reading reading = {0};
    Buffer storage = {0};
    reading.status = read_unwrap(&content, 1 << 20, &storage, &reading.error);
    if (!reading.status)
        reading.status =
            read_scan(content, &parsed, &reading.scan, &reading.report, &reading.error);
    buffer_free(&storage);
    free(copy);
    return reading;
}

void reading_free(Reading *reading) {
    scan_free(&reading->scan);
    free(reading->report.positions);
}

static void describe_failure(const Error *error, Buffer *out) {
    if (error->line)
        buffer_format(out, "line %zu%s", error->line, error->field[0] ? " " : "");
    if (error->field[0])
        buffer_format(out, "option %s", error->field);
    buffer_format(out, "%s: %s", out->size ? "" : "refused", error->message);
}

void reading_describe(const Reading *reading, Buffer *out) {
    const Scan *scan = &reading->scan;
    if (reading->status) {
        describe_failure(&reading->error, out);
        return;
    }
    const size_t dim = (size_t)scan->dim;
    for (size_t i = 0; i < scan->count * dim; i++)
        buffer_format(out, "%s%.12g", i == 0 ? "" : i % dim ? " " : ", ", scan->coordinates[i]);
    if (reading->report.has_units)
        buffer_format(out, "; %s", units_name(reading->report.units));
    if (reading->report.has_height_units)
        buffer_format(out, " and %s", units_name(reading->report.height_units));
    if (reading->report.skipped)
        buffer_format(out, "; skipped %zu", reading->report.skipped);
    if (scan->grid[0])
        buffer_format(out, "; grid %zux%zu", scan->grid[0], scan->grid[1]);
    for (size_t i = 0; scan->cells && i < scan->count; i++)
        buffer_format(out, " %u", scan->cells[i]);
    for (const ScanPiece *piece = scan->pieces; piece && piece < scan->pieces + scan->piece_count;
         piece++)
        buffer_format(out, "; %s:%zu%s", piece->label ? piece->label : "", piece->count,
                      piece->closed ? "o" : "");
    for (size_t i = 0; i < reading->report.warnings.count; i++)
        buffer_format(out, "; !%s", reading->report.warnings.items[i].code);
}

void expect_reading(Bytes content, const char *options, const char *expected) {
    Reading reading = reading_of(content, options);
    Buffer told = {0};
    reading_describe(&reading, &told);
    if (!told.bytes)
        abort();
    const char *words = strstr(expected, ": ");
    const size_t head = words ? (size_t)(words - expected) : strlen(expected);
    const bool agrees = reading.status
                            ? strncmp(told.bytes, expected, head) == 0 && told.bytes[head] == ':' &&
                                  (!words || strstr(told.bytes, words + 2))
                            : strcmp(told.bytes, expected) == 0;
    ck_assert_msg(agrees, "\n%.*s\n[%s] gives \"%.400s\", not \"%s\"",
                  (int)min_size(content.size, 300), content.bytes, options, told.bytes, expected);
    buffer_free(&told);
    reading_free(&reading);
}

void expect_case(const ReadCase *read_case) {
    expect_reading(bytes_of(read_case->content), read_case->options, read_case->expected);
}
