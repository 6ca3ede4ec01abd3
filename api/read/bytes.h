/* Views of a file's bytes: lines, words and whole numbers. Nothing here copies or needs a NUL. */
#pragma once

#include "read/read_options.h"

/* The arguments of a "%.*s" that quotes the user's text in a message. */
#define EXCERPT(text) (int)min_size((text).size, 60), (text).bytes

static inline const char *bytes_end(Bytes text) {
    return text.bytes + text.size;
}

static inline Bytes bytes_between(const char *first, const char *end) {
    return (Bytes){first, (size_t)(end - first)};
}

static inline Bytes bytes_after(Bytes text, size_t count) {
    return (Bytes){text.bytes + count, text.size - count};
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

Bytes bytes_of(const char *text);
Bytes bytes_trim(Bytes text);
bool bytes_equal(Bytes a, Bytes b);
bool bytes_contain(Bytes text, char c);

/* These three ignore the case of ASCII letters. The words of `list` are separated by spaces. */
bool bytes_is(Bytes text, const char *word);
bool bytes_start_with(Bytes text, const char *prefix);
bool bytes_among(Bytes text, const char *list);

/* Takes the next run of bytes without blanks from `rest`; empty at its end. */
Bytes bytes_take_word(Bytes *rest);

/* True if `text` is at most 18 digits and nothing else. */
bool bytes_to_count(Bytes text, size_t *count);

/* Splits "key = value" or "key: value", and trims both. */
bool bytes_split_setting(Bytes line, Bytes *key, Bytes *value);

/* Walks lines that end in LF, CR LF, CR or CR CR LF. Starts as {.rest = text}. */
typedef struct {
    Bytes rest;
    size_t number; /* of the line last taken, from 1 */
} Lines;

bool lines_next(Lines *lines, Bytes *line);

/* The next line that is not blank, trimmed. */
bool lines_next_filled(Lines *lines, Bytes *line);

/* Like FAIL for damaged content. The message is prefixed with the line, unless that is 0. */
void error_describe_line(Error *error, size_t line, const char *format, ...) PRINTF_LIKE(3, 4);
#define FAIL_AT(error, line, ...)                                                                  \
    (error_describe_line(error, line, __VA_ARGS__), (Status)STATUS_UNREADABLE)

/* Turns such an error into one that the option `field` settles, and returns its new status. */
static inline Status error_blame_option(Error *error, const char *field) {
    const size_t line = error->line;
    error_describe(error, STATUS_INVALID, field, "%s", error->message);
    error->line = line;
    return STATUS_INVALID;
}
