/* kind=auto: looks at the points, and puts a kind and its options among those that were given. */
#pragma once

#include "request/submitted.h"

bool auto_kind_is_asked(const GivenOptions *given);

/* Where the points are: in `scan` if that is not NULL, where NAN marks a missing reading; else in
 * the unwrapped `file`. */
typedef struct {
    const Scan *scan;
    Bytes file;
    size_t max_bytes;
} AutoPoints;

/* No option that was given is changed. */
Status auto_kind_choose(const AutoPoints *points, GivenOptions *given, Suggestion *suggestion,
                        Error *error);
