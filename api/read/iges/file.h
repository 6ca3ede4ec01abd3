/* The sections of an IGES file (version 5.3, fixed form): its directory and parameters. */
#pragma once

#include "read/reader.h"

enum { IGES_TEXT_SIZE = 200, IGES_GLOBAL_SIZE = 2880 };

typedef struct {
    long type, form;
    long first_record; /* in the parameter section, from 1 */
    long matrix;       /* a pointer to an entity 124, or 0 */
    long blank;        /* 1 for one that is hidden */
    long dependence;   /* odd for a part of another entity */
    long use;          /* 0 for geometry, 1 annotation, 5 a surface's parameters */
    Bytes label;
    size_t line;
} IgesEntity;

typedef struct {
    Reader *reader;
    IgesEntity *entities;
    size_t entity_count;
    const char **records; /* each parameter line, of at least 73 bytes */
    size_t record_count, first_record_line;
    char separator, terminator;
    double *values; /* the parameters last read, without the type that leads them */
    size_t value_count, value_capacity;
    char text[IGES_TEXT_SIZE]; /* the start of the last string among them */
    size_t text_size;
    char global[IGES_GLOBAL_SIZE]; /* the start of the global section */
    size_t global_size;
} IgesFile;

/* Close the file whatever the status. */
Status iges_open(IgesFile *file, Reader *reader, Bytes content);
void iges_close(IgesFile *file);

/* The entity that a directory pointer names, or NULL. */
const IgesEntity *iges_entity(const IgesFile *file, double pointer);

/* Reads an entity's parameters, at least `least` of them. A string is read as zero. */
Status iges_parameters(IgesFile *file, const IgesEntity *entity, size_t least);

#define FAIL_ENTITY(file, entity, cause)                                                           \
    FAIL_AT((file)->reader->error, (entity)->line, "The IGES entity of type %ld %s.",              \
            (entity)->type, cause)
