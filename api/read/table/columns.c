#include "read/table/columns.h"

#include "read/names.h"
#include "read/read_kinds.h"
#include "read/table/column_roles.h"

#include <stdio.h>
#include <string.h>

enum { SURE_MATRIX_WIDTH = 2 * TABLE_MATRIX_WIDTH };

typedef struct {
    size_t items[ROW_MAX_CELLS];
    size_t count;
} ColumnList;

static size_t table_width(const Table *table) {
    return min_size(max_size(table->shape.width, table->header.count), ROW_MAX_CELLS);
}

static bool is_named(const Table *table, size_t column) {
    return column < table->header.count;
}

static bool is_coordinate(const Reader *reader, const Table *table, size_t column) {
    for (int k = 0; k < reader->scan.dim; k++)
        if (table->coordinates[k] == column)
            return true;
    return false;
}

/* Beside a column of measured values, those of nominal values and deviations are no coordinates. */
static bool is_unmeasured(const Table *table, size_t column) {
    const Header *header = &table->header;
    const Role role = is_named(table, column) ? name_role(header->names[column]) : ROLE_UNSTATED;
    for (size_t k = 0; k < header->count && role > ROLE_MEASURED; k++)
        if (name_role(header->names[k]) == ROLE_MEASURED)
            return true;
    return false;
}

/* The columns of numbers that have no other role yet. Those named as an index are left out if
 * `needed` columns remain. */
static ColumnList list_free_columns(const Reader *reader, const Table *table, size_t needed) {
    ColumnList all = {0}, measured = {0};
    for (size_t k = 0; k < min_size(table->shape.width, ROW_MAX_CELLS); k++) {
        const ColumnType type = table->shape.types[k];
        const ColumnFacts *facts = &table->block.columns[k];
        if (type == COLUMN_LABELS || (type == COLUMN_VALUES && !facts->has_values) ||
            k == table->validity || k == table->curve || is_coordinate(reader, table, k))
            continue;
        all.items[all.count++] = k;
        const bool is_index = is_named(table, k) && name_is_index(table->header.names[k]) &&
                              !facts->has_fraction &&
                              (measured.count == 0 || block_counts_rows(&table->block, k));
        if (!is_index && !is_unmeasured(table, k))
            measured.items[measured.count++] = k;
    }
    return measured.count >= needed ? measured : all;
}

static void take_column(Reader *reader, Table *table, size_t column) {
    table->coordinates[reader->scan.dim++] = column;
}

static void warn_of_choice(Reader *reader, const Table *table, const char *code, const char *why) {
    char third[24] = "";
    if (reader->scan.dim == 3)
        snprintf(third, sizeof third, ",%zu", table->coordinates[2] + 1);
    warnings_add(&reader->report->warnings, code,
                 "%s The coordinates were read as with `columns=%zu,%zu%s`; set columns to choose.",
                 why, table->coordinates[0] + 1, table->coordinates[1] + 1, third);
}

static Status choose_by_option(Reader *reader, Table *table) {
    const ReadOptions *options = reader->options;
    for (size_t k = 0; k < options->column_count; k++) {
        const char *name = options->columns[k];
        size_t column;
        if (bytes_to_count(bytes_of(name), &column))
            column--;
        else if ((column = header_column(&table->header, name)) == NO_COLUMN)
            return FAIL(reader->error, STATUS_INVALID, "columns",
                        "columns names \"%s\", but the table's header has no such name: \"%.*s\".",
                        name, EXCERPT(table->header.line));
        if (column >= table_width(table))
            return FAIL(reader->error, STATUS_INVALID, "columns",
                        "columns names column %s, but there are columns 1 to %zu to choose from.",
                        name, table_width(table));
        if (is_coordinate(reader, table, column))
            return FAIL(reader->error, STATUS_INVALID, "columns", "columns names column %zu twice.",
                        column + 1);
        take_column(reader, table, column);
    }
    return STATUS_OK;
}

