/* Whole files. Any thread. */
#pragma once

#include "text/buffer.h"

/* Appends the content; the buffer has bytes even if the file has none. */
Status file_read(const char *path, Buffer *content, Error *error);

/* Writes under a hidden name beside `path`, flushes, and renames, so that the file is either
 * whole or as it was. What is not a regular file, such as a pipe, is written in place. */
Status file_replace(const char *path, const Buffer *content, Error *error);

/* The copy is flushed, though its name is not yet. */
Status file_copy(const char *from, const char *to, Error *error);

/* Makes the names in the folder that holds `path` durable, where the file system can. */
void file_sync_folder_of(const char *path);

/* False with errno set. */
bool file_write_all(int file, const char *bytes, size_t size);

/* What follows the last slash. */
const char *file_base_name(const char *path);

/* Whether both exist and are one file or folder. */
bool file_is_same(const char *a, const char *b);

/* Describes errno: "Cannot <action> <path>: <cause>." */
Status file_fail(Error *error, const char *action, const char *path);
