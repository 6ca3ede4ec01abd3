/* Copies of a store as it stood at one moment, made while daemons go on using it. The target is a
 * new or empty folder, and gets batten.db or batten.dump only when the copy is whole and durable.
 */
#pragma once

#include "base/status.h"

/* The copy is a data folder. */
Status backup_folder(const char *data, const char *target, Error *error);

/* Runs pg_dump. */
Status backup_postgresql(const char *url, const char *target, Error *error);
