/* Walks JSON text without building a tree, which would take ten times the text's memory.
 * After a syntax error the cursor stays where it was found, and every call does nothing. */
#pragma once

#include "base/status.h"
#include "text/number_parse.h"

#include <math.h>
#include <stdbool.h>

enum { JSON_MAX_DEPTH = 16, JSON_KEY_SIZE = 64 };

typedef struct {
    const char *start, *at, *end;
    const char *fault; /* a literal that says what is wrong, or NULL */
} JsonCursor;

static inline JsonCursor cursor_over(const char *text, size_t size) {
    return (JsonCursor){text, text, text + size, NULL};
}

/* The next byte that is not white space; NUL at the end or after a fault. */
static inline char cursor_peek(JsonCursor *cursor) {
    for (; !cursor->fault && cursor->at < cursor->end; cursor->at++) {
        const char byte = *cursor->at;
        if (byte > ' ' || (byte != ' ' && byte != '\n' && byte != '\r' && byte != '\t'))
            return byte;
    }
    return '\0';
}

/* Steps over `byte`, if it comes next. */
static inline bool cursor_take(JsonCursor *cursor, char byte) {
    const bool found = cursor_peek(cursor) == byte;
    cursor->at += found;
    return found;
}

/* Records the first fault. Returns false. */
bool cursor_fail(JsonCursor *cursor, const char *fault);

/* Inside an array or object that ends with `close`: is there an element at this index? */
static inline bool cursor_next(JsonCursor *cursor, char close, size_t index) {
    if (index > 0 && cursor_take(cursor, ','))
        return true;
    if (cursor_take(cursor, close) || cursor->fault)
        return false;
    return index == 0 ||
           cursor_fail(cursor, close == ']' ? "expected ',' or ']'" : "expected ',' or '}'");
}

/* Steps over null, or over the NaN that many encoders write, if one comes next. */
bool cursor_take_missing(JsonCursor *cursor);

/* Steps over a number, or over a missing one, which gives NAN. False if neither comes next. */
static inline bool cursor_number(JsonCursor *cursor, double *value) {
    const char first = cursor_peek(cursor);
    if (first == '-' || (first >= '0' && first <= '9')) {
        const char *after = number_parse(cursor->at, cursor->end, value);
        cursor->at = after ? after : cursor->at;
        return after != NULL;
    }
    *value = NAN;
    return cursor_take_missing(cursor);
}

/* Reads a member's name, cut to fit, and the colon. */
bool cursor_key(JsonCursor *cursor, char name[JSON_KEY_SIZE]);

/* Steps over any value. Returns how many values it holds, itself included. */
size_t cursor_skip(JsonCursor *cursor);

/* Steps over a string and decodes it, for the caller to free. NULL after a fault or without
 * memory. */
char *cursor_string(JsonCursor *cursor);

/* A cursor at the value of a member of the object at `object`; it has a fault if there is none. */
JsonCursor cursor_member(JsonCursor object, const char *name);

/* The length of the array at `array`; zero for anything else. */
size_t cursor_length(JsonCursor array);

/* Reads the numbers of a value, however nested. True if there are just `count`. */
bool cursor_numbers(JsonCursor value, double *numbers, size_t count);

/* The 1-based line of the cursor. */
size_t cursor_line(const JsonCursor *cursor);

/* Describes the fault, with its line and column, as STATUS_UNREADABLE. */
void cursor_describe_fault(const JsonCursor *cursor, Error *error);
