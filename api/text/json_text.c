#include "text/json_text.h"

#include "text/number_print.h"
#include "text/utf8.h"

#include <math.h>

static void put(Buffer *out, char byte) {
    if (out->size + 2 > out->capacity && !buffer_reserve(out, 1))
        return;
    out->bytes[out->size++] = byte;
    out->bytes[out->size] = '\0';
}

void json_text_string(Buffer *out, const char *text) {
    if (!text) {
        buffer_text(out, "null");
        return;
    }
    put(out, '"');
    while (*text) {
        const unsigned char byte = (unsigned char)*text;
        const size_t length = utf8_sequence_length(text);
        if (length == 0)
            buffer_text(out, "\xef\xbf\xbd");
        else if (byte == '"' || byte == '\\')
            buffer_append(out, (char[]){'\\', *text}, 2);
        else if (byte < 0x20 || byte == 0x7f)
            buffer_format(out, "\\u%04x", byte);
        else
            buffer_append(out, text, length);
        text += length ? length : 1;
    }
    put(out, '"');
}

void json_text_number(Buffer *out, double value) {
    if (isfinite(value))
        buffer_number(out, value);
    else
        buffer_text(out, "null");
}

void json_text_count(Buffer *out, size_t count) {
    buffer_number(out, (double)count);
}

void json_text_flag(Buffer *out, bool flag) {
    buffer_text(out, flag ? "true" : "false");
}

void json_text_next(Buffer *out) {
    buffer_checkpoint(out);
    if (out->size > 0 && out->bytes[out->size - 1] != '[' && out->bytes[out->size - 1] != '{')
        put(out, ',');
}

void json_text_key(Buffer *out, const char *name) {
    json_text_next(out);
    put(out, '"');
    buffer_text(out, name);
    buffer_append(out, "\":", 2);
}

void json_text_numbers(Buffer *out, const double *values, size_t count) {
    put(out, '[');
    for (size_t i = 0; i < count; i++) {
        json_text_next(out);
        json_text_number(out, values[i]);
    }
    put(out, ']');
}

void json_text_rows(Buffer *out, const double *values, size_t rows, size_t width) {
    put(out, '[');
    for (size_t i = 0; i < rows; i++) {
        json_text_next(out);
        json_text_numbers(out, values + i * width, width);
    }
    put(out, ']');
}

void json_text_counts(Buffer *out, const size_t *counts, size_t count) {
    put(out, '[');
    for (size_t i = 0; i < count; i++) {
        json_text_next(out);
        json_text_count(out, counts[i]);
    }
    put(out, ']');
}

void json_member_string(Buffer *out, const char *name, const char *text) {
    json_text_key(out, name);
    json_text_string(out, text);
}

void json_member_number(Buffer *out, const char *name, double value) {
    if (isnan(value))
        return;
    json_text_key(out, name);
    json_text_number(out, value);
}

void json_member_count(Buffer *out, const char *name, size_t count) {
    json_text_key(out, name);
    json_text_count(out, count);
}

void json_member_flag(Buffer *out, const char *name, bool flag) {
    json_text_key(out, name);
    json_text_flag(out, flag);
}

void json_member_numbers(Buffer *out, const char *name, const double *values, size_t count) {
    if (count > 0 && isnan(values[0]))
        return;
    json_text_key(out, name);
    json_text_numbers(out, values, count);
}

void json_member_point(Buffer *out, const char *name, Vec3 point, int dim) {
    json_member_numbers(out, name, (double[]){point.x, point.y, point.z}, dim == 2 ? 2 : 3);
}

Status json_text_finish(Buffer *out, Error *error) {
    if (!out->failed)
        return STATUS_OK;
    buffer_free(out);
    return FAIL_NO_MEMORY(error);
}
