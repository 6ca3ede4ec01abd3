/* Matrices of heights: plain, or with the values of x above and those of y to the left. */
#include "read/names.h"
#include "read/table/column_units.h"
#include "read/table/table_points.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Reader *reader;
    const Preamble *preamble;
    Dialect dialect;
    Lines start;
    size_t last_line;
    size_t columns;   /* of heights */
    size_t first_row; /* empty rows above `start` */
    bool has_margin;  /* a first column that holds no heights */
    double *across;   /* each column's axis value; NULL without axes */
    double pitch[2];  /* without axes */
    bool x_runs_down;
    MarkEvidence marks;
} Matrix;

static bool is_corner(Bytes line) {
    line = bytes_trim(line);
    line = bytes_after(line, line.size && line.bytes[0] == '"');
    if (line.size < 7 || (line.bytes[1] != '\\' && line.bytes[1] != '/') ||
        !bytes_among((Bytes){line.bytes, 3}, "y\\x y/x x\\y x/y"))
        return false;
    size_t letters = 0, digits = 0;
    for (size_t i = 3; i < line.size; i++) {
        letters += is_letter(line.bytes[i]);
        digits += is_digit(line.bytes[i]);
    }
    return digits > 1 && digits > letters;
}

static bool find_corner(Lines *lines, size_t most_lines) {
    Bytes line;
    for (Lines ahead = *lines; most_lines-- && lines_next(&ahead, &line); *lines = ahead)
        if (is_corner(line))
            return true;
    return false;
}

bool matrix_find_corner(Bytes content, Lines *before) {
    enum { MAX_PREAMBLE_LINES = 2000 };
    *before = (Lines){.rest = content};
    return find_corner(before, MAX_PREAMBLE_LINES);
}

/* A line of separators alone is a row of missing readings, unless rows carry their own y. */
static bool is_row(const Matrix *matrix, Bytes line) {
    if (row_is_comment(line, matrix->dialect))
        return false;
    Splitter splitter = splitter_start(line, matrix->dialect);
    size_t width = 0;
    for (Cell cell; splitter_next(&splitter, &cell); width++)
        if (cell.type != CELL_EMPTY)
            return true;
    return !matrix->has_margin && width >= matrix->columns;
}

static Status fail_cell(const Matrix *matrix, const Cell *cell, size_t column) {
    return FAIL_AT(matrix->reader->error, matrix->reader->line,
                   "\"%.*s\" in column %zu is not a number.", EXCERPT(cell->text), column + 1);
}

static Status read_axis(Matrix *matrix, Bytes line, bool has_corner) {
    Reader *reader = matrix->reader;
    if (reader->options->spacing[0] != 0)
        return FAIL(reader->error, STATUS_INVALID, "spacing",
                    "spacing does not apply: this matrix brings its own axis values.");
    Row row;
    row_read(line, matrix->dialect, &row);
    if (row.filled < 2 || row.filled > SCAN_MAX_POINTS)
        return FAIL_AT(reader->error, reader->line, "This is not a row of axis values.");
    matrix->has_margin = true;
    matrix->x_runs_down = is_corner(line) && bytes_start_with(row.cells[0].text, "x");
    matrix->columns = row.filled - has_corner;
    matrix->across = calloc(matrix->columns, sizeof *matrix->across);
    if (!matrix->across)
        return FAIL_NO_MEMORY(reader->error);
    Splitter splitter = splitter_start(line, matrix->dialect);
    Cell cell;
    if (has_corner)
        splitter_next(&splitter, &cell);
    for (size_t k = 0; k < matrix->columns && splitter_next(&splitter, &cell); k++) {
        if (cell.type != CELL_NUMBER)
            return fail_cell(matrix, &cell, k + has_corner);
        matrix->across[k] = cell.value;
    }
    return STATUS_OK;
}

