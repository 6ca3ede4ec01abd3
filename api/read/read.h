/* Reads points from a file of any supported format, told by its content. */
#pragma once

#include "read/read_options.h"

/* Undoes gzip (to at most `max_bytes`), a byte-order mark and UTF-16 or UTF-32. `content` then
 * views either the same bytes or `storage`, which the caller frees. */
Status read_unwrap(Bytes *content, size_t max_bytes, Buffer *storage, Error *error);

/* Reads unwrapped content other than JSON. On failure `scan` holds nothing. */
Status read_scan(Bytes content, const ReadOptions *options, Scan *scan, ReadReport *report,
                 Error *error);