/* Surveyors list northing, easting and elevation. */
static size_t find_height(const Table *table, const ColumnList *others) {
    for (size_t i = 0; i < others->count; i++)
        if (is_named(table, others->items[i]) &&
            name_is_height(table->header.names[others->items[i]]))
            return others->items[i];
    return NO_COLUMN;
}

static void choose_third(Reader *reader, Table *table) {
    const ColumnList others = list_free_columns(reader, table, 1);
    const size_t height = find_height(table, &others);
    const bool is_survey = bytes_start_with(table->header.names[table->coordinates[0]], "east");
    const Kind kind = reader->options->kind;
    if (height != NO_COLUMN && (kind_needs_space(kind) || (is_survey && kind != KIND_FUNCTION))) {
        take_column(reader, table, height);
    } else if (kind_needs_space(kind) && others.count) {
        take_column(reader, table, others.items[0]);
        warn_of_choice(reader, table, "guessed_columns", "The header names two axes only.");
    }
}

/* A trace that is saved in space has one coordinate that stands still. */
static void reduce_to_function(Reader *reader, Table *table) {
    const ColumnFacts *facts = table->block.columns;
    size_t *columns = table->coordinates;
    reader->scan.dim = 2;
    if (!facts[columns[2]].varies || facts[columns[0]].varies == facts[columns[1]].varies)
        return;
    columns[0] = columns[!facts[columns[0]].varies];
    columns[1] = columns[2];
}

static void choose_by_axes(Reader *reader, Table *table) {
    const Header *header = &table->header;
    for (size_t k = 0; k < 3; k++) {
        const size_t column = header->axes[k];
        const bool is_unused_z = k == 2 && header->axis_count == 3 &&
                                 table->block.columns[column].last.type == CELL_EMPTY;
        if (column != NO_COLUMN && !is_unused_z)
            take_column(reader, table, column);
    }
    if (reader->scan.dim == 2) {
        choose_third(reader, table);
    } else if (reader->options->kind == KIND_FUNCTION) {
        reduce_to_function(reader, table);
        warn_of_choice(reader, table, "extra_columns", "A function takes two of the three axes.");
    }
    if (header->has_rival)
        warn_of_choice(reader, table, "guessed_columns", "Several columns name the same axis.");
    if (header->is_shifted)
        warn_of_choice(reader, table, "guessed_columns", "The header has one name too few.");
}

/* A lone x goes first, and a function's lone y or z second. Between blanks it may be a word of a
 * title. */
static bool place_lone_axis(const Table *table, bool is_pair, ColumnList *list) {
    const size_t *axes = table->header.axes;
    const size_t place = axes[0] != NO_COLUMN ? 0 : 1;
    const size_t column = min_size(axes[0], min_size(axes[1], axes[2]));
    if (table->shape.dialect.separator == ' ' || (place == 1 && !is_pair))
        return false;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == column && i != place) {
            list->items[i] = list->items[place];
            list->items[place] = column;
            return true;
        }
    return false;
}

static Status check_for_matrix(Reader *reader, const Table *table, size_t count) {
    const ReadOptions *options = reader->options;
    if (count < TABLE_MATRIX_WIDTH || options->layout == LAYOUT_ROWS)
        return STATUS_OK;
    reader->report->advice.layout = LAYOUT_MATRIX;
    if (count >= SURE_MATRIX_WIDTH && kind_takes_grid(options->kind) && options->kind != KIND_COUNT)
        return FAIL(
            reader->error, STATUS_INVALID, "layout",
            "The table has %zu columns and names no x and y. Set `layout=matrix` if it is a "
            "matrix of heights, or name the coordinates with columns.",
            table->shape.width);
    warnings_add(
        &reader->report->warnings, "possible_matrix",
        "Each row of %zu numbers was read as one point. Set `layout=matrix` if the table is "
        "a matrix of heights.",
        table->shape.width);
    return STATUS_OK;
}

/* "Height;Position". */
static bool place_position_first(const Table *table, ColumnList *list) {
    const size_t first = list->items[0], second = list->items[1];
    if (!is_named(table, max_size(first, second)) || !name_is_height(table->header.names[first]) ||
        !name_is_position(table->header.names[second]))
        return false;
    list->items[0] = second;
    list->items[1] = first;
    return true;
}

