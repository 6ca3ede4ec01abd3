#include "read/encoding.h"
#include "read/formats.h"
#include "read/read.h"

#define ZLIB_CONST
#include <zlib.h>

enum { INFLATE_STEP = 1 << 18 };

static bool is_gzip(Bytes content) {
    return bytes_start_with(content, "\x1f\x8b\x08");
}

/* A gzip file is one member or several in a row. */
static Status inflate_members(z_stream *stream, Bytes packed, size_t max_bytes, Buffer *out,
                              Error *error) {
    for (;;) {
        if (!buffer_reserve(out, INFLATE_STEP))
            return FAIL_NO_MEMORY(error);
        stream->next_in = (const Bytef *)packed.bytes;
        stream->avail_in = (uInt)min_size(packed.size, INFLATE_STEP);
        stream->next_out = (Bytef *)out->bytes + out->size;
        stream->avail_out = INFLATE_STEP;
        const int result = inflate(stream, Z_NO_FLUSH);
        packed = bytes_between((const char *)stream->next_in, bytes_end(packed));
        out->size += INFLATE_STEP - stream->avail_out;
        out->bytes[out->size] = '\0';
        if (out->size > max_bytes)
            return FAIL(error, STATUS_TOO_LARGE, NULL,
                        "Unpacked, the file is larger than the limit of %zu bytes.", max_bytes);
        if (result == Z_MEM_ERROR)
            return FAIL_NO_MEMORY(error);
        if (result != Z_OK && result != Z_STREAM_END)
            return FAIL_AT(error, 0,
                           "The gzip data is damaged or cut short. With curl, send it with "
                           "--data-binary, not -d.");
        if (result == Z_OK)
            continue;
        while (packed.size && (packed.bytes[0] == '\0' || packed.bytes[0] == '\n'))
            packed = bytes_after(packed, 1);
        if (packed.size == 0)
            return STATUS_OK;
        inflateReset(stream);
    }
}

static Status gunzip(Bytes packed, size_t max_bytes, Buffer *out, Error *error) {
    z_stream stream = {0};
    if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK)
        return FAIL_NO_MEMORY(error);
    const Status status = inflate_members(&stream, packed, max_bytes, out, error);
    inflateEnd(&stream);
    return status;
}

Status read_unwrap(Bytes *content, size_t max_bytes, Buffer *storage, Error *error) {
    if (is_gzip(*content)) {
        const Status status = gunzip(*content, max_bytes, storage, error);
        if (status)
            return status;
        *content = (Bytes){storage->bytes, storage->size};
    }
    if (content->size == 0 || stl_is_binary(*content))
        return STATUS_OK;
    const Encoding encoding = encoding_detect(*content);
    *content = bytes_after(*content, encoding.mark_size);
    if (encoding.unit == 1)
        return STATUS_OK;
    Buffer narrow = {0};
    encoding_narrow(*content, encoding, &narrow);
    buffer_free(storage);
    *storage = narrow;
    if (narrow.failed)
        return FAIL_NO_MEMORY(error);
    *content = (Bytes){narrow.bytes, narrow.size};
    return STATUS_OK;
}
