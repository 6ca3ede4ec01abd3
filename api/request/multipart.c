#include "request/multipart.h"

#include "text/text_list.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_PARTS = 200, NAME_SIZE = 64 };

static const char MEDIA_TYPE[] = "multipart/form-data";

typedef struct {
    char name[NAME_SIZE];
    bool has_file_name;
    Bytes content;
} FormPart;

bool multipart_matches(const char *content_type) {
    return content_type && strncasecmp(content_type, MEDIA_TYPE, strlen(MEDIA_TYPE)) == 0;
}

static Bytes after(Bytes text, size_t count) {
    return (Bytes){text.bytes + count, text.size - count};
}

static bool starts_with(Bytes text, const char *start, size_t size) {
    return text.size >= size && memcmp(text.bytes, start, size) == 0;
}

/* Cuts off what stands before the next `end`, and that byte. */
static Bytes take_until(Bytes *text, char end) {
    const char *found = memchr(text->bytes, end, text->size);
    const Bytes taken = {text->bytes, found ? (size_t)(found - text->bytes) : text->size};
    *text = after(*text, taken.size + (found != NULL));
    return taken;
}

/* Finds `name` in a header's value such as `form-data; name="file"; filename=a.csv`. */
static bool find_parameter(Bytes header, const char *name, Bytes *value) {
    take_until(&header, ';');
    while (header.size > 0) {
        const Bytes key = text_trimmed(take_until(&header, '='));
        header = text_trimmed(header);
        const bool quoted = starts_with(header, "\"", 1);
        if (quoted) {
            header = after(header, 1);
            *value = take_until(&header, '"');
        }
        const Bytes rest = text_trimmed(take_until(&header, ';'));
        if (!quoted)
            *value = rest;
        if (text_is(key, name))
            return true;
    }
    return false;
}

/* Moves past the next line that is a delimiter; `before` is what led up to it. */
static bool take_section(Bytes *rest, Bytes boundary, Bytes *before, bool *is_last) {
    const char *start = rest->bytes;
    while (rest->size > 0) {
        const Bytes line = take_until(rest, '\n');
        if (!starts_with(line, "--", 2) ||
            !starts_with(after(line, 2), boundary.bytes, boundary.size))
            continue;
        const Bytes tail = text_trimmed(after(line, 2 + boundary.size));
        *is_last = text_is(tail, "--");
        if (tail.size > 0 && !*is_last)
            continue;
        /* The line end before a delimiter belongs to it. */
        *before = (Bytes){start, (size_t)(line.bytes - start)};
        before->size -= before->size > 0;
        before->size -= before->size > 0 && start[before->size - 1] == '\r';
        return true;
    }
    return false;
}

static Status read_part(Bytes section, FormPart *part, Error *error) {
    *part = (FormPart){0};
    bool has_name = false;
    for (Bytes header; (header = text_trimmed(take_until(&section, '\n'))).size > 0;) {
        Bytes value;
        if (!text_is(take_until(&header, ':'), "Content-Disposition"))
            continue;
        part->has_file_name = find_parameter(header, "filename", &value);
        has_name = find_parameter(header, "name", &value);
        if (has_name)
            snprintf(part->name, NAME_SIZE, "%.*s", (int)min_size(value.size, NAME_SIZE - 1),
                     value.bytes);
    }
    part->content = section;
    return has_name ? STATUS_OK
                    : FAIL(error, STATUS_UNREADABLE, NULL,
                           "A part of the multipart form has no name in a Content-Disposition.");
}

static Status add_part(const FormPart *part, Submitted *submitted, Bytes *file, Error *error) {
    const bool is_file = strcmp(part->name, "file") == 0 ||
                         (part->has_file_name && strcmp(part->name, "weights") != 0);
    if (!is_file)
        return part->content.size == 0
                   ? STATUS_OK
                   : submitted_add_text(submitted, part->name, part->content, error);
    if (file->bytes)
        return FAIL(error, STATUS_INVALID, "file", "The form holds two files; a job takes one.");
    *file = part->content;
    return STATUS_OK;
}

Status multipart_read(Bytes body, const char *content_type, Submitted *submitted, Bytes *file,
                      Error *error) {
    *file = (Bytes){0};
    Bytes boundary, section;
    if (!find_parameter((Bytes){content_type, strlen(content_type)}, "boundary", &boundary) ||
        boundary.size == 0)
        return FAIL(
            error, STATUS_UNREADABLE, NULL,
            "The multipart Content-Type names no boundary. Let the client set that header.");
    bool is_last = false;
    if (!take_section(&body, boundary, &section, &is_last))
        return FAIL(error, STATUS_UNREADABLE, NULL,
                    "The multipart form does not hold the boundary that its Content-Type names.");
    for (size_t count = 0; !is_last; count++) {
        if (count == MAX_PARTS)
            return FAIL(error, STATUS_INVALID, NULL, "The form has more than %d parts.", MAX_PARTS);
        if (!take_section(&body, boundary, &section, &is_last))
            return FAIL(error, STATUS_UNREADABLE, NULL,
                        "The multipart form is cut short: its closing boundary is missing.");
        FormPart part;
        Status status = read_part(section, &part, error);
        if (status == STATUS_OK)
            status = add_part(&part, submitted, file, error);
        if (status != STATUS_OK)
            return status;
    }
    return file->bytes ? STATUS_OK
                       : FAIL(error, STATUS_INVALID, "file", "The form has no part `file`.");
}
