/* Makes a ZIP archive, without compression, of members that each follow a line "--- path". */
#pragma once

#include "read/bytes.h"

#include <string.h>
#include <zlib.h>

static inline void put_whole(Buffer *out, size_t value, size_t size) {
    for (size_t i = 0; i < size; i++)
        buffer_append(out, &(unsigned char){(unsigned char)(value >> 8 * i)}, 1);
}

/* The part that a member's own header and its entry in the directory share. */
static inline void put_description(Buffer *out, Bytes path, Bytes body) {
    put_whole(out, 10, 2); /* the version */
    put_whole(out, 0, 8);  /* flags, method, time and date */
    put_whole(out, crc32(0, (const Bytef *)body.bytes, (uInt)body.size), 4);
    put_whole(out, body.size, 4);
    put_whole(out, body.size, 4);
    put_whole(out, path.size, 4);
}

static inline Bytes take_before(Bytes *rest, const char *mark) {
    size_t size = 0;
    while (size < rest->size && !bytes_start_with(bytes_after(*rest, size), mark))
        size++;
    const Bytes before = {rest->bytes, size};
    *rest = bytes_after(*rest, min_size(rest->size, size + strlen(mark)));
    return before;
}

static inline void pack_members(Bytes listing, Buffer *out) {
    Buffer directory = {0};
    size_t count = 0;
    for (take_before(&listing, "--- "); listing.size; count++) {
        const Bytes path = take_before(&listing, "\n"), body = take_before(&listing, "\n--- ");
        buffer_append(&directory, "PK\1\2\0\0", 6);
        put_description(&directory, path, body);
        put_whole(&directory, 0, 2); /* no comment, disk or attributes */
        put_whole(&directory, 0, 8);
        put_whole(&directory, out->size, 4);
        buffer_append(&directory, path.bytes, path.size);
        buffer_append(out, "PK\3\4", 4);
        put_description(out, path, body);
        buffer_append(out, path.bytes, path.size);
        buffer_append(out, body.bytes, body.size);
    }
    const size_t start = out->size;
    if (directory.size)
        buffer_append(out, directory.bytes, directory.size);
    buffer_append(out, "PK\5\6\0\0\0\0", 8);
    put_whole(out, count, 2);
    put_whole(out, count, 2);
    put_whole(out, directory.size, 4);
    put_whole(out, start, 4);
    put_whole(out, 0, 2);
    buffer_free(&directory);
}
