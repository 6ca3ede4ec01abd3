#include "report/html.h"

#include "text/utf8.h"

#include <string.h>

void html_string(Buffer *out, const char *text) {
    while (text && *text) {
        const unsigned char first = (unsigned char)*text;
        const size_t length = utf8_sequence_length(text);
        if (length == 0 || (first < ' ' && first != '\n' && first != '\t') || first == 0x7f)
            buffer_text(out, "&#xFFFD;");
        else if (length == 1 && strchr("<>&\"'", first))
            buffer_format(out, "&#%d;", first);
        else
            buffer_append(out, text, length);
        text += length > 0 ? length : 1;
    }
}

void html_row(Buffer *out, const char *name, const char *value) {
    buffer_text(out, "<tr><th>");
    html_string(out, name);
    buffer_text(out, "</th><td>");
    html_string(out, value);
    buffer_text(out, "</td></tr>\n");
}
