#include "read/step/step_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { POLL_WORK = 1 << 16, MOST_PARTS = 32 };

/* Far beyond any length, and small enough to be squared twice. */
static const double LARGEST_NUMBER = 1e30;

static const StepValue NOTHING = {.kind = STEP_NOTHING, .span = 1};

void step_file_free(StepFile *file) {
    free(file->values);
    free(file->entities);
    *file = (StepFile){0};
}

/* Of a complex entity's parts, the one with the longest name says the most. */
void step_describe(const StepFile *file, const StepValue *value, char *text, size_t size) {
    const StepValue *name = &NOTHING;
    double id = 0;
    for (size_t i = 0; i < file->entity_count && value != &NOTHING; i++) {
        const StepValue *entity = step_entity(file, i);
        if (value < entity || value >= step_next(entity))
            continue;
        id = file->entities[i].id;
        name = entity;
        for (const StepValue *part = entity + 1; part < step_next(entity); part = step_next(part))
            if (entity->kind == STEP_LIST && part->kind == STEP_RECORD &&
                part->length > name->length && !step_ends_with(file, part, "REPRESENTATION_ITEM"))
                name = part;
    }
    const bool has_name = name->kind == STEP_RECORD;
    snprintf(text, size, "#%.15g (%.*s)", id, has_name ? name->length : 0,
             has_name ? file->bytes + name->start : "");
}

void step_fail(StepFile *file, const StepValue *value, const char *reason) {
    if (!step_ok(file))
        return;
    char entity[100];
    step_describe(file, value, entity, sizeof entity);
    file->status =
        FAIL(file->error, STATUS_UNREADABLE, NULL, "The STEP entity %s %s.", entity, reason);
}

void step_fail_memory(StepFile *file) {
    if (step_ok(file))
        file->status = FAIL_NO_MEMORY(file->error);
}

bool step_spend(StepFile *file, size_t values) {
    const bool polls = values == 0 || file->work / POLL_WORK != (file->work + values) / POLL_WORK;
    file->work += values;
    if (step_ok(file) && file->work > file->most_work)
        file->status = FAIL(file->error, STATUS_TOO_LARGE, NULL,
                            "The STEP file repeats its geometry too often to be read. Send the one "
                            "part that is to be inspected.");
    if (step_ok(file) && polls && observer_stop(file->observer) == STOP_CANCEL)
        file->status = FAIL_CANCELLED(file->error);
    return step_ok(file);
}

const StepValue *step_item(StepFile *file, const StepValue *list, size_t index) {
    if (index >= step_count(list))
        step_fail(file, list, "lacks a value");
    if (!step_spend(file, 1))
        return &NOTHING;
    const StepValue *item = list + 1;
    for (; index > 0; index--)
        item = step_next(item);
    return item;
}

size_t step_find(const StepFile *file, const StepValue *reference) {
    size_t low = 0, high = reference->kind == STEP_REFERENCE ? file->entity_count : 0;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (file->entities[middle].id == reference->number)
            return middle;
        if (file->entities[middle].id < reference->number)
            low = middle + 1;
        else
            high = middle;
    }
    return SIZE_MAX;
}

const StepValue *step_follow(StepFile *file, const StepValue *reference) {
    const size_t index = step_find(file, reference);
    if (index == SIZE_MAX)
        step_fail(file, reference, "refers to an entity that is not there");
    return step_spend(file, 1) ? step_entity(file, index) : &NOTHING;
}

const StepValue *step_linked(StepFile *file, const StepValue *record, size_t index) {
    return step_follow(file, step_item(file, record, index));
}

bool step_ends_with(const StepFile *file, const StepValue *value, const char *ending) {
    const size_t length = strlen(ending);
    return (value->kind == STEP_TEXT || value->kind == STEP_RECORD) && value->length >= length &&
           strncasecmp(file->bytes + value->start + value->length - length, ending, length) == 0;
}

bool step_is(const StepFile *file, const StepValue *value, const char *name) {
    return value->length == strlen(name) && step_ends_with(file, value, name);
}

const StepValue *step_part(const StepFile *file, const StepValue *entity, const char *name) {
    if (entity->kind != STEP_LIST || entity->count > MOST_PARTS)
        return entity->kind == STEP_RECORD && step_is(file, entity, name) ? entity : NULL;
    for (const StepValue *part = entity + 1; part < step_next(entity); part = step_next(part))
        if (part->kind == STEP_RECORD && step_is(file, part, name))
            return part;
    return NULL;
}

double step_number(StepFile *file, const StepValue *value) {
    if (value->kind == STEP_RECORD && value->count == 1)
        value++;
    if (value->kind != STEP_NUMBER || !(fabs(value->number) < LARGEST_NUMBER))
        step_fail(file, value, "lacks a number, or has one that is far too large");
    return step_ok(file) ? value->number : 0;
}

double step_number_at(StepFile *file, const StepValue *record, size_t index) {
    return step_number(file, step_item(file, record, index));
}

bool step_flag_at(StepFile *file, const StepValue *record, size_t index) {
    return !step_is(file, step_item(file, record, index), "F");
}
