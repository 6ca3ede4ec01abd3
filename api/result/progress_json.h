/* Progress as JSON. */
#pragma once

#include "base/observer.h"
#include "text/buffer.h"

/* A `progress` object; with `best` (which may be NULL) as its member `model`. */
void progress_render(const Progress *progress, const struct Model *best, Buffer *json);
