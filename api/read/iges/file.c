#include "read/iges/file.h"

#include "read/cell.h"
#include "read/drawing/pen.h"
#include "read/formats.h"

#include <stdlib.h>
#include <string.h>

enum { RECORD_SIZE = 80, SECTION_COLUMN = 72, PARAMETER_COLUMNS = 64, MAX_PARAMETER_SIZE = 128 };

/* Records are lines, or follow each other without line ends. */
static bool next_record(Lines *lines, Bytes *record) {
    const Bytes rest = lines->rest;
    Lines ahead = {.rest = {rest.bytes, min_size(rest.size, 2 * RECORD_SIZE)}};
    if (!lines_next(&ahead, record))
        return false;
    if (record->size < 2 * RECORD_SIZE)
        return lines_next(lines, record);
    record->size = RECORD_SIZE;
    *lines = (Lines){bytes_after(rest, RECORD_SIZE), lines->number + 1};
    return true;
}

static char section_of(Bytes record) {
    return (char)(record.size > SECTION_COLUMN ? record.bytes[SECTION_COLUMN] : '\0');
}

bool iges_detect(Bytes content) {
    Lines lines = {.rest = content};
    Bytes record;
    size_t number;
    return next_record(&lines, &record) && record.size >= RECORD_SIZE &&
           (section_of(record) == 'S' || section_of(record) == 'G') &&
           bytes_to_count(bytes_trim(bytes_after(record, SECTION_COLUMN + 1)), &number) &&
           number == 1;
}

/* A right-aligned whole number in the columns [first, first + size); blank is zero. */
static bool read_field(Bytes record, size_t first, size_t size, long *value) {
    const Bytes text = bytes_trim((Bytes){record.bytes + first, size});
    size_t count = 0;
    const bool sound = text.size == 0 || bytes_to_count(text, &count);
    *value = (long)count;
    return sound;
}

static bool read_directory_record(Bytes record, bool is_second, IgesEntity *entity) {
    if (is_second) {
        entity->label = bytes_trim((Bytes){record.bytes + 56, 8});
        read_field(record, 32, 8, &entity->form); /* negative for some entities that are not read */
        return true;
    }
    return read_field(record, 0, 8, &entity->type) &&
           read_field(record, 8, 8, &entity->first_record) &&
           read_field(record, 48, 8, &entity->matrix) &&
           read_field(record, 64, 2, &entity->blank) &&
           read_field(record, 66, 2, &entity->dependence) &&
           read_field(record, 68, 2, &entity->use);
}

/* The global section starts with the two delimiters, each as "1Hx" or left out. */
static void read_delimiters(IgesFile *file, Bytes record) {
    record = bytes_trim(record);
    if (bytes_start_with(record, "1H") && record.size > 3) {
        file->separator = record.bytes[2];
        record = bytes_after(record, 3);
    }
    record = bytes_trim(bytes_after(record, 1));
    if (bytes_start_with(record, "1H") && record.size > 2)
        file->terminator = record.bytes[2];
}

static Status count_records(IgesFile *file, Bytes content) {
    Lines lines = {.rest = content};
    size_t directory_records = 0;
    bool has_globals = false;
    for (Bytes record; next_record(&lines, &record);) {
        const char section = section_of(record);
        if (section == 'G' && !has_globals)
            read_delimiters(file, record);
        has_globals |= section == 'G';
        if (section == 'G' && file->global_size + SECTION_COLUMN <= IGES_GLOBAL_SIZE) {
            memcpy(file->global + file->global_size, record.bytes, SECTION_COLUMN);
            file->global_size += SECTION_COLUMN;
        }
        directory_records += section == 'D';
        file->record_count += section == 'P';
        if (section == 'T') {
            file->entity_count = (directory_records + 1) / 2;
            return STATUS_OK;
        }
        if (!bytes_contain(bytes_of("SGDP"), section) && bytes_trim(record).size)
            return FAIL_AT(file->reader->error, lines.number,
                           "An IGES line must have 80 columns, with its section in column 73.");
    }
    return FAIL_AT(file->reader->error, 0, "The IGES file is cut short: it has no terminate line.");
}

