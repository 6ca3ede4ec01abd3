#include "read/table/table_points.h"

#include "read/table/column_units.h"

typedef struct {
    Reader *reader;
    const Table *table;
    Row row;
    MarkEvidence marks[3];
    bool has_count;
    size_t stated, counted; /* by the last count line, and the rows since */
    size_t blanks;          /* since the last row */
    bool ends_curve;        /* some line since the last row does */
    Bytes label, next_label;
    size_t struck_out; /* rows that are commented out, which a count may include */
    double pitch;      /* of a series */
    double partial[3]; /* the point so far, where a row holds one coordinate */
    int last_axis;     /* of that point; -1 if it has none yet */
} Walk;

static bool is_part(const Walk *walk) {
    return walk->reader->options->kind == KIND_PART;
}

/* A count on a line of its own, or a setting such as "XYPoints=667". */
static bool find_stated_count(Bytes content, const Table *table, size_t *count) {
    const Block *block = &table->block;
    for (size_t i = 0; i < min_size(block->above_count, 2); i++)
        if (block->above[i].type == LINE_COUNT) {
            Row row;
            row_read(block->above[i].text, table->shape.dialect, &row);
            return bytes_to_count(row.cells[0].text, count);
        }
    Lines lines = {.rest = bytes_between(content.bytes, block->start.rest.bytes)};
    Bytes line, key, value;
    while (lines_next_filled(&lines, &line))
        if (bytes_split_setting(row_uncomment(line, table->shape.dialect), &key, &value) &&
            (bytes_among(key, "points xypoints npoints numpoints") ||
             bytes_is(key, "number of points")) &&
            bytes_to_count(value, count))
            return true;
    return false;
}

static Bytes label_of(const Walk *walk, Bytes line) {
    const Dialect dialect = walk->table->shape.dialect;
    Bytes label = row_uncomment(line, dialect);
    while (label.size && label.bytes[label.size - 1] == dialect.separator)
        label.size--;
    if (label.size > 1 && label.bytes[0] == '"' && label.bytes[label.size - 1] == '"')
        return (Bytes){label.bytes + 1, label.size - 2};
    return label;
}

/* The text that names the first curve: the nearest above it that is no header. */
static Bytes find_first_label(const Walk *walk) {
    const Table *table = walk->table;
    for (size_t i = 0; i < min_size(table->block.above_count, 2); i++) {
        const SeenLine *line = &table->block.above[i];
        if (line->type != LINE_COUNT && !header_heads(line->text, &table->shape))
            return label_of(walk, line->text);
    }
    return bytes_of("");
}

static Status follow_curves(Walk *walk) {
    const Table *table = walk->table;
    Bytes label = walk->next_label;
    bool starts = walk->ends_curve || walk->blanks > table->block.least_gap;
    if (table->curve != NO_COLUMN) {
        label = row_cell(&walk->row, table->curve)->text;
        starts = label.size && !bytes_equal(label, walk->label);
    }
    if (!starts)
        return STATUS_OK;
    const Bytes ended = walk->label;
    walk->label = label;
    return reader_end_piece(walk->reader, ended);
}

/* Under a header, a separated row may stop early or fill the columns that most leave out. */
static Status check_width(const Walk *walk) {
    const Table *table = walk->table;
    const Row *row = &walk->row;
    if (line_fits(&table->shape, row))
        return STATUS_OK;
    bool fits = table->shape.dialect.separator != ' ' &&
                row->filled <= max_size(table->header.count, table->block.filled) &&
                (row->width >= table->block.filled || table->header.count >= table->block.filled);
    for (int k = 0; k < walk->reader->scan.dim; k++)
        fits &= table->coordinates[k] < row->width;
    if (fits && (row->filled <= table->shape.width || row->filled <= table->header.count))
        return STATUS_OK;
    return FAIL_AT(walk->reader->error, walk->reader->line,
                   "The row has %zu value%s, but the others have %zu.", row->width,
                   row->width == 1 ? "" : "s", table->shape.width);
}

static bool is_marked_invalid(const Walk *walk) {
    const Cell *cell = row_cell(&walk->row, walk->table->validity);
    return cell->value == 0 || (cell->type == CELL_TEXT && bytes_among(cell->text, "false no"));
}

static Status check_cells(const Walk *walk) {
    const Reader *reader = walk->reader;
    for (int k = 0; k < reader->scan.dim; k++) {
        const size_t column = walk->table->coordinates[k];
        const Cell *cell = row_cell(&walk->row, column);
        if (cell->type == CELL_TEXT)
            return FAIL_AT(reader->error, reader->line, "\"%.*s\" in column %zu is not a number.",
                           EXCERPT(cell->text), column + 1);
    }
    return STATUS_OK;
}

/* A spreadsheet saves a single column's empty cell as a blank line. */
static Status add_to_series(Walk *walk, double height) {
    Reader *reader = walk->reader;
    const size_t usual = walk->table->block.least_gap;
    size_t gaps = walk->table->shape.width == 1 && walk->blanks > usual
                      ? (walk->blanks - usual) / (usual + 1)
                      : 0;
    Status status = STATUS_OK;
    for (; gaps > 0 && !status; gaps--)
        status = reader_add_height(reader, (double[3]){0, NAN});
    const double point[3] = {(double)reader->readings * walk->pitch, height};
    return status ? status : reader_add_height(reader, point);
}

