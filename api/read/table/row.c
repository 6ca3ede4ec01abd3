#include "read/table/row.h"

#include "text/number_parse.h"

#include <string.h>

static size_t count_quotes(Bytes text) {
    size_t count = 0;
    if (bytes_contain(text, '"'))
        for (size_t i = 0; i < text.size; i++)
            count += text.bytes[i] == '"';
    return count;
}

/* (1, 2), [1, 2] and {1, 2}, perhaps before a comma; or a whole row that was saved as one cell. */
static Bytes without_brackets(Bytes line) {
    static const char OPEN[] = "([{\"", CLOSE[] = ")]}\"";
    Bytes inner = bytes_trim(line);
    const char *open = inner.size > 2 ? strchr(OPEN, inner.bytes[0]) : NULL;
    if (!open || !*open)
        return line;
    const char close = CLOSE[open - OPEN];
    inner = bytes_after(inner, 1);
    inner.size -= close != '"' && inner.bytes[inner.size - 1] == ',';
    inner.size--;
    return inner.bytes[inner.size] == close && !bytes_contain(inner, close) ? inner : line;
}

static Bytes without_remark(Bytes line) {
    const char *hash = line.size ? memchr(line.bytes, '#', line.size) : NULL;
    if (!hash || hash == line.bytes || hash + 1 == bytes_end(line) || hash[-1] != ' ' ||
        hash[1] != ' ')
        return line;
    const Bytes before = bytes_trim(bytes_between(line.bytes, hash));
    return before.size && is_digit(before.bytes[before.size - 1]) ? before : line;
}

/* "17=1.5 0.0 12.1": rows that are numbered as the keys of a settings file; and a tool path's
 * "GOTO/1.5,0.0,12.1". */
static Bytes without_row_key(Bytes line) {
    if (line.size && line.bytes[0] == 'G' && bytes_start_with(line, "GOTO/"))
        return bytes_after(line, strlen("GOTO/"));
    size_t size = 0;
    while (size < line.size && is_digit(line.bytes[size]))
        size++;
    return size && size < line.size && line.bytes[size] == '=' ? bytes_after(line, size + 1) : line;
}

static bool has_comma_and_space(Bytes line) {
    for (size_t i = 1; i < line.size; i++)
        if (line.bytes[i - 1] == ',' && line.bytes[i] == ' ')
            return true;
    return false;
}

Splitter splitter_start(Bytes line, Dialect dialect) {
    line = without_brackets(without_remark(without_row_key(line)));
    return (Splitter){.rest = line,
                      .dialect = dialect,
                      .needs_space = dialect.separator == dialect.decimal &&
                                     !bytes_contain(line, '"') && has_comma_and_space(line)};
}

static bool separates(Dialect dialect, char c) {
    return dialect.separator == ' ' ? is_blank(c) : c == dialect.separator;
}

static const char *skip_padding(const Splitter *splitter, const char *at) {
    const char separator = splitter->dialect.separator;
    while (at < bytes_end(splitter->rest) && is_blank(*at) && (*at == ' ' || *at != separator))
        at++;
    return at;
}

static const char *find_separator(const Splitter *splitter, const char *at) {
    const char *end = bytes_end(splitter->rest);
    if (splitter->dialect.separator == ' ') {
        while (at < end && ((unsigned char)*at > ' ' || !is_blank(*at)))
            at++;
        return at;
    }
    while (at < end && (at = memchr(at, splitter->dialect.separator, (size_t)(end - at)))) {
        if (!splitter->needs_space || at + 1 == end || !is_digit(at[1]))
            return at;
        at++;
    }
    return end;
}

/* For a cell that is wholly in quotes, gives their content and returns the cell's end. */
static const char *take_quoted(const Splitter *splitter, const char *at, Bytes *text) {
    const char *end = bytes_end(splitter->rest);
    at += end - at > 1 && at[0] == '=' && at[1] == '"';
    if (at == end || (*at != '"' && *at != '\''))
        return NULL;
    const char *close = at + 1;
    for (;; close += 2) {
        close = memchr(close, *at, (size_t)(end - close));
        if (!close)
            return NULL;
        if (close + 1 == end || close[1] != *at)
            break;
    }
    const char *after =
        splitter->dialect.separator == ' ' ? close + 1 : skip_padding(splitter, close + 1);
    if (after < end && !separates(splitter->dialect, *after))
        return NULL;
    *text = bytes_between(at + 1, close);
    return after;
}

/* Fixed-width output leaves no blank before a minus sign: "1.5E+00-2.5E+00". */
static const char *find_abutting_number(Bytes text) {
    enum { MAX_RUN = 512 }; /* each split searches the rest of the run again */
    if (text.size > MAX_RUN)
        return NULL;
    double value;
    const char *second = number_parse(text.bytes, bytes_end(text), &value);
    if (!second || second == bytes_end(text) || *second != '-')
        return NULL;
    return bytes_contain(bytes_between(text.bytes, second), '.') &&
                   bytes_contain(bytes_between(second, bytes_end(text)), '.')
               ? second
               : NULL;
}

