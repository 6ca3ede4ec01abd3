#include "report/html.h"

#include "text/utf8.h"

#include <string.h>

void html_text(Buffer *out, Bytes text) {
    for (size_t at = 0; at < text.size;) {
        const unsigned char first = (unsigned char)text.bytes[at];
        char character[5] = {0};
        memcpy(character, text.bytes + at, text.size - at < 4 ? text.size - at : 4);
        const size_t length = utf8_sequence_length(character);
        if (length == 0 || (first < ' ' && first != '\n' && first != '\t') || first == 0x7f)
            buffer_text(out, "&#xFFFD;");
        else if (length == 1 && strchr("<>&\"'", first))
            buffer_format(out, "&#%d;", first);
        else
            buffer_append(out, text.bytes + at, length);
        at += length > 0 ? length : 1;
    }
}

void html_string(Buffer *out, const char *text) {
    if (text)
        html_text(out, (Bytes){text, strlen(text)});
}

void html_row(Buffer *out, const char *name, const char *value) {
    buffer_text(out, "<tr><th>");
    html_string(out, name);
    buffer_text(out, "</th><td>");
    html_string(out, value);
    buffer_text(out, "</td></tr>\n");
}
