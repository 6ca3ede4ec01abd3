/* A fit's result and warnings as JSON. */
#pragma once

#include "fit/problem.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

void result_render(const FitResult *result, double seconds, Buffer *json);

/* A cursor at a member of a rendered result. */
JsonCursor result_member(const char *result, const char *name);

/* An array: the items of `earlier` (such an array, or NULL), then the warnings. */
void warnings_render(const char *earlier, const Warnings *warnings, Buffer *json);