/* Seconds since 1970, between the years 2001 and 2096. */
static bool holds_timestamps(const Table *table, size_t column) {
    const ColumnFacts *facts = &table->block.columns[column];
    return facts->last.value > 1e9 && facts->last.value < 4e9 && facts->varies && !facts->falls;
}

static void advise_columns(ReadAdvice *advice, const size_t *columns, size_t count) {
    advice->column_count = count;
    for (size_t k = 0; k < count; k++)
        advice->columns[k] = columns[k] + 1;
}

/* Warns of a first column that is no coordinate, and advises on what is likelier. */
static void doubt_first_column(Reader *reader, const Table *table, const ColumnList *list) {
    ReadAdvice *advice = &reader->report->advice;
    const size_t first = list->items[0];
    int axis;
    const Bytes name = is_named(table, first) ? table->header.names[first] : bytes_of("");
    const bool is_place =
        name_axis_rank(name, &axis) > 0 || name_is_position(name) || name_is_time(name);
    const bool is_counter = list->count > 2 && !is_place && block_counts_rows(&table->block, first);
    const bool is_time = reader->scan.dim == 3 &&
                         (holds_timestamps(table, first) ||
                          (is_named(table, first) && name_is_time(table->header.names[first])));
    if (is_counter || is_time)
        warn_of_choice(reader, table, "guessed_columns",
                       is_counter ? "The first column may number the rows."
                                  : "The first column may be a time.");
    /* Named columns that are no axes are quantities along the first, if that never turns back. */
    const ColumnFacts *facts = &table->block.columns[first];
    const bool is_named_series = table->header.count >= list->count && facts->varies &&
                                 !facts->falls &&
                                 !name_is_unit(table->header.names[list->items[1]]);
    const double start = facts->last.value + 1 - (double)table->block.rows;
    const bool starts_at_zero_or_one = start == 0 || start == 1;
    advice->is_graph = is_named_series && !is_counter;
    if (advice->is_graph && list->count > 2)
        advise_columns(advice, list->items, 2);
    else if (is_time || (is_counter && starts_at_zero_or_one))
        advise_columns(advice, list->items + 1, min_size(list->count - 1, 3));
}

static Status choose_by_position(Reader *reader, Table *table) {
    const Kind kind = reader->options->kind;
    ColumnList list = list_free_columns(reader, table, kind_needs_space(kind) ? 3 : 2);
    if (list.count < 2)
        return FAIL_AT(reader->error, table->block.start.number + 1,
                       "A point needs two coordinates, but the table has %s column of numbers.",
                       list.count ? "only one" : "no");
    const size_t dim = min_size(list.count, kind == KIND_FUNCTION ? 2 : 3);
    const bool moved = place_lone_axis(table, dim == 2, &list);
    const bool swapped = !moved && dim == 2 && place_position_first(table, &list);
    for (size_t k = 0; k < min_size(list.count, 3); k++)
        take_column(reader, table, list.items[k]);
    if (dim == 2 && list.count > 2)
        reduce_to_function(reader, table);
    if (swapped)
        warn_of_choice(reader, table, "guessed_columns", "The height stands before its position.");
    if (moved)
        warn_of_choice(reader, table, "guessed_columns", "The header names one axis only.");
    doubt_first_column(reader, table, &list);
    if (list.count > dim)
        warn_of_choice(reader, table, "extra_columns",
                       "The table has more columns than coordinates, and names no x and y.");
    return check_for_matrix(reader, table, list.count);
}

static bool comes_in_runs(const Table *table, size_t column) {
    const ColumnFacts *facts = &table->block.columns[column];
    return !facts->has_fraction && facts->changes > 0 && 2 * facts->changes < table->block.rows;
}

