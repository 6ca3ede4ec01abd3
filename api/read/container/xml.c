#include "read/container/xml.h"

#include "text/number_parse.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

/* expat reads a token again for each chunk that it spans, so chunks are few. */
enum { CHUNKS = 8, SMALLEST_CHUNK = 1 << 20, LARGEST_CHUNK = 1 << 29 };

/* expat keeps every distinct name. Its allocator has no context, so the budget is the thread's. */
enum { SPARE_BYTES = 16 << 20 };
static _Thread_local size_t allowance;

static void *reallocate(void *block, size_t size) {
    if (size > allowance)
        return NULL;
    allowance -= size;
    return realloc(block, size);
}

static void *allocate(size_t size) {
    return reallocate(NULL, size);
}

typedef struct {
    XML_Parser parser;
    const XmlVisitor *visitor;
    Error *error;
    Status status;
    XmlElement element;
    Buffer text;
} Walk;

static void settle(Walk *walk, Status status) {
    walk->status = status;
    walk->text.size = 0;
    if (status)
        XML_StopParser(walk->parser, XML_FALSE);
}

static const char *local_name(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static void open_element(void *data, const char *name, const char **attributes) {
    Walk *walk = data;
    XmlElement *element = &walk->element;
    if (walk->status)
        return;
    if (element->depth == XML_MAX_DEPTH) {
        settle(walk, FAIL_AT(walk->error, 0, "%s is nested too deeply.", walk->visitor->subject));
        return;
    }
    name = local_name(name);
    const size_t size = strnlen(name, XML_NAME_SIZE - 1);
    memcpy(element->path[element->depth], name, size);
    element->path[element->depth++][size] = '\0';
    element->attributes = attributes;
    const XmlVisitor *visitor = walk->visitor;
    settle(walk, visitor->open ? visitor->open(visitor->context, element) : STATUS_OK);
    element->attributes = NULL;
}

static void close_element(void *data, const char *name) {
    (void)name;
    Walk *walk = data;
    const XmlVisitor *visitor = walk->visitor;
    if (walk->status)
        return;
    walk->element.text = (Bytes){walk->text.bytes ? walk->text.bytes : "", walk->text.size};
    settle(walk, walk->text.failed ? FAIL_NO_MEMORY(walk->error)
                 : visitor->close  ? visitor->close(visitor->context, &walk->element)
                                   : STATUS_OK);
    walk->element.depth--;
}

static void add_text(void *data, const char *text, int size) {
    buffer_append(&((Walk *)data)->text, text, (size_t)size);
}

static void refuse_doctype(void *data, const char *name, const char *system, const char *public,
                           int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    Walk *walk = data;
    settle(walk, FAIL_AT(walk->error, 0, "%s has a DOCTYPE, which is not accepted. Remove it.",
                         walk->visitor->subject));
}

static Status describe_fault(const Walk *walk) {
    const enum XML_Error code = XML_GetErrorCode(walk->parser);
    if (code == XML_ERROR_NO_MEMORY)
        return FAIL(walk->error, STATUS_TOO_LARGE, NULL,
                    "%s has XML that takes too much memory to read.", walk->visitor->subject);
    return FAIL_AT(walk->error, 0, "%s has damaged XML in line %lu: %s.", walk->visitor->subject,
                   (unsigned long)XML_GetCurrentLineNumber(walk->parser), XML_ErrorString(code));
}

Status xml_walk(Bytes document, const XmlVisitor *visitor, Error *error) {
    if (bytes_start_with(document, "\xef\xbb\xbf"))
        document = bytes_after(document, 3);
    const size_t chunk = min_size(max_size(document.size / CHUNKS, SMALLEST_CHUNK), LARGEST_CHUNK);
    allowance = SPARE_BYTES + document.size;
    const XML_Memory_Handling_Suite memory = {allocate, reallocate, free};
    Walk walk = {.visitor = visitor, .error = error};
    walk.parser = XML_ParserCreate_MM(visitor->is_ascii ? "ISO-8859-1" : NULL, &memory, NULL);
    if (!walk.parser)
        return FAIL_NO_MEMORY(error);
    XML_SetUserData(walk.parser, &walk);
    XML_SetElementHandler(walk.parser, open_element, close_element);
    XML_SetCharacterDataHandler(walk.parser, add_text);
    XML_SetStartDoctypeDeclHandler(walk.parser, refuse_doctype);
    for (bool is_last = false; !is_last && !walk.status;) {
        const size_t size = min_size(document.size, chunk);
        is_last = size == document.size;
        if (XML_Parse(walk.parser, document.bytes, (int)size, is_last) != XML_STATUS_OK &&
            !walk.status)
            walk.status = describe_fault(&walk);
        document = bytes_after(document, size);
    }
    XML_ParserFree(walk.parser);
    buffer_free(&walk.text);
    return walk.status;
}

const char *xml_name(const XmlElement *element, size_t above) {
    return above < element->depth ? element->path[element->depth - 1 - above] : "";
}

bool xml_is(const XmlElement *element, const char *tail) {
    const char *end = tail + strlen(tail);
    for (size_t above = 0;; above++) {
        const char *start = end;
        while (start > tail && start[-1] != '/')
            start--;
        if (!bytes_equal(bytes_between(start, end), bytes_of(xml_name(element, above))))
            return false;
        if (start == tail)
            return true;
        end = start - 1;
    }
}

Bytes xml_attribute(const XmlElement *element, const char *name) {
    for (const char **at = element->attributes; at && at[0]; at += 2)
        if (strcmp(local_name(at[0]), name) == 0)
            return bytes_of(at[1]);
    return bytes_of("");
}

Bytes xml_trim(Bytes text) {
    while (text.size && (unsigned char)text.bytes[0] <= ' ')
        text = bytes_after(text, 1);
    while (text.size && (unsigned char)text.bytes[text.size - 1] <= ' ')
        text.size--;
    return text;
}

double xml_number(Bytes text, double fallback) {
    text = xml_trim(text);
    double value = fallback;
    return text.size == 0 || number_parse(text.bytes, bytes_end(text), &value) == bytes_end(text)
               ? value
               : NAN;
}
