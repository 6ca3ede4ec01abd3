#include "read/formats.h"
#include "read/table/block_search.h"
#include "read/table/column_units.h"
#include "read/table/table_points.h"

#include <stdlib.h>

static Status refuse_option(Reader *reader, const char *name, const char *why) {
    return FAIL(reader->error, STATUS_INVALID, name, "%s does not apply: %s.", name, why);
}

static bool has_uneven_commas(const Table *table) {
    Lines lines = table->block.start;
    Bytes line = {0};
    lines_next(&lines, &line);
    bool tight = false, loose = false;
    for (size_t i = 1; i + 1 < line.size; i++)
        if (line.bytes[i] == ',' && is_digit(line.bytes[i - 1])) {
            tight |= is_digit(line.bytes[i + 1]);
            loose |= line.bytes[i + 1] == ' ';
        }
    return tight && loose;
}

/* "12,05,3,7" splits into whole numbers, but is more likely 12.05 and 3.7. */
static Status check_commas(Reader *reader, const Table *table) {
    const Shape *shape = &table->shape;
    if (shape->dialect.separator != ',' || shape->dialect.decimal != '.' ||
        reader->options->decimal != DECIMAL_UNSTATED)
        return STATUS_OK;
    const ColumnFacts *facts = table->block.columns;
    bool suspect = 2 * table->header.count == shape->width || has_uneven_commas(table);
    for (size_t k = 0; k < min_size(shape->width, ROW_MAX_CELLS); k++) {
        if (facts[k].has_fraction || bytes_contain(facts[k].last.text, '.'))
            return STATUS_OK;
        suspect |= k > 0 && facts[k].has_padding && !facts[k - 1].has_padding &&
                   shape->types[k - 1] == COLUMN_VALUES && table->header.count != shape->width;
    }
    if (!suspect)
        return STATUS_OK;
    error_describe_line(reader->error, table->block.start.number + 1,
                        "Some commas seem to be decimal marks. Separate the columns with "
                        "semicolons, or set decimal to point or comma.");
    return error_blame_option(reader->error, "decimal");
}

/* A first row may be no point: a count that a spreadsheet padded with separators; the "0,1,2" or
 * ",0,1" over a data frame without names; or the axis values of a matrix. */
static void inspect_first_row(Reader *reader, Table *table) {
    Block *block = &table->block;
    Lines below = block->start;
    Bytes line;
    if (table->shape.dialect.separator == ' ' || !lines_next(&below, &line))
        return;
    Row row;
    row_read(line, table->shape.dialect, &row);
    const size_t first = row_cell(&row, 0)->type == CELL_EMPTY;
    if (row.filled == 1 && row.cells[0].marks == 0 &&
        row.cells[0].value + 1 == (double)block->rows &&
        (table->shape.width > 1 || block->columns[0].has_fraction)) {
        block->start = below;
    } else if (table->header.count || row.width < 3) {
        return;
    } else if (row_numbers_columns(&row, first) && block->columns[1].has_fraction) {
        block->start = below;
        if (first)
            table->header.names[table->header.count++] = bytes_of("index");
        else
            warnings_add(&reader->report->warnings, "lines_ignored",
                         "Line %zu was taken to number the columns.", below.number);
    } else if (first && block->columns[0].has_values && row_is_monotonic(&row, 1) &&
               reader->options->layout == LAYOUT_UNSTATED && !reader->options->column_count) {
        warnings_add(
            &reader->report->warnings, "possible_matrix",
            "Each row was read as one point. Set `layout=matrix` if line %zu holds the axis "
            "values of a matrix of heights.",
            below.number);
    }
}

static Vec3 place_of(const Reader *reader, const Table *table, const Row *row) {
    double point[3] = {0};
    for (int k = 0; k < reader->scan.dim; k++)
        point[k] = row_cell(row, table->coordinates[k])->value;
    return vec3_load(point, 3);
}

/* "32.58 37.11 14.71 (Sd/Sh/qR)": the only row with a remark, and far from the trace that follows.
 */
