#include "http/access.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TOKEN_SIZE = 1024 };

#define BLANKS " \t\r\n"

/* Blank lines and those that start with # hold no token. */
static Status add_token(Access *access, const char *line, size_t number, Error *error) {
    line += strspn(line, BLANKS);
    size_t length = strlen(line);
    while (length && strchr(BLANKS, line[length - 1]))
        length--;
    if (length == 0 || line[0] == '#')
        return STATUS_OK;
    if (length >= TOKEN_SIZE)
        return FAIL(error, STATUS_INVALID, NULL, "The token on line %zu of %s is over %d bytes.",
                    number, access->config->token_file, TOKEN_SIZE - 1);
    char padded[TOKEN_SIZE] = {0};
    snprintf(padded, sizeof padded, "%.*s", (int)length, line);
    buffer_append(&access->tokens, padded, sizeof padded);
    return access->tokens.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

static Status load_tokens(Access *access, const char *path, Error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return FAIL(error, STATUS_INVALID, NULL, "Cannot read the token file %s: %s.", path,
                    strerror(errno));
    char *line = NULL;
    size_t capacity = 0;
    Status status = STATUS_OK;
    for (size_t number = 1; !status && getline(&line, &capacity, file) >= 0; number++)
        status = add_token(access, line, number, error);
    free(line);
    fclose(file);
    if (!status && access->tokens.size == 0)
        return FAIL(error, STATUS_INVALID, NULL, "The token file %s holds no token.", path);
    return status;
}

/* Steps through a list separated by commas or blanks; gives the item's length, or 0 at the end. */
static size_t next_item(const char **cursor, const char **item) {
    *item = *cursor ? *cursor + strspn(*cursor, ", ") : "";
    const size_t length = strcspn(*item, ", ");
    *cursor = *item + length;
    return length > 1 && (*item)[length - 1] == '/' ? length - 1 : length;
}

static bool list_has(const Buffer *list, const char *text, size_t length) {
    const char *cursor = list->bytes, *item;
    for (size_t size; (size = next_item(&cursor, &item));)
        if ((size == length && strncasecmp(item, text, size) == 0) || (size == 1 && *item == '*'))
            return true;
    return false;
}

static Status check_origins(const Buffer *list, Error *error) {
    const char *cursor = list->bytes, *item;
    for (size_t size; (size = next_item(&cursor, &item));) {
        const char *mark = memmem(item, size, "://", 3);
        const bool has_path = mark && memchr(mark + 3, '/', size - (size_t)(mark + 3 - item));
        if ((!mark || has_path) && !(size == 1 && *item == '*'))
            return FAIL(error, STATUS_INVALID, NULL,
                        "--cors-origin takes an origin such as https://app.example, not '%.*s'.",
                        (int)size, item);
    }
    return STATUS_OK;
}

Status access_load(Access *access, const Config *config, bool on_loopback, Error *error) {
    *access = (Access){.config = config, .checks_host = on_loopback && !config->token_file};
    if (!on_loopback && !config->token_file && !config->allow_anonymous)
        return FAIL(error, STATUS_INVALID, NULL,
                    "Listening on %s lets other machines in. Give --token-file, or "
                    "--allow-anonymous if anyone may call.",
                    config->listen);
    if (check_origins(&config->cors_origins, error))
        return error->status;
    return config->token_file ? load_tokens(access, config->token_file, error) : STATUS_OK;
}

void access_free(Access *access) {
    buffer_free(&access->tokens);
}

/* Every byte of every token is compared, so the time tells nothing of their content or length. */
bool access_accepts_token(const Access *access, const char *authorization) {
    if (access->tokens.size == 0)
        return true;
    if (!authorization || strncasecmp(authorization, "Bearer ", 7) != 0)
        return false;
    const char *token = authorization + 7 + strspn(authorization + 7, " ");
    char offered[TOKEN_SIZE] = {0};
    memcpy(offered, token, strnlen(token, TOKEN_SIZE));
    bool accepted = false;
    for (size_t start = 0; start < access->tokens.size; start += TOKEN_SIZE) {
        volatile unsigned char difference = 0;
        for (size_t i = 0; i < TOKEN_SIZE; i++)
            difference |= (unsigned char)(offered[i] ^ access->tokens.bytes[start + i]);
        accepted |= difference == 0;
    }
    return accepted;
}

static bool names_loopback(const char *name) {
    struct in_addr address;
    if (inet_pton(AF_INET, name, &address) == 1)
        return ntohl(address.s_addr) >> 24 == 127;
    const char *dot = strrchr(name, '.');
    return strcasecmp(dot ? dot + 1 : name, "localhost") == 0 || strcmp(name, "[::1]") == 0;
}

static size_t length_without_port(const char *host) {
    const char *bracket = host[0] == '[' ? strchr(host, ']') : NULL;
    return bracket ? (size_t)(bracket + 1 - host) : strcspn(host, ":");
}

bool access_accepts_host(const Access *access, const char *host) {
    if (!access->checks_host || !host)
        return true;
    char name[256];
    const size_t length = length_without_port(host);
    if (length >= sizeof name)
        return false;
    snprintf(name, sizeof name, "%.*s", (int)length, host);
    const char *listen = access->config->listen;
    return names_loopback(name) || list_has(&access->config->allowed_hosts, name, length) ||
           (length == length_without_port(listen) && strncasecmp(name, listen, length) == 0);
}

bool access_lists_origin(const Access *access, const char *origin) {
    return origin && list_has(&access->config->cors_origins, origin, strlen(origin));
}

bool origin_matches_host(const char *origin, const char *host) {
    const char *mark = origin ? strstr(origin, "://") : NULL;
    return mark && host && strcasecmp(mark + 3, host) == 0;
}
