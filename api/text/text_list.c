#include "text/text_list.h"

#include "text/number_parse.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

Bytes text_trimmed(Bytes text) {
    while (text.size > 0 && isspace((unsigned char)text.bytes[0]))
        text = (Bytes){text.bytes + 1, text.size - 1};
    while (text.size > 0 && isspace((unsigned char)text.bytes[text.size - 1]))
        text.size--;
    return text;
}

bool text_is(Bytes text, const char *word) {
    return text.size == strlen(word) && strncasecmp(text.bytes, word, text.size) == 0;
}

bool text_number(Bytes text, double *number) {
    /* In a query an unescaped plus, as in 1e+30, arrives as a space. */
    char mended[64];
    const char *space = memchr(text.bytes, ' ', text.size);
    if (space && text.size <= sizeof mended) {
        memcpy(mended, text.bytes, text.size);
        mended[space - text.bytes] = '+';
        text.bytes = mended;
    }
    const char *end = text.bytes + text.size;
    return text.size > 0 && number_parse(text.bytes, end, number) == end && isfinite(*number);
}

TextList text_list(Bytes text) {
    text = text_trimmed(text);
    if (text.size >= 2 && text.bytes[0] == '[' && text.bytes[text.size - 1] == ']')
        text = text_trimmed((Bytes){text.bytes + 1, text.size - 2});
    return (TextList){text, text.size == 0};
}

bool text_list_next(TextList *list, Bytes *item) {
    if (list->done)
        return false;
    const char *comma = memchr(list->rest.bytes, ',', list->rest.size);
    const size_t length = comma ? (size_t)(comma - list->rest.bytes) : list->rest.size;
    *item = text_trimmed((Bytes){list->rest.bytes, length});
    list->done = !comma;
    if (comma)
        list->rest = (Bytes){comma + 1, list->rest.size - length - 1};
    return true;
}
