/* What the kind of a job means for reading its file. */
#pragma once

#include "fit/options.h"

static inline bool kind_needs_space(Kind kind) {
    return kind_has_net(kind) || kind == KIND_SOLID || (kind >= KIND_PLANE && kind <= KIND_CONE);
}

/* Deviations are vertical, so heights may keep a unit of their own. */
static inline bool kind_has_heights(Kind kind) {
    return kind == KIND_FUNCTION || kind == KIND_HEIGHT_MAP;
}

static inline bool kind_takes_grid(Kind kind) {
    return kind_has_net(kind) || kind == KIND_COUNT;
}
