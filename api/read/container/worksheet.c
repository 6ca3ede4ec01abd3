#include "read/container/worksheet.h"

#include "read/cell.h"
#include "read/container/archive.h"
#include "read/container/xml.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_CELL = 250 };

/* Columns with fewer numbers than this share of the fullest one's are no part of the table. */
static const double NOTE_SHARE = 0.25;

/* Tabs and line ends within a cell become blanks. */
static void append_cell_text(Buffer *out, Bytes text) {
    const size_t start = out->size;
    buffer_append(out, text.bytes, min_size(text.size, LONGEST_CELL));
    for (size_t i = start; i < out->size; i++)
        if ((unsigned char)out->bytes[i] < ' ')
            out->bytes[i] = ' ';
}

/* A text may come in several runs; a phonetic guide (rPh) is none of them. */
static bool is_text_run(const XmlElement *element) {
    return xml_is(element, "t") && !xml_is(element, "rPh/t");
}

static Status close_string(void *context, const XmlElement *element) {
    SharedStrings *strings = context;
    if (is_text_run(element))
        append_cell_text(&strings->text, element->text);
    else if (xml_is(element, "si"))
        buffer_append(&strings->ends, &strings->text.size, sizeof(size_t));
    return STATUS_OK;
}

Status shared_strings_read(Bytes document, SharedStrings *strings, Error *error) {
    const XmlVisitor visitor = {
        .subject = "The workbook", .context = strings, .close = close_string};
    const Status status = xml_walk(document, &visitor, error);
    return !status && (strings->text.failed || strings->ends.failed) ? FAIL_NO_MEMORY(error)
                                                                     : status;
}

void shared_strings_free(SharedStrings *strings) {
    buffer_free(&strings->text);
    buffer_free(&strings->ends);
}

static bool find_string(const SharedStrings *strings, Bytes number, Bytes *text) {
    const size_t *ends = (const size_t *)(const void *)strings->ends.bytes;
    size_t index;
    if (!bytes_to_count(number, &index) || index >= strings->ends.size / sizeof *ends)
        return false;
    *text = bytes_after((Bytes){buffer_view(&strings->text).bytes, ends[index]},
                        index ? ends[index - 1] : 0);
    return true;
}

typedef struct {
    const SharedStrings *strings;
    Worksheet *sheet;
    size_t max_bytes;
    Error *error;
    size_t row, column;                 /* of the cell at hand, from 1 */
    size_t written_row, written_column; /* where the text ends */
    char type;                          /* 's' for a shared string, 'b' for a truth value */
    bool has_formula;
    Buffer value;
} SheetWalk;

static Status fail_too_large(size_t max_bytes, Error *error) {
    return FAIL(error, STATUS_TOO_LARGE, NULL,
                "As a table, the sheet is larger than the limit of %zu bytes.", max_bytes);
}

/* "AB12" is in column 28. Zero without letters. */
static size_t column_of(Bytes reference) {
    size_t column = 0;
    for (size_t i = 0; i < min_size(reference.size, 4) && is_letter(reference.bytes[i]); i++)
        column = 26 * column + (size_t)((reference.bytes[i] | 0x20) - 'a' + 1);
    return column;
}

static Status open_in_sheet(void *context, const XmlElement *element) {
    SheetWalk *walk = context;
    size_t place;
    if (xml_is(element, "row/c")) {
        place = column_of(xml_attribute(element, "r"));
        if (place && place <= walk->column)
            return FAIL_AT(walk->error, walk->row, "The cells of this row are out of order.");
        walk->column = place ? place : walk->column + 1;
        const Bytes type = xml_attribute(element, "t");
        walk->type = (char)(type.size == 1 ? type.bytes[0] : 'n');
        walk->value.size = 0;
        walk->has_formula = false;
    } else if (xml_is(element, "sheetData/row")) {
        if (!bytes_to_count(xml_attribute(element, "r"), &place))
            place = walk->row + 1;
        if (place <= walk->row)
            return FAIL_AT(walk->error, walk->row, "The rows of the sheet are out of order.");
        walk->row = place;
        walk->column = 0;
    }
    if (walk->row > SHEET_MAX_ROWS || walk->column > SHEET_MAX_COLUMNS)
        return FAIL_AT(walk->error, 0, "The workbook has a cell beyond the edge of a sheet.");
    return STATUS_OK;
}

static void append_repeated(Buffer *out, char byte, size_t count) {
    if (!buffer_reserve(out, count))
        return;
    memset(out->bytes + out->size, byte, count);
    out->size += count;
    out->bytes[out->size] = '\0';
}

static bool is_number(Bytes text) {
    return cell_read(text, '.').type == CELL_NUMBER || cell_read(text, ',').type == CELL_NUMBER;
}

