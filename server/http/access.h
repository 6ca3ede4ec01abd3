/* Who may call: bearer tokens, other sites' pages, and Host names. Constant once loaded. */
#pragma once

#include "http/accounts.h"

typedef struct {
    const Config *config;
    Accounts accounts;
    bool checks_host; /* open and on loopback, and so within reach of a rebound DNS name */
} Access;

/* Refuses to be open beyond loopback unless the configuration says so. The caller frees `access`
 * whatever the status. */
Status access_load(Access *access, const Config *config, bool on_loopback, Error *error);
void access_free(Access *access);

/* Each takes the value of a header, or NULL. */
bool access_accepts_host(const Access *access, const char *host);
bool access_lists_origin(const Access *access, const char *origin);

/* True if the page at `origin` was served under that Host. */
bool origin_matches_host(const char *origin, const char *host);
