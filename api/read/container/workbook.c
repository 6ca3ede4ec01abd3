/* Office Open XML workbooks: finds the sheet, and has it read as a table. */
#include "read/container/container.h"
#include "read/container/worksheet.h"
#include "read/container/xml.h"
#include "read/formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SHEETS = 256, ID_SIZE = 64, PATH_SIZE = 160 };

/* Another sheet is worth a warning if it has this share of the chosen one's numbers. */
static const double RIVAL_SHARE = 0.25;
enum { FEWEST_OF_RIVAL = 8 };

typedef struct {
    char name[READ_SHEET_NAME_SIZE], id[ID_SIZE], path[PATH_SIZE];
    bool is_hidden;
    size_t number_count;
} SheetEntry;

typedef struct {
    Reader *reader;
    Archive *archive;
    SheetEntry sheets[MOST_SHEETS];
    size_t count;
    char strings_path[PATH_SIZE];
    SharedStrings strings;
    Buffer part;      /* the one that was unpacked last */
    size_t allowance; /* for the text of all sheets together */
} Workbook;

bool workbook_detect(const Archive *archive) {
    return archive_find(archive, "xl/workbook.xml") != ARCHIVE_NONE;
}

static Status open_in_list(void *context, const XmlElement *element) {
    Workbook *book = context;
    if (!xml_is(element, "sheets/sheet"))
        return STATUS_OK;
    if (book->count == MOST_SHEETS)
        return FAIL(book->reader->error, STATUS_TOO_LARGE, NULL,
                    "The workbook has more than %d sheets.", MOST_SHEETS);
    SheetEntry *sheet = &book->sheets[book->count++];
    snprintf(sheet->name, sizeof sheet->name, "%s", xml_attribute(element, "name").bytes);
    snprintf(sheet->id, sizeof sheet->id, "%s", xml_attribute(element, "id").bytes);
    sheet->is_hidden = bytes_among(xml_attribute(element, "state"), "hidden veryhidden");
    return STATUS_OK;
}

static Status open_in_relations(void *context, const XmlElement *element) {
    Workbook *book = context;
    const char *target = xml_attribute(element, "Target").bytes;
    char *path =
        strstr(xml_attribute(element, "Type").bytes, "/sharedStrings") ? book->strings_path : NULL;
    for (size_t i = 0; i < book->count && target[0]; i++)
        if (bytes_equal(xml_attribute(element, "Id"), bytes_of(book->sheets[i].id)))
            path = book->sheets[i].path;
    if (path)
        snprintf(path, PATH_SIZE, "%s%s", target[0] == '/' ? "" : "xl/",
                 target + (target[0] == '/'));
    return STATUS_OK;
}

static Status walk_part(Workbook *book, const char *path,
                        Status (*open)(void *, const XmlElement *)) {
    const XmlVisitor visitor = {.subject = "The workbook", .context = book, .open = open};
    const Status status = archive_unpack_path(book->archive, path, &book->part);
    return status ? status : xml_walk(buffer_view(&book->part), &visitor, book->reader->error);
}

static Status read_directory(Workbook *book) {
    Status status = walk_part(book, "xl/workbook.xml", open_in_list);
    if (!status)
        status = walk_part(book, "xl/_rels/workbook.xml.rels", open_in_relations);
    if (status || archive_find(book->archive, book->strings_path) == ARCHIVE_NONE)
        return status;
    status = archive_unpack_path(book->archive, book->strings_path, &book->part);
    return status
               ? status
               : shared_strings_read(buffer_view(&book->part), &book->strings, book->reader->error);
}

static Status read_sheet(Workbook *book, size_t index, Worksheet *sheet) {
    Status status = archive_unpack_path(book->archive, book->sheets[index].path, &book->part);
    if (!status)
        status = worksheet_read(buffer_view(&book->part), &book->strings, book->allowance, sheet,
                                book->reader->error);
    book->allowance -= min_size(book->allowance, sheet->text.size);
    book->sheets[index].number_count = sheet->number_count;
    return status;
}

