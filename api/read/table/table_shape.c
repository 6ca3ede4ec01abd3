#include "read/table/table_shape.h"

enum { SAMPLE_LINES = 96, SAMPLE_BYTES = 1 << 20 };

typedef struct {
    Bytes lines[SAMPLE_LINES];
    size_t count;
} Sample;

/* 0xbc is the middle byte of a full-width digit. */
static bool may_hold_data(Bytes line) {
    size_t at = 0;
    while (at < line.size && !is_digit(line.bytes[at]) && line.bytes[at] != '\xbc')
        at++;
    const Bytes lead = {line.bytes, at};
    const bool is_setting = bytes_contain(lead, '=') && !bytes_contain(lead, '"');
    return at < line.size && !is_setting && !row_is_comment(line, (Dialect){';', '.'});
}

static void take_sample(Bytes content, Sample *sample) {
    Lines lines = {.rest = content};
    size_t bytes = 0;
    Bytes line;
    sample->count = 0;
    while (sample->count < SAMPLE_LINES && bytes < SAMPLE_BYTES && lines_next(&lines, &line)) {
        if (!may_hold_data(line))
            continue;
        line.size = min_size(line.size, SAMPLE_BYTES);
        sample->lines[sample->count++] = line;
        bytes += line.size;
        const size_t stride = lines.rest.size / (SAMPLE_LINES - sample->count + 1);
        if (stride > line.size) {
            lines.rest = bytes_after(lines.rest, stride - line.size);
            lines_next(&lines, &line);
        }
    }
}

/* Text cells and thousands separators cost a little, which breaks ties for the plainer reading. */
static size_t row_score(const Row *row) {
    const bool has_gap = row->numbers == 1 && (row->missing || (!row->texts && row->width > 1));
    if (row->numbers < 2 && !has_gap)
        return 0;
    const size_t gain = 2 * (row->number_bytes + row->numbers);
    return gain - min_size(gain - 1, row->texts + 3 * row->grouped);
}

static size_t dialect_score(const Sample *sample, Dialect dialect, size_t *width) {
    size_t widths[SAMPLE_LINES], scores[SAMPLE_LINES], count = 0, best = 0;
    Row row;
    for (size_t i = 0; i < sample->count; i++) {
        if (dialect.separator != ' ' && !bytes_contain(sample->lines[i], dialect.separator))
            continue;
        row_read(sample->lines[i], dialect, &row);
        size_t k = 0;
        while (k < count && widths[k] != row.width)
            k++;
        if (k == count) {
            widths[count] = row.width;
            scores[count++] = 0;
        }
        scores[k] += row_score(&row);
        if (scores[k] > best) {
            best = scores[k];
            *width = row.width;
        }
    }
    return best;
}

/* "PT/1.5" and "P7:1.5" hide a row's first value. */
static bool ends_in_value(Bytes text) {
    size_t start = 0;
    while (start < text.size && !bytes_contain(bytes_of("/:="), text.bytes[start++]))
        continue;
    const Cell value = cell_read(bytes_trim(bytes_after(text, start)), '.');
    return is_letter(text.bytes[0]) && value.type == CELL_NUMBER && (value.marks & MARK_DECIMAL);
}

static ColumnType cell_vote(const Cell *cell) {
    if (cell->type != CELL_TEXT)
        return COLUMN_VALUES;
    const char first = cell->text.bytes[0];
    const bool starts_as_number = is_digit(first) || first == '-' || first == '+';
    const bool has_mark = bytes_contain(cell->text, '.') || bytes_contain(cell->text, ',');
    const bool is_spoiled =
        (starts_as_number && has_mark && !cell_is_date_or_time(cell)) || ends_in_value(cell->text);
    return is_spoiled ? COLUMN_SPOILED : COLUMN_LABELS;
}

static void find_types(const Sample *sample, Shape *shape) {
    unsigned char votes[ROW_MAX_CELLS][3] = {0};
    const size_t width = min_size(shape->width, ROW_MAX_CELLS);
    Row row;
    for (size_t i = 0; i < sample->count; i++) {
        row_read(sample->lines[i], shape->dialect, &row);
        if (row.width == shape->width && row_score(&row))
            for (size_t k = 0; k < width; k++)
                if (row.cells[k].type == CELL_NUMBER || row.cells[k].type == CELL_TEXT)
                    votes[k][cell_vote(&row.cells[k])]++;
    }
    for (size_t k = 0; k < width; k++) {
        const int values = votes[k][COLUMN_VALUES], spoiled = votes[k][COLUMN_SPOILED];
        shape->types[k] = votes[k][COLUMN_LABELS] > values + spoiled ? COLUMN_LABELS
                          : spoiled > values                         ? COLUMN_SPOILED
                                                                     : COLUMN_VALUES;
    }
}

