#include "read/container/archive.h"

#include <string.h>
#include <zip.h>

enum { MOST_MEMBERS = 20000, UNPACK_STEP = 1 << 16 };

bool archive_detect(Bytes content) {
    return content.size >= 4 && memcmp(content.bytes, "PK\x03\x04", 4) == 0;
}

static Status fail_as(Archive *archive, int code) {
    if (code == ZIP_ER_MEMORY)
        return FAIL_NO_MEMORY(archive->error);
    if (code == ZIP_ER_NOPASSWD || code == ZIP_ER_ENCRNOTSUPP)
        return FAIL_AT(archive->error, 0,
                       "The ZIP archive is encrypted. Send it without a password.");
    if (code == ZIP_ER_COMPNOTSUPP)
        return FAIL_AT(archive->error, 0,
                       "The ZIP archive is packed by an unusual method. Unpack it.");
    return FAIL_AT(archive->error, 0,
                   "The workbook or ZIP archive is damaged or cut short. With curl, send it with "
                   "--data-binary, not -d.");
}

/* libzip holds the whole directory in memory, so its entries are counted first. */
static bool has_too_many_members(Bytes content) {
    size_t count = 0;
    const char *end = bytes_end(content);
    for (const char *at = content.bytes;
         end - at >= 4 && (at = memchr(at, 'P', (size_t)(end - at - 3))); at++)
        count += memcmp(at, "PK\x01\x02", 4) == 0;
    return count > MOST_MEMBERS;
}

Status archive_open(Archive *archive, Bytes content, size_t limit, Error *error) {
    *archive = (Archive){.limit = limit, .allowance = limit, .error = error};
    if (has_too_many_members(content))
        return FAIL(error, STATUS_TOO_LARGE, NULL, "The ZIP archive holds more than %d files.",
                    MOST_MEMBERS);
    zip_error_t fault;
    zip_error_init(&fault);
    zip_source_t *source = zip_source_buffer_create(content.bytes, content.size, 0, &fault);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &fault) : NULL;
    const int code = zip_error_code_zip(&fault);
    zip_error_fini(&fault);
    if (!archive->zip) {
        zip_source_free(source);
        return fail_as(archive, code);
    }
    archive->count = (size_t)zip_get_num_entries(archive->zip, 0);
    return STATUS_OK;
}

void archive_close(Archive *archive) {
    if (archive->zip)
        zip_discard(archive->zip);
    archive->zip = NULL;
}

Bytes archive_name(const Archive *archive, size_t member) {
    const char *name = zip_get_name(archive->zip, member, ZIP_FL_ENC_RAW);
    const Bytes path = bytes_of(name ? name : "");
    const bool is_file = path.size && path.bytes[path.size - 1] != '/' &&
                         !bytes_start_with(path, "__MACOSX/") && !strstr(path.bytes, ".DS_Store");
    return is_file ? path : bytes_of("");
}

size_t archive_find(const Archive *archive, const char *path) {
    for (size_t member = 0; member < archive->count && path[0]; member++)
        if (bytes_is(archive_name(archive, member), path))
            return member;
    return ARCHIVE_NONE;
}

/* The size that the directory states is not believed. */
static Status read_to_end(Archive *archive, zip_file_t *file, Buffer *out) {
    for (;;) {
        if (!buffer_reserve(out, UNPACK_STEP))
            return FAIL_NO_MEMORY(archive->error);
        const zip_int64_t got = zip_fread(file, out->bytes + out->size, UNPACK_STEP);
        if (got < 0)
            return fail_as(archive, zip_error_code_zip(zip_file_get_error(file)));
        if ((size_t)got > archive->allowance)
            return FAIL(archive->error, STATUS_TOO_LARGE, NULL,
                        "Unpacked, the file is larger than the limit of %zu bytes.",
                        archive->limit);
        archive->allowance -= (size_t)got;
        out->size += (size_t)got;
        out->bytes[out->size] = '\0';
        if (got == 0)
            return STATUS_OK;
    }
}

Status archive_unpack(Archive *archive, size_t member, Buffer *out) {
    out->size = 0;
    zip_file_t *file = zip_fopen_index(archive->zip, member, 0);
    if (!file)
        return fail_as(archive, zip_error_code_zip(zip_get_error(archive->zip)));
    const Status status = read_to_end(archive, file, out);
    zip_fclose(file);
    return status;
}

Status archive_unpack_path(Archive *archive, const char *path, Buffer *out) {
    const size_t member = archive_find(archive, path);
    if (member == ARCHIVE_NONE)
        return FAIL_AT(archive->error, 0, "The archive lacks its part \"%.100s\".", path);
    return archive_unpack(archive, member, out);
}
