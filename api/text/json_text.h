/* JSON written straight into a buffer. */
#pragma once

#include "base/vec3.h"
#include "text/buffer.h"

/* A quoted, escaped string, or null for NULL. Bytes that are not UTF-8 become U+FFFD. */
void json_text_string(Buffer *out, const char *text);

/* A number, or null for one that is not finite. */
void json_text_number(Buffer *out, double value);

void json_text_count(Buffer *out, size_t count);
void json_text_flag(Buffer *out, bool flag);

/* Before an element: a comma, unless it is the first of its array or object. */
void json_text_next(Buffer *out);

/* Before a member's value. The name needs no escapes. */
void json_text_key(Buffer *out, const char *name);

/* [a,b,...] */
void json_text_numbers(Buffer *out, const double *values, size_t count);

/* [[a,b],[c,d],...] */
void json_text_rows(Buffer *out, const double *values, size_t rows, size_t width);

/* [a,b,...] */
void json_text_counts(Buffer *out, const size_t *counts, size_t count);

/* Whole members. One whose number is NAN, meaning that it does not apply, is left out. */
void json_member_string(Buffer *out, const char *name, const char *text);
void json_member_number(Buffer *out, const char *name, double value);
void json_member_count(Buffer *out, const char *name, size_t count);
void json_member_flag(Buffer *out, const char *name, bool flag);
void json_member_numbers(Buffer *out, const char *name, const double *values, size_t count);
void json_member_point(Buffer *out, const char *name, Vec3 point, int dim);

/* The status of a finished buffer; a failed one is freed. */
Status json_text_finish(Buffer *out, Error *error);
