#include "text/json_cursor.h"

#include "text/json_memory.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_STRING_BYTES = 65536 };

bool cursor_fail(JsonCursor *cursor, const char *fault) {
    if (!cursor->fault)
        cursor->fault = cursor->at == cursor->end ? "it ends too early" : fault;
    return false;
}

static bool take_word(JsonCursor *cursor, const char *word) {
    const size_t length = strlen(word);
    if (cursor_peek(cursor) != word[0] || (size_t)(cursor->end - cursor->at) < length ||
        memcmp(cursor->at, word, length) != 0)
        return false;
    cursor->at += length;
    return true;
}

bool cursor_take_missing(JsonCursor *cursor) {
    return take_word(cursor, "null") || take_word(cursor, "NaN");
}

/* Leaves the check of escapes and of UTF-8 to whoever decodes the string. */
static bool skip_string(JsonCursor *cursor) {
    if (!cursor_take(cursor, '"'))
        return cursor_fail(cursor, "expected a string in double quotes");
    for (const char *first = cursor->at; cursor->at < cursor->end; cursor->at++) {
        if (cursor->at - first > MAX_STRING_BYTES)
            return cursor_fail(cursor, "a string is longer than 65536 bytes");
        if ((unsigned char)*cursor->at < ' ')
            break;
        if (*cursor->at == '"') {
            cursor->at++;
            return true;
        }
        cursor->at += *cursor->at == '\\' && cursor->end - cursor->at > 1;
    }
    return cursor_fail(cursor, "a string is not closed");
}

char *cursor_string(JsonCursor *cursor) {
    cursor_peek(cursor);
    const char *first = cursor->at;
    if (!skip_string(cursor))
        return NULL;
    json_t *decoded = json_loadb(first, (size_t)(cursor->at - first), JSON_DECODE_ANY, NULL);
    const size_t size = json_string_length(decoded) + 1;
    char *text = decoded ? json_memory_take(size) : NULL;
    if (text)
        memcpy(text, json_string_value(decoded), size);
    if (!decoded) {
        cursor->at = first;
        cursor_fail(cursor, "a string has a bad escape or is not UTF-8");
    }
    json_decref(decoded);
    return text;
}

bool cursor_key(JsonCursor *cursor, char name[JSON_KEY_SIZE]) {
    name[0] = '\0';
    cursor_peek(cursor);
    const char *first = cursor->at;
    if (!skip_string(cursor))
        return false;
    const size_t length = (size_t)(cursor->at - first) - 2;
    if (length < JSON_KEY_SIZE && !memchr(first + 1, '\\', length)) {
        memcpy(name, first + 1, length);
        name[length] = '\0';
    } else {
        cursor->at = first;
        char *decoded = cursor_string(cursor);
        snprintf(name, JSON_KEY_SIZE, "%s", decoded ? decoded : "");
        free(decoded);
    }
    return cursor_take(cursor, ':') || cursor_fail(cursor, "expected ':'");
}

static size_t skip_nested(JsonCursor *cursor, int depth) {
    const char first = cursor_peek(cursor);
    size_t count = 1;
    double number;
    if (first == '"') {
        skip_string(cursor);
    } else if (first != '[' && first != '{') {
        if (!cursor_number(cursor, &number) && !take_word(cursor, "true") &&
            !take_word(cursor, "false"))
            cursor_fail(cursor, "expected a value");
    } else if (depth == JSON_MAX_DEPTH) {
        cursor_fail(cursor, "it is nested more than 16 levels deep");
    } else {
        char name[JSON_KEY_SIZE];
        cursor->at++;
        for (size_t i = 0; cursor_next(cursor, first == '[' ? ']' : '}', i); i++)
            if (first == '[' || cursor_key(cursor, name))
                count += skip_nested(cursor, depth + 1);
    }
    return count;
}

size_t cursor_skip(JsonCursor *cursor) {
    return skip_nested(cursor, 0);
}

JsonCursor cursor_member(JsonCursor object, const char *name) {
    char key[JSON_KEY_SIZE];
    if (cursor_take(&object, '{'))
        for (size_t i = 0; cursor_next(&object, '}', i) && cursor_key(&object, key); i++) {
            if (strcmp(key, name) == 0)
                return object;
            cursor_skip(&object);
        }
    cursor_fail(&object, "a member is missing");
    return object;
}

size_t cursor_length(JsonCursor array) {
    size_t length = 0;
    if (cursor_take(&array, '['))
        for (; cursor_next(&array, ']', length); length++)
            cursor_skip(&array);
    return array.fault ? 0 : length;
}

bool cursor_numbers(JsonCursor value, double *numbers, size_t count) {
    size_t taken = 0, depth = 0;
    do {
        if (cursor_take(&value, '['))
            depth++;
        else if (depth > 0 && cursor_take(&value, ']'))
            depth--;
        else if (!cursor_take(&value, ',') &&
                 (taken == count || !cursor_number(&value, &numbers[taken++])))
            return false;
    } while (depth > 0);
    return taken == count;
}

size_t cursor_line(const JsonCursor *cursor) {
    size_t line = 1;
    for (const char *at = cursor->start; at < cursor->at; at++)
        line += *at == '\n';
    return line;
}

void cursor_describe_fault(const JsonCursor *cursor, Error *error) {
    const char *line_start = cursor->at;
    while (line_start > cursor->start && line_start[-1] != '\n')
        line_start--;
    const size_t line = cursor_line(cursor);
    error_describe(error, STATUS_UNREADABLE, NULL,
                   "The JSON cannot be read at line %zu, column %zu: %s.", line,
                   (size_t)(cursor->at - line_start) + 1, cursor->fault);
    error->line = line;
}