static void pass_over_summary(Reader *reader, Table *table) {
    enum { STEPS_SEEN = 32, LEAST_STEPS = 3, LEAST_JUMP = 5 };
    Lines lines = table->block.start;
    Bytes line;
    Row row;
    if (!lines_next(&lines, &line) || line_classify(line, &table->shape, &row) != LINE_ROW ||
        row.filled <= table->shape.width)
        return;
    const Lines below = lines;
    Vec3 last = place_of(reader, table, &row);
    double jump = 0, longest = 0;
    size_t steps = 0;
    while (steps < STEPS_SEEN && lines.number < table->block.last_line &&
           lines_next(&lines, &line)) {
        if (line_classify(line, &table->shape, &row) != LINE_ROW)
            continue;
        const Vec3 place = place_of(reader, table, &row);
        if (row.filled > table->shape.width)
            return;
        double *length = steps++ ? &longest : &jump;
        *length = max_double(*length, vec3_distance(place, last));
        last = place;
    }
    if (steps < LEAST_STEPS || !(jump > LEAST_JUMP * longest))
        return;
    table->block.start = below;
    warnings_add(&reader->report->warnings, "lines_ignored",
                 "Line %zu was taken for a summary: it has a remark, and lies far from the rest.",
                 below.number);
}

/* A first or last row that is many times farther from its neighbour than any two others are. */
static void suspect_ends(Reader *reader, const Table *table) {
    enum { FEWEST_ROWS = 8, LEAST_JUMP = 10 };
    const Scan *scan = &reader->scan;
    if (scan->count < FEWEST_ROWS || reader->report->skipped || reader->options->kind == KIND_PART)
        return;
    const size_t last = scan->count - 1;
    const double jumps[] = {vec3_distance(scan_point(scan, 0), scan_point(scan, 1)),
                            vec3_distance(scan_point(scan, last - 1), scan_point(scan, last))};
    const double limit = max_double(jumps[0], jumps[1]) / LEAST_JUMP;
    for (size_t i = 2; i < last; i++)
        if (vec3_distance(scan_point(scan, i - 1), scan_point(scan, i)) >= limit)
            return;
    /* An outline may end by repeating its first point. */
    if (vec3_distance(scan_point(scan, 0), scan_point(scan, last)) > 0)
        warnings_add(&reader->report->warnings,
                     jumps[0] > jumps[1] ? "suspect_first_row" : "suspect_last_row",
                     "Line %zu was read as a point, but lies far from the others. Remove it if it "
                     "holds settings or a summary.",
                     jumps[0] > jumps[1] ? table->block.start.number + 1 : table->block.last_line);
}

static void warn_of_factor(Reader *reader, const Preamble *preamble) {
    if (preamble->factor_line)
        warnings_add(&reader->report->warnings, "units_assumed",
                     "Line %zu may state a factor for the numbers, which was not applied.",
                     preamble->factor_line);
}

static Status read_points(Reader *reader, Bytes content, Table *table) {
    header_find(content, &table->shape, &table->block, reader->options, &table->header);
    inspect_first_row(reader, table);
    table->tags = row_tags_find(&table->shape, &table->block, reader->options);
    Status status = check_commas(reader, table);
    if (!status)
        status = columns_choose(reader, table);
    if (status)
        return status;
    column_units_find(reader, table);
    pass_over_summary(reader, table);
    status = points_read(reader, content, table);
    if (status || table->is_series)
        return status;
    status = airfoil_rearrange(reader, table);
    suspect_ends(reader, table);
    return status;
}

/* Settings that give the size of a whole field of heights, or a pitch for rows too long for points.
 */
static bool is_stated_matrix(const Table *table) {
    const Preamble *preamble = &table->preamble;
    return (preamble->names_values && preamble->extent[0].value > 0 &&
            preamble->extent[1].value > 0) ||
           (preamble->pitch[0].value > 0 && table->shape.width >= TABLE_MATRIX_WIDTH &&
            table->shape.types[1] == COLUMN_VALUES);
}