static Status write_cell(SheetWalk *walk) {
    Worksheet *sheet = walk->sheet;
    Bytes text = bytes_trim(buffer_view(&walk->value));
    sheet->lacks_values |= walk->has_formula && text.size == 0 && walk->type != 's';
    if (text.size && walk->type == 's' && !find_string(walk->strings, text, &text))
        return FAIL_AT(walk->error, walk->row, "A cell names a text that the workbook lacks.");
    if (text.size && walk->type == 'b')
        text = bytes_of(bytes_is(text, "0") ? "false" : "true");
    text = bytes_trim(text);
    if (text.size == 0 || walk->row == 0 || walk->column == 0)
        return STATUS_OK;
    if (walk->row > walk->written_row)
        walk->written_column = 1;
    append_repeated(&sheet->text, '\n', walk->row - walk->written_row);
    append_repeated(&sheet->text, '\t', walk->column - walk->written_column);
    append_cell_text(&sheet->text, text);
    walk->written_row = walk->row;
    walk->written_column = walk->column;
    sheet->width = max_size(sheet->width, walk->column);
    sheet->number_count += is_number(text);
    if (sheet->text.failed || walk->value.failed)
        return FAIL_NO_MEMORY(walk->error);
    return sheet->text.size > walk->max_bytes ? fail_too_large(walk->max_bytes, walk->error)
                                              : STATUS_OK;
}

static Status close_in_sheet(void *context, const XmlElement *element) {
    SheetWalk *walk = context;
    if (xml_is(element, "c/v") || is_text_run(element))
        append_cell_text(&walk->value, element->text);
    walk->has_formula |= xml_is(element, "c/f");
    return xml_is(element, "row/c") && element->depth == 4 ? write_cell(walk) : STATUS_OK;
}

Status worksheet_read(Bytes document, const SharedStrings *strings, size_t max_bytes,
                      Worksheet *sheet, Error *error) {
    SheetWalk walk = {.strings = strings,
                      .sheet = sheet,
                      .max_bytes = max_bytes,
                      .error = error,
                      .written_row = 1,
                      .written_column = 1};
    const XmlVisitor visitor = {.subject = "The workbook",
                                .context = &walk,
                                .open = open_in_sheet,
                                .close = close_in_sheet};
    const Status status = xml_walk(document, &visitor, error);
    buffer_free(&walk.value);
    return status;
}

static Bytes take_cell(Bytes *line) {
    const char *tab = line->size ? memchr(line->bytes, '\t', line->size) : NULL;
    const Bytes cell = tab ? bytes_between(line->bytes, tab) : *line;
    *line = bytes_after(*line, cell.size + (tab != NULL));
    return cell;
}

/* The columns [first, end). */
typedef struct {
    size_t first, end;
} Span;

/* From the first to the last well-filled column, and on to an empty one on either side. Where the
 * table has no numbers, cells of a title may fill any column. */
static Span find_table(const Worksheet *sheet, size_t *numbers) {
    Lines lines = {.rest = buffer_view(&sheet->text)};
    size_t most = 0;
    for (Bytes line; lines_next(&lines, &line);)
        for (size_t k = 0; line.size; k++) {
            numbers[k] += is_number(take_cell(&line));
            most = max_size(most, numbers[k]);
        }
    Span span = {0, sheet->width};
    while ((double)numbers[span.first] < NOTE_SHARE * (double)most)
        span.first++;
    while ((double)numbers[span.end - 1] < NOTE_SHARE * (double)most)
        span.end--;
    return span;
}

static bool has_number_in(Bytes line, Span span) {
    for (size_t k = 0; line.size && k < span.end; k++) {
        const Bytes cell = take_cell(&line);
        if (k >= span.first && is_number(cell))
            return true;
    }
    return false;
}

static Span widen_to_gaps(const Worksheet *sheet, Span span, size_t *filled) {
    memset(filled, 0, sheet->width * sizeof *filled);
    Lines lines = {.rest = buffer_view(&sheet->text)};
    for (Bytes line; lines_next(&lines, &line);)
        for (size_t k = has_number_in(line, span) ? 0 : SIZE_MAX; k < sheet->width && line.size;
             k++)
            filled[k] += take_cell(&line).size > 0;
    while (span.first > 0 && filled[span.first - 1])
        span.first--;
    while (span.end < sheet->width && filled[span.end])
        span.end++;
    return span;
}

/* A line without numbers in the table may be a header or a setting, and stays whole. */
static void frame_line(Bytes line, Span table, size_t start, Buffer *out) {
    const bool is_row = has_number_in(line, table);
    const bool is_blank_line = line.size == 0;
    for (size_t k = 0; !is_blank_line && (k < table.end || (!is_row && line.size)); k++) {
        const Bytes cell = take_cell(&line);
        if (k > start)
            buffer_append(out, "\t", 1);
        if (k >= start && (!is_row || k >= table.first))
            buffer_append(out, cell.bytes, cell.size);
    }
    buffer_append(out, "\n", 1);
}

Status worksheet_frame(const Worksheet *sheet, SheetFraming framing, Buffer *table, Error *error) {
    if (sheet->width == 0)
        return STATUS_OK;
    size_t *counts = calloc(sheet->width, sizeof *counts);
    if (!counts)
        return FAIL_NO_MEMORY(error);
    const Span span = framing.keeps_notes ? (Span){0, sheet->width}
                                          : widen_to_gaps(sheet, find_table(sheet, counts), counts);
    free(counts);
    Lines lines = {.rest = buffer_view(&sheet->text)};
    for (Bytes line;
         lines_next(&lines, &line) && table->size <= framing.max_bytes && !table->failed;)
        frame_line(line, span, framing.from_table ? span.first : 0, table);
    if (table->failed)
        return FAIL_NO_MEMORY(error);
    return table->size > framing.max_bytes ? fail_too_large(framing.max_bytes, error) : STATUS_OK;
}
