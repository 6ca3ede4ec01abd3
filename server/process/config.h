/* The daemon's settings, from flags, then BATTEN_* variables, then defaults. */
#pragma once

#include "text/buffer.h"

#include <stdio.h>

/* Texts are borrowed from the arguments or the environment, and NULL where not given. */
typedef struct {
    const char *listen, *data, *database, *token_file, *tls_cert, *tls_key;
    const char *accounts_file, *webhook, *webhook_secret_file;
    Buffer cors_origins, allowed_hosts; /* separated by commas */
    size_t workers, max_body, max_queue, max_memory, max_connections, database_connections;
    double retention_days;                      /* zero keeps jobs for ever */
    double max_job_time, client_timeout, lease; /* seconds */
    bool allow_anonymous, help, version;
    Buffer default_data; /* holds `data` when that was not given */
} Config;

/* The caller frees the configuration whatever the status. */
Status config_parse(int count, char *const *arguments, Config *config, Error *error);
void config_free(Config *config);

void config_print_help(FILE *out);
