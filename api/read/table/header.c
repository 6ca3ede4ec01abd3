#include "read/table/header.h"

#include "read/encoding.h"
#include "read/names.h"

#include <string.h>

enum { MAX_HEADER_BYTES = 1 << 16 };

static void add_name(Header *header, Bytes name) {
    if (header->count < ROW_MAX_CELLS)
        header->names[header->count++] = name;
}

/* Between blanks, a unit in brackets belongs to the name before it, and "Data:" names nothing. */
static void split_names(Bytes line, Dialect dialect, Header *header) {
    header->count = 0;
    size_t filled = 0;
    Splitter splitter = splitter_start(line, dialect);
    for (Cell cell; splitter_next(&splitter, &cell);) {
        const Bytes name = cell.text;
        const bool is_word = dialect.separator == ' ' && name.size;
        Bytes *last = header->count ? &header->names[header->count - 1] : NULL;
        if (cell.type == CELL_NUMBER && cell.marks) {
            header->count = 0;
            return;
        }
        if (is_word && name.bytes[name.size - 1] == ':' && header->count < 2 && name.size > 2)
            header->count = 0;
        else if (is_word && last && !name_is_unit(*last) && name_without_unit(name).size == 0)
            *last = bytes_between(last->bytes, bytes_end(name));
        else
            add_name(header, name);
        filled = name.size ? header->count : filled;
    }
    header->count = min_size(filled, header->count);
}

/* Names that hold single spaces, in a table aligned with blanks. */
static void split_at_wide_gaps(Bytes line, Header *header) {
    header->count = 0;
    for (Bytes word; (word = bytes_take_word(&line)).size;) {
        Bytes *last = header->count ? &header->names[header->count - 1] : NULL;
        if (last && word.bytes == bytes_end(*last) + 1 && word.bytes[-1] == ' ')
            *last = bytes_between(last->bytes, bytes_end(word));
        else
            add_name(header, word);
    }
}

/* "Y pos X pos": only the words that name axes. */
static void keep_axis_names(Header *header) {
    const size_t count = header->count;
    header->count = 0;
    for (size_t k = 0; k < count; k++) {
        int axis;
        if (name_axis_rank(header->names[k], &axis))
            add_name(header, header->names[k]);
    }
}

static size_t count_value_columns(const Shape *shape) {
    size_t count = 0;
    for (size_t k = 0; k < min_size(shape->width, ROW_MAX_CELLS); k++)
        count += shape->types[k] != COLUMN_LABELS;
    return count;
}

/* A header need not use the separator of its rows, least of all in a comment. */
static void split_header(Bytes line, const Shape *shape, Header *header) {
    const Dialect own = shape->dialect;
    if (own.separator != ' ') {
        split_names(line, own, header);
        if (header->count > 1 || shape->width == 1)
            return;
    }
    for (const char *separator = "\t,; "; *separator; separator++) {
        split_names(line, (Dialect){*separator, '.'}, header);
        if (header->count == shape->width)
            return;
    }
    if (header->count < shape->width)
        return;
    split_at_wide_gaps(line, header);
    if (header->count == shape->width)
        return;
    split_names(line, (Dialect){' ', '.'}, header);
    keep_axis_names(header);
    if (header->count != count_value_columns(shape))
        header->count = 0;
}

static void insert_nameless(Header *header, size_t column) {
    header->count = min_size(header->count + 1, ROW_MAX_CELLS);
    memmove(header->names + column + 1, header->names + column,
            (header->count - 1 - column) * sizeof *header->names);
    header->names[column] = bytes_of("");
}

/* A short header may leave out the columns of labels, or the row numbers. */
static void align_names(const Shape *shape, const Block *block, Header *header) {
    const size_t width = min_size(block ? block->filled : shape->width, shape->width);
    if (header->count >= width || header->count < 2)
        return;
    int axis;
    const bool leads_with_axis = name_axis_rank(header->names[0], &axis) > 0;
    if (header->count + 1 == width && block && block_counts_rows(block, 0) &&
        (leads_with_axis || !name_is_index(header->names[0]))) {
        insert_nameless(header, 0);
        header->is_shifted = !bytes_contain(header->line, '"'); /* as R writes it */
    } else if (header->count == count_value_columns(shape) ||
               (leads_with_axis && shape->types[0] == COLUMN_LABELS)) {
        for (size_t k = 0; k < header->count && header->count < width; k++)
            if (shape->types[k] == COLUMN_LABELS)
                insert_nameless(header, k);
    }
}

static void find_axes(Header *header) {
    int ranks[3] = {0};
    bool rivals[3] = {false};
    for (size_t k = 0; k < header->count; k++) {
        int axis = 0;
        const int rank = name_axis_rank(header->names[k], &axis);
        if (rank == 0 || rank < ranks[axis])
            continue;
        rivals[axis] = rank == ranks[axis];
        if (rank > ranks[axis]) {
            header->axis_count += ranks[axis] == 0;
            header->axes[axis] = k;
            ranks[axis] = rank;
        }
    }
    header->has_rival = rivals[0] || rivals[1] || rivals[2];
}

