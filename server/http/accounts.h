/* The callers that tokens stand for. Constant once loaded. */
#pragma once

#include "process/config.h"

/* Bits, so that a route can name several. */
typedef enum { ROLE_STATION = 1, ROLE_VIEWER = 2, ROLE_ADMIN = 4 } Role;

enum { TOKEN_SIZE = 1024, ACCOUNT_NAME_SIZE = 65 };

typedef struct {
    char token[TOKEN_SIZE];       /* padded with zeros */
    char name[ACCOUNT_NAME_SIZE]; /* empty for a line of the token file, and without tokens */
    Role role;
} Account;

typedef struct {
    Buffer items; /* of Account */
} Accounts;

/* Reads the token file and the accounts file, where given. The caller frees whatever the status. */
Status accounts_load(Accounts *accounts, const Config *config, Error *error);
void accounts_free(Accounts *accounts);

/* Takes the Authorization header, or NULL. Without any accounts everyone is a nameless admin;
 * otherwise NULL stands for a missing or wrong token. */
const Account *accounts_identify(const Accounts *accounts, const char *authorization);

const char *role_name(Role role);
