#include "http/accounts.h"

#include "process/files.h"

#include <jansson.h>
#include <openssl/crypto.h>
#include <string.h>
#include <strings.h>

enum { TOKEN_BYTES_MIN = 16 };

#define BLANKS " \t\r"

const char *role_name(Role role) {
    return role == ROLE_STATION ? "station" : role == ROLE_VIEWER ? "viewer" : "admin";
}

static const Account *account_at(const Accounts *accounts, size_t index) {
    const bool exists = index < accounts->items.size / sizeof(Account);
    return exists ? (const Account *)accounts->items.bytes + index : NULL;
}

static Status append(Accounts *accounts, const Account *account, Error *error) {
    buffer_append(&accounts->items, account, sizeof *account);
    return accounts->items.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

/* Blank lines and those that start with # hold no token. */
static Status add_line(Accounts *accounts, const char *line, size_t number, const char *path,
                       Error *error) {
    line += strspn(line, BLANKS);
    size_t length = strcspn(line, "\n");
    while (length && strchr(BLANKS, line[length - 1]))
        length--;
    if (length == 0 || line[0] == '#')
        return STATUS_OK;
    if (length >= TOKEN_SIZE)
        return FAIL(error, STATUS_INVALID, NULL, "The token on line %zu of %s is over %d bytes.",
                    number, path, TOKEN_SIZE - 1);
    Account account = {.role = ROLE_ADMIN};
    memcpy(account.token, line, length);
    return append(accounts, &account, error);
}

static Status load_tokens(Accounts *accounts, const char *path, Error *error) {
    Buffer text = {0};
    Status status = file_read(path, &text, error);
    const char *line = text.bytes;
    for (size_t number = 1; !status && line; number++) {
        status = add_line(accounts, line, number, path, error);
        line = strchr(line, '\n');
        line = line ? line + 1 : NULL;
    }
    buffer_free(&text);
    if (!status && accounts->items.size == 0)
        return FAIL(error, STATUS_INVALID, NULL, "The token file %s holds no token.", path);
    return status;
}

static bool is_printable(const char *text, char lowest, size_t least, size_t most) {
    size_t length = 0;
    while (text[length] >= lowest && text[length] <= '~')
        length++;
    return !text[length] && length >= least && length <= most;
}

/* Gives what is wrong with the entry, or NULL. */
static const char *read_entry(json_t *entry, Account *account) {
    const char *name, *token, *role;
    if (json_unpack(entry, "{s:s, s:s, s:s !}", "name", &name, "token", &token, "role", &role) != 0)
        return "must have just a name, a token and a role, as strings";
    if (!is_printable(name, ' ', 1, ACCOUNT_NAME_SIZE - 1))
        return "needs a name of 1 to 64 printable ASCII characters";
    if (!is_printable(token, '!', TOKEN_BYTES_MIN, TOKEN_SIZE - 1))
        return "needs a token of 16 to 1023 printable ASCII characters, without blanks";
    snprintf(account->name, sizeof account->name, "%s", name);
    snprintf(account->token, sizeof account->token, "%s", token);
    for (account->role = ROLE_STATION; account->role <= ROLE_ADMIN; account->role <<= 1)
        if (strcmp(role, role_name(account->role)) == 0)
            return NULL;
    return "needs the role station, viewer or admin";
}

/* A name may stand twice, so that its token can be replaced without a gap. */
static const char *find_clash(const Accounts *accounts, const Account *account) {
    const Account *other;
    for (size_t i = 0; (other = account_at(accounts, i)); i++) {
        if (strcmp(other->token, account->token) == 0)
            return "has a token that is given twice";
        if (strcmp(other->name, account->name) == 0 && other->role != account->role)
            return "has the name of an earlier one, but another role";
    }
    return NULL;
}

static Status add_entries(Accounts *accounts, json_t *entries, const char *path, Error *error) {
    if (json_array_size(entries) == 0)
        return FAIL(error, STATUS_INVALID, NULL,
                    "%s must hold a JSON array of accounts, each with a name, a token and a role.",
                    path);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        Account account = {0};
        const char *fault = read_entry(json_array_get(entries, i), &account);
        if (fault || (fault = find_clash(accounts, &account)))
            return FAIL(error, STATUS_INVALID, NULL, "Account %zu of %s %s.", i + 1, path, fault);
        if (append(accounts, &account, error))
            return error->status;
    }
    return STATUS_OK;
}

/* jansson's own complaint would quote the text, and so perhaps a token. */
static Status load_entries(Accounts *accounts, const char *path, Error *error) {
    Buffer text = {0};
    json_error_t fault;
    Status status = file_read(path, &text, error);
    json_t *entries =
        status ? NULL : json_loadb(text.bytes, text.size, JSON_REJECT_DUPLICATES, &fault);
    if (entries)
        status = add_entries(accounts, entries, path, error);
    else if (!status)
        status =
            FAIL(error, STATUS_INVALID, NULL, "%s is not valid JSON at line %d.", path, fault.line);
    json_decref(entries);
    buffer_free(&text);
    return status;
}

Status accounts_load(Accounts *accounts, const Config *config, Error *error) {
    *accounts = (Accounts){0};
    if (config->token_file && load_tokens(accounts, config->token_file, error))
        return error->status;
    return config->accounts_file ? load_entries(accounts, config->accounts_file, error) : STATUS_OK;
}

void accounts_free(Accounts *accounts) {
    buffer_free(&accounts->items);
}

/* Every byte of every token is compared, so the time tells nothing of their content or length. */
const Account *accounts_identify(const Accounts *accounts, const char *authorization) {
    static const Account ANYONE = {.role = ROLE_ADMIN};
    if (accounts->items.size == 0)
        return &ANYONE;
    if (!authorization || strncasecmp(authorization, "Bearer ", 7) != 0)
        return NULL;
    const char *token = authorization + 7 + strspn(authorization + 7, " ");
    char offered[TOKEN_SIZE] = {0};
    memcpy(offered, token, strnlen(token, TOKEN_SIZE));
    const Account *account, *found = NULL;
    for (size_t i = 0; (account = account_at(accounts, i)); i++)
        if (CRYPTO_memcmp(offered, account->token, TOKEN_SIZE) == 0)
            found = account;
    return found;
}
