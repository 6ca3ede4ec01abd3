#include "read/table/block.h"

/* The cells of a row that stand in columns of values. */
typedef struct {
    size_t numbers, missing, mistyped, words;
    bool leads_with_number;
} Tally;

static Tally tally_values(const Shape *shape, const Row *row) {
    Tally tally = {0};
    bool first = true;
    for (size_t k = 0; k < min_size(row->width, ROW_MAX_CELLS); k++) {
        const Cell *cell = &row->cells[k];
        if (k >= shape->width || shape->types[k] != COLUMN_VALUES)
            continue;
        const bool mistyped = cell_is_mistyped(cell);
        tally.leads_with_number |= first && cell->type == CELL_NUMBER;
        tally.numbers += cell->type == CELL_NUMBER;
        tally.missing += cell->type == CELL_MISSING;
        tally.mistyped += mistyped;
        tally.words += cell->type == CELL_TEXT && !mistyped;
        first = false;
    }
    if (row->width > ROW_MAX_CELLS)
        tally.numbers = max_size(tally.numbers, row->numbers);
    return tally;
}

bool line_fits(const Shape *shape, const Row *row) {
    for (size_t k = row->width; k < shape->width; k++)
        if (k >= ROW_MAX_CELLS || shape->types[k] != COLUMN_LABELS)
            return false;
    if (row->filled <= shape->width)
        return true;
    const Cell *extra = row_cell(row, shape->width);
    return extra->type == CELL_TEXT && !cell_is_mistyped(extra);
}

static bool is_summary(const Row *row) {
    Bytes label = row->cells[0].text;
    if (row->cells[0].type != CELL_TEXT)
        return false;
    label.size -= label.bytes[label.size - 1] == ':';
    return bytes_among(label, "mean average avg median sum total totals min max minimum maximum "
                              "range std stdev stddev count summe mittelwert");
}

/* "-----  -----" under a header, or "-" for the unit of each column. */
static bool is_rule(Bytes line) {
    for (size_t i = 0; i < line.size; i++)
        if (!bytes_contain(bytes_of("-=_+*|: \t"), line.bytes[i]))
            return false;
    return bytes_contain(line, '=') || bytes_contain(line, '_') || line.size > 5;
}

static LineType classify_irregular(const Shape *shape, const Row *row, Tally tally) {
    size_t count;
    if (row->filled == 1 && bytes_to_count(row->cells[0].text, &count))
        return LINE_COUNT;
    const bool about_as_wide = row->filled <= shape->width + 1 && row->width + 1 >= shape->width;
    if (!tally.words && tally.mistyped && tally.numbers + tally.mistyped > 1 && about_as_wide)
        return LINE_DAMAGED;
    if (!tally.words && tally.numbers + tally.mistyped &&
        row->numbers + tally.mistyped > row->texts - tally.mistyped)
        return LINE_NUMBERS;
    const bool has_label_only = !tally.words && !tally.numbers && !tally.mistyped;
    if (line_fits(shape, row) && (tally.leads_with_number || tally.numbers > 1 || has_label_only))
        return LINE_MIXED;
    return LINE_TEXT;
}

LineType line_classify(Bytes line, const Shape *shape, Row *row) {
    if (row_is_comment(line, shape->dialect))
        return LINE_COMMENT;
    row_read(line, shape->dialect, row);
    if (row->filled == 0)
        return LINE_BLANK;
    if (row->numbers == 0 && is_rule(bytes_trim(line)))
        return LINE_COMMENT;
    if (row->numbers == shape->width && row->width == shape->width)
        return LINE_ROW;
    const Tally tally = tally_values(shape, row);
    if (tally.words || tally.mistyped || !(tally.numbers + tally.missing) || !line_fits(shape, row))
        return classify_irregular(shape, row, tally);
    return is_summary(row) ? LINE_MIXED : LINE_ROW;
}