/* A name comes before a position, since sheets may be named "2". */
static Status read_named_sheet(Workbook *book, const char *name, Worksheet *sheet) {
    char names[240] = "";
    for (size_t i = 0, used = 0; i < book->count; i++) {
        if (bytes_is(bytes_of(book->sheets[i].name), name))
            return read_sheet(book, i, sheet);
        if (used < sizeof names)
            used += (size_t)snprintf(names + used, sizeof names - used, "%s\"%s\"", i ? ", " : "",
                                     book->sheets[i].name);
    }
    size_t position;
    if (bytes_to_count(bytes_of(name), &position) && position >= 1 && position <= book->count)
        return read_sheet(book, position - 1, sheet);
    return FAIL(book->reader->error, STATUS_INVALID, "sheet",
                "The workbook has no sheet \"%s\". Its sheets are %s.", name, names);
}

static void warn_of_rival(const Workbook *book, const SheetEntry *chosen) {
    for (const SheetEntry *other = book->sheets; other < book->sheets + book->count; other++)
        if (other != chosen && other->number_count >= FEWEST_OF_RIVAL &&
            (double)other->number_count >= RIVAL_SHARE * (double)chosen->number_count)
            warnings_add(
                &book->reader->report->warnings, "several_scans",
                "The sheet \"%s\" was read, but \"%s\" holds a table too. Choose with `sheet=%zu`.",
                chosen->name, other->name, (size_t)(other - book->sheets) + 1);
}

static Status read_fullest_sheet(Workbook *book, Worksheet *best) {
    const SheetEntry *chosen = NULL;
    Status status = STATUS_OK;
    for (size_t i = 0; i < book->count && !status; i++) {
        Worksheet sheet = {0};
        if (book->sheets[i].is_hidden)
            continue;
        status = read_sheet(book, i, &sheet);
        if (!chosen || sheet.number_count > best->number_count ||
            (sheet.number_count == best->number_count && best->number_count == 0 &&
             sheet.text.size > best->text.size)) {
            buffer_free(&best->text);
            *best = sheet;
            chosen = &book->sheets[i];
        } else {
            buffer_free(&sheet.text);
        }
    }
    if (chosen)
        warn_of_rival(book, chosen);
    return status;
}

static Status read_as_table(Reader *reader, Worksheet *sheet) {
    const ReadOptions *options = reader->options;
    if (sheet->lacks_values)
        warnings_add(&reader->report->warnings, "lines_ignored",
                     "Some formulas have no stored result, and count as empty. Open the workbook "
                     "in a spreadsheet program and save it.");
    const SheetFraming framing = {.keeps_notes = options->column_count > 0,
                                  .from_table = options->layout == LAYOUT_MATRIX,
                                  .max_bytes = reader_max_bytes(reader)};
    Buffer table = {0};
    Status status = worksheet_frame(sheet, framing, &table, reader->error);
    buffer_free(&sheet->text);
    /* A single column may hold whole lines of a CSV file. */
    reader->separator = sheet->number_count > 0 && sheet->width > 1 ? '\t' : '\0';
    if (!status && table.size == 0)
        status = FAIL_AT(reader->error, 0, "The workbook's sheet holds no values.");
    if (!status)
        status = table_read(reader, buffer_view(&table));
    reader->report->format = "xlsx";
    buffer_free(&table);
    return status;
}

Status workbook_read(Reader *reader, Archive *archive) {
    Workbook *book = calloc(1, sizeof *book);
    if (!book)
        return FAIL_NO_MEMORY(reader->error);
    book->reader = reader;
    book->archive = archive;
    book->allowance = reader_max_bytes(reader);
    Worksheet sheet = {0};
    const char *name = reader->options->sheet;
    Status status = read_directory(book);
    if (!status)
        status = name[0] ? read_named_sheet(book, name, &sheet) : read_fullest_sheet(book, &sheet);
    buffer_free(&book->part);
    shared_strings_free(&book->strings);
    free(book);
    if (!status)
        status = read_as_table(reader, &sheet);
    buffer_free(&sheet.text);
    return status;
}