Status iges_open(IgesFile *file, Reader *reader, Bytes content) {
    *file = (IgesFile){.reader = reader, .separator = ',', .terminator = ';'};
    const Status status = count_records(file, content);
    if (status)
        return status;
    file->entities = calloc(file->entity_count + 1, sizeof *file->entities);
    file->records = calloc(file->record_count + 1, sizeof *file->records);
    if (!file->entities || !file->records)
        return FAIL_NO_MEMORY(reader->error);
    Lines lines = {.rest = content};
    size_t directory = 0, parameters = 0;
    for (Bytes record; next_record(&lines, &record) && section_of(record) != 'T';) {
        if (section_of(record) == 'P') {
            file->first_record_line = parameters ? file->first_record_line : lines.number;
            file->records[parameters++] = record.bytes;
        }
        if (section_of(record) != 'D')
            continue;
        IgesEntity *entity = &file->entities[directory / 2];
        entity->line = entity->line ? entity->line : lines.number;
        if (!read_directory_record(record, directory++ % 2, entity))
            return FAIL_AT(reader->error, lines.number, "This IGES directory entry is damaged.");
    }
    return STATUS_OK;
}

void iges_close(IgesFile *file) {
    free(file->values);
    free(file->records);
    free(file->entities);
}

const IgesEntity *iges_entity(const IgesFile *file, double pointer) {
    if (!(pointer >= 1 && pointer < 2 * (double)file->entity_count) || fmod(pointer, 2) != 1)
        return NULL;
    return &file->entities[(size_t)pointer / 2];
}

/* A parameter that is left out is zero. */
static Status add_parameter(IgesFile *file, Bytes text, size_t line) {
    const Cell cell = cell_read(text, '.');
    if (cell.type != CELL_NUMBER && cell.type != CELL_EMPTY)
        return FAIL_AT(file->reader->error, line, "\"%.*s\" is not a number.", EXCERPT(text));
    if (file->value_count == file->value_capacity) {
        const size_t capacity = 2 * file->value_capacity + 64;
        double *values = realloc(file->values, capacity * sizeof *values);
        if (!values)
            return FAIL_NO_MEMORY(file->reader->error);
        file->values = values;
        file->value_capacity = capacity;
    }
    file->values[file->value_count++] = cell.type == CELL_NUMBER ? cell.value : 0;
    return drawing_spend(file->reader, 1);
}

/* A place in the parameter section. */
typedef struct {
    size_t record, column;
} Cursor;

static bool take_byte(const IgesFile *file, Cursor *cursor, char *byte) {
    if (cursor->column == PARAMETER_COLUMNS)
        *cursor = (Cursor){cursor->record + 1, 0};
    if (cursor->record >= file->record_count)
        return false;
    *byte = file->records[cursor->record][cursor->column++];
    return true;
}

/* Copies a parameter without its blanks into `room`, and gives the delimiter after it. A string,
 * such as 4HNAME, comes back empty, and is kept as the file's `text`. */
static bool take_parameter(IgesFile *file, Cursor *cursor, char room[MAX_PARAMETER_SIZE],
                           Bytes *text, char *delimiter) {
    *text = (Bytes){room, 0};
    for (char byte; take_byte(file, cursor, &byte);
         file->reader->work += cursor->column % 16 == 0) {
        size_t length;
        if (byte == file->separator || byte == file->terminator) {
            *delimiter = byte;
            return true;
        }
        if (byte == 'H' && bytes_to_count(*text, &length)) {
            for (file->text_size = 0; length-- && take_byte(file, cursor, &byte);
                 file->reader->work++)
                if (file->text_size < IGES_TEXT_SIZE)
                    file->text[file->text_size++] = byte;
            text->size = 0;
        } else if (byte != ' ' && text->size < MAX_PARAMETER_SIZE) {
            room[text->size++] = byte;
        }
    }
    return false;
}

Status iges_parameters(IgesFile *file, const IgesEntity *entity, size_t least) {
    Cursor cursor = {(size_t)entity->first_record - 1, 0};
    char room[MAX_PARAMETER_SIZE], delimiter;
    Bytes text;
    size_t type;
    if (!take_parameter(file, &cursor, room, &text, &delimiter) || !bytes_to_count(text, &type) ||
        (long)type != entity->type)
        return FAIL_ENTITY(file, entity, "has a faulty pointer to its parameters");
    file->value_count = file->text_size = 0;
    while (delimiter != file->terminator) {
        if (!take_parameter(file, &cursor, room, &text, &delimiter))
            return FAIL_ENTITY(file, entity, "has parameters without an end");
        const Status status = add_parameter(file, text, file->first_record_line + cursor.record);
        if (status)
            return status;
    }
    return file->value_count < least ? FAIL_ENTITY(file, entity, "has too few parameters")
                                     : STATUS_OK;
}
