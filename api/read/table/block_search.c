#include "read/table/block_search.h"

#include "read/table/header.h"

#include <string.h>

/* At most this many rows are taken for part of a preamble or footer, and never without a warning.
 */
enum { MAX_STRAY_ROWS = 8 };

/* So few rows between two headers are a table of settings. */
enum { MAX_SETTING_ROWS = 3 };

/* Text costs far more to judge than a row does. */
enum { MAX_TEXT_LINES = 1000000 };

/* The lines since the last row. */
typedef struct {
    SeenLine lines[BLOCK_MAX_ABOVE]; /* not blank, nearest first */
    size_t count;
    size_t blanks, empty_rows;
    size_t texts, new_texts; /* the latter do not repeat the block's heading */
    size_t row_like_texts;
    SeenLine first_text;
    size_t numbers; /* lines of numbers since the last text */
    Lines first_numbers;
} Gap;

typedef struct {
    Reader *reader;
    const Shape *shape;
    Block *block;
    Gap gap;
    Row row;
    bool started;
    size_t dropped_rows, later_rows; /* in tables before and after the block */
    SeenLine divider;                /* the text between the block and such a table */
    size_t ignored_below;            /* a line like a row under the last row so far */
    size_t other_table;              /* where many rows of another width start */
} Survey;

static size_t number_of(const SeenLine *line) {
    return line->before.number + 1;
}

static size_t usual_gap(const Block *block) {
    return block->least_gap == SIZE_MAX ? 0 : block->least_gap;
}

static void note_columns(Block *block, const Row *row) {
    for (size_t k = 0; k < min_size(row->filled, ROW_MAX_CELLS); k++) {
        const Cell *cell = &row->cells[k];
        ColumnFacts *facts = &block->columns[k];
        if (cell->type == CELL_EMPTY)
            continue;
        facts->has_values |= cell->type != CELL_TEXT;
        facts->has_fraction |= cell->type == CELL_NUMBER && cell->value != floor(cell->value);
        facts->has_padding |= cell->type == CELL_NUMBER && !cell->marks && cell->text.size > 1 &&
                              cell->text.bytes[0] == '0';
        if (!facts->has_fraction && facts->last.type != CELL_EMPTY) {
            facts->increments += cell->value == facts->last.value + 1;
            facts->changes += !bytes_equal(cell->text, facts->last.text);
        }
        facts->varies |= cell->type == CELL_NUMBER && facts->last.type == CELL_NUMBER &&
                         cell->value != facts->last.value;
        facts->falls += cell->value < facts->last.value && facts->last.type == CELL_NUMBER;
        facts->last = *cell;
    }
    block->filled = max_size(block->filled, row->filled);
}

/* As wide as a row and with something that a title would not hold: perhaps a damaged row. */
static bool resembles_row(const Survey *survey, const SeenLine *line) {
    if (line->type != LINE_TEXT)
        return line->type == LINE_NUMBERS || line->type == LINE_MIXED;
    Row row;
    row_read(line->text, survey->shape->dialect, &row);
    return row.width == survey->shape->width && row.decimals > 0;
}

/* "abc,7" right beside the table is a setting or a damaged row, so it earns a warning. Between
 * blanks it is a title such as "NACA 2412". */
static bool may_be_row(const Survey *survey, const SeenLine *line, bool touches_table) {
    const Shape *shape = survey->shape;
    Row row;
    row_read(line->text, shape->dialect, &row);
    return resembles_row(survey, line) ||
           (touches_table && line->type == LINE_TEXT && shape->dialect.separator != ' ' &&
            row.width == shape->width && row.numbers + 1 == row.width);
}

static bool holds_number(const Survey *survey, const SeenLine *line) {
    Row row;
    row_read(line->text, survey->shape->dialect, &row);
    return row.numbers > 0 || line->type == LINE_NUMBERS;
}

/* For a line like a row that touches the table. Between blanks, a number and a word are more likely
 * a remark such as "40 rows". */
static bool is_spoiled_row(const SeenLine *line, const Row *row, const Shape *shape) {
    const Dialect dialect = shape->dialect;
    const Cell *first = row_cell(row, shape->types[0] != COLUMN_VALUES);
    if (row->texts <= (shape->types[0] != COLUMN_VALUES) || row->filled > shape->width)
        return false;
    if (first->type == CELL_NUMBER)
        return line->type == LINE_MIXED && (row->decimals || dialect.separator != ' ');
    if (first->type != CELL_TEXT || row->numbers == 0 || bytes_contain(first->text, '='))
        return false;
    const Bytes text = first->text; /* "about 1.5" */
    return (text.size > 2 && is_digit(text.bytes[text.size - 1]) && !cell_is_date_or_time(first) &&
            bytes_contain(text, dialect.decimal) && row->decimals);
}