static Status read_row(Matrix *matrix, Bytes line, size_t index) {
    Reader *reader = matrix->reader;
    double down = (double)(matrix->first_row + index) * matrix->pitch[1];
    Splitter splitter = splitter_start(line, matrix->dialect);
    Cell cell;
    if (matrix->has_margin && splitter_next(&splitter, &cell) && matrix->across) {
        if (cell.type != CELL_NUMBER)
            return fail_cell(matrix, &cell, 0);
        down = cell.value;
    }
    size_t k = 0;
    for (; splitter_next(&splitter, &cell); k++) {
        if (cell.type == CELL_TEXT)
            return fail_cell(matrix, &cell, k + matrix->has_margin);
        if (k >= matrix->columns && cell.type == CELL_EMPTY)
            continue;
        if (k >= matrix->columns)
            return FAIL_AT(reader->error, reader->line,
                           "The row has more than the matrix's %zu heights.", matrix->columns);
        marks_note(&matrix->marks, &cell, reader->line);
        const double across = matrix->across ? matrix->across[k] : (double)k * matrix->pitch[0];
        const double point[3] = {matrix->x_runs_down ? down : across,
                                 matrix->x_runs_down ? across : down, cell.value};
        const Status status = reader_add_height(reader, point);
        if (status)
            return status;
    }
    if (k < matrix->columns)
        return FAIL_AT(reader->error, reader->line, "The row has %zu of the matrix's %zu heights.",
                       k, matrix->columns);
    return STATUS_OK;
}

static Status read_rows(Matrix *matrix) {
    Reader *reader = matrix->reader;
    size_t rows = 0;
    Bytes line;
    for (Lines lines = matrix->start;
         lines.number < matrix->last_line && lines_next(&lines, &line);)
        rows += is_row(matrix, line);
    memcpy(reader->units, matrix->preamble->units, sizeof reader->units);
    for (int axis = 0; axis < 2 && !matrix->across; axis++)
        matrix->pitch[axis] =
            column_units_pitch(reader, matrix->preamble, axis, axis ? rows : matrix->columns);
    Status status = reader_start_grid(reader, rows, matrix->columns);
    rows = 0;
    for (Lines lines = matrix->start;
         !status && lines.number < matrix->last_line && lines_next(&lines, &line);) {
        reader->line = lines.number;
        if (is_row(matrix, line))
            status = read_row(matrix, line, rows++);
    }
    return status ? status : marks_confirm(reader, matrix->dialect, &matrix->marks, 1);
}

static bool starts_with_word(Bytes line) {
    line = bytes_trim(line);
    return line.size > 1 && is_letter(line.bytes[0]) && is_letter(line.bytes[1]);
}

/* The rows end at a word, such as Gocator's "End", that no further row follows. */
static Lines find_end(Lines lines) {
    Bytes line;
    for (Lines ahead = lines; lines_next_filled(&ahead, &line); lines = ahead) {
        if (is_corner(line))
            break;
        if (!starts_with_word(line) || line.size > 80)
            continue;
        Lines beyond = ahead;
        if (!lines_next_filled(&beyond, &line) || is_letter(line.bytes[0]) || line.bytes[0] == '#')
            break;
    }
    return lines;
}

Status matrix_read_from_corner(Reader *reader, const Preamble *preamble, Lines before) {
    Matrix matrix = {.reader = reader, .preamble = preamble, .start = before};
    Bytes line;
    lines_next(&matrix.start, &line);
    reader->line = matrix.start.number;
    Lines end = find_end(matrix.start);
    Shape shape;
    if (!shape_detect(bytes_between(line.bytes, end.rest.bytes), reader, &shape))
        return FAIL_AT(reader->error, reader->line, "This is not a row of axis values.");
    matrix.dialect = shape.dialect;
    matrix.last_line = end.number;
    if (find_corner(&end, SIZE_MAX))
        warnings_add(&reader->report->warnings, "several_scans",
                     "Another matrix starts in line %zu. Only the first was read.", end.number + 1);
    Status status = read_axis(&matrix, line, true);
    if (!status)
        status = read_rows(&matrix);
    free(matrix.across);
    return status;
}

