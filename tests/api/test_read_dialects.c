/* Seeded properties: a table written in a random dialect reads back exactly, and the same table
 * with one mistyped number is refused with that line. */
#include "base/random.h"
#include "read/bytes.h"
#include "read_support.h"
#include "support/runner.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ROWS = 150, TABLES = 2000 };

#define PICK(random, array) (array)[random_index(random, COUNT_OF(array))]

typedef struct {
    Random random;
    const char *separator, *line_end, *quote, *minus;
    bool decimal_comma, scientific, has_header, has_labels, has_extra, trails, has_gaps;
    int digits;
    size_t dim, rows, first_axis; /* the axes are written in rotated order */
    size_t spoiled_row;           /* or `rows` */
    size_t line, spoiled_line, count, skipped;
    double expected[3 * MAX_ROWS];
    Buffer text;
} Writer;

static bool chance(Writer *writer, double probability) {
    return random_uniform(&writer->random) < probability;
}

static void choose_dialect(Writer *writer) {
    static const char *const SEPARATORS[] = {",", ", ", ";", "; ", "\t", " ", "    ", " | "};
    static const char *const LINE_ENDS[] = {"\n", "\r\n", "\r", "\r\r\n"};
    static const int DIGITS[] = {1, 2, 4, 6, 16};
    Random *random = &writer->random;
    writer->separator = PICK(random, SEPARATORS);
    writer->line_end = PICK(random, LINE_ENDS);
    writer->digits = PICK(random, DIGITS);
    writer->decimal_comma = chance(writer, 0.4);
    const bool needs_quotes = writer->decimal_comma && writer->separator[0] == ',';
    writer->quote = needs_quotes || chance(writer, 0.15) ? "\"" : "";
    writer->minus = chance(writer, 0.1) ? "\xe2\x88\x92" : "-";
    writer->scientific = chance(writer, 0.2);
    writer->has_header = chance(writer, 0.6);
    writer->has_labels = chance(writer, 0.3);
    writer->has_extra = writer->has_header && chance(writer, 0.4);
    writer->trails = chance(writer, 0.2);
    writer->has_gaps = chance(writer, 0.3);
    writer->dim = 2 + random_index(random, 2);
    writer->rows = 6 + random_index(random, chance(writer, 0.7) ? 10 : MAX_ROWS - 6);
    writer->first_axis = writer->has_header ? random_index(random, writer->dim) : 0;
}

static void end_line(Writer *writer, const char *text) {
    buffer_format(&writer->text, "%s%s", text, writer->line_end);
    writer->line++;
}

static void put_cell(Writer *writer, const char *text, bool is_last) {
    buffer_format(&writer->text, "%s%s%s%s", writer->quote, text, writer->quote,
                  is_last && !writer->trails ? "" : writer->separator);
}

static double put_number(Writer *writer, bool is_spoiled, bool is_last) {
    const double drawn = 300 * random_normal(&writer->random);
    char digits[40], text[48];
    snprintf(digits, sizeof digits, writer->scientific ? "%.*E" : "%.*f", writer->digits,
             fabs(drawn));
    const double value = copysign(strtod(digits, NULL), drawn);
    char *point = strchr(digits, '.');
    *point = writer->decimal_comma ? ',' : '.';
    if (is_spoiled)
        point[1] = 'O';
    snprintf(text, sizeof text, "%s%s", drawn < 0 ? writer->minus : "", digits);
    put_cell(writer, text, is_last);
    return value;
}