static bool is_spoiled_first_row(const Survey *survey, Lines before) {
    const SeenLine *line = &survey->gap.lines[0];
    const Dialect dialect = survey->shape->dialect;
    Row row;
    row_read(line->text, dialect, &row);
    if (number_of(line) != before.number)
        return false;
    const size_t width = survey->shape->width;
    if (line->type == LINE_NUMBERS) /* one value too few or too many */
        return row.decimals && row.numbers > 1 && row.filled + 1 >= width &&
               row.filled <= width + 1;
    return row.decimals > (dialect.separator == ' ') && is_spoiled_row(line, &row, survey->shape);
}

/* Lines like rows between a header and the first sound row belong to the block. */
static size_t count_damaged_head(const Survey *survey, Lines before) {
    const Gap *gap = &survey->gap;
    size_t count = 0;
    while (count < gap->count && resembles_row(survey, &gap->lines[count]) &&
           holds_number(survey, &gap->lines[count]))
        count++;
    if (count == 0 || survey->reader->options->layout == LAYOUT_MATRIX)
        return 0;
    const bool has_header = count < gap->count && gap->lines[count].type != LINE_COMMENT &&
                            header_heads(gap->lines[count].text, survey->shape);
    return has_header ? count : is_spoiled_first_row(survey, before);
}

static void start_block(Survey *survey, Lines before) {
    const Gap *gap = &survey->gap;
    Block *block = survey->block;
    const size_t damaged = count_damaged_head(survey, before);
    *block = (Block){.start = damaged ? gap->lines[damaged - 1].before : before,
                     .above_count = gap->count - damaged,
                     .empty_rows_above = gap->empty_rows,
                     .least_gap = SIZE_MAX,
                     .ignored_line = block->ignored_line};
    memcpy(block->above, gap->lines + damaged, block->above_count * sizeof *block->above);
    const SeenLine *nearest = &block->above[0];
    const bool touches = number_of(nearest) == before.number;
    if (gap->numbers > MAX_STRAY_ROWS || (damaged == 1 && gap->lines[0].type == LINE_NUMBERS))
        block->start = gap->first_numbers;
    else if (block->above_count && may_be_row(survey, nearest, touches) &&
             holds_number(survey, nearest) && (nearest->type != LINE_TEXT || touches))
        block->ignored_line = number_of(nearest);
    survey->started = true;
}

static Status fail_divided(const Survey *survey) {
    return FAIL_AT(survey->reader->error, number_of(&survey->divider),
                   "\"%.*s\" is not a row of numbers, but stands between such rows. Correct it, or "
                   "send one table at a time.",
                   EXCERPT(bytes_trim(survey->divider.text)));
}

static bool is_all_words(const SeenLine *line, const Shape *shape) {
    Row row;
    row_read(line->text, shape->dialect, &row);
    return row.numbers == 0 && row.texts >= shape->width;
}

/* One line of text among rows is damage, and so are lines like rows. More text, text set off by a
 * blank line, or a header starts another section. */
static bool gap_starts_section(const Survey *survey) {
    const Gap *gap = &survey->gap;
    const Block *block = survey->block;
    if (gap->row_like_texts == gap->texts)
        return false;
    const bool follows_settings = block->rows <= MAX_SETTING_ROWS && block->above_count > 0 &&
                                  is_all_words(&block->above[0], survey->shape) &&
                                  is_all_words(&gap->first_text, survey->shape);
    return follows_settings || gap->texts > 1 || gap->blanks > 2 * usual_gap(survey->block) ||
           header_names_axes(gap->first_text.text, survey->shape);
}

/* A row has come after new text. */
static Status cross_text(Survey *survey, Lines before) {
    Block *block = survey->block;
    const bool is_part = survey->reader->options->kind == KIND_PART;
    if (is_part && block->rows > 1)
        return STATUS_OK; /* the text names a curve */
    survey->divider = survey->gap.first_text;
    if (block->rows && !gap_starts_section(survey))
        return fail_divided(survey);
    if (block->rows > MAX_STRAY_ROWS) {
        block->ignored_line = before.number + 1;
        survey->later_rows = 1;
        return STATUS_OK;
    }
    if (block->rows)
        block->ignored_line = block->start.number + 1;
    survey->dropped_rows += block->rows;
    start_block(survey, before);
    return survey->dropped_rows > 4 * MAX_STRAY_ROWS ? fail_divided(survey) : STATUS_OK;
}

