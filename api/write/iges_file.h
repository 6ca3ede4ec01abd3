/* The sections and 80-column records of an IGES 5.3 file. */
#pragma once

#include "write/writers.h"

/* The number of an entity's first directory record, or 0 for none. */
typedef size_t IgesId;

/* A section whose records hold a list of values. */
typedef struct {
    Buffer text;
    size_t records;
    size_t column; /* how much of the open record is used */
} IgesSection;

/* Starts as {0}. Values go to the global section until the first entity begins. */
typedef struct {
    IgesSection global, parameters;
    Buffer directory;
    Buffer value; /* the latest one, held back until its delimiter is known */
    IgesId entity;
    size_t first_record; /* of the entity's parameters */
    int type;
} Iges;

void iges_begin(Iges *iges, int type);
void iges_integer(Iges *iges, size_t value);
void iges_integers(Iges *iges, const size_t *values, size_t count);
void iges_real(Iges *iges, double value);
void iges_reals(Iges *iges, const double *values, size_t count);
void iges_point(Iges *iges, Vec3 point);

/* As much as one record holds, with a question mark for whatever is not ASCII. */
void iges_string(Iges *iges, const char *text);

/* A `dependent` entity is only a piece of another. */
IgesId iges_end(Iges *iges, int form, IgesId transform, bool dependent);

/* Joins the sections, and frees them. */
Status iges_finish(Iges *iges, Buffer *out, Error *error);
