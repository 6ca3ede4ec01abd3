/* Posts the ledger's outbox to a daemon, and brings the results back. */
#pragma once

#include "command/command_line.h"
#include "command/export_names.h"
#include "command/ledger.h"
#include "process/http_client.h"

enum { EXPORTS_MAX = 16 };

typedef struct {
    char extension[16], name[EXPORT_NAME_SIZE];
} Export;

typedef struct {
    const CommandLine *line; /* holds the jobs' options */
    const Ledger *ledger;
    HttpClient *client;
    const char *server, *output, *chord_tolerance; /* the last two may be NULL */
    Buffer authorization;                          /* the header; empty without a token */
    Export exports[EXPORTS_MAX];
    size_t export_count;
    bool (*go_on)(void *context); /* called at least once a second */
    void *context;
    ExitCode worst; /* of the scans so far */
    size_t open;    /* scans that the last round left unfinished */
} Courier;

/* Does what can be done now. After a failure nothing is lost, and a later round goes on. */
Status courier_round(Courier *courier, Error *error);
