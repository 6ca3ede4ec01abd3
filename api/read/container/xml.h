/* Walks an XML document with expat. One with a document type is refused, so no entity is ever
 * declared, expanded or fetched. Names are taken without their namespace prefix. */
#pragma once

#include "read/bytes.h"

enum { XML_MAX_DEPTH = 48, XML_NAME_SIZE = 48 };

/* The element at hand. */
typedef struct {
    char path[XML_MAX_DEPTH][XML_NAME_SIZE]; /* from the root to it */
    size_t depth;
    const char **attributes; /* when it opens: names and values in turn, ended by NULL */
    Bytes text;              /* when it closes: all since the last tag */
} XmlElement;

/* Either function may be NULL. A status other than STATUS_OK ends the walk. */
typedef struct {
    const char *subject; /* for messages: "The workbook" */
    /* Only ASCII matters: any other byte passes as Latin-1, whatever the document declares. */
    bool is_ascii;
    void *context;
    Status (*open)(void *context, const XmlElement *element);
    Status (*close)(void *context, const XmlElement *element);
} XmlVisitor;

Status xml_walk(Bytes document, const XmlVisitor *visitor, Error *error);

/* The name of the element, or of the one so many levels above it; empty above the root. */
const char *xml_name(const XmlElement *element, size_t above);

/* True if the element's path ends in `tail`, such as "pose/rotation". */
bool xml_is(const XmlElement *element, const char *tail);

/* Empty if there is none. */
Bytes xml_attribute(const XmlElement *element, const char *name);

/* The text without white space around it. */
Bytes xml_trim(Bytes text);

/* `fallback` for empty text, and NAN for text that is no number. */
double xml_number(Bytes text, double fallback);
