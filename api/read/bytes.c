#include "read/bytes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

Bytes bytes_of(const char *text) {
    return (Bytes){text, strlen(text)};
}

Bytes bytes_trim(Bytes text) {
    while (text.size && is_blank(text.bytes[0]))
        text = bytes_after(text, 1);
    while (text.size && is_blank(text.bytes[text.size - 1]))
        text.size--;
    return text;
}

bool bytes_equal(Bytes a, Bytes b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, a.size) == 0);
}

bool bytes_contain(Bytes text, char c) {
    return text.size && memchr(text.bytes, c, text.size);
}

bool bytes_is(Bytes text, const char *word) {
    return text.size == strlen(word) && bytes_start_with(text, word);
}

bool bytes_start_with(Bytes text, const char *prefix) {
    const size_t size = strlen(prefix);
    return size == 0 || (text.size >= size && strncasecmp(text.bytes, prefix, size) == 0);
}

bool bytes_among(Bytes text, const char *list) {
    while (text.size && *list) {
        size_t size = 0;
        while (list[size] && list[size] != ' ')
            size++;
        if (size == text.size && strncasecmp(text.bytes, list, size) == 0)
            return true;
        list += size + (list[size] == ' ');
    }
    return false;
}

Bytes bytes_take_word(Bytes *rest) {
    size_t first = 0;
    while (first < rest->size && is_blank(rest->bytes[first]))
        first++;
    size_t end = first;
    while (end < rest->size && !is_blank(rest->bytes[end]))
        end++;
    const Bytes word = {rest->bytes + first, end - first};
    *rest = bytes_after(*rest, end);
    return word;
}

bool bytes_to_count(Bytes text, size_t *count) {
    if (text.size == 0 || text.size > 18)
        return false;
    size_t value = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!is_digit(text.bytes[i]))
            return false;
        value = value * 10 + (size_t)(text.bytes[i] - '0');
    }
    *count = value;
    return true;
}

bool bytes_split_setting(Bytes line, Bytes *key, Bytes *value) {
    for (size_t i = 0; i < line.size; i++)
        if (line.bytes[i] == '=' || line.bytes[i] == ':') {
            *key = bytes_trim((Bytes){line.bytes, i});
            *value = bytes_trim(bytes_after(line, i + 1));
            return true;
        }
    return false;
}

/* Searches a window at a time, so that a file with one kind of line end is not searched to its end
 * for the other kind on every line. */
static size_t line_size(Bytes text) {
    enum { WINDOW = 128 };
    for (size_t done = 0; done < text.size; done += WINDOW) {
        const char *at = text.bytes + done;
        const size_t size = min_size(WINDOW, text.size - done);
        const char *feed = memchr(at, '\n', size);
        const char *back = memchr(at, '\r', feed ? (size_t)(feed - at) : size);
        if (back || feed)
            return (size_t)((back ? back : feed) - text.bytes);
    }
    return text.size;
}

static size_t line_end_size(Bytes text) {
    if (text.size >= 3 && memcmp(text.bytes, "\r\r\n", 3) == 0)
        return 3;
    if (text.size >= 2 && memcmp(text.bytes, "\r\n", 2) == 0)
        return 2;
    return min_size(text.size, 1);
}

bool lines_next(Lines *lines, Bytes *line) {
    if (lines->rest.size == 0)
        return false;
    *line = (Bytes){lines->rest.bytes, line_size(lines->rest)};
    const Bytes after = bytes_after(lines->rest, line->size);
    lines->rest = bytes_after(after, line_end_size(after));
    lines->number++;
    return true;
}

bool lines_next_filled(Lines *lines, Bytes *line) {
    while (lines_next(lines, line)) {
        *line = bytes_trim(*line);
        if (line->size)
            return true;
    }
    return false;
}

void error_describe_line(Error *error, size_t line, const char *format, ...) {
    char cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line)
        error_describe(error, STATUS_UNREADABLE, NULL, "Line %zu: %s", line, cause);
    else
        error_describe(error, STATUS_UNREADABLE, NULL, "%s", cause);
    error->line = line;
}
