#include "read/drawing/dxf_groups.h"

#include "read/cell.h"

enum { CODE_COMMENT = 999, CODE_NORMAL = 210, CODE_EMBEDDED = 101 };

bool dxf_next_group(Lines *lines, DxfGroup *group) {
    Bytes code;
    size_t number = 0;
    do {
        if (!lines_next(lines, &code) || !lines_next(lines, &group->value))
            return false;
        group->code = bytes_to_count(bytes_trim(code), &number) ? (long)number : -1;
    } while (group->code == CODE_COMMENT);
    group->value = bytes_trim(group->value);
    return true;
}

double dxf_number(Bytes value) {
    const Cell cell = cell_read(value, bytes_contain(value, ',') ? ',' : '.');
    return cell.marks & MARK_GROUPS ? NAN : cell.value;
}

/* False for a number that is none. */
static bool note_group(DxfEntity *entity, DxfGroup group) {
    const long code = group.code;
    Bytes *text = code == 2   ? &entity->name
                  : code == 6 ? &entity->line_type
                  : code == 8 ? &entity->layer
                              : NULL;
    if (text)
        *text = group.value;
    const bool is_normal =
        code == CODE_NORMAL || code == CODE_NORMAL + 10 || code == CODE_NORMAL + 20;
    if (!is_normal && (code < 10 || code >= DXF_FIRST_WHOLE_CODE + DXF_WHOLE_CODES))
        return true;
    const double value = dxf_number(group.value);
    if (isnan(value))
        return false;
    if (is_normal)
        *(code == CODE_NORMAL        ? &entity->normal.x
          : code == CODE_NORMAL + 10 ? &entity->normal.y
                                     : &entity->normal.z) = value;
    else if (code < DXF_REAL_CODES)
        entity->reals[code] = value;
    else
        entity->wholes[code - DXF_FIRST_WHOLE_CODE] = (long)clamp(value, INT16_MIN, INT16_MAX);
    return true;
}

Status dxf_next_entity(Reader *reader, Lines *lines, DxfEntity *entity) {
    *entity = (DxfEntity){.type = bytes_of(""),
                          .name = bytes_of(""),
                          .layer = bytes_of("0"),
                          .line_type = bytes_of("BYLAYER"),
                          .normal = {0, 0, 1}};
    DxfGroup group;
    if (!dxf_next_group(lines, &group))
        return STATUS_OK;
    entity->type = group.value;
    entity->line = lines->number;
    entity->groups = *lines;
    bool is_own = true;
    for (Lines ahead = *lines;
         !bytes_is(entity->type, "EOF") && dxf_next_group(&ahead, &group) && group.code != 0;
         *lines = ahead) {
        is_own &= group.code != CODE_EMBEDDED;
        if (group.code < 0)
            return FAIL_AT(reader->error, ahead.number - 1, "A DXF group code is lacking.");
        if (is_own && !note_group(entity, group))
            return FAIL_AT(reader->error, ahead.number, "\"%.*s\" is not a number.",
                           EXCERPT(group.value));
    }
    entity->groups.rest = bytes_between(entity->groups.rest.bytes, lines->rest.bytes);
    return STATUS_OK;
}
