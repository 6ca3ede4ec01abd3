#include "read/table/row_tags.h"

#include "read/names.h"

enum { CENSUS_ROWS = 300, CENSUS_COLUMNS = 16, MAX_TAG_SIZE = 2 };

typedef struct {
    size_t measured, unmeasured, points, letters, axes[3];
} Census;

static bool tags_point(Bytes label) {
    return bytes_among(label, "p v pt point");
}

static int axis_of(Bytes label) {
    return bytes_among(label, "x y z") ? (label.bytes[0] | 0x20) - 'x' : -1;
}

static void count_label(Census *census, Bytes label) {
    const Role role = name_role(label);
    census->measured += role == ROLE_MEASURED;
    census->unmeasured += role == ROLE_NOMINAL || role == ROLE_DEVIATION;
    census->points += tags_point(label);
    census->letters += label.size && label.size <= MAX_TAG_SIZE && !tags_point(label) &&
                       is_letter(label.bytes[0]) && is_letter(label.bytes[label.size - 1]);
    if (axis_of(label) >= 0)
        census->axes[axis_of(label)]++;
}

static void judge(const Census *census, size_t rows, size_t column, const ReadOptions *options,
                  RowTags *tags) {
    const size_t *axes = census->axes;
    const size_t named = (size_t)(axes[0] > 0) + (axes[1] > 0) + (axes[2] > 0);
    if (census->measured && census->unmeasured &&
        2 * (census->measured + census->unmeasured) > rows)
        tags->role = column;
    if (2 * census->points > rows && census->letters && options->kind != KIND_PART)
        tags->point = column;
    if (named >= 2 && 2 * (axes[0] + axes[1] + axes[2]) > rows && options->column_count < 2 &&
        options->layout == LAYOUT_UNSTATED) {
        tags->axis = column;
        tags->dim = axes[2] ? 3 : 2;
    }
}

/* Nominal rows may all come before the measured ones, so rows are drawn from the whole block. */
RowTags row_tags_find(const Shape *shape, const Block *block, const ReadOptions *options) {
    RowTags tags = {NO_COLUMN, NO_COLUMN, NO_COLUMN, 0};
    const size_t width = min_size(shape->width, CENSUS_COLUMNS);
    bool has_labels = false;
    for (size_t k = 0; k < width; k++)
        has_labels |= shape->types[k] == COLUMN_LABELS;
    Census censuses[CENSUS_COLUMNS] = {0};
    size_t rows = 0;
    Lines lines = block->start;
    const size_t period = max_size(block->rows / 4, CENSUS_ROWS);
    Row row;
    for (Bytes line; has_labels && lines.number < block->last_line && lines_next(&lines, &line);) {
        if ((lines.number - block->start.number - 1) % period >= CENSUS_ROWS ||
            line_classify(line, shape, &row) != LINE_ROW)
            continue;
        rows++;
        for (size_t k = 0; k < width; k++)
            if (shape->types[k] == COLUMN_LABELS)
                count_label(&censuses[k], row_cell(&row, k)->text);
    }
    for (size_t k = 0; k < width; k++)
        judge(&censuses[k], rows, k, options, &tags);
    return tags;
}

bool row_tags_admit(const RowTags *tags, const Row *row) {
    return (tags->role == NO_COLUMN ||
            name_role(row_cell(row, tags->role)->text) == ROLE_MEASURED) &&
           (tags->point == NO_COLUMN || tags_point(row_cell(row, tags->point)->text));
}

int row_tags_axis(const RowTags *tags, const Row *row) {
    return axis_of(row_cell(row, tags->axis)->text);
}
