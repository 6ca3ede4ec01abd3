/* The data folder of an SQLite store: its lock, the flush of its write-ahead log, and the scans
 * that are too large to pass through that log. Any thread. */
#pragma once

#include "store/job_record.h"

typedef struct Folder Folder;

/* Creates the folder if need be, and locks it until it is closed. */
Status folder_open(const char *path, Folder **opened, Error *error);
void folder_close(Folder *folder);

const char *folder_database_path(const Folder *folder);

/* Returns once a flush of the log that began after the call has ended. The database must be open.
 */
Status folder_sync(Folder *folder, Error *error);

/* Fails unless the disk can take that many bytes and still keep a margin, in which jobs can be
 * ended and removed. */
Status folder_check_room(const Folder *folder, size_t bytes, Error *error);

/* The file is durable on return. On failure nothing is left. */
Status folder_write_scan(Folder *folder, const JobId *id, const Buffer *scan, Error *error);

/* Appends `size` bytes to a buffer that has room for them. */
Status folder_read_scan(Folder *folder, const JobId *id, size_t size, Buffer *scan, Error *error);
void folder_remove_scan(Folder *folder, const JobId *id);

/* Removes the scans that a crash left without a job. */
void folder_sweep(Folder *folder, bool (*is_orphan)(void *context, const JobId *id), void *context);
