#include "read/table/column_units.h"

#include "read/names.h"

/* A row of units stands right under the names, or under them and a rule. */
enum { UNIT_ROW_REACH = 3 };

static bool find_unit_row(const Table *table, Header *units) {
    const Block *block = &table->block;
    for (size_t i = 0; i < min_size(block->above_count, UNIT_ROW_REACH); i++) {
        header_read(block->above[i].text, &table->shape, block, units);
        size_t count = 0, filled = 0;
        for (size_t k = 0; k < units->count; k++) {
            filled += units->names[k].size > 0;
            count += units->names[k].size && name_is_unit(units->names[k]);
        }
        if (count > 0 && 2 * count >= filled && units->axis_count == 0)
            return true;
    }
    return false;
}

/* The text that may hold a column's unit, and whether it is nothing else. */
static Bytes unit_text(const Table *table, const Header *units, size_t column) {
    if (units && column < units->count && units->names[column].size)
        return name_unit(units->names[column], true);
    return column < table->header.count ? name_unit(table->header.names[column], false)
                                        : bytes_of("");
}

/* The second of two coordinates is a height, unless the settings speak of y. */
static const LengthUnit *unit_by_setting(const Reader *reader, const Table *table, int k) {
    const LengthUnit *const *units = table->preamble.units;
    const bool is_y = table->coordinates[k] == table->header.axes[1] && units[1];
    const bool is_height = k == reader->scan.dim - 1 && units[2] && !is_y;
    return units[is_height ? 2 : k];
}

/* "x_in" beside "y_out" is no inch. */
static bool is_input(const Reader *reader, const Table *table, const Header *units, Bytes text) {
    for (int k = 0; k < reader->scan.dim && bytes_is(text, "in"); k++)
        if (bytes_is(unit_text(table, units, table->coordinates[k]), "out"))
            return true;
    return false;
}

void column_units_find(Reader *reader, const Table *table) {
    Header row;
    const Header *units = find_unit_row(table, &row) ? &row : NULL;
    Bytes texts[3] = {0};
    for (int k = 0; k < reader->scan.dim; k++) {
        const size_t column = table->coordinates[k];
        const Bytes text = texts[k] = unit_text(table, units, column);
        const LengthUnit *own =
            is_input(reader, table, units, text) ? NULL : length_unit_find(text);
        const bool is_other = !own && name_is_other_unit(text);
        reader->units[k] = own ? own : is_other ? NULL : unit_by_setting(reader, table, k);
        reader->report->advice.is_graph |= is_other;
        if (name_is_scaled_length(text))
            warnings_add(&reader->report->warnings, "units_assumed",
                         "The unit \"%.*s\" of column %zu holds a factor, which was not applied.",
                         EXCERPT(text), column + 1);
    }
    if (reader->is_polar) {
        reader->angles = bytes_among(texts[0], "rad radian radians") ? ANGLES_RADIANS
                         : name_is_angle(texts[0])                   ? ANGLES_DEGREES
                                                                     : ANGLES_UNSTATED;
        reader->units[0] = NULL;
        reader->report->advice.is_graph = false;
    }
}

double column_units_pitch(Reader *reader, const Preamble *preamble, int axis, size_t count) {
    const double given = reader->options->spacing[axis];
    StatedLength stated =
        preamble->pitch[axis].value > 0 ? preamble->pitch[axis] : preamble->pitch[0];
    if (preamble->names_values && preamble->extent[axis].value > 0 && count > 0)
        stated = (StatedLength){preamble->extent[axis].value / (double)count,
                                preamble->extent[axis].unit};
    const LengthUnit **unit = &reader->units[axis];
    *unit = preamble->units[axis] ? preamble->units[axis]
            : axis == 1           ? reader->units[0]
                                  : reader->units[reader->scan.dim - 1];
    const double step = stated_length_in(stated, unit);
    Warnings *warnings = &reader->report->warnings;
    if (given > 0 && step > 0 && fabs(given - step) > 1e-3 * step)
        warnings_add(warnings, "pitch_ignored",
                     "The file states a pitch of %g%s%s, but spacing=%g was used.", step,
                     *unit ? " " : "", *unit ? (*unit)->name : "", given);
    if (given > 0 || step > 0)
        return given > 0 ? given : step;
    reader->report->advice.lacks_pitch = true;
    if (preamble->doubtful_line)
        warnings_add(warnings, "pitch_ignored",
                     "Line %zu may state a pitch, but the heights were put 1 apart. Set spacing.",
                     preamble->doubtful_line);
    return 1;
}