static void clear_header(Header *header) {
    header->count = header->axis_count = 0;
    header->axes[0] = header->axes[1] = header->axes[2] = NO_COLUMN;
    header->has_rival = header->is_shifted = false;
    header->line = bytes_of("");
}

void header_read(Bytes line, const Shape *shape, const Block *block, Header *header) {
    clear_header(header);
    if (line.size > MAX_HEADER_BYTES)
        return;
    header->line = line;
    /* "#" is also the name of a column of row numbers. */
    const bool is_name = line.size > 1 && line.bytes[1] == shape->dialect.separator;
    if (row_is_comment(line, shape->dialect)) {
        split_header(row_uncomment(line, shape->dialect), shape, header);
        if (is_name && header->count + 1 == shape->width && line.bytes[1] == '\t')
            insert_nameless(header, 0);
    } else {
        split_header(line, shape, header);
    }
    if (header->count < min_size(shape->width, 2))
        header->count = 0;
    align_names(shape, block, header);
    find_axes(header);
}

bool header_names_axes(Bytes line, const Shape *shape) {
    Header header;
    header_read(line, shape, NULL, &header);
    return header.axis_count >= 2;
}

bool header_heads(Bytes line, const Shape *shape) {
    Row row;
    row_read(line, shape->dialect, &row);
    return (shape->dialect.separator != ' ' && row.texts == shape->width) ||
           header_names_axes(line, shape);
}

size_t header_column(const Header *header, const char *name) {
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; k < header->count; k++) {
            char text[2 * READ_COLUMN_NAME_SIZE];
            encoding_to_utf8(pass ? name_without_unit(header->names[k]) : header->names[k], text,
                             sizeof text);
            if (pass ? bytes_is(bytes_of(text), name) : strcmp(text, name) == 0)
                return k;
            if (pass && bytes_is(header->names[k], name))
                return k;
        }
    return bytes_among(bytes_of(name), "x y z") ? header->axes[(name[0] | 0x20) - 'x'] : NO_COLUMN;
}

static bool has_wanted_names(const Header *header, const ReadOptions *options) {
    size_t position, named = 0;
    for (size_t k = 0; k < options->column_count; k++) {
        if (bytes_to_count(bytes_of(options->columns[k]), &position))
            continue;
        if (header_column(header, options->columns[k]) == NO_COLUMN)
            return false;
        named++;
    }
    return named > 0;
}

static bool holds_units_only(const Header *header) {
    for (size_t k = 0; k < header->count; k++)
        if (!name_is_unit(header->names[k]))
            return false;
    return true;
}

/* The value of a setting such as MiniProf's "ColumnDef=X,Y,A,K". */
static bool find_column_setting(Bytes preamble, Dialect dialect, Bytes *value) {
    Lines lines = {.rest = preamble};
    Bytes line, key;
    while (lines_next_filled(&lines, &line))
        if (bytes_split_setting(row_uncomment(line, dialect), &key, value) &&
            bytes_among(key, "columndef columns fields"))
            return true;
    return false;
}

/* Under "Nominal,,,Measured,," the names X, Y and Z come twice. */
static void prefer_measured_group(Bytes line, const Shape *shape, Header *header) {
    Header groups;
    split_names(line, shape->dialect, &groups);
    Role role = ROLE_UNSTATED;
    size_t axes[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN}, found = 0;
    for (size_t k = 0; k < header->count && shape->dialect.separator != ' '; k++) {
        int axis = 0;
        if (k < groups.count && groups.names[k].size)
            role = name_role(groups.names[k]);
        if (role == ROLE_MEASURED && name_axis_rank(header->names[k], &axis)) {
            axes[axis] = k;
            found++;
        }
    }
    if (found == header->axis_count) {
        memcpy(header->axes, axes, sizeof axes);
        header->has_rival = false;
    }
}

void header_find(Bytes content, const Shape *shape, const Block *block, const ReadOptions *options,
                 Header *header) {
    Bytes lines[BLOCK_MAX_ABOVE + 1];
    size_t count = 0;
    for (; count < block->above_count; count++)
        lines[count] = block->above[count].text;
    const Bytes preamble = bytes_between(content.bytes, block->start.rest.bytes);
    count += find_column_setting(preamble, shape->dialect, &lines[count]);
    for (size_t i = 0; i < count && options->column_count; i++) {
        header_read(lines[i], shape, block, header);
        if (has_wanted_names(header, options))
            return;
    }
    size_t nearest = count;
    for (size_t i = 0; i < count; i++) {
        header_read(lines[i], shape, block, header);
        const bool as_wide = header->count >= block->filled && header->count <= shape->width;
        if (header->has_rival && i + 1 < count)
            prefer_measured_group(lines[i + 1], shape, header);
        if (header->axis_count >= 2 && (nearest == count || as_wide))
            return;
        if (nearest == count && !holds_units_only(header) && (as_wide || i == 0))
            nearest = i;
    }
    if (nearest < count)
        header_read(lines[nearest], shape, block, header);
    else
        clear_header(header);
}
