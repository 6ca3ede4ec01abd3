#include "read/formats.h"
#include "read/table/block_search.h"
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
        row.cells[0].value + 1 == (double)block->rows) {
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
        warnings_add(&reader->report->warnings, "possible_matrix",
                     "Each row was read as one point. Set layout=matrix if line %zu holds the axis "
                     "values of a matrix of heights.",
                     below.number);
    }
}

static Status read_points(Reader *reader, Bytes content, Table *table) {
    header_find(content, &table->shape, &table->block, reader->options, &table->header);
    inspect_first_row(reader, table);
    Status status = check_commas(reader, table);
    if (!status)
        status = columns_choose(reader, table);
    if (!status)
        status = points_read(reader, content, table);
    return status ? status : airfoil_rearrange(reader, table);
}

static Status read_block(Reader *reader, Bytes content, Table *table) {
    if (!shape_detect(content, reader->options->decimal, &table->shape))
        return FAIL_AT(reader->error, 0,
                       "No line holds two numbers. Send a table with two or three numbers in each "
                       "row (and no units among them), "
                       "JSON, or a PLY, PCD, PTX, STL, OBJ or IGES file.");
    Status status = block_find(reader, content, &table->shape, &table->block);
    if (status)
        return status;
    status = reader->options->layout == LAYOUT_MATRIX
                 ? matrix_read_block(reader, &table->shape, &table->block)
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

Status table_read(Reader *reader, Bytes content) {
    const ReadOptions *options = reader->options;
    Lines corner;
    const bool has_corner = options->layout != LAYOUT_ROWS && matrix_find_corner(content, &corner);
    if (has_corner || options->layout == LAYOUT_MATRIX) {
        reader->report->format = "matrix";
        if (options->column_count)
            return refuse_option(reader, "columns", "the table is a matrix of heights");
    } else if (options->spacing[0] != 0) {
        return refuse_option(reader, "spacing", "it needs layout=matrix");
    }
    if (has_corner)
        return matrix_read_from_corner(reader, corner);
    if (is_gocator_export(content))
        return FAIL_AT(reader->error, 0,
                       "This Gocator export has no height matrix (no Y\\X line). Convert its "
                       "profiles to ASCII points.");
    Table *table = calloc(1, sizeof *table);
    if (!table)
        return FAIL_NO_MEMORY(reader->error);
    const Status status = read_block(reader, content, table);
    free(table);
    return status;
}
