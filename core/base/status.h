/* How every layer reports a failure or a warning: a status and a sentence for the user. */
#pragma once

#include <stddef.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

typedef enum {
    STATUS_OK,
    STATUS_UNREADABLE, /* the bytes make no sense */
    STATUS_INVALID,    /* readable but unusable: an option out of range, degenerate points */
    STATUS_TOO_LARGE,  /* past a stated limit on size */
    STATUS_NOT_FOUND,
    STATUS_NO_MEMORY,
    STATUS_CANCELLED,
    STATUS_INTERNAL,
} Status;

typedef struct {
    Status status;
    char field[64];    /* the option to blame, or empty */
    size_t line;       /* the 1-based line to blame, or 0 */
    char message[512]; /* may quote the user's bytes, so it need not be valid UTF-8 */
} Error;

/* Fills `error`; `field` may be NULL. */
void error_describe(Error *error, Status status, const char *field, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* Fills `error` and yields `status`. A macro, so that static analysis sees the value. */
#define FAIL(error, status, field, ...)                                                            \
    (error_describe(error, status, field, __VA_ARGS__), (Status)(status))
#define FAIL_NO_MEMORY(error) FAIL(error, STATUS_NO_MEMORY, NULL, "There is not enough memory.")
#define FAIL_CANCELLED(error) FAIL(error, STATUS_CANCELLED, NULL, "The job was cancelled.")

enum { WARNINGS_MAX = 16 };

typedef struct {
    char code[40]; /* snake case and stable: clients match on it */
    char message[400];
} Warning;

typedef struct {
    Warning items[WARNINGS_MAX];
    size_t count;
} Warnings;

/* Adds a warning, unless one with that code is there already or the list is full. */
void warnings_add(Warnings *warnings, const char *code, const char *format, ...) PRINTF_LIKE(3, 4);