static void put_row(Writer *writer, size_t row) {
    char label[24];
    snprintf(label, sizeof label, "P%zu", row);
    if (writer->has_labels)
        put_cell(writer, label, false);
    const bool spoiled = row == writer->spoiled_row;
    const bool missing = !spoiled && row % 5 == 3 && writer->has_gaps;
    const size_t odd_column = random_index(&writer->random, writer->dim);
    for (size_t k = 0; k < writer->dim; k++) {
        const bool is_last = k + 1 == writer->dim && !writer->has_extra;
        double *value =
            &writer->expected[writer->count * writer->dim + (writer->first_axis + k) % writer->dim];
        if (missing && k == odd_column)
            put_cell(writer, writer->separator[0] == ' ' || chance(writer, 0.5) ? "NaN" : "",
                     is_last);
        else
            *value = put_number(writer, spoiled && k == odd_column, is_last);
    }
    if (writer->has_extra)
        put_number(writer, false, true);
    end_line(writer, "");
    writer->spoiled_line = spoiled ? writer->line : writer->spoiled_line;
    writer->skipped += missing;
    writer->count += !missing;
}

static void put_table(Writer *writer) {
    static const char *const PREAMBLE[] = {"Operator: Jo",        "Gain=2.5", "# 3, 4",
                                           "Pr\374fstand 2",      "",         "Date;2024-03-01",
                                           "Probe radius 1.5 mm", "[Data]"};
    static const char *const NAMES[][3] = {
        {"x", "y", "z"}, {"X [mm]", "Y [mm]", "Z [mm]"}, {"pos_x", "pos_y", "pos_z"}};
    while (chance(writer, 0.6))
        end_line(writer, PICK(&writer->random, PREAMBLE));
    if (writer->has_header) {
        const char *const *names = PICK(&writer->random, NAMES);
        if (writer->has_labels)
            put_cell(writer, "Name", false);
        for (size_t k = 0; k < writer->dim; k++)
            put_cell(writer, names[(writer->first_axis + k) % writer->dim],
                     k + 1 == writer->dim && !writer->has_extra);
        if (writer->has_extra)
            put_cell(writer, "quality", true);
        end_line(writer, "");
    }
    for (size_t row = 0; row < writer->rows; row++) {
        put_row(writer, row);
        if (writer->has_gaps && chance(writer, 0.1))
            end_line(writer, chance(writer, 0.5) ? "" : "# pause");
    }
    if (chance(writer, 0.3))
        end_line(writer, "End of data");
}

static Reading write_and_read(Writer *writer, uint64_t seed, bool spoil) {
    *writer = (Writer){.random = random_seeded(seed, 0)};
    choose_dialect(writer);
    const size_t places[] = {0, writer->rows - 1, random_index(&writer->random, writer->rows)};
    writer->spoiled_row = spoil ? PICK(&writer->random, places) : writer->rows;
    put_table(writer);
    return reading_of((Bytes){writer->text.bytes, writer->text.size}, "");
}

START_TEST(any_dialect_reads_back_exactly) {
    for (uint64_t seed = 0; seed < TABLES; seed++) {
        Writer writer;
        Reading reading = write_and_read(&writer, seed, false);
        const Scan *scan = &reading.scan;
        bool same = scan->count == writer.count && (size_t)scan->dim == writer.dim &&
                    reading.report.skipped == writer.skipped;
        for (size_t i = 0; same && i < writer.count * writer.dim; i++)
            same = scan->coordinates[i] == writer.expected[i];
        ck_assert_msg(same, "seed %d: %zu points. %s\n%.700s", (int)seed, scan->count,
                      reading.error.message, writer.text.bytes);
        reading_free(&reading);
        buffer_free(&writer.text);
    }
}
END_TEST

START_TEST(a_mistyped_number_is_refused_with_its_line) {
    for (uint64_t seed = 0; seed < TABLES; seed++) {
        Writer writer;
        Reading reading = write_and_read(&writer, seed, true);
        ck_assert_msg(reading.error.line == writer.spoiled_line,
                      "seed %d: not line %zu. %s\n%.700s", (int)seed, writer.spoiled_line,
                      reading.error.message, writer.text.bytes);
        reading_free(&reading);
        buffer_free(&writer.text);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, any_dialect_reads_back_exactly);
    tcase_add_test(tests, a_mistyped_number_is_refused_with_its_line);
}