bool splitter_next(Splitter *splitter, Cell *cell) {
    const Dialect dialect = splitter->dialect;
    const char *first = skip_padding(splitter, splitter->rest.bytes);
    const char *end = bytes_end(splitter->rest);
    if (splitter->done || (dialect.separator == ' ' && first == end))
        return false;
    Bytes text;
    const char *after = take_quoted(splitter, first, &text);
    if (!after) {
        after = find_separator(splitter, first);
        text = bytes_between(first, after);
    }
    *cell = cell_read(bytes_trim(text), dialect.decimal);
    if (cell->type == CELL_TEXT && dialect.separator == ' ' && text.bytes == first) {
        const char *second = find_abutting_number(text);
        if (second) {
            *cell = cell_read(bytes_between(first, second), dialect.decimal);
            after = second;
        }
    }
    splitter->done = after == end;
    splitter->rest = bytes_between(after + (after < end && dialect.separator != ' '), end);
    return true;
}

void row_read(Bytes line, Dialect dialect, Row *row) {
    row->width = row->filled = row->numbers = row->missing = row->texts = 0;
    row->decimals = row->grouped = row->number_bytes = 0;
    Splitter splitter = splitter_start(line, dialect);
    for (Cell spare;;) {
        Cell *cell = row->width < ROW_MAX_CELLS ? &row->cells[row->width] : &spare;
        if (!splitter_next(&splitter, cell))
            return;
        row->width++;
        if (cell->type != CELL_EMPTY)
            row->filled = row->width;
        row->missing += cell->type == CELL_MISSING;
        row->texts += cell->type == CELL_TEXT;
        if (cell->type == CELL_NUMBER) {
            row->numbers++;
            row->number_bytes += cell->text.size;
            row->decimals += (cell->marks & MARK_DECIMAL) != 0;
            row->grouped += (cell->marks & MARK_GROUPS) != 0;
        }
    }
}

const Cell *row_cell(const Row *row, size_t column) {
    static const Cell EMPTY = {.text = {"", 0}, .value = NAN, .type = CELL_EMPTY};
    return column < min_size(row->width, ROW_MAX_CELLS) ? &row->cells[column] : &EMPTY;
}

bool row_is_monotonic(const Row *row, size_t first) {
    const size_t end = min_size(row->filled, ROW_MAX_CELLS);
    size_t rises = 0, falls = 0;
    for (size_t k = first + 1; k < end; k++) {
        rises += row->cells[k].value > row->cells[k - 1].value;
        falls += row->cells[k].value < row->cells[k - 1].value;
    }
    return end > first + 1 && max_size(rises, falls) == end - first - 1;
}

bool row_numbers_columns(const Row *row, size_t first) {
    for (size_t k = first; k < min_size(row->filled, ROW_MAX_CELLS); k++)
        if (row->cells[k].marks || row->cells[k].value != (double)(k - first))
            return false;
    return row->filled > first + 1;
}

/* The line's last quote is unpaired and starts a cell. */
static bool leaves_cell_open(Bytes line, Dialect dialect) {
    if (count_quotes(line) % 2 == 0)
        return false;
    size_t last = line.size - 1;
    while (line.bytes[last] != '"')
        last--;
    return last == 0 || separates(dialect, line.bytes[last - 1]);
}

bool row_next_line(Lines *lines, Dialect dialect, Bytes *line) {
    enum { MAX_JOINED = 8 };
    if (!lines_next(lines, line))
        return false;
    if (dialect.separator == ' ' || !leaves_cell_open(*line, dialect))
        return true;
    Lines ahead = *lines;
    size_t quotes = 1;
    Bytes next;
    for (int i = 0; i < MAX_JOINED && lines_next(&ahead, &next); i++) {
        const char *close = memchr(next.bytes, '"', next.size);
        if (close && close + 1 < bytes_end(next) && !separates(dialect, close[1]))
            break;
        if (!close && bytes_contain(next, dialect.separator))
            break; /* a stray quote must not swallow rows */
        quotes += count_quotes(next);
        if (quotes % 2 == 0) {
            *line = bytes_between(line->bytes, bytes_end(next));
            *lines = ahead;
            break;
        }
    }
    return true;
}

static bool is_comment_sign(char c, Dialect dialect) {
    return c == '#' || c == '%' || c == '!' || c == '/' || (c == ';' && dialect.separator != ';');
}

/* MiniProf strikes a line out with a quote that is never closed. */
static bool is_struck_out(Bytes line, Dialect dialect) {
    const bool by_blanks = is_blank(dialect.separator);
    return line.size > 1 && line.bytes[0] == '"' && count_quotes(line) == 1 &&
           (is_blank(line.bytes[1]) || (by_blanks && line.bytes[1] == '-'));
}

bool row_is_comment(Bytes line, Dialect dialect) {
    static const char *const SPREADSHEET_ERRORS[] = {"#n/a",   "#nv",    "#value!", "#div/0!",
                                                     "#num!",  "#ref!",  "#name?",  "#wert!",
                                                     "#null!", "#zahl!", "#bezug!"};
    line = bytes_trim(line);
    if (is_struck_out(line, dialect))
        return true;
    if (line.size == 0 || !is_comment_sign(line.bytes[0], dialect))
        return false;
    for (size_t i = 0; i < sizeof SPREADSHEET_ERRORS / sizeof *SPREADSHEET_ERRORS; i++)
        if (bytes_start_with(line, SPREADSHEET_ERRORS[i]))
            return false;
    return line.bytes[0] != '/' || bytes_start_with(line, "//");
}

Bytes row_uncomment(Bytes line, Dialect dialect) {
    line = bytes_trim(line);
    while (line.size && is_comment_sign(line.bytes[0], dialect))
        line = bytes_after(line, 1);
    return bytes_trim(line);
}