static Status meet_row(Survey *survey, const SeenLine *line, size_t last_line) {
    Block *block = survey->block;
    Gap *gap = &survey->gap;
    if (survey->later_rows)
        return ++survey->later_rows > MAX_STRAY_ROWS ? fail_divided(survey) : STATUS_OK;
    if (!survey->started) {
        start_block(survey, line->before);
    } else if (gap->new_texts && line->type == LINE_DAMAGED) {
        block->ignored_line = block->rows ? number_of(line) : block->ignored_line;
        return STATUS_OK;
    } else if (gap->new_texts) {
        const Status status = cross_text(survey, line->before);
        if (status || survey->later_rows)
            return status;
    }
    if (block->rows) {
        block->least_gap = min_size(block->least_gap, gap->blanks);
        block->widest_gap = max_size(block->widest_gap, gap->blanks);
    }
    if (line->type == LINE_ROW) {
        block->rows++;
        note_columns(block, &survey->row);
    }
    block->last_line = last_line;
    gap->count = gap->blanks = gap->empty_rows = gap->numbers = 0;
    gap->texts = gap->new_texts = gap->row_like_texts = 0;
    return STATUS_OK;
}

/* A line right under the last row that is a row cut short or spoiled joins the block. */
static void meet_line_below(Survey *survey, const SeenLine *line, size_t last_line) {
    Block *block = survey->block;
    const Row *row = &survey->row;
    const bool touches = survey->gap.blanks <= usual_gap(block);
    const bool is_row = line->type == LINE_NUMBERS || is_spoiled_row(line, row, survey->shape) ||
                        (line->type == LINE_COUNT && row->cells[0].value != (double)block->rows);

    if (is_row && touches)
        block->last_line = last_line;
    else if (may_be_row(survey, line, touches) && (row->numbers || is_row))
        survey->ignored_below = survey->ignored_below ? survey->ignored_below : number_of(line);
}

static void meet_other(Survey *survey, const SeenLine *line, size_t last_line) {
    Gap *gap = &survey->gap;
    if (line->type == LINE_BLANK) {
        gap->blanks++;
        gap->empty_rows = survey->row.width >= survey->shape->width ? gap->empty_rows + 1 : 0;
        return;
    }
    if (survey->started && !survey->later_rows && !gap->texts && line->type != LINE_COMMENT)
        meet_line_below(survey, line, last_line);
    if (line->type == LINE_NUMBERS && gap->numbers++ == 0)
        gap->first_numbers = line->before;
    if (gap->numbers == MAX_STRAY_ROWS + 1 && line->type == LINE_NUMBERS)
        survey->other_table = gap->first_numbers.number + 1;
    if (line->type == LINE_TEXT) {
        gap->texts++;
        gap->row_like_texts += survey->row.width == survey->shape->width && survey->row.decimals;
        gap->numbers = 0;
        if (!block_repeats(survey->block, line->text) && gap->new_texts++ == 0)
            gap->first_text = *line;
    }
    gap->count = min_size(gap->count + 1, BLOCK_MAX_ABOVE);
    memmove(gap->lines + 1, gap->lines, (gap->count - 1) * sizeof *gap->lines);
    gap->lines[0] = *line;
    gap->empty_rows = 0;
}

/* "-" as the unit of each column would otherwise count as a missing reading. */
static bool is_dash_heading(const Survey *survey) {
    const Row *row = &survey->row;
    return !survey->started && row->numbers == 0 &&
           bytes_is(row_cell(row, row->filled - 1)->text, "-") &&
           survey->reader->options->layout != LAYOUT_MATRIX;
}

Status block_find(Reader *reader, Bytes content, const Shape *shape, Block *block) {
    Survey survey = {.reader = reader, .shape = shape, .block = block};
    *block = (Block){0};
    Lines lines = {.rest = content};
    size_t text_lines = 0;
    for (SeenLine line = {.before = lines}; row_next_line(&lines, shape->dialect, &line.text);
         line.before = lines) {
        line.type = line_classify(line.text, shape, &survey.row);
        if (line.type == LINE_ROW && is_dash_heading(&survey))
            line.type = LINE_COMMENT;
        if (line.type != LINE_ROW && line.type != LINE_DAMAGED) {
            if (line.type != LINE_BLANK && ++text_lines > MAX_TEXT_LINES)
                return FAIL(reader->error, STATUS_TOO_LARGE, NULL,
                            "More than %d lines are no rows of the table.", MAX_TEXT_LINES);
            meet_other(&survey, &line, lines.number);
            continue;
        }
        const Status status = meet_row(&survey, &line, lines.number);
        if (status)
            return status;
        if (survey.ignored_below < block->last_line)
            survey.ignored_below = 0;
    }
    if (!survey.started)
        return FAIL_AT(reader->error, 0, "The text holds no table of numbers.");
    if (survey.dropped_rows && survey.dropped_rows >= block->rows)
        return fail_divided(&survey);
    if (!block->ignored_line)
        block->ignored_line = survey.ignored_below ? survey.ignored_below : survey.other_table;
    return STATUS_OK;
}