/* Of several, such as "part" and "curve", the finest. */
static size_t find_named_curve_column(const Reader *reader, const Table *table) {
    const ColumnFacts *facts = table->block.columns;
    size_t best = NO_COLUMN;
    for (size_t k = 0; k < table->header.count; k++)
        if (name_is_curve(table->header.names[k]) && !is_coordinate(reader, table, k) &&
            !block_counts_rows(&table->block, k) &&
            (best == NO_COLUMN || facts[k].changes > facts[best].changes))
            best = k;
    return best;
}

/* Labels that come in runs; or whole numbers that do, where they cannot be a needed coordinate. */
static size_t guess_curve_column(Reader *reader, const Table *table) {
    const size_t width = min_size(table->shape.width, ROW_MAX_CELLS);
    for (size_t k = 0; k < width; k++)
        if (comes_in_runs(table, k) && !is_coordinate(reader, table, k) &&
            (table->shape.types[k] == COLUMN_LABELS ||
             (is_named(table, k) && name_is_index(table->header.names[k]))))
            return k;
    const ColumnList list = list_free_columns(reader, table, 0);
    const size_t spare = reader->scan.dim ? list.count : list.count - min_size(list.count, 2);
    if (spare == 0 || table->block.widest_gap > table->block.least_gap)
        return NO_COLUMN;
    size_t column = list.items[0];
    if (!comes_in_runs(table, column) && (spare > 1 || reader->scan.dim))
        column = list.items[list.count - 1];
    if (!comes_in_runs(table, column))
        return NO_COLUMN;
    warnings_add(&reader->report->warnings, "guessed_columns",
                 "Column %zu was taken to number the curves. Name that column \"curve\" in a "
                 "header, or name the coordinates with columns.",
                 column + 1);
    return column;
}

static Status choose_curve_column(Reader *reader, Table *table) {
    table->curve = find_named_curve_column(reader, table);
    if (table->curve == NO_COLUMN) {
        table->curve = guess_curve_column(reader, table);
        return STATUS_OK;
    }
    const size_t changes = table->block.columns[table->curve].changes;
    if (changes == 0 && table->block.widest_gap > table->block.least_gap)
        table->curve = NO_COLUMN;
    if (2 * changes > table->block.rows)
        return FAIL(reader->error, STATUS_INVALID, NULL,
                    "The curve column changes in most rows. Sort the table so that the points of "
                    "each curve follow one another.");
    return STATUS_OK;
}

static void advise_of_sections(Reader *reader, const Table *table) {
    const size_t column = find_named_curve_column(reader, table);
    reader->report->advice.has_sections = table->block.widest_gap > table->block.least_gap;
    reader->report->advice.names_curves = column != NO_COLUMN && comes_in_runs(table, column);
}

static Status choose_values(Reader *reader, Table *table) {
    const ColumnList list = reader->scan.dim ? (ColumnList){{table->coordinates[0]}, 1}
                                             : list_free_columns(reader, table, 1);
    return roles_choose_values(reader, table, list.items, list.count);
}

Status columns_choose(Reader *reader, Table *table) {
    reader->scan.dim = 0;
    table->curve = NO_COLUMN;
    table->validity = header_column(&table->header, "valid");
    Status status = choose_by_option(reader, table);
    if (!status && (table->is_series || table->tags.axis != NO_COLUMN))
        return choose_values(reader, table);
    if (!status && reader->scan.dim == 1)
        return FAIL(reader->error, STATUS_INVALID, "columns",
                    "`columns` must be 2 or 3 names or positions, unless layout is series.");
    if (!status && !reader->scan.dim)
        roles_choose_polar(reader, table);
    if (!status && !reader->scan.dim && table->header.axis_count >= 2)
        choose_by_axes(reader, table);
    if (!status && reader->options->kind == KIND_PART)
        status = choose_curve_column(reader, table);
    if (!status && !reader->scan.dim)
        status = choose_by_position(reader, table);
    if (status)
        return status;
    if (is_coordinate(reader, table, table->validity))
        table->validity = NO_COLUMN;
    advise_of_sections(reader, table);
    roles_settle_polar(reader, table);
    return STATUS_OK;
}
