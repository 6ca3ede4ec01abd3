/* The syntax of a text DXF file: groups of a code and a value, and entities made of them. */
#pragma once

#include "read/reader.h"

typedef struct {
    long code; /* negative where the line holds none */
    Bytes value;
} DxfGroup;

/* False at the end of the text. */
bool dxf_next_group(Lines *lines, DxfGroup *group);

/* NAN for a value that is no number. */
double dxf_number(Bytes value);

enum { DXF_REAL_CODES = 60, DXF_FIRST_WHOLE_CODE = 60, DXF_WHOLE_CODES = 20 };

/* The last value of each of its common groups. Lists are read again from `groups`. */
typedef struct {
    Bytes type, name, layer, line_type;
    size_t line;
    Lines groups;
    double reals[DXF_REAL_CODES]; /* zero where left out */
    long wholes[DXF_WHOLE_CODES]; /* of the codes from 60 on */
    Vec3 normal;
} DxfEntity;

/* Reads from a group 0 up to the next. At the end of the text the type is empty. */
Status dxf_next_entity(Reader *reader, Lines *lines, DxfEntity *entity);

/* The point whose x has this code. */
static inline Vec3 dxf_point(const DxfEntity *entity, int code) {
    return (Vec3){entity->reals[code], entity->reals[code + 10], entity->reals[code + 20]};
}

static inline long dxf_whole(const DxfEntity *entity, int code) {
    return entity->wholes[code - DXF_FIRST_WHOLE_CODE];
}
