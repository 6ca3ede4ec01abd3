#include "http/access.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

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
    const bool is_open = !config->token_file && !config->accounts_file;
    *access = (Access){.config = config, .checks_host = on_loopback && is_open};
    if (!on_loopback && is_open && !config->allow_anonymous)
        return FAIL(
            error, STATUS_INVALID, NULL,
            "Listening on %s lets other machines in. Give --token-file or --accounts-file, or "
            "--allow-anonymous if anyone may call.",
            config->listen);
    if (check_origins(&config->cors_origins, error))
        return error->status;
    return accounts_load(&access->accounts, config, error);
}

void access_free(Access *access) {
    accounts_free(&access->accounts);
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