static bool first_column_is_monotonic(const Matrix *matrix, Lines lines) {
    size_t rows = 0, rises = 0, falls = 0;
    double last = NAN;
    Bytes line;
    while (lines.number < matrix->last_line && lines_next(&lines, &line)) {
        Splitter splitter = splitter_start(line, matrix->dialect);
        Cell cell;
        if (!splitter_next(&splitter, &cell) || cell.type != CELL_NUMBER)
            continue;
        rows++;
        rises += cell.value > last;
        falls += cell.value < last;
        last = cell.value;
    }
    return rows > 1 && max_size(rises, falls) == rows - 1;
}

/* Looks at the line above the block for axis values, or for the heading of a margin. */
static Status read_line_above(Matrix *matrix, const Shape *shape, Block *block) {
    const SeenLine *above = &block->above[0];
    if (block->above_count == 0 || above->type == LINE_COMMENT)
        return STATUS_OK;
    Row row;
    row_read(above->text, matrix->dialect, &row);
    const bool has_corner = row.filled == block->filled;
    if (!has_corner && row.filled + 1 != block->filled)
        return STATUS_OK;
    if (row.numbers + 1 == block->filled && shape->types[0] == COLUMN_VALUES &&
        row_is_monotonic(&row, has_corner) && first_column_is_monotonic(matrix, matrix->start)) {
        matrix->reader->line = above->before.number + 1;
        block->ignored_line = block->ignored_line == matrix->reader->line ? 0 : block->ignored_line;
        return read_axis(matrix, above->text, has_corner);
    }
    if (row.numbers == 0 && block_counts_rows(block, 0))
        matrix->has_margin = !has_corner || name_is_index(row.cells[0].text);
    return STATUS_OK;
}

/* Axis values under an empty corner pass for a first row; so do column numbers. */
static Status read_first_row(Matrix *matrix, const Block *block) {
    Reader *reader = matrix->reader;
    Lines below = matrix->start;
    Bytes line = {0};
    lines_next(&below, &line);
    Row row;
    row_read(line, matrix->dialect, &row);
    const bool has_axes = row.filled == block->filled && row_is_monotonic(&row, 1) &&
                          first_column_is_monotonic(matrix, below);
    if (has_axes && row.cells[0].type == CELL_EMPTY) {
        matrix->start = below;
        matrix->has_margin = true;
        reader->line = below.number;
        const bool spaced = reader->options->spacing[0] != 0;
        return spaced && row_numbers_columns(&row, 1) ? STATUS_OK : read_axis(matrix, line, true);
    }
    if (row.filled > 2 && row_numbers_columns(&row, 0) && block->columns[1].has_fraction) {
        matrix->start = below;
        warnings_add(&reader->report->warnings, "lines_ignored",
                     "Line %zu was taken to number the columns.", below.number);
    } else if (has_axes && (isnan(row.cells[0].value) || row.cells[0].value == 0)) {
        warnings_add(&reader->report->warnings, "suspect_first_row",
                     "Line %zu and the first column were read as heights. If they are axis values, "
                     "write Y\\X in their corner.",
                     below.number);
    }
    return STATUS_OK;
}

Status matrix_read_block(Reader *reader, Table *table) {
    const Shape *shape = &table->shape;
    Block *block = &table->block;
    Matrix matrix = {.reader = reader,
                     .preamble = &table->preamble,
                     .dialect = shape->dialect,
                     .start = block->start,
                     .last_line = block->last_line,
                     .has_margin = shape->types[0] == COLUMN_LABELS};
    Status status = read_line_above(&matrix, shape, block);
    if (!status && !matrix.has_margin)
        status = read_first_row(&matrix, block);
    if (!matrix.across)
        matrix.columns = min_size(max_size(block->filled, 2), shape->width) - matrix.has_margin;
    if (!matrix.has_margin && block->above_count == 0)
        matrix.first_row = block->empty_rows_above;
    if (!status)
        status = read_rows(&matrix);
    free(matrix.across);
    return status;
}