static Status flush_partial(Walk *walk) {
    const Status status = walk->last_axis < 0 ? STATUS_OK : reader_add(walk->reader, walk->partial);
    walk->partial[0] = walk->partial[1] = walk->partial[2] = NAN;
    walk->last_axis = -1;
    return status;
}

static Status add_coordinate(Walk *walk, double value) {
    const int axis = row_tags_axis(&walk->table->tags, &walk->row);
    if (axis < 0)
        return STATUS_OK;
    const Status status = axis <= walk->last_axis ? flush_partial(walk) : STATUS_OK;
    walk->partial[axis] = value;
    walk->last_axis = axis;
    return status;
}

static Status add_row(Walk *walk, const double point[3]) {
    if (walk->table->is_series)
        return add_to_series(walk, point[0]);
    return walk->table->tags.axis != NO_COLUMN ? add_coordinate(walk, point[0])
                                               : reader_add(walk->reader, point);
}

static Status pass_over_row(Walk *walk) {
    Reader *reader = walk->reader;
    if (walk->table->tags.point != NO_COLUMN)
        warnings_add(&reader->report->warnings, "lines_ignored",
                     "Line %zu, and any other that is not tagged as a point, was not read.",
                     reader->line);
    return STATUS_OK;
}

static Status read_row(Walk *walk) {
    Reader *reader = walk->reader;
    if (!row_tags_admit(&walk->table->tags, &walk->row))
        return pass_over_row(walk);
    double point[3] = {0};
    for (int k = 0; k < reader->scan.dim; k++) {
        const Cell *cell = row_cell(&walk->row, walk->table->coordinates[k]);
        marks_note(&walk->marks[k], cell, reader->line);
        point[k] = cell->value;
    }
    if (is_marked_invalid(walk))
        point[0] = NAN;
    Status status = check_cells(walk);
    if (!status)
        status = check_width(walk);
    if (!status && is_part(walk))
        status = follow_curves(walk);
    if (!status)
        status = add_row(walk, point);
    walk->counted++;
    walk->blanks = 0;
    walk->ends_curve = false;
    walk->next_label.size = 0;
    return status;
}

/* A PTS file may hold several scans, each under its count. */
static bool take_count(Walk *walk) {
    if (!walk->has_count || walk->counted != walk->stated)
        return false;
    walk->counted = 0;
    walk->ends_curve = true;
    return bytes_to_count(walk->row.cells[0].text, &walk->stated);
}

static Status read_text(Walk *walk, Bytes line) {
    const Table *table = walk->table;
    const bool repeats = block_repeats(&table->block, line);
    const bool names_curve = is_part(walk) && table->curve == NO_COLUMN && !walk->row.decimals &&
                             (walk->blanks || walk->label.size);
    const Status status =
        repeats || names_curve || !walk->row.numbers ? STATUS_OK : check_cells(walk);
    if (status)
        return status;
    if (!repeats && !names_curve)
        return FAIL_AT(walk->reader->error, walk->reader->line,
                       "\"%.*s\" is not a row of numbers, but stands between such rows.",
                       EXCERPT(bytes_trim(line)));
    walk->ends_curve = true;
    if (is_part(walk) && !header_heads(line, &table->shape))
        walk->next_label = label_of(walk, line);
    return STATUS_OK;
}

/* Comments divide curves only in a file whose first curve has one and that has no blank lines. */
static void read_comment(Walk *walk, Bytes line) {
    const Block *block = &walk->table->block;
    walk->struck_out += bytes_start_with(bytes_trim(line), "\"");
    if (!is_part(walk) || bytes_start_with(bytes_trim(line), "\"") || walk->next_label.size ||
        header_heads(line, &walk->table->shape))
        return;
    walk->next_label = label_of(walk, line);
    walk->ends_curve |= block->widest_gap <= block->least_gap && walk->label.size;
}

static Status read_line(Walk *walk, Bytes line) {
    const LineType type = line_classify(line, &walk->table->shape, &walk->row);
    if (type == LINE_BLANK)
        walk->blanks++;
    else if (type == LINE_COMMENT)
        read_comment(walk, line);
    else if (type == LINE_TEXT || (type == LINE_MIXED && block_repeats(&walk->table->block, line)))
        return read_text(walk, line);
    else if (type != LINE_COUNT || !take_count(walk))
        return read_row(walk);
    return STATUS_OK;
}

Status points_read(Reader *reader, Bytes content, const Table *table) {
    const Block *block = &table->block;
    Walk walk = {.reader = reader, .table = table, .last_axis = -1, .partial = {NAN, NAN, NAN}};
    if (table->is_series)
        walk.pitch = column_units_pitch(reader, &table->preamble, 0, 0);
    walk.has_count = find_stated_count(content, table, &walk.stated);
    if (is_part(&walk) && table->curve == NO_COLUMN)
        walk.label = find_first_label(&walk);
    Status status = reader_reserve(reader, block->rows);
    Lines lines = block->start;
    Bytes line;
    while (!status && lines.number < block->last_line) {
        reader->line = lines.number + 1;
        if (!row_next_line(&lines, table->shape.dialect, &line))
            break;
        status = read_line(&walk, line);
    }
    if (!status)
        status = flush_partial(&walk);
    if (!status && is_part(&walk))
        status = reader_end_piece(reader, walk.label);
    if (status)
        return status;
    if (walk.has_count && walk.stated != walk.counted + walk.struck_out)
        reader_check_count(reader, walk.stated, walk.counted);
    return marks_confirm(reader, table->shape.dialect, walk.marks, (size_t)reader->scan.dim);
}