/* Finds the table's shape, and its layout where that is not given. */
static Status find_layout(Reader *reader, Bytes content, Table *table, Layout *layout) {
    const ReadOptions *options = reader->options;
    const bool may_be_series = *layout == LAYOUT_SERIES || *layout == LAYOUT_UNSTATED;
    if (may_be_series && shape_detect_column(content, options, &table->shape)) {
        if (!*layout && table->preamble.pitch[0].value == 0 && options->spacing[0] == 0)
            return FAIL_AT(
                reader->error, 0,
                "No line holds two numbers. For one height a row, set `layout=series` and "
                "the spacing.");
        *layout = LAYOUT_SERIES;
    } else if (!shape_detect(content, reader, &table->shape)) {
        return FAIL_AT(reader->error, 0,
                       "No line holds two numbers. Send a table with two or three numbers in each "
                       "row (and no units among them), JSON, or a file in one of the formats that "
                       "are read.");
    }
    return STATUS_OK;
}

static Status check_options(Reader *reader, Layout layout) {
    const ReadOptions *options = reader->options;
    if (layout == LAYOUT_MATRIX && options->column_count)
        return refuse_option(reader, "columns", "the table is a matrix of heights");
    if (options->spacing[0] != 0 && layout != LAYOUT_MATRIX && layout != LAYOUT_SERIES)
        return refuse_option(reader, "spacing", "it needs layout=matrix or layout=series");
    if (options->base_radius != 0 && layout != LAYOUT_POLAR && layout != LAYOUT_UNSTATED)
        return refuse_option(reader, "base_radius", "it needs layout=polar");
    if (layout == LAYOUT_MATRIX)
        reader->report->format = "matrix";
    return STATUS_OK;
}

/* `options` are the reader's, and get the layout that is found. */
static Status read_block(Reader *reader, Bytes content, Table *table, ReadOptions *options) {
    Status status = find_layout(reader, content, table, &options->layout);
    if (!status)
        status = block_find(reader, content, &table->shape, &table->block);
    if (!status && !options->layout && !options->column_count && is_stated_matrix(table)) {
        header_find(content, &table->shape, &table->block, options, &table->header);
        options->layout = table->header.axis_count < 2 ? LAYOUT_MATRIX : LAYOUT_UNSTATED;
    }
    if (!status)
        status = check_options(reader, options->layout);
    if (status)
        return status;
    table->is_series = options->layout == LAYOUT_SERIES;
    status = options->layout == LAYOUT_MATRIX ? matrix_read_block(reader, table)
                                              : read_points(reader, content, table);
    block_report_ignored(reader, &table->block);
    return status;
}

static bool is_gocator_export(Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    return lines_next(&lines, &line) && bytes_is(line, "Info") && lines_next(&lines, &line) &&
           bytes_start_with(line, "CSV Version");
}

static Status read_table(Reader *reader, Bytes content, Table *table, ReadOptions *options) {
    preamble_read(content, &table->preamble);
    Lines corner;
    if ((!options->layout || options->layout == LAYOUT_MATRIX) &&
        matrix_find_corner(content, &corner)) {
        const Status status = check_options(reader, LAYOUT_MATRIX);
        return status ? status : matrix_read_from_corner(reader, &table->preamble, corner);
    }
    if (is_gocator_export(content))
        return FAIL_AT(reader->error, 0,
                       "This Gocator export has no height matrix (no Y\\X line). Convert its "
                       "profiles to ASCII points.");
    return read_block(reader, content, table, options);
}

Status table_read(Reader *reader, Bytes content) {
    Table *table = calloc(1, sizeof *table);
    if (!table)
        return FAIL_NO_MEMORY(reader->error);
    const ReadOptions *given = reader->options;
    ReadOptions options = *given;
    reader->options = &options;
    reader->is_table = true;
    const Status status = read_table(reader, content, table, &options);
    warn_of_factor(reader, &table->preamble);
    reader->options = given;
    free(table);
    return status;
}
