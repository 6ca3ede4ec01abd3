/* The JSON names of model types and of the members of primitives, for writing and reading alike. */
#pragma once

#include "geometry/model.h"

typedef enum {
    FIELD_POINT,  /* a Vec3, with as many coordinates as the model */
    FIELD_NORMAL, /* a Vec3 that a model in the plane leaves out */
    FIELD_ON_ARC, /* a point that only an arc has */
    FIELD_NUMBER, /* a double */
    FIELD_ANGLE,  /* a double: radians in the model, degrees in JSON */
    FIELD_RANGE,  /* double[2] */
    FIELD_RANGES, /* double[2][2] */
} FieldShape;

typedef struct {
    ModelType type;
    FieldShape shape;
    const char *name;
    size_t offset; /* in Model */
} ModelField;

/* A primitive's first field is a point. */
extern const ModelField MODEL_FIELDS[];
extern const size_t MODEL_FIELD_COUNT;

extern const char *const MODEL_TYPE_NAMES[MODEL_PART + 1];
