#include "write/writers.h"

#include "text/number_print.h"

#include <string.h>

enum { REPLACEMENT = 0xFFFD };

double millimetres_per_unit(Units units) {
    static const double MILLIMETRES[] = {
        [UNITS_MM] = 1, [UNITS_M] = 1000, [UNITS_UM] = 0.001, [UNITS_INCH] = 25.4};
    return MILLIMETRES[units];
}

static uint32_t next_character(const unsigned char **cursor) {
    static const uint32_t SMALLEST[] = {0, 0x80, 0x800, 0x10000};
    const uint32_t lead = *(*cursor)++;
    if (lead < 0x80)
        return lead;
    if (lead < 0xC0 || lead > 0xF4)
        return REPLACEMENT;
    const unsigned following = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
    uint32_t code = lead & (0x3FU >> following);
    for (unsigned i = 0; i < following; i++) {
        if ((**cursor & 0xC0) != 0x80)
            return REPLACEMENT;
        code = code << 6 | (*(*cursor)++ & 0x3FU);
    }
    const bool forbidden = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return code < SMALLEST[following] || code > 0x10FFFF || forbidden ? REPLACEMENT : code;
}

Label label_decode(const char *text) {
    Label label = {0};
    const unsigned char *cursor = (const unsigned char *)(text ? text : "");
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

void buffer_ascii(Buffer *out, const char *text, size_t max_characters) {
    const Label label = label_decode(text);
    for (size_t i = 0; i < min_size(label.count, max_characters); i++)
        buffer_format(out, "%c", label.characters[i] < 0x7F ? (int)label.characters[i] : '?');
}

double chord_tolerance_of(const Shape *shape, const ExportOptions *options) {
    return options->chord_tolerance > 0 ? options->chord_tolerance
                                        : 1e-4 * vec3_distance(shape->low, shape->high);
}

const char *units_name(Units units) {
    static const char *const NAMES[] = {
        [UNITS_MM] = "mm", [UNITS_M] = "m", [UNITS_UM] = "um", [UNITS_INCH] = "inch"};
    return NAMES[units];
}