bool shape_detect_column(Bytes content, const ReadOptions *options, Shape *shape) {
    static const Dialect DIALECTS[] = {{';', '.'}, {',', '.'}, {';', ','}};
    const bool takes_comma =
        options->decimal == DECIMAL_COMMA ||
        (options->decimal == DECIMAL_UNSTATED && options->layout == LAYOUT_SERIES);
    Sample sample;
    take_sample(content, &sample);
    size_t best = 0, rows = 0;
    Row row;
    for (size_t i = 0; i < sample.count; i++)
        rows += !is_letter(sample.lines[i].bytes[0]);
    for (const Dialect *dialect = DIALECTS; dialect < DIALECTS + 3; dialect++) {
        if (dialect->decimal == ',' ? !takes_comma : options->decimal == DECIMAL_COMMA)
            continue;
        size_t score = 0;
        for (size_t i = 0; i < sample.count; i++) {
            row_read(sample.lines[i], *dialect, &row);
            score += row.filled == 1 && row.numbers == 1 && !row.grouped;
        }
        if (score > best) {
            best = score;
            *shape = (Shape){.dialect = *dialect, .width = 1};
        }
    }
    return best > 1 && 4 * best > 3 * rows;
}

bool shape_detect(Bytes content, const Reader *reader, Shape *shape) {
    const DecimalMark decimal = reader->options->decimal;
    const char known[] = {reader->separator, '\0'};
    Sample sample;
    take_sample(content, &sample);
    bool has_comma = false;
    for (size_t i = 0; i < sample.count; i++)
        has_comma |= bytes_contain(sample.lines[i], ',');
    const char *marks = decimal == DECIMAL_COMMA                 ? ","
                        : decimal == DECIMAL_POINT || !has_comma ? "."
                                                                 : ".,";
    *shape = (Shape){0};
    size_t best = 0;
    for (const char *mark = marks; *mark; mark++)
        for (const char *separator = known[0] ? known : ";,|\t "; *separator; separator++) {
            const Dialect dialect = {*separator, *mark};
            size_t width = 0;
            const size_t score = dialect_score(&sample, dialect, &width);
            if (score > best) {
                best = score;
                shape->dialect = dialect;
                shape->width = width;
            }
        }
    if (best)
        find_types(&sample, shape);
    return best > 0;
}

void marks_note(MarkEvidence *evidence, const Cell *cell, size_t line) {
    if (cell->type != CELL_NUMBER)
        return;
    evidence->has_whole |= cell->marks == 0 && fabs(cell->value) < 1000;
    evidence->has_decimal |= (cell->marks & MARK_DECIMAL) != 0;
    evidence->has_sure_decimal |= (cell->marks & (MARK_DECIMAL | MARK_DOUBTFUL)) == MARK_DECIMAL;
    if (cell->marks == (MARK_DOUBTFUL | MARK_DECIMAL) && !evidence->doubtful_line) {
        evidence->doubtful = *cell;
        evidence->doubtful_line = line;
    }
    if (cell->marks == (MARK_DOUBTFUL | MARK_GROUPS) && !evidence->grouped_line) {
        evidence->grouped = *cell;
        evidence->grouped_line = line;
    }
}

static Status doubt(Reader *reader, const Cell *cell, size_t line, bool refuse) {
    if (!refuse) {
        warnings_add(
            &reader->report->warnings, "ambiguous_numbers",
            "\"%.*s\" in line %zu was read as %g. Set decimal to point or comma to be sure.",
            EXCERPT(cell->text), line, cell->value);
        return STATUS_OK;
    }
    error_describe_line(reader->error, line,
                        "\"%.*s\" may hold a decimal mark or a thousands separator. Correct it, or "
                        "set decimal to point or comma.",
                        EXCERPT(cell->text));
    return error_blame_option(reader->error, "decimal");
}

Status marks_confirm(Reader *reader, Dialect dialect, const MarkEvidence *evidence, size_t count) {
    if (reader->options->decimal != DECIMAL_UNSTATED)
        return STATUS_OK;
    bool settled = false;
    for (size_t k = 0; k < count; k++)
        settled |= evidence[k].has_sure_decimal;
    /* Semicolons go with decimal commas, and other separators with decimal points. */
    const bool usual = (dialect.decimal == ',') == (dialect.separator == ';');
    Status status = STATUS_OK;
    for (const MarkEvidence *seen = evidence; seen < evidence + count && !status; seen++)
        if (seen->grouped_line)
            status = doubt(reader, &seen->grouped, seen->grouped_line, seen->has_decimal);
        else if (seen->doubtful_line && !settled && !usual &&
                 (seen->has_whole || dialect.decimal == ','))
            status = doubt(reader, &seen->doubtful, seen->doubtful_line, seen->has_whole);
    return status;
}
