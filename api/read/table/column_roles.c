#include "read/table/column_roles.h"

#include "read/names.h"

static size_t find_named(const Header *header, bool (*test)(Bytes)) {
    size_t found = NO_COLUMN;
    for (size_t k = 0; k < header->count; k++) {
        const Role role = name_role(header->names[k]);
        if (test(header->names[k]) && role != ROLE_NOMINAL && role != ROLE_DEVIATION &&
            (found == NO_COLUMN || role == ROLE_MEASURED))
            found = k;
    }
    return found;
}

static bool is_asked_for(const ReadOptions *options) {
    return options->layout == LAYOUT_POLAR || options->base_radius > 0;
}

static bool may_be_polar(const ReadOptions *options) {
    return is_asked_for(options) ||
           (options->layout == LAYOUT_UNSTATED && options->kind != KIND_FUNCTION);
}

void roles_choose_polar(Reader *reader, Table *table) {
    const Header *header = &table->header;
    const size_t angle = find_named(header, name_is_angle);
    const size_t radius = find_named(header, name_is_radius);
    const bool is_cartesian = header->axes[0] != NO_COLUMN && header->axis_count >= 2;
    if (!may_be_polar(reader->options) || (is_cartesian && !is_asked_for(reader->options)) ||
        angle == NO_COLUMN || radius == NO_COLUMN || angle == radius)
        return;
    table->coordinates[0] = angle;
    table->coordinates[1] = radius;
    table->coordinates[2] =
        header->axes[2] != NO_COLUMN ? header->axes[2] : find_named(header, name_is_height);
    reader->scan.dim = table->coordinates[2] == NO_COLUMN ? 2 : 3;
}

static Bytes name_of(const Table *table, int coordinate) {
    const size_t column = table->coordinates[coordinate];
    return column < table->header.count ? table->header.names[column] : bytes_of("");
}

void roles_settle_polar(Reader *reader, Table *table) {
    if (!may_be_polar(reader->options))
        return;
    const bool is_reversed = name_is_angle(name_of(table, 1)) && !name_is_angle(name_of(table, 0));
    const Bytes angle = name_of(table, is_reversed), radius = name_of(table, !is_reversed);
    reader->is_polar =
        is_asked_for(reader->options) || (name_is_angle(angle) && name_is_radius(radius));
    if (reader->is_polar && is_reversed) {
        const size_t column = table->coordinates[0];
        table->coordinates[0] = table->coordinates[1];
        table->coordinates[1] = column;
    }
    reader->has_angle_column = name_is_angle(angle);
    reader->may_be_polar = !reader->is_polar && table->header.axis_count < 2;
}

Status roles_choose_values(Reader *reader, Table *table, const size_t *candidates, size_t count) {
    const Header *header = &table->header;
    size_t column = count == 1 ? candidates[0] : NO_COLUMN;
    for (size_t i = 0; i < count && column == NO_COLUMN; i++)
        if (candidates[i] < header->count &&
            (name_role(header->names[candidates[i]]) == ROLE_MEASURED ||
             name_is_height(header->names[candidates[i]])))
            column = candidates[i];
    if (column == NO_COLUMN || reader->options->column_count > 1)
        return FAIL(reader->error, STATUS_INVALID, "columns",
                    "Each row of this table gives one value. Name its column, and no other, with "
                    "columns.");
    reader->scan.dim = table->tags.axis == NO_COLUMN ? 2 : table->tags.dim;
    for (int k = 0; k < 3; k++)
        table->coordinates[k] = column;
    return STATUS_OK;
}
