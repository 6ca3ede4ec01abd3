/* When an allocation fails, jansson reports a syntax error or drops characters. These notice the
 * true cause. They keep their note for each thread. */
#pragma once

#include "base/status.h"

/* Call before a stretch of work that uses jansson. */
void json_memory_watch(void);

/* STATUS_NO_MEMORY if an allocation has failed since then, else `status`. */
Status json_memory_verdict(Status status, Error *error);

/* malloc, with a failure noted. */
void *json_memory_take(size_t size);
