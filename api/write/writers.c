#include "write/writers.h"

#include "text/number_print.h"
#include "text/utf8.h"

#include <string.h>

enum { REPLACEMENT = 0xFFFD };

/* U+FFFE and U+FFFF are well-formed, but XML forbids them. */
static uint32_t next_character(const char **cursor) {
    const size_t length = utf8_sequence_length(*cursor);
    uint32_t code = (unsigned char)**cursor & (length > 1 ? 0x7FU >> length : 0xFFU);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)(*cursor)[i] & 0x3FU);
    *cursor += max_size(length, 1);
    return length == 0 || code == 0xFFFE || code == 0xFFFF ? REPLACEMENT : code;
}

Label label_decode(const char *text) {
    Label label = {0};
    const char *cursor = text ? text : "";
    while (*cursor && label.count < LABEL_MAX_CHARACTERS) {
        const uint32_t code = next_character(&cursor);
        const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
        label.characters[label.count++] = is_control ? ' ' : code;
    }
    return label;
}

void buffer_real(Buffer *out, double value) {
    char text[NUMBER_TEXT_SIZE];
    number_print(value == 0 ? 0 : value, text);
    const size_t digits = strcspn(text, "eE");
    buffer_append(out, text, digits);
    if (!memchr(text, '.', digits))
        buffer_text(out, ".");
    if (text[digits]) {
        buffer_text(out, "E");
        buffer_text(out, text + digits + 1);
    }
}

double chord_tolerance_of(const Shape *shape, const ExportOptions *options) {
    return options->chord_tolerance > 0 ? options->chord_tolerance
                                        : 1e-4 * vec3_distance(shape->low, shape->high);
}
