/* Files that hold several sets of points, of which the option `sheet` may choose one by position.
 */
#pragma once

#include "read/reader.h"

/* Starts as {0}. */
typedef struct {
    size_t count, read; /* so far */
    bool is_wanted;     /* the set at hand */
} PointSets;

/* Starts the next set, and says whether its points are wanted. */
bool point_sets_next(PointSets *sets, const Reader *reader);

/* Ends a set. In a part it becomes a curve. */
Status point_sets_end(const PointSets *sets, Reader *reader, Bytes label);

/* Refuses a `sheet` that names no set, and warns if several were joined. `plural` names them. */
Status point_sets_finish(const PointSets *sets, Reader *reader, const char *plural);
