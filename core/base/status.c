#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_describe(Error *error, Status status, const char *field, const char *format, ...) {
    Error described = {.status = status}; /* the arguments may point into `error` */
    snprintf(described.field, sizeof described.field, "%s", field ? field : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(described.message, sizeof described.message, format, arguments);
    va_end(arguments);
    *error = described;
}

void warnings_add(Warnings *warnings, const char *code, const char *format, ...) {
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].code, code) == 0)
            return;
    if (warnings->count == WARNINGS_MAX)
        return;
    Warning *warning = &warnings->items[warnings->count++];
    snprintf(warning->code, sizeof warning->code, "%s", code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
}
