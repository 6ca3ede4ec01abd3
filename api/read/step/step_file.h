/* The entities of a STEP file (ISO 10303-21) as trees of values.
 *
 * Accessors never return NULL. After a failure they return an empty value or zero, and the file
 * keeps the first failure, so a reader tests `step_ok` only before it relies on what it read. */
#pragma once

#include "base/observer.h"
#include "base/status.h"

#include <stdint.h>

enum {
    STEP_MAX_BYTES = 1 << 30,
    STEP_MAX_VALUES = 20000000,
};

typedef enum {
    STEP_NOTHING, /* $, * or a missing value */
    STEP_NUMBER,
    STEP_REFERENCE,
    STEP_TEXT,   /* a string or an enumeration, without its marks */
    STEP_LIST,   /* also a complex entity, whose items are records */
    STEP_RECORD, /* NAME(...): an entity, a part of one, or a typed value */
} StepKind;

/* The items of a list or a record follow it in memory. */
typedef struct {
    uint8_t kind;
    uint8_t length; /* of a text or a record's name, cut to fit */
    uint32_t span;  /* values, with itself */
    union {
        double number; /* of a reference too */
        struct {
            uint32_t start; /* of the text or name, in the file */
            uint32_t count; /* items */
        };
    };
} StepValue;

typedef struct {
    double id;
    uint32_t value;
} StepEntity;

/* Borrows the bytes, the observer and the error, and owns its arrays. */
typedef struct {
    const char *bytes;
    const Observer *observer;
    StepValue *values;
    StepEntity *entities; /* by rising id */
    size_t value_count, entity_count, value_room, entity_room;
    size_t work, most_work;
    Status status;
    Error *error;
} StepFile;

/* Free the file whatever its status. */
void step_file_parse(StepFile *file, const char *bytes, size_t size, const Observer *observer,
                     Error *error);
void step_file_free(StepFile *file);

static inline bool step_ok(const StepFile *file) {
    return file->status == STATUS_OK;
}

/* Fails with "The STEP entity #12 (TYPE) <reason>.", for the entity that holds the value. */
void step_fail(StepFile *file, const StepValue *value, const char *reason);
void step_fail_memory(StepFile *file);

/* Writes "#12 (TYPE)". */
void step_describe(const StepFile *file, const StepValue *value, char *text, size_t size);

/* Counts values that are about to be read, since a small file can refer to them again and again.
 * Also polls for a cancel. Returns step_ok. */
bool step_spend(StepFile *file, size_t values);

/* The items of a list or a record. */
static inline size_t step_count(const StepValue *value) {
    return value->kind >= STEP_LIST ? value->count : 0;
}

static inline const StepValue *step_next(const StepValue *value) {
    return value + value->span;
}

/* Fails if there is no such item. */
const StepValue *step_item(StepFile *file, const StepValue *list, size_t index);

/* The index of the entity that a reference names, or SIZE_MAX. */
size_t step_find(const StepFile *file, const StepValue *reference);

static inline const StepValue *step_entity(const StepFile *file, size_t index) {
    return &file->values[file->entities[index].value];
}

/* The entity that a reference names, and the same for a record's item. */
const StepValue *step_follow(StepFile *file, const StepValue *reference);
const StepValue *step_linked(StepFile *file, const StepValue *record, size_t index);

/* Compares a text or a record's name, in any case. */
bool step_is(const StepFile *file, const StepValue *value, const char *name);
bool step_ends_with(const StepFile *file, const StepValue *value, const char *ending);

/* The entity itself if it is of that type, or that part of a complex one; else NULL. */
const StepValue *step_part(const StepFile *file, const StepValue *entity, const char *name);

/* A plain or typed number. */
double step_number(StepFile *file, const StepValue *value);
double step_number_at(StepFile *file, const StepValue *record, size_t index);

/* False only for .F. */
bool step_flag_at(StepFile *file, const StepValue *record, size_t index);
